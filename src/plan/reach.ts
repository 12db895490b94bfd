// Builds the joins that lead from a parent's column values to its related rows, for each kind of relation.
import type { TableAccess } from '../access/view.js';
import type {
  ArrayRelation,
  Column,
  ColumnsRelation,
  JsonRelation,
  JunctionRelation,
  TableRelation,
} from '../catalog/catalog.js';
import type { Path } from '../errors.js';
import { type ColumnType, INTEGER } from '../values/column-type.js';
import { byFunction } from './function-rows.js';
import { shownValues } from './masks.js';
import { openTable, type Use } from './open-table.js';
import type { Planner } from './planner.js';
import {
  allSame,
  and,
  columnOf,
  compare,
  type Condition,
  constant,
  type ElementsSource,
  exists,
  type Expression,
  field,
  from,
  type Join,
  narrowed,
  not,
  type Rows,
  same,
  type Source,
  TRUE,
} from './query.js';
import { requireGrant, shownColumn } from './refusals.js';
import { columnsOf, type Opened, type Scope } from './scope.js';
import { columnIn, leadsIndex, scannedAt } from './shapes/indexes.js';

interface Reach {
  readonly planner: Planner;
  readonly parent: readonly Expression[];
  readonly path: Path;
  readonly use: Use;
}

/** The join values of many parent rows, as a table. `tags` identify the parent, as in `Opened`. */
export interface Keys {
  readonly source: Source;
  readonly values: readonly Expression[];
  readonly tags: readonly Expression[];
}

/**
 * A table of parent keys that are bound when the query runs. The database matches rows to these keys, because matching
 * in JavaScript would ignore collations ("a" may equal "A").
 */
export function boundKeys(planner: Planner, types: readonly ColumnType[]): Keys {
  const alias = planner.alias();
  const values = types.map((type, index) => field(alias, `c${index}`, type));
  return { source: { kind: 'keys', alias, types }, values, tags: [field(alias, 'i', INTEGER, false)] };
}

export function forEachKey(keys: Keys, opened: Opened): Opened {
  return { ...opened, joins: [from(keys.source), ...opened.joins], tags: keys.tags };
}

export function joinedOn(opened: Opened, on: Condition): Opened {
  const [first, ...rest] = opened.joins as [Join, ...Join[]];
  return { ...opened, joins: [{ ...first, on: and(first.on, on) }, ...rest] };
}

/** The columns to join on. A join reveals their values, so a role that reads through it must be able to read them. */
function linkColumns(scope: Scope, columns: readonly Column[], { planner, path, use }: Reach): Expression[] {
  if (use.actions) return columnsOf(scope, columns);
  for (const column of columns) shownColumn(scope.access, column.name, path);
  return shownValues(planner, scope, columns, path);
}

function byColumns({ target, pairs, match = new Map() }: ColumnsRelation, reach: Reach): Opened {
  const opened = openTable(reach.planner, reach.planner.accessTo(target), reach.path, reach.use);
  const related = linkColumns(
    opened.scope,
    pairs.map((pair) => pair.related),
    reach,
  );
  const matches = [...match].map(([column, value]) =>
    compare(opened.scope.column(column, []), '=', constant(value, column.type)),
  );
  const scanned = scannedAt(opened, opened.joins[0]);
  const isIndexed = scanned && pairs.some((_, index) => leadsIndex(scanned, columnIn(scanned, related[index])));
  const joins = opened.joins.map((join) => ({ ...join, isIndexed }));
  return joinedOn({ ...opened, joins }, and(allSame(related, reach.parent), ...matches));
}

/** The rows of a junction that belong to the parent, with the values that lead on from each. */
interface Links extends Rows {
  readonly farEnds: readonly Expression[];
}

function openJunction({ junction, near, far }: JunctionRelation, reach: Reach): Opened & { ends: Expression[] } {
  const opened = openTable(reach.planner, reach.planner.accessTo(junction), reach.path);
  const ends = linkColumns(opened.scope, [...near.map((pair) => pair.related), ...far.map((pair) => pair.own)], reach);
  const scanned = scannedAt(opened, opened.joins[0]);
  const isIndexed = scanned && near.some((_, index) => leadsIndex(scanned, columnIn(scanned, ends[index])));
  return { ...opened, joins: opened.joins.map((join) => ({ ...join, isIndexed })), ends };
}

/** Takes a pair that is stored twice only once. */
function linksOf(relation: JunctionRelation, reach: Reach): Links {
  const { planner, parent, use } = reach;
  const all = openJunction(relation, reach);
  const ofParent = joinedOn(all, allSame(all.ends.slice(0, parent.length), parent));
  const farEnds = all.ends.slice(parent.length);
  if (relation.unique || use.mayRepeat) return { ...ofParent, farEnds };

  const { rowId, privileges } = relation.junction;
  const [id, ...moreIds] = rowId;
  if (id?.type.kind === 'integer' && !moreIds.length && !privileges.size) {
    const twin = openJunction(relation, reach);
    const idOf = ({ alias }: Opened): Expression => field(alias, id.sqlName, id.type, false);
    const isEarlier = compare(idOf(twin), '<', idOf(all));
    return {
      ...narrowed(ofParent, not(exists(narrowed(joinedOn(twin, allSame(twin.ends, all.ends)), isEarlier)))),
      farEnds,
    };
  }
  // MariaDB groups a derived table for each parent by itself. PostgreSQL has to be told, or it groups every row.
  const lateral = planner.settings.shapes.perParent === 'lateral';
  const { joins, where } = lateral ? ofParent : all;
  const alias = planner.alias();
  const select = { joins, where, columns: all.ends, groupedColumns: all.ends.length };
  const ends = all.ends.map((end, index) => columnOf(alias, index, end));
  const on = allSame(ends.slice(0, parent.length), parent);
  return {
    joins: [{ source: { kind: 'select', alias, select, lateral }, on }],
    where: TRUE,
    farEnds: ends.slice(parent.length),
  };
}

function byJunction(relation: JunctionRelation, reach: Reach): Opened {
  const { joins, where, farEnds } = linksOf(relation, reach);
  const far = byColumns(
    { kind: 'columns', target: relation.target, pairs: relation.far, many: false, holder: 'own' },
    { ...reach, parent: farEnds },
  );
  return { ...far, joins: [...joins, ...far.joins], where: and(where, far.where) };
}

const elementsOf = (planner: Planner, list: Expression): ElementsSource => ({
  kind: 'elements',
  alias: planner.alias(),
  list,
});

function byArray({ target, related, holder }: ArrayRelation, reach: Reach): Opened {
  const opened = openTable(reach.planner, reach.planner.accessTo(target), reach.path, reach.use);
  const [own, far] = [reach.parent[0], linkColumns(opened.scope, [related], reach)[0]] as [Expression, Expression];
  const [list, item] = holder === 'own' ? [own, far] : [far, own];
  const source = elementsOf(reach.planner, list);
  const holds = same(item, { kind: 'element', source, type: list.type.element ?? item.type });
  if (holder === 'related') return joinedOn(opened, exists({ joins: [from(source)], where: holds }));
  const position: Expression = { kind: 'position', source, type: INTEGER };
  return {
    ...opened,
    joins: [from(source), ...joinedOn(opened, holds).joins],
    identity: [position, ...opened.identity],
  };
}

function byJson({ target }: JsonRelation, { planner, parent }: Reach): Opened {
  const source = elementsOf(planner, parent[0] as Expression);
  const scope: Scope = {
    access: planner.accessTo(target),
    column: ({ sqlName, type }) => ({ kind: 'element', source, member: sqlName, type }),
    has: () => true,
  };
  return {
    joins: [from(source)],
    where: TRUE,
    scope,
    alias: source.alias,
    identity: [{ kind: 'position', source, type: INTEGER }],
    tags: [],
  };
}

export function parentColumns(relation: TableRelation): Column[] {
  if (relation.kind === 'columns') return relation.pairs.map((pair) => pair.own);
  if (relation.kind === 'function') return [...relation.source.key];
  return relation.kind === 'junction' ? relation.near.map((pair) => pair.own) : [relation.own];
}

/**
 * Opens the rows that are related to a parent. `parent` holds the values of the relation's `parentColumns`. The
 * condition that ties the rows to the parent is on the first join.
 */
export function reach(
  planner: Planner,
  relation: TableRelation,
  parent: readonly Expression[],
  path: Path,
  use: Use = {},
): Opened {
  const context = { planner, parent, path, use };
  switch (relation.kind) {
    case 'columns':
      return byColumns(relation, context);
    case 'junction':
      return byJunction(relation, context);
    case 'array':
      return byArray(relation, context);
    case 'json':
      return byJson(relation, context);
    case 'function':
      return byFunction(planner, relation, parent, path, use);
  }
}

export function readableParentColumns(access: TableAccess, relation: TableRelation, path: Path): Column[] {
  requireGrant(access, 'read', path);
  return parentColumns(relation).map((column) => shownColumn(access, column.name, path));
}

/** The rows related to each row of a scope, for a subquery or a join. */
export function reachFrom(planner: Planner, scope: Scope, relation: TableRelation, path: Path, use: Use = {}): Opened {
  return reach(
    planner,
    relation,
    shownValues(planner, scope, readableParentColumns(scope.access, relation, path), path),
    path,
    use,
  );
}
