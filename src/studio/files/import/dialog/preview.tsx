import type { VNode } from 'preact';
import { ownValue, writeJson } from '../../../../sheets/exact-json.js';
import { isGiven, type SheetColumn } from '../../../../sheets/sheet.js';
import { type Json, readJson } from '../../../data/json.js';
import { type Column, isNumeric } from '../../../data/tables.js';
import { counted } from '../../../data/wording.js';
import { classes } from '../../../ui/controls.js';
import { Value } from '../../../ui/values.js';
import { type Entry, isGood } from '../entry.js';
import type { Plan } from '../import-plan.js';

const PREVIEWED = 100;

const shown = (value: unknown): Json => readJson(writeJson(value), 'stored');

/** What the file has in the cell. JSON Lines has no cells. */
export const cellText = ({ source: { source } }: Entry, column: SheetColumn | undefined): string =>
  (typeof source === 'string' || !column ? undefined : source[column.index]) ?? '';

interface CellProps<Of> {
  readonly entry: Entry;
  readonly column: Of;
  readonly isBlind: boolean;
}

function Stored({ entry, column, isBlind }: CellProps<Column>): VNode {
  const parent = entry.awaits?.get(column.name);
  if (parent) return <span class="absent">id of line {parent.source.line}</span>;
  const value = ownValue(entry.row, column.name);
  if (value !== undefined)
    return <Value value={column.kind === 'json' && typeof value === 'string' ? JSON.stringify(value) : shown(value)} />;
  if (!entry.isNew) return <span class="absent">unchanged</span>;
  if (isBlind && entry.hasKey) return <span class="absent">left out</span>;
  if (column.required) return <span class="absent required">required</span>;
  return <span class="absent">{column.nullable && !column.hasDefault && !column.stamped ? 'null' : 'default'}</span>;
}

const alignment = ({ target }: SheetColumn): string | false => !target.parent && isNumeric(target.type) && 'numeric';

function Cell({ entry, column, place, isBlind }: CellProps<SheetColumn> & { readonly place: number }): VNode {
  const problem = entry.problems.find(({ header }) => header === column.header);
  const { parent, fills } = column.target;
  const value = entry.source.values[place];
  return (
    <td class={classes(alignment(column), problem && 'refused')} title={problem?.message}>
      <div class="cell">
        {problem || !entry.source.values.length ? (
          <Value value={cellText(entry, column)} />
        ) : (
          <>
            {parent && isGiven(value) && <Value value={shown(value)} />}
            {parent && isGiven(value) && <span class="muted">→</span>}
            {fills.map((own) => (
              <Stored key={own.name} entry={entry} column={own} isBlind={isBlind} />
            ))}
          </>
        )}
      </div>
    </td>
  );
}

function Fate({ entry, isBlind }: { readonly entry: Entry; readonly isBlind: boolean }): VNode | null {
  if (!isGood(entry))
    return (
      <span class="badge bad" title={entry.problems[0]?.message}>
        bad
      </span>
    );
  if (isBlind && entry.hasKey) return null;
  return entry.isNew ? <span class="badge live">new</span> : <span class="badge warning">stored</span>;
}

/** The first rows, with the values that they are going to have. */
export function Preview({ plan: { sheet, entries, isBlind } }: { readonly plan: Plan }): VNode {
  return (
    <div class="sheet import-preview" tabIndex={0}>
      <table>
        <thead>
          <tr>
            <th class="lead">
              <div class="cell">Line</div>
            </th>
            {sheet.columns.map((column) => (
              <th key={column.index} class={classes(alignment(column))}>
                <div class="cell">
                  {column.target.name} <small>{column.target.type.kind}</small>
                </div>
              </th>
            ))}
            <td class="filler" />
          </tr>
        </thead>
        <tbody>
          {entries.slice(0, PREVIEWED).map((entry) => (
            <tr key={entry.source.line}>
              <td class="lead">
                <div class="cell">
                  <span class="muted">{entry.source.line}</span>
                  <Fate entry={entry} isBlind={isBlind} />
                </div>
              </td>
              {sheet.columns.map((column, place) => (
                <Cell key={column.index} entry={entry} column={column} place={place} isBlind={isBlind} />
              ))}
              <td class="filler" />
            </tr>
          ))}
        </tbody>
      </table>
      {entries.length > PREVIEWED && <p class="muted">And {counted(entries.length - PREVIEWED, 'more row')}.</p>}
    </div>
  );
}
