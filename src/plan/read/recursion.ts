import type { TableAccess } from '../../access/view.js';
import { type ColumnsRelation, isUnique, type Relation } from '../../catalog/catalog.js';
import type { Path } from '../../errors.js';
import { INTEGER } from '../../values/column-type.js';
import { shownValues } from '../masks.js';
import { ALREADY_REACHED, openTable, type Trashed, type Use } from '../open-table.js';
import type { Planner } from '../planner.js';
import {
  allSame,
  and,
  columnOf,
  compare,
  type Condition,
  type Expression,
  from,
  not,
  number,
  type Select,
  sum,
  TRUE,
} from '../query.js';
import { forEachKey, joinedOn, type Keys, parentColumns, reach } from '../reach.js';
import { unsupported } from '../refusals.js';
import type { Opened } from '../scope.js';

export function recursiveRelation({ table }: TableAccess, relation: Relation, path: Path): ColumnsRelation {
  const isTree =
    relation.kind === 'columns' &&
    relation.target === table &&
    (!relation.many || isUnique(table, parentColumns(relation)));
  if (isTree && table.key.length) return relation;
  throw unsupported(
    '"recursive" needs a table with a primary key, whose rows each refer to one other row of it.',
    path,
  );
}

/** One row of the recursive CTE that walks the tree. */
interface WalkRow {
  readonly tags: readonly Expression[];
  readonly node: readonly Expression[];
  readonly start: readonly Expression[];
  /** An earlier node, replaced each time the depth doubles. Reaching it again means a cycle (Brent's algorithm). */
  readonly checkpoint: readonly Expression[];
  readonly link: readonly Expression[];
  readonly depth: Expression;
  readonly nextCheckpoint: readonly Expression[];
}

const flat = (step: WalkRow): Expression[] => [
  ...step.tags,
  ...step.node,
  ...step.start,
  ...step.checkpoint,
  ...step.link,
  step.depth,
  ...step.nextCheckpoint,
];

function seenAs(alias: string, step: WalkRow): WalkRow {
  let index = 0;
  const next = (inner: Expression): Expression => columnOf(alias, index++, inner);
  return {
    tags: step.tags.map(next),
    node: step.node.map(next),
    start: step.start.map(next),
    checkpoint: step.checkpoint.map(next),
    link: step.link.map(next),
    depth: next(step.depth),
    nextCheckpoint: step.nextCheckpoint.map(next),
  };
}

const choose = (when: Condition, then: Expression, otherwise: Expression): Expression => ({
  kind: 'case',
  cases: [[when, then]],
  otherwise,
  type: then.type,
});

/**
 * Whether no row can be reached twice. A row has one parent, so on the way down any cycle leads back to the start. That
 * holds for whole numbers: under a collation, one text may equal two.
 */
function branchesOnly({ many, pairs, target }: ColumnsRelation): boolean {
  const columns = [...target.key, ...pairs.flatMap(({ own, related }) => [own, related])];
  const isByKey = pairs.length === target.rowId.length && pairs.every(({ own }) => target.rowId.includes(own));
  return many && isByKey && columns.every(({ type }) => type.kind === 'integer');
}

/** All ancestors or descendants of the rows with these primary keys. The walk stops at a row hidden from the role. */
export function walkFrom(
  planner: Planner,
  relation: ColumnsRelation,
  keys: Keys,
  maxDepth: number | undefined,
  trashed: Trashed,
  path: Path,
): Opened {
  const access = planner.accessTo(relation.target);
  const link = parentColumns(relation);
  const byKey = (values: readonly Expression[], use: Use): Opened => {
    const opened = openTable(planner, access, path, use);
    return joinedOn(opened, allSame(opened.identity, values));
  };

  const starts = forEachKey(keys, byKey(keys.values, ALREADY_REACHED));
  const start = starts.identity;
  const mayRepeat = !branchesOnly(relation);
  const first = {
    tags: keys.tags,
    node: start,
    start,
    checkpoint: mayRepeat ? start : [],
    link: shownValues(planner, starts.scope, link, path),
    depth: number(0),
    nextCheckpoint: mayRepeat ? [number(1)] : [],
  };
  const anchor: Select = { joins: starts.joins, where: starts.where, columns: flat(first) };

  const name = planner.alias();
  const walked = from({ kind: 'named', alias: name });
  const last = seenAs(name, first);
  const next = reach(planner, relation, last.link, path, { trashed: trashed && 'include' });
  const node = next.identity;
  const depth = sum(last.depth, number(1));
  const isDue = and(...last.nextCheckpoint.map((due) => compare(depth, '=', due)));
  const step: Select = {
    joins: [walked, ...next.joins],
    where: and(
      next.where,
      not(allSame(node, last.start)),
      mayRepeat ? not(allSame(node, last.checkpoint)) : TRUE,
      maxDepth === undefined ? TRUE : compare(last.depth, '<', number(maxDepth)),
    ),
    columns: flat({
      ...last,
      node,
      checkpoint: last.checkpoint.map((value, index) => choose(isDue, node[index] as Expression, value)),
      link: shownValues(planner, next.scope, link, path),
      depth,
      nextCheckpoint: last.nextCheckpoint.map((due) => choose(isDue, sum(depth, depth), due)),
    }),
  };

  const groups = [...last.tags, ...last.node];
  const least: Expression = { kind: 'aggregate', name: 'min', of: last.depth, type: INTEGER };
  const columns = [...groups, mayRepeat ? least : last.depth];
  const select: Select = {
    joins: [walked],
    where: compare(last.depth, '>', number(0)),
    columns,
    groupedColumns: mayRepeat ? groups.length : 0,
  };
  const alias = planner.alias();
  const outer = columns.map((column, index) => columnOf(alias, index, column));
  const rows = byKey(outer.slice(keys.tags.length, -1), { trashed });
  return {
    ...rows,
    joins: [
      from({ kind: 'recursive', alias, name, anchor, step, select }),
      ...rows.joins.map((join) => ({ ...join, comesAfter: true })),
    ],
    identity: [...outer.slice(-1), ...rows.identity],
    tags: outer.slice(0, keys.tags.length),
  };
}
