import { waysToSealed } from '../../catalog/bins.js';
import type { CascadeParent, Column, Table } from '../../catalog/catalog.js';
import type { Path } from '../../errors.js';
import { parentOf } from '../cascade-parents.js';
import { trashCondition } from '../open-table.js';
import type { Planner } from '../planner.js';
import { parentColumns } from '../reach.js';
import { byStoredKey, finderOf, flag, openWhole } from './finders.js';
import type { Seal } from './write-plan.js';

/** The columns that say which parent a row is under. */
export const columnsTo = (relation: CascadeParent): Column[] => [
  ...parentColumns(relation),
  ...(relation.ownMatch?.keys() ?? []),
];

/** Undefined unless a sealed table is above this one. The parents are looked at whatever the role may see. */
export function planSeal(
  planner: Planner,
  table: Table,
  path: Path,
  planned = new Map<Table, Seal>(),
): Seal | undefined {
  const ways = table.bin?.cascadesFrom.length ? waysToSealed(table) : [];
  if (!ways.length) return undefined;
  const owner = planner.unrestricted();
  const seal: Seal[number][] = [];
  planned.set(table, seal);
  for (const relation of ways) {
    const children = byStoredKey(owner, openWhole(owner, owner.accessTo(table), path), table.key);
    const parents = parentOf(owner, children.scope, relation, path, { actions: [], trashed: 'include' });
    const joins = [...children.joins, ...parents.joins.map((join) => ({ ...join, comesAfter: true }))];
    // A test of the trash column in WHERE would leave the live parents unlocked.
    const extra = [flag(trashCondition(parents.scope, undefined))];
    seal.push({
      by: columnsTo(relation),
      find: finderOf(owner, { ...parents, joins, tags: children.tags }, 'share', [], { extra }),
      above: planned.get(relation.target) ?? planSeal(planner, relation.target, path, planned) ?? [],
    });
  }
  return seal;
}
