import { ChevronDown, ChevronUp } from 'lucide-preact';
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { keyLabel, may } from '../../data/tables.js';
import { MOD_KEY } from '../../data/wording.js';
import { useSession } from '../../state/session.js';
import { Button } from '../../ui/controls.js';
import { Dialog } from '../../ui/overlays.js';
import { firstToFill } from '../columns.js';
import { type Line, newLine, untouched, WHOLE_ROW } from '../line.js';
import { manyToManyOf } from '../relations/junctions.js';
import { complaintsOf } from '../saving/bad-cells.js';
import { summaryOf } from '../saving/save-bar.js';
import type { Sheet } from '../sheet.js';
import { Field } from './field.js';
import { LinksField } from './links-field.js';
import { Related } from './related-rows.js';

interface DrawerProps {
  readonly sheet: Sheet;
  /** The row as it was when it was opened. A new one enters the draft with its first value. */
  readonly opened: Line;
  /** Opens another row, or none. */
  readonly onOpen: (line: Line | undefined) => void;
  readonly onSave: () => void;
}

/** A row as a form. It edits the same draft as the grid. */
export function RowDrawer({ sheet, opened, onOpen, onSave }: DrawerProps): VNode {
  const { table, columns, lines, draft, labels, range } = sheet;
  const { description } = useSession();
  const { id, stored, key } = opened;
  const index = lines.findIndex((other) => other.id === id);
  const line = lines[index] ?? draft.get().lines.get(id) ?? untouched(id, stored, key);
  const { lines: changed, saving, problem } = draft.get();

  const manyToMany = useMemo(() => manyToManyOf(table, description.tables), [table]);
  const relations = manyToMany.filter(({ mayLink }) => (stored ? key : mayLink));
  const fields = stored ? columns : columns.filter(({ add }) => add);
  const complaints = complaintsOf(line, columns, labels);
  const names = [...fields, ...relations].map(({ name }) => name);
  const unplaced = [...complaints].filter(([about]) => !names.includes(about));

  const form = useRef<HTMLDivElement>(null);
  // Going from one stored row to the next leaves the focus on the button that does so.
  useLayoutEffect(() => {
    const start = (stored ? columns[range.active[1]] : firstToFill(fields))?.name ?? '';
    const control = form.current?.querySelector<HTMLElement>(`[data-field="${CSS.escape(start)}"] .control`);
    control?.focus();
  }, [stored ? undefined : id]);
  useLayoutEffect(() => {
    if (problem) form.current?.querySelector<HTMLElement>('[aria-invalid=true]')?.focus();
  }, [problem, saving]);

  function close(): void {
    onOpen(undefined);
    if (index >= 0) range.goTo({ id });
  }

  useLayoutEffect(() => {
    const dialog = form.current?.closest('dialog');
    const listener = (event: KeyboardEvent): void => {
      if (event.key !== 's' || !(event.ctrlKey || event.metaKey) || dialog?.querySelector('dialog[open]')) return;
      onSave();
    };
    addEventListener('keydown', listener);
    return () => removeEventListener('keydown', listener);
  });

  const turn = (icon: typeof ChevronUp, title: string, to: Line | undefined): VNode => (
    <Button icon={icon} title={title} disabled={index < 0 || !to} onClick={() => onOpen(to)} />
  );
  const label = key ? `${table.name} ${keyLabel(key)}` : stored ? table.name : `New row of ${table.name}`;
  return (
    <Dialog kind="drawer" label={label} onClose={close}>
      <div key={id} ref={form} class="form">
        {unplaced.map(([about, message]) => (
          <p key={about} class="complaint">
            {about === WHOLE_ROW ? message : `${about}: ${message}`}
          </p>
        ))}
        {fields.map((column) => (
          <Field key={column.name} sheet={sheet} line={line} column={column} complaint={complaints.get(column.name)} />
        ))}
        {relations.map((relation) => (
          <LinksField
            key={`links ${relation.name}`}
            sheet={sheet}
            line={line}
            relation={relation}
            complaint={complaints.get(relation.name)}
          />
        ))}
      </div>
      {stored && (
        <Related key={`related ${id}`} table={table} row={stored} except={relations.map(({ name }) => name)} />
      )}
      <footer class="form-bar">
        {turn(ChevronUp, 'Previous row', lines[index - 1])}
        {turn(ChevronDown, 'Next row', lines[index + 1])}
        <span class="spacer">
          {problem ? <span class="complaint">{problem}</span> : <span class="muted">{summaryOf(draft.get())}</span>}
        </span>
        {!stored && (
          <Button disabled={index < 0 || saving} onClick={() => onOpen(newLine())}>
            Add another
          </Button>
        )}
        {(may(table, 'add') || may(table, 'fix')) && (
          <Button look="primary" title={`${MOD_KEY} S`} disabled={saving || !changed.size} onClick={onSave}>
            Save
          </Button>
        )}
      </footer>
    </Dialog>
  );
}
