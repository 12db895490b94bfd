// The queries that find, and lock, the rows that a write is about to change.
import type { TableAccess } from '../../access/view.js';
import { type Column, type MatchKey, privilegesOn } from '../../catalog/catalog.js';
import type { Path } from '../../errors.js';
import { INTEGER } from '../../values/column-type.js';
import { shownValues } from '../masks.js';
import { openTable, ruleCondition, trashCondition, type Use } from '../open-table.js';
import type { Planner } from '../planner.js';
import {
  allSame,
  and,
  compare,
  type Condition,
  type Expression,
  isNull,
  narrowed,
  number,
  or,
  type Select,
  TRUE,
} from '../query.js';
import { boundKeys, forEachKey, joinedOn, parentColumns, reach } from '../reach.js';
import { sortKey } from '../read/order.js';
import { columnsOf, type Opened } from '../scope.js';
import { withShapedFilters } from '../shapes/filters.js';
import type { Finder, WritableRelation } from './write-plan.js';

/**
 * `hold` is for a row that does not change itself, but has to stay, as for its nested writes. With `share`, other
 * documents may hold it too.
 */
export type Lock = 'change' | 'remove' | 'hold' | 'share' | 'none';

export interface FinderOptions {
  readonly extra?: readonly Expression[];
  readonly compared?: readonly Column[];
  readonly flagsReadable?: boolean;
}

interface FindOptions extends FinderOptions {
  readonly lock?: Lock;
  /** Whether the write reveals values of the rows, which must then be within the `read` rule too. */
  readonly revealsValues?: boolean;
}

/** Builds a write's finder, once it is known which columns the write needs of each row. */
export type FinderFor = (columns: readonly Column[], options?: FindOptions) => Finder;

const typesOf = (columns: readonly Column[]): Column['type'][] => columns.map((column) => column.type);

/** 1 where the condition holds, and else null. */
export const flag = (condition: Condition): Expression => ({
  kind: 'case',
  cases: [[condition, number(1)]],
  type: INTEGER,
});

function hasId({ scope }: Opened, by: readonly Column[], values: readonly Expression[]): Condition {
  return and(...columnsOf(scope, by).map((column, index) => compare(column, '=', values[index] as Expression)));
}

function lookedUp(opened: Opened, by: readonly Column[]): Opened {
  const { key } = opened.scope.access.table;
  const byKey = key.length > 0 && key.every((column) => by.includes(column));
  return { ...opened, joins: opened.joins.map((join) => ({ ...join, byKey })) };
}

/** Narrows the rows to ids from the request, which are compared as a filter compares values. */
export function byId(planner: Planner, opened: Opened, by: readonly Column[]): Opened {
  const keys = boundKeys(planner, typesOf(by));
  return forEachKey(keys, lookedUp(joinedOn(opened, hasId(opened, by, keys.values)), by));
}

/** Like `byId`, but takes values for equal wherever the key's index does. */
export function byMatchKey(
  planner: Planner,
  opened: Opened,
  { columns, lowered, equalNulls, isAmongLive }: MatchKey,
): Opened {
  const keys = boundKeys(planner, typesOf(columns));
  const matches = columns.map((column, index) => {
    const [left, right] = [opened.scope.column(column, []), keys.values[index] as Expression];
    const isEqual: Condition = lowered?.includes(column)
      ? { kind: 'sameInLowerCase', left, right }
      : compare(left, '=', right);
    return equalNulls?.includes(column) ? or(isEqual, and(isNull(left), isNull(right))) : isEqual;
  });
  const rows = narrowed(
    joinedOn(opened, and(...matches)),
    isAmongLive ? trashCondition(opened.scope, undefined) : TRUE,
  );
  return forEachKey(keys, lookedUp(rows, columns));
}

/** Narrows the rows to keys that were fetched earlier, which are compared as they are stored. */
export function byStoredKey(planner: Planner, opened: Opened, by: readonly Column[]): Opened {
  const keys = boundKeys(planner, typesOf(by));
  return forEachKey(keys, joinedOn(opened, allSame(columnsOf(opened.scope, by), keys.values)));
}

/** The rows related to each bound parent. With `by`, each bound key ends in an id that the row must have. */
export function byRelation(
  planner: Planner,
  relation: WritableRelation,
  by: readonly Column[],
  path: Path,
  use: Use,
): Opened {
  const link = parentColumns(relation);
  const keys = boundKeys(planner, typesOf([...link, ...by]));
  const related = reach(planner, relation, keys.values.slice(0, link.length), path, use);
  return forEachKey(keys, {
    ...related,
    where: and(related.where, hasId(related, by, keys.values.slice(link.length))),
  });
}

/**
 * Rows are locked in key order, which keeps two batches from deadlocking over the same rows. Where a lock takes the
 * right to update a row, one that is only to be removed or held may have to go without.
 */
export function finderOf(
  planner: Planner,
  opened: Opened,
  lock: Lock,
  needed: readonly Column[] = [],
  { extra = [], compared = [], flagsReadable }: FinderOptions = {},
): Finder {
  const { joins, where, scope, alias, tags } = withShapedFilters(planner.settings.shapes, opened);
  const { table } = scope.access;
  const columns = [...new Set([...table.key, ...needed])];
  const ownLocks = lock === 'change' ? undefined : privilegesOn(table, planner.role.databaseRole).locks;
  const locks = table.diverts.insteadOfView ? 'noRows' : ownLocks;
  const readable = flagsReadable ? [flag(ruleCondition(planner, scope, {}, []))] : [];
  const select: Select = {
    joins,
    where,
    columns: [
      tags[0] ?? number(0),
      ...columnsOf(scope, columns),
      ...extra,
      ...readable,
      ...shownValues(planner, scope, compared, []),
    ],
    order: lock === 'none' ? undefined : columnsOf(scope, table.key).map((column) => sortKey(planner, column)),
    limit: planner.role.limits.rowsWritten + 1,
  };
  if (lock === 'none') return { table, columns, compared, flagsReadable, select };
  const locking = { ...select, lock: { alias, strength: lock === 'hold' ? ('change' as const) : lock } };
  const partlyLocking = locks === 'updatableRows' ? locking : undefined;
  return { table, columns, compared, flagsReadable, target: alias, select: locks ? select : locking, partlyLocking };
}

export function finderFor(planner: Planner, opened: Opened, usualLock: Lock, path: Path): FinderFor {
  return (columns, { lock = usualLock, revealsValues, ...options } = {}) => {
    const readable = revealsValues ? ruleCondition(planner, opened.scope, {}, path) : TRUE;
    return finderOf(planner, narrowed(opened, readable), lock, columns, options);
  };
}

/**
 * The whole table, in the bin or not, whatever the role's rules. For rows that the role has just written, and for
 * checks.
 */
export function openWhole(planner: Planner, access: TableAccess, path: Path): Opened {
  return openTable(planner, access, path, { actions: [], trashed: 'include' });
}
