// Which stored rows a write at the top of a document is for: by its ids, its `where` or its `by`.
import { type TableAccess, visibleKey } from '../../access/view.js';
import { type Column, type MatchKey, matchKeysOf } from '../../catalog/catalog.js';
import { CosmicError, type Path, quoted } from '../../errors.js';
import type { Where } from '../../language/document.js';
import { isObject, type JsonObject, keysOf, ownValue } from '../../language/json-value.js';
import type { GrantedAction } from '../../settings.js';
import type { Stored } from '../../values/column-type.js';
import { readAlike } from '../../values/spellings.js';
import type { LiftedComparison, LiftedWrite } from '../lift.js';
import { checkedTrashed, openTable, type Trashed } from '../open-table.js';
import type { Planner } from '../planner.js';
import { narrowed, TRUE } from '../query.js';
import { invalid, readableColumn, requireGrant, unknownColumn } from '../refusals.js';
import type { Opened } from '../scope.js';
import type { RequestInput } from '../slots.js';
import { planWhere } from '../where.js';
import { byId, byMatchKey, type FinderFor, finderFor } from './finders.js';
import { type Given, itemsOf, parseIds } from './parse-rows.js';
import type { Selection } from './plan-bin.js';
import { mayReadBin, noKey, requireKey, type WritePlanning } from './planning.js';
import type { GivenRow } from './write-plan.js';

export interface Target {
  readonly access: TableAccess;
  readonly action: GrantedAction;
  readonly where?: Where;
  readonly trashed?: Trashed;
  /** Whether the filter alone chooses the rows. */
  readonly isConditional: boolean;
  /** The key that finds the rows, in place of the primary one. */
  readonly by?: MatchKey;
  readonly path: Path;
}

export function openTarget(
  planner: Planner,
  { access, action, where, trashed, isConditional, by, path }: Target,
): Opened {
  // A filter tells what rows hold, and so does another key than the id. They may see only what a read would.
  if (where) requireGrant(access, 'read', [...path, 'where']);
  by?.columns.forEach(({ name }, index) => readableColumn(access, name, [...path, 'by', index]));
  const opened = openTable(planner, access, path, { actions: where || by ? [action, 'read'] : [action], trashed });
  const condition = planWhere(planner, opened.scope, where ?? {}, [...path, 'where']);
  if (isConditional && condition === TRUE) {
    throw new CosmicError('unsafe_write', `Without a real condition, "${action}" would take every row.`, {
      path: where ? [...path, 'where'] : path,
      hint: 'Give ids or a "where". If you mean every row, say "where": {"true": true}.',
    });
  }
  if (isConditional) return narrowed(opened, condition);
  return narrowed(by ? byMatchKey(planner, opened, by) : byId(planner, opened, requireKey(access, path)), condition);
}

export function findTarget(planner: Planner, target: Target): FinderFor {
  const { access, action, path } = target;
  if (!access.table.key.length) throw noKey(access, path);
  return finderFor(planner, openTarget(planner, target), action === 'remove' ? action : 'change', path);
}

/** For `trash`, `restore` and `remove`, which take a list of ids, or `true` with a `where`. */
export function selectionOf(planning: WritePlanning, target: Omit<Target, 'isConditional'>, given: unknown): Selection {
  const { access, action, path } = target;
  const isConditional = given === true;
  const find = findTarget(planning.planner, { ...target, isConditional });
  if (isConditional) return { table: access.table, find };
  const ids = itemsOf({ value: given, path: [...path, action] });
  return { table: access.table, find, rows: parseIds(planning, access, requireKey(access, path), ids) };
}

/**
 * Whether `remove` reaches into the bin. Ids do so by default, but a filter there would tell what trashed rows hold.
 */
export function trashedToRemove(
  planning: WritePlanning,
  access: TableAccess,
  { remove, where, trashed }: LiftedWrite,
  path: Path,
): Trashed {
  const takesBin = remove !== true && (!where || mayReadBin(planning, access));
  return checkedTrashed(access, trashed, path) ?? (takesBin ? 'include' : undefined);
}

/** The unique key that `by` names, or else the primary one. */
export function matchKeyNamed(access: TableAccess, by: readonly string[] | undefined, path: Path): MatchKey {
  if (!by) return { columns: requireKey(access, path) };
  const { table, known } = access;
  const columns = [...new Set(by)].map((name, index) => {
    const column = known.get(name);
    if (column) return column;
    throw unknownColumn(table, name, known.keys(), [...path, 'by', index]);
  });
  const keys = matchKeysOf(table).filter((key) => key.columns.every((column) => known.has(column.name)));
  const named = keys.find(
    (key) => key.columns.length === columns.length && key.columns.every((column) => columns.includes(column)),
  );
  if (named) return { ...named, columns };
  const choices = [...new Set(keys.map((key) => JSON.stringify(key.columns.map((column) => column.name))))].join(', ');
  throw invalid(
    `These columns are no unique key of ${quoted(table.name)}.`,
    [...path, 'by'],
    choices && `Its keys are ${choices}.`,
  );
}

/** The values that a filter demands of a column: one list for each `=` or `in` that every row has to meet. */
function demandedValues(request: RequestInput, column: Column, where: Where): Stored[][] {
  if (where.or) return [];
  const inner = ((where.$all ?? []) as Where[]).flatMap((part) => demandedValues(request, column, part));
  const [operator, slot] = (ownValue(where, column.name) ?? []) as Partial<LiftedComparison>;
  if (!slot || (operator !== '=' && operator !== 'in')) return inner;
  const convert = (value: unknown): Stored => (isObject(value) ? null : column.codec.toCompare(value));
  return [...inner, [slot.read(request, convert)].flat().filter((value) => value !== null)];
}

/**
 * `{"fix": {"code": "GB"}, "where": {"code": "UK"}}` is meant to change a key. It would look for a row with both ids,
 * and answer that there is none.
 */
export function refuseChangeOfId(
  { request }: WritePlanning,
  access: TableAccess,
  given: Given,
  { id, path }: GivenRow,
  where: Where,
): void {
  const key = visibleKey(access);
  if (keysOf(given.value as JsonObject).length > key.length) return;
  const changed = key.find((column, index) => {
    const part = id[index] ?? null;
    const isOther = (values: readonly Stored[]): boolean =>
      values.length > 0 && !values.some((value) => readAlike(column, value, part));
    return part !== null && demandedValues(request, column, where).some(isOther);
  });
  if (!changed) return;
  throw invalid(
    `The row gives one ${quoted(changed.name)} and "where" another, and an id cannot change.`,
    [...path, changed.name],
    'Add a row with the new id, and remove the old one.',
  );
}
