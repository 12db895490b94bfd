import { ArrowRight } from 'lucide-preact';
import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { targetsOf } from '../../../../sheets/targets.js';
import { may, type Table } from '../../../data/tables.js';
import { useSession } from '../../../state/session.js';
import { classes } from '../../../ui/controls.js';
import { type Key, matchKeysOf, mayFill } from '../grants.js';
import type { Choices, Reading } from '../read-file.js';
import { Setting, SETTING_NAMES, type SettingName } from './setting.js';

export interface ChoicesProps {
  readonly table: Table;
  readonly reading: Reading;
  readonly choices: Choices;
  readonly choose: (change: Choices) => void;
}

function KeyChoice({ table, reading: { keys, by }, choices, choose }: ChoicesProps): VNode {
  const isInFile = (key: Key): boolean => keys.some((other) => other.join() === key.join());
  return (
    <select
      aria-label="What to do with the rows"
      value={JSON.stringify(choices.by ?? by ?? [])}
      onChange={({ currentTarget }) => choose({ by: JSON.parse(currentTarget.value) as Key })}
    >
      <option value="[]" disabled={!may(table, 'add')}>
        Add every row as a new one
      </option>
      {matchKeysOf(table).map((key) => (
        <option key={key.join()} value={JSON.stringify(key)} disabled={!isInFile(key)}>
          Match by {key.join(' and ')}
          {isInFile(key) ? `: ${may(table, 'add') ? 'change or add' : 'change only'}` : ' (not in the file)'}
        </option>
      ))}
    </select>
  );
}

function Mapping({ table, reading: { matches, by, outline }, choices, choose }: ChoicesProps): VNode {
  const { description } = useSession();
  const all = useMemo(() => targetsOf(description, table), [table]);
  const keyColumns = matchKeysOf(table).flat();
  const targets = all.filter(
    (target) =>
      !target.fills.some(({ generated }) => generated) &&
      (mayFill(target, by) || target.fills.every(({ name }) => keyColumns.includes(name))),
  );
  const optionsOf = (isParent: boolean): VNode[] =>
    targets
      .filter(({ parent }) => isParent === (parent !== undefined))
      .map(({ name }) => (
        <option key={name} value={name}>
          {name}
        </option>
      ));
  return (
    <>
      {matches.map(({ header, target, problem }) => (
        <div key={header} class={classes('mapping', problem && 'unsettled', !problem && !target && 'skipped')}>
          <span title={header}>{header}</span>
          <ArrowRight />
          <select
            aria-label={`Column for ${header}`}
            value={problem ? '\0' : (target?.name ?? '')}
            onChange={({ currentTarget }) =>
              choose({ map: new Map([...(choices.map ?? []), [header, currentTarget.value]]) })
            }
          >
            {problem && (
              <option key="unsettled" value={'\0'} disabled>
                Choose…
              </option>
            )}
            <option value="">Skip</option>
            {optionsOf(false)}
            {targets.some(({ parent }) => parent) && <optgroup label="Look up a parent">{optionsOf(true)}</optgroup>}
          </select>
          {problem && <p>{problem}</p>}
        </div>
      ))}
      {outline?.headers.some((header) => !header.trim()) && (
        <label class="cluster">
          <input
            type="checkbox"
            checked={choices.ignore !== undefined}
            onChange={({ currentTarget }) => choose({ ignore: currentTarget.checked ? [''] : undefined })}
          />
          Skip the columns without a header
        </label>
      )}
    </>
  );
}

/** `asked` is left out, since it stands beside its question. */
export function ChoicesPane(props: ChoicesProps & { readonly asked?: SettingName; readonly disabled: boolean }): VNode {
  const { reading, choices, choose, asked, disabled } = props;
  const { outline } = reading;
  const applies = (name: SettingName): boolean =>
    outline?.format !== 'jsonl' || name === 'encoding' || name === 'empty';
  return (
    <fieldset class="import-choices" disabled={disabled}>
      {outline && (
        <>
          <h3>Rows</h3>
          <KeyChoice {...props} />
          <h3>Columns</h3>
          <Mapping {...props} />
        </>
      )}
      <h3>How the file is read</h3>
      {SETTING_NAMES.filter((name) => name !== asked && applies(name)).map((name) => (
        <Setting key={name} name={name} choices={choices} outline={outline} choose={choose} />
      ))}
    </fieldset>
  );
}
