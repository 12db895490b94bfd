// The rows that a function of the database answers for a parent's row.
import { freeAccess } from '../access/view.js';
import type { Column, FunctionRelation } from '../catalog/catalog.js';
import type { Path } from '../errors.js';
import { openTable, type Use } from './open-table.js';
import type { Planner } from './planner.js';
import { allSame, and, type Expression, isNull, narrowed, not } from './query.js';
import { columnsOf, type Opened } from './scope.js';

/**
 * A parent is known by its key wherever it comes from, be that a join, a group or an earlier statement. The rules have
 * admitted it already.
 */
function wholeRow(
  planner: Planner,
  { source, call }: FunctionRelation,
  key: readonly Expression[],
  path: Path,
): [Column, Expression] {
  const [argument] = call.args?.values() ?? [];
  const { type } = argument as Column;
  const stored = openTable(planner, freeAccess(source), path, { trashed: 'include' });
  const { joins, where } = narrowed(stored, allSame(columnsOf(stored.scope, source.key), key));
  const columns = [{ kind: 'row', of: stored.alias, type } as const];
  return [argument as Column, { kind: 'subquery', select: { joins, where, columns, limit: 1 }, type }];
}

/** Opens the target as any relation would, with the call in the place of the stored table. */
export function byFunction(
  planner: Planner,
  relation: FunctionRelation,
  parent: readonly Expression[],
  path: Path,
  use: Use,
): Opened {
  const { target, call, many } = relation;
  const opened = openTable(planner, planner.accessTo(target), path, use);
  const args = new Map([wholeRow(planner, relation, parent, path)]);
  // An outer join may have found no parent, and in FROM a function's null is a row of nulls.
  const present = [...parent, ...(many ? [] : columnsOf(opened.scope, target.key))];
  const on = and(...present.map((value) => not(isNull(value))));
  return { ...opened, joins: [{ source: { kind: 'table', alias: opened.alias, table: call, args }, on }] };
}
