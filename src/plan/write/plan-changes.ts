// The plans of `add`, `fix` and `fixOrAdd`, at the top of a document or nested in a row.
import type { TableAccess } from '../../access/view.js';
import type { Column } from '../../catalog/catalog.js';
import { CosmicError, type ErrorDetail, type Path } from '../../errors.js';
import { NESTED_VERBS } from '../../language/keys.js';
import type { GrantedAction } from '../../settings.js';
import { INTEGER } from '../../values/column-type.js';
import { ALREADY_REACHED, ruleCondition, trashCondition } from '../open-table.js';
import { type Condition, type Expression, number } from '../query.js';
import { parentColumns } from '../reach.js';
import { invalid, requireGrant } from '../refusals.js';
import { PENDING } from '../slots.js';
import type { Work } from '../../turns.js';
import { byId, type FinderFor, finderOf, openWhole } from './finders.js';
import { revealsOwnValues } from './link-grants.js';
import { type DraftRow, type Given, parseRows } from './parse-rows.js';
import { planNested } from './plan-nested.js';
import { comparedColumns, planSaving, rowCompleter } from './plan-save.js';
import { checkWritable, requireKey, validationFailed, type WritePlanning } from './planning.js';
import { checkNoRepeats, setValues } from './values.js';
import {
  type AddPlan,
  type FixOrAddPlan,
  type FixPlan,
  type GivenRow,
  Increment,
  type NestedWrite,
  type Values,
} from './write-plan.js';

/** The place of a write: its table, and how deep in nested writes it stands. */
export interface Site {
  readonly access: TableAccess;
  readonly path: Path;
  readonly depth: number;
}

const linkColumnsOf = (nested: readonly NestedWrite[]): Column[] =>
  nested.flatMap(({ relation }) => parentColumns(relation));

function complete(
  planning: WritePlanning,
  { access, path }: Site,
  action: 'add' | 'fix',
  rows: readonly DraftRow[],
): void {
  const finish = rowCompleter(planning, access, action, path);
  for (const row of rows) row.values = finish(row.values, row.path);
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
  const { rows, nested: given } = yield* parseRows(planning, access, items, { by: [], writesId: true });
  for (const row of rows) {
    refuseIncrements(row);
    if (filled.size) fillIn(row, filled);
  }
  const nested = planNested(planning, site, given, NESTED_VERBS.add);
  complete(planning, site, 'add', rows);
  const saving = planSaving(planning, access, 'add', rows, [...needed, ...linkColumnsOf(nested)], path);
  const { key, diverts, privileges } = access.table;
  const answersKeys = planning.insertReturns && key.length > 0 && !diverts.inserts && !privileges.size;
  const isPlain = answersKeys && !nested.length && !saving.withinRule && !saving.validate;
  return { action: 'add', rows, nested, saving, isPlain };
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
): Work<FixPlan> {
  const { access, path } = site;
  const by = isConditional ? [] : requireKey(access, path);
  planning.tally.count('rowsWritten', isConditional ? 0 : items.length, path);
  const { rows, nested: given } = yield* parseRows(planning, access, items, { by, writesId: false });
  if (!isConditional) checkNoRepeats(rows);
  else if (given.size) throw invalid('A nested write needs the id of the row that it stands in.', path);
  else if (!rows[0]?.values.size) throw invalid('"fix" names no column to change.', path);
  const nested = planNested(planning, site, given, NESTED_VERBS.fix);
  complete(planning, site, 'fix', rows);
  const saving = planSaving(planning, access, 'fix', rows, linkColumnsOf(nested), path);
  const finder = find(saving.storedColumns, {
    lock: nested.length && rows.every(({ values }) => !values.size) ? 'hold' : 'change',
    revealsValues: revealsOwnValues(access, nested),
    // Emptying a column of many rows need not fetch all that it held.
    compared: comparedColumns(planning, access, rows).filter(
      (column) => !isConditional || rows[0]?.values.get(column) !== null,
    ),
  });
  return { action: 'fix', rows, isConditional, nested, saving, find: finder };
}

const flag = (condition: Condition): Expression => ({ kind: 'case', cases: [[condition, number(1)]], type: INTEGER });

export function* planFixOrAdd(
  planning: WritePlanning,
  site: Site,
  items: readonly Given[],
  by: readonly Column[],
): Work<FixOrAddPlan> {
  const { planner } = planning;
  const { access, path } = site;
  requireGrant(access, 'fix', path);
  planning.tally.count('rowsWritten', items.length, path);
  const { rows, nested: given } = yield* parseRows(planning, access, items, {
    by,
    writesId: true,
    preset: setValues(planning, access, 'add', path),
  });
  checkNoRepeats(rows);
  const nested = planNested(planning, site, given, NESTED_VERBS.add);
  const validator = planning.validators.get(access.table);
  if (validator)
    for (const row of rows) planning.failures.push(...validator.checkGiven(access, row.path, row.values, false));

  const failures: ErrorDetail[] = [];
  const [toAdd, toFix] = [
    rowCompleter({ ...planning, failures }, access, 'add', path),
    rowCompleter({ ...planning, failures }, access, 'fix', path),
  ];
  const fixing = planSaving(planning, access, 'fix', rows, linkColumnsOf(nested), path);
  const anyRow = byId(planner, openWhole(planner, access, path), by);
  const actions: GrantedAction[] = revealsOwnValues(access, nested) ? ['fix', 'read'] : ['fix'];
  const extra = [
    flag(ruleCondition(planner, anyRow.scope, { ...ALREADY_REACHED, actions }, path)),
    flag(trashCondition(anyRow.scope, undefined)),
  ];
  const identifying = [...by, ...access.table.key];
  const updates =
    requireGrant(access, 'fix', path).set.size > 0 ||
    rows.some(({ values }) => [...values.keys()].some((column) => !identifying.includes(column)));
  return {
    action: 'fixOrAdd',
    by,
    rows,
    nested,
    fixing,
    adding: planSaving(planning, access, 'add', rows, linkColumnsOf(nested), path),
    find: finderOf(planner, anyRow, updates ? 'change' : 'hold', fixing.storedColumns, {
      extra,
      compared: comparedColumns(planning, access, rows),
    }),
    complete(existing, missing) {
      failures.length = 0;
      const completed = new Map<GivenRow, Values>();
      for (const row of existing) {
        const changes = [...row.values].filter(([column]) => !identifying.includes(column));
        // A part of the id that a nested write fills in is no change either, but has yet to be compared.
        const pendingId = [...row.values].filter(
          ([column, value]) => value === PENDING && identifying.includes(column),
        );
        completed.set(row, new Map([...pendingId, ...toFix(new Map(changes), row.path)]));
      }
      // In a new row an increment counts from zero.
      for (const row of missing) {
        completed.set(
          row,
          toAdd(
            new Map(
              [...row.values].map(([column, value]) => [column, value instanceof Increment ? value.amount : value]),
            ),
            row.path,
          ),
        );
      }
      if (failures.length) throw validationFailed([...failures]);
      return completed;
    },
  };
}
