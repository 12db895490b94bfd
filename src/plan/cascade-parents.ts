// From a row up to the parents whose trashing cascades to it.
import { type CascadeParent, trashColumnOf } from '../catalog/catalog.js';
import type { Path } from '../errors.js';
import type { Use } from './open-table.js';
import type { Planner } from './planner.js';
import {
  allSame,
  compare,
  type Condition,
  constant,
  exists,
  type Expression,
  FALSE,
  narrowed,
  not,
  or,
} from './query.js';
import { parentColumns, reach } from './reach.js';
import { columnsOf, type Opened, type Scope } from './scope.js';

export function parentOf(planner: Planner, child: Scope, relation: CascadeParent, path: Path, use: Use): Opened {
  const parent = reach(planner, relation, columnsOf(child, parentColumns(relation), path), path, use);
  const matches = [...(relation.ownMatch ?? [])].map(([column, value]) =>
    compare(child.column(column, path), '=', constant(value, column.type)),
  );
  return narrowed(parent, ...matches);
}

/** A parent that the role cannot see in the bin does not count, since the role could not restore the row with it. */
export function wentWithParent(planner: Planner, scope: Scope, path: Path): Condition {
  const { table, readable } = scope.access;
  const ways = (table.bin?.cascadesFrom ?? []).flatMap((relation) => {
    const access = planner.view.accessTo(relation.target);
    const isReadable = relation.pairs.every(
      ({ own, related }) => readable.has(own.name) && access?.readable.has(related.name),
    );
    if (!isReadable || !access?.grants.restore) return [];
    const parent = parentOf(planner, scope, relation, path, { trashed: 'only' });
    const timeOf = (of: Scope): Expression => of.column(trashColumnOf(of.access.table), path);
    const isItself = relation.target === table ? allSame(parent.identity, columnsOf(scope, table.key)) : FALSE;
    return exists(narrowed(parent, compare(timeOf(parent.scope), '=', timeOf(scope)), not(isItself)));
  });
  return or(...ways);
}
