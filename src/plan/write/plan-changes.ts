// The plans of `add` and `fix`, at the top of a document or nested in a row.
import type { TableAccess } from '../../access/view.js';
import type { Column, MatchKey } from '../../catalog/catalog.js';
import { CosmicError, type Path } from '../../errors.js';
import type { Work } from '../../turns.js';
import { parentColumns } from '../reach.js';
import { invalid, requireGrant } from '../refusals.js';
import { refuseRow } from './bad-rows.js';
import { byMatchKey, type FinderFor, finderOf, openWhole } from './finders.js';
import { revealsOwnValues } from './link-grants.js';
import { type DraftRow, type Given, parseRows, type RowForm } from './parse-rows.js';
import { planNested } from './plan-nested.js';
import { comparisonFor, planSaving, rowCompleter } from './plan-save.js';
import { checkWritable, requireKey, type WritePlanning } from './planning.js';
import { checkNoRepeats } from './values.js';
import { type AddPlan, type FixPlan, type GivenRow, Increment, type NestedWrite, type Values } from './write-plan.js';

/** The place of a write: its table, and how deep in nested writes it stands. */
export interface Site {
  readonly access: TableAccess;
  readonly path: Path;
  readonly depth: number;
}

export const linkColumnsOf = (nested: readonly NestedWrite[]): Column[] =>
  nested.flatMap(({ relation }) => parentColumns(relation));

function complete(
  planning: WritePlanning,
  { access, path }: Site,
  action: 'add' | 'fix',
  rows: readonly DraftRow[],
): void {
  const finish = rowCompleter(planning, access, action, path);
  for (const row of rows) {
    try {
      row.values = finish(row.values, row.path);
    } catch (error) {
      refuseRow(planning, error, row.path);
    }
  }
}

function refuseIncrements({ values, path }: GivenRow): void {
  for (const column of values.keys()) {
    const value = values.get(column);
    if (value instanceof Increment)
      throw new CosmicError('invalid_value', 'A new row has no value for "$inc" to add to.', {
        path: [...path, column.name],
      });
  }
}

export interface NestedAdd {
  /** The columns that the enclosing row fills in. */
  readonly filled: Values;
  /** The columns that the enclosing row links by. */
  readonly needed: readonly Column[];
}

export function* planAdd(
  planning: WritePlanning,
  site: Site,
  items: readonly Given[],
  { filled, needed }: NestedAdd = { filled: new Map(), needed: [] },
): Work<AddPlan> {
  const { access, path } = site;
  requireGrant(access, 'add', path);
  checkWritable(access, path);
  planning.tally.count('rowsWritten', items.length, path);
  const { rows, nested: given } = yield* parseRows(planning, access, items, { action: 'add' });
  for (const row of rows) {
    try {
      refuseIncrements(row);
      if (filled.size) fillIn(row, filled);
    } catch (error) {
      refuseRow(planning, error, row.path);
    }
  }
  const nested = planNested(planning, site, given, 'add');
  complete(planning, site, 'add', rows);
  const saving = planSaving(planning, access, 'add', rows, [...needed, ...linkColumnsOf(nested)], path);
  const { kind, key, diverts, privileges } = access.table;
  const answersKeys =
    planning.insertReturns && kind === 'table' && key.length > 0 && !diverts.inserts && !privileges.size;
  const isPlain = answersKeys && !nested.length && !saving.withinRule && !saving.validate && !saving.seal;
  return { action: 'add', rows, nested, saving, isPlain };
}

/** For `skipExisting`. A key is taken by any row, whether the role may see that or not. */
export function skippingExisting(
  { planner }: WritePlanning,
  { access, path }: Site,
  plan: AddPlan,
  key: MatchKey,
): AddPlan {
  const find = finderOf(planner, byMatchKey(planner, openWhole(planner, access, path), key), 'none');
  return {
    ...plan,
    isPlain: false,
    taken: { key, find: { ...find, select: { ...find.select, columns: find.select.columns.slice(0, 1) } } },
  };
}

export function fillIn(row: DraftRow, filled: Values): void {
  const clash = [...filled.keys()].find((column) => row.values.has(column));
  if (clash) throw invalid('The nested write fills this column in, so leave it out.', [...row.path, clash.name]);
  row.values = new Map([...row.values, ...filled]);
}

export function* planFix(
  planning: WritePlanning,
  site: Site,
  items: readonly Given[],
  isConditional: boolean,
  find: FinderFor,
  by?: MatchKey,
): Work<FixPlan> {
  const { access, path } = site;
  const form: RowForm = isConditional
    ? { action: 'change' }
    : { action: 'fix', by: by ?? { columns: requireKey(access, path) } };
  planning.tally.count('rowsWritten', isConditional ? 0 : items.length, path);
  const { rows, nested: given } = yield* parseRows(planning, access, items, form);
  if (!isConditional) checkNoRepeats(planning, rows);
  else if (given.size) throw invalid('A nested write needs the id of the row that it stands in.', path);
  else if (!rows[0]?.values.size) throw invalid('"fix" names no column to change.', path);
  const nested = planNested(planning, site, given, 'fix');
  complete(planning, site, 'fix', rows);
  const saving = planSaving(planning, access, 'fix', rows, linkColumnsOf(nested), path);
  const { compared, flagsReadable } = comparisonFor(planning, access, rows);
  const finder = find(saving.storedColumns, {
    flagsReadable,
    lock: nested.length && rows.every(({ values }) => !values.size) ? 'hold' : 'change',
    revealsValues: revealsOwnValues(access, nested),
    // Emptying a column of many rows need not fetch all that it held.
    compared: compared?.filter((column) => !isConditional || rows[0]?.values.get(column) !== null),
  });
  return { action: 'fix', rows, isConditional, by, nested, saving, find: finder };
}
