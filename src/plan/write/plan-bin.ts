// The plans of `trash` and `restore`.
import type { Column, ColumnsRelation, Table } from '../../catalog/catalog.js';
import { reachableFrom } from '../../catalog/reachable.js';
import type { Path } from '../../errors.js';
import { openTable } from '../open-table.js';
import type { Planner } from '../planner.js';
import { parentColumns } from '../reach.js';
import { childrenOf, neighboursOf, planBulkCascade } from './bulk-cascade.js';
import { byId, byRelation, type FinderFor, finderOf } from './finders.js';
import { planSeal } from './plan-seal.js';
import { ifAllowed, type WritePlanning } from './planning.js';
import { stampsOf } from './stamps.js';
import type { BinSearch, Cascade, Finder, GivenRow, RestorePlan, TrashPlan, Values } from './write-plan.js';

/**
 * The columns that a cascade needs of each row: its trash column, and those that join it to other tables with a bin.
 */
function cascadeColumns({ bin }: Table): Column[] {
  const relations = bin ? [...bin.cascadesTo, ...bin.cascadesFrom] : [];
  return bin && relations.length ? [bin.column, ...relations.flatMap(parentColumns)] : [];
}

/** Selects the distinct times at which the related rows in the bin were trashed, whatever the role may see. */
function stampFinder(planner: Planner, relation: ColumnsRelation, path: Path): Finder {
  const owner = planner.unrestricted();
  const { select, ...finder } = finderOf(
    owner,
    byRelation(owner, relation, [], path, { trashed: 'only' }),
    'none',
    cascadeColumns(relation.target),
  );
  const stampIndex = finder.columns.indexOf(relation.target.bin?.column as Column);
  const columns = [select.columns[stampIndex + 1]].filter((column) => column !== undefined);
  return {
    table: finder.table,
    columns: finder.columns.slice(stampIndex, stampIndex + 1),
    select: { ...select, columns, groupedColumns: 1, limit: undefined },
  };
}

function planCascade(
  planner: Planner,
  table: Table,
  action: 'trash' | 'restore',
  path: Path,
  planned = new Map<Table, Cascade>(),
): Cascade {
  const cascade: Cascade = { children: [], neighbours: [] };
  planned.set(table, cascade);
  for (const relation of childrenOf(planner, table)) {
    const rows = byRelation(planner, relation, [], path, {
      actions: [action],
      trashed: action === 'restore' ? 'only' : undefined,
    });
    const find = finderOf(planner, rows, 'change', cascadeColumns(relation.target));
    cascade.children.push({
      relation,
      find,
      cascade: planned.get(relation.target) ?? planCascade(planner, relation.target, action, path, planned),
    });
  }
  const neighbours = action === 'trash' ? neighboursOf(planner, table) : [];
  cascade.neighbours.push(...neighbours.map((relation) => ({ relation, find: stampFinder(planner, relation, path) })));
  return cascade;
}

/** The rows that a write is for, before it is known which of their columns the action needs. */
export interface Selection {
  readonly table: Table;
  readonly rows?: readonly GivenRow[];
  readonly find: FinderFor;
}

/** The tables that a cascade may reach, with what the action stamps in each. */
function stampsAlong(planning: WritePlanning, root: Table, action: 'trash' | 'restore'): Map<Table, Values> {
  const tables = reachableFrom(root, (table) => childrenOf(planning.planner, table).map(({ target }) => target));
  return new Map([...tables].map((table) => [table, stampsOf(planning, table, action)]));
}

export function planTrash(planning: WritePlanning, { table, rows, find }: Selection, path: Path): TrashPlan {
  const { planner } = planning;
  const action = 'trash';
  const [cascade, bulk] = [planCascade(planner, table, action, path), planBulkCascade(planner, table, action, path)];
  return {
    action,
    rows,
    find: find(cascadeColumns(table)),
    cascade,
    bulk,
    stamps: stampsAlong(planning, table, action),
  };
}

export function planRestore(planning: WritePlanning, { table, rows, find }: Selection, path: Path): RestorePlan {
  const { planner } = planning;
  const action = 'restore';
  const [cascade, bulk] = [planCascade(planner, table, action, path), planBulkCascade(planner, table, action, path)];
  const stamps = stampsAlong(planning, table, action);
  const seals = new Map([...stamps.keys()].map((each) => [each, planSeal(planner, each, path)]));
  return { action, rows, find: find(cascadeColumns(table)), cascade, bulk, stamps, seals };
}

export function binSearchOf({ planner, request }: WritePlanning): BinSearch {
  return (table, columns) => {
    const access = planner.view.accessTo(table);
    if (!table.bin || !access?.grants.restore || !columns.every((column) => access.readable.has(column.name)))
      return undefined;
    return ifAllowed({ planner, request }, (own) =>
      finderOf(own, byId(own, openTable(own, access, [], { trashed: 'only' }), columns), 'none'),
    );
  };
}
