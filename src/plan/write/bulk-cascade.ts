// A cascade as one UPDATE for each table, which finds its rows through their parents. The deepest table goes first, so
// that each statement sees the parents as they were, and locks them.
import { waysToSealed } from '../../catalog/bins.js';
import {
  type Column,
  type ColumnsRelation,
  isSameRoute,
  maySelect,
  type Table,
  trashColumnOf,
} from '../../catalog/catalog.js';
import { reversed } from '../../catalog/relations.js';
import type { Path } from '../../errors.js';
import type { Use } from '../open-table.js';
import type { Planner } from '../planner.js';
import { columnOf, compare, narrowed, type Select } from '../query.js';
import { boundKeys, forEachKey, type Keys, parentColumns, reach } from '../reach.js';
import { columnsOf, type Opened } from '../scope.js';
import { partsWithin } from '../walk.js';
import { relatedColumns } from './link-columns.js';
import type { BulkCascade, BulkStep } from './write-plan.js';

type Action = 'trash' | 'restore';

/** The cascade does not enter a table that is hidden from the role. */
export const childrenOf = ({ view }: Planner, { bin }: Table): ColumnsRelation[] =>
  (bin?.cascadesTo ?? []).filter(({ target }) => view.accessTo(target));

/** The times only keep two cascades apart, so a table that the database does not let the role read is passed over. */
export function neighboursOf({ role }: Planner, { bin }: Table): ColumnsRelation[] {
  return [...(bin?.cascadesTo ?? []), ...(bin?.cascadesFrom ?? [])].filter((relation) =>
    maySelect(relation.target, [trashColumnOf(relation.target), ...relatedColumns(relation)], role.databaseRole),
  );
}

/** Whether the cascade reaches each table in one way only, and no trigger, policy or privilege has a say in it. */
function isPlainTree(planner: Planner, root: Table, action: Action): boolean {
  const tables = [root];
  for (const table of tables) {
    for (const { target } of childrenOf(planner, table)) {
      if (tables.includes(target)) return false;
      tables.push(target);
    }
  }
  const { zoned } = trashColumnOf(root).type;
  const isLikeRoot = ({ type }: Column): boolean => type.zoned === zoned;
  // A row that comes back has to be checked against its other parents, if they are sealed.
  const hasOtherSeal = (table: Table): boolean =>
    action === 'restore' && table !== root && waysToSealed(table).some(({ target }) => !tables.includes(target));
  return tables.every(
    (table) =>
      !table.diverts.updates && !table.privileges.size && isLikeRoot(trashColumnOf(table)) && !hasOtherSeal(table),
  );
}

export function planBulkCascade(planner: Planner, root: Table, action: Action, path: Path): BulkCascade | undefined {
  if (!childrenOf(planner, root).length || !isPlainTree(planner, root, action)) return undefined;
  const use: Use = { actions: [action], trashed: action === 'restore' ? 'only' : undefined };
  const steps: BulkStep[] = [];
  const times: BulkCascade['times'][number][] = [];
  /** A restore takes only the rows that were trashed at the same time as their parent. */
  const columnsFor = (table: Table, relation: ColumnsRelation): Column[] =>
    action === 'restore' ? [...parentColumns(relation), trashColumnOf(table)] : parentColumns(relation);

  const asParents = ({ joins, where, scope, alias }: Opened, columns: readonly Column[], locks: boolean): Keys => {
    const lock = locks ? { alias, strength: 'change' as const } : undefined;
    const select: Select = { joins, where, columns: columnsOf(scope, columns), lock };
    const source = { kind: 'select', alias: planner.alias(), select } as const;
    return { source, values: select.columns.map((value, index) => columnOf(source.alias, index, value)), tags: [] };
  };
  const below = (by: Planner, parents: Keys, relation: ColumnsRelation, how: Use): Opened => {
    const related = reach(by, relation, parents.values.slice(0, relation.pairs.length), path, how);
    return forEachKey(parents, { ...related, joins: related.joins.map((join) => ({ ...join, comesAfter: true })) });
  };

  const visit = (relation: ColumnsRelation, parent: Table, parents: Keys, rootColumns: readonly Column[]): void => {
    const table = relation.target;
    let rows = below(planner, parents, relation, use);
    const parentStamp = parents.values[relation.pairs.length];
    if (parentStamp) rows = narrowed(rows, compare(rows.scope.column(trashColumnOf(table), path), '=', parentStamp));
    for (const child of childrenOf(planner, table))
      visit(child, table, asParents(rows, columnsFor(table, child), true), rootColumns);
    steps.push({ table, rootColumns, rows });
    // The parent that a row is reached from is live.
    for (const neighbour of action === 'trash' ? neighboursOf(planner, table) : []) {
      if (isSameRoute(neighbour, reversed(relation, parent))) continue;
      const binned = below(planner.unrestricted(), asParents(rows, parentColumns(neighbour), false), neighbour, {
        trashed: 'only',
      });
      const columns = columnsOf(binned.scope, [trashColumnOf(neighbour.target)]);
      times.push({
        table: neighbour.target,
        rootColumns,
        select: { joins: binned.joins, where: binned.where, columns, distinct: true },
      });
    }
  };
  for (const relation of childrenOf(planner, root)) {
    const columns = columnsFor(root, relation);
    visit(
      relation,
      root,
      boundKeys(
        planner,
        columns.map((column) => column.type),
      ),
      columns,
    );
  }

  // A row rule must not look at a table that an earlier statement, or its own, has changed.
  const seesChanges = ({ rows }: BulkStep, index: number): boolean =>
    partsWithin([rows.joins[0] ?? [], rows.where]).some(
      (part) => part.kind === 'table' && steps.slice(0, index + 1).some(({ table }) => table === part.table),
    );
  return steps.some(seesChanges) ? undefined : { steps, times, isCounted: planner.role.hasOwnWriteLimit };
}
