import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Row } from '../../data/json.js';
import { keyIdentity, keyLabel } from '../../data/tables.js';
import { useSession } from '../../state/session.js';
import { useLoad } from '../../state/use-load.js';
import { type Option, Picker } from '../../ui/picker.js';
import { findRows, type FoundRow, type RowSource } from './find-rows.js';

interface RowPickerProps {
  readonly source: RowSource;
  readonly typed?: string;
  readonly current?: Row;
  /** The identities of the rows to tick. By default that is the current one. */
  readonly ticked?: ReadonlySet<string>;
  /** The key that a text spells, which is offered even if no row has it. */
  readonly keyIn?: (text: string) => Row | undefined;
  readonly onChoose: (row: FoundRow) => void;
  readonly onDone: (step: number) => void;
}

const ROWS_AT_A_TIME = 40;
const TYPING_PAUSE_MS = 120;

/** Searches a table by label or key, as the user types. */
export function RowPicker({ source, typed = '', current, ticked, keyIn, onChoose, onDone }: RowPickerProps): VNode {
  const { api } = useSession();
  const [typedText, setTypedText] = useState(typed);
  const [limit, setLimit] = useState(ROWS_AT_A_TIME);
  const text = typedText.trim();
  const { value, problem, loading } = useLoad(
    async (signal) => {
      if (text) await new Promise((resolve) => setTimeout(resolve, TYPING_PAUSE_MS));
      signal.throwIfAborted();
      return { text, ...(await findRows(api, source, { text, limit, current }, signal)) };
    },
    [text, limit],
  );

  const isStale = loading && value?.text !== text;
  const typedKey = text ? keyIn?.(text) : undefined;
  // A typed number or UUID always means that key, so it needs no waiting for, and no label that holds it comes first.
  const meansKey = typedKey !== undefined && source.by.length === 1 && source.by[0]?.kind !== 'text';
  const found = isStale && meansKey ? [] : (value?.rows ?? []);
  const isTyped = ({ key }: FoundRow): boolean => keyLabel(key).toLowerCase() === text.toLowerCase();
  const unlisted = typedKey && !found.some(isTyped) ? [{ key: typedKey, label: '', detail: 'as typed' }] : [];

  const options = (meansKey ? [...unlisted, ...found] : [...found, ...(isStale ? [] : unlisted)]).map(
    (row): Option => ({
      id: keyIdentity(row.key),
      label: row.label || keyLabel(row.key),
      detail: [row.detail, row.label && keyLabel(row.key)].filter(Boolean).join(' · '),
      current: ticked?.has(keyIdentity(row.key)) ?? (current && keyIdentity(current) === keyIdentity(row.key)),
      choose: () => onChoose(row),
    }),
  );
  const note = loading ? 'Searching…' : value?.hasMore ? 'There are more. Type to narrow them down.' : undefined;
  return (
    <Picker
      label={`Search ${source.table.name}`}
      placeholder={`Search ${source.table.name}`}
      text={typedText}
      options={options}
      stale={isStale && !meansKey}
      onText={(next) => {
        setTypedText(next);
        setLimit(ROWS_AT_A_TIME);
      }}
      onDone={onDone}
      onEnd={() => value?.hasMore && !loading && setLimit(limit + ROWS_AT_A_TIME)}
    >
      {problem && <p class="complaint">{problem.message}</p>}
      {!problem && (note ?? !found.length) && <p class="muted">{note ?? 'No row matches.'}</p>}
    </Picker>
  );
}
