// A nested write copies the columns that a relation links by from one row to another, or finds rows by them. Either
// would tell the role what a column holds that it may not read.
import { type TableAccess, visibleKey } from '../../access/view.js';
import type { Column, ColumnsRelation, Table } from '../../catalog/catalog.js';
import { CosmicError, type Path, quoted } from '../../errors.js';
import type { Planner } from '../planner.js';
import { parentColumns } from '../reach.js';
import { holderOf, junctionColumns, relatedColumns } from './link-columns.js';
import { type GivenRow, isPlain, type NestedWrite } from './write-plan.js';

/** A write names its rows by their ids, or answers them, so those are no secret. */
const isShown = (access: TableAccess, column: Column): boolean =>
  access.readable.has(column.name) || visibleKey(access).includes(column);

/** Only for a new row, which has no id to be found by. In a stored one, a trigger may keep the value that was there. */
function isGiven({ grants }: TableAccess, column: Column, row: GivenRow | undefined): boolean {
  return row?.id.length === 0 && isPlain(row.values.get(column)) && !grants.add?.set.has(column);
}

/** `source` is the row of the document that the values come from, if it may have given them itself. */
function requireShown(access: TableAccess, columns: readonly Column[], path: Path, source?: GivenRow): void {
  const secret = columns.find((column) => !isShown(access, column) && !isGiven(access, column, source));
  if (!secret) return;
  const name = `${quoted(secret.name)} of ${quoted(access.table.name)}`;
  throw new CosmicError('forbidden', `This relation links by ${name}, which the "read" grant does not cover.`, {
    path,
  });
}

/** A role that can read nothing of a table may still reach its rows by their foreign key, since it sees no effect. */
function requireShownIfRead(access: TableAccess, columns: readonly Column[], path: Path): void {
  if (access.grants.read) requireShown(access, columns, path);
}

/** Whether the role would learn a hidden value by seeing which of the related rows a write has taken. */
export function hidesLink({ view }: Planner, table: Table, relation: ColumnsRelation): boolean {
  const [own, related] = [view.accessTo(table), view.accessTo(relation.target)];
  if (!related?.grants.read) return false;
  return relation.pairs.some((pair) => !own || !isShown(own, pair.own) || !isShown(related, pair.related));
}

export function checkLinkGrants(planner: Planner, owner: TableAccess, write: NestedWrite): void {
  const { relation, verb, rows } = write;
  const related = planner.accessTo(relation.target);
  const [near, far, holder] = [parentColumns(relation), relatedColumns(relation), holderOf(relation)];
  if (verb === 'add' || verb === 'link' || verb === 'set') {
    for (const row of rows) {
      if (holder !== 'own') requireShown(owner, near, row.path, row.owner);
      if (holder !== 'related') requireShown(related, far, row.path, verb === 'add' ? row : undefined);
    }
    if (write.verb !== 'set' || !write.unlink) return;
  }
  const path = (write.verb === 'set' ? write.holders : rows)[0]?.path ?? [];
  (holder === 'own' ? requireShownIfRead : requireShown)(owner, near, path);
  (holder === 'related' ? requireShownIfRead : requireShown)(related, far, path);
  if (relation.kind === 'junction') requireShown(planner.accessTo(relation.junction), junctionColumns(relation), path);
}

/**
 * Whether the nested writes pass on more of their owner than its id, so that the role must be able to read that row.
 */
export function revealsOwnValues({ table, grants }: TableAccess, nested: readonly NestedWrite[]): boolean {
  const passesOn = ({ relation }: NestedWrite): boolean =>
    holderOf(relation) !== 'own' && parentColumns(relation).some((column) => !table.key.includes(column));
  return grants.read !== undefined && nested.some(passesOn);
}
