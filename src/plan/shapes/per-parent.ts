// The first rows of each parent. Numbering them reads every child, so where an index gives their order, each parent
// gets a query with a limit of its own instead.
import { INTEGER } from '../../values/column-type.js';
import type { PlanSettings } from '../planner.js';
import {
  and,
  columnOf,
  compare,
  type Expression,
  from,
  type Join,
  number,
  partsOf,
  type Select,
  type SortKey,
  sum,
  TRUE,
} from '../query.js';
import { areAlike } from './correlation.js';
import { firstRows } from './first-rows.js';
import { columnIn, keysInIndexOrder, rowIdOf, type Scanned, scannedAt, withoutNulls } from './indexes.js';

export const ascending = (of: Expression): SortKey => ({ of, descending: false, nullsFirst: false, nullable: false });

/** `select` has the limit and the offset of one parent. */
function numbered(select: Select, tags: readonly Expression[]): Select {
  const { joins, where, columns, order = [], limit, offset } = select;
  const alias = 'numbered';
  const rowNumber: Expression = { kind: 'rowNumber', partition: tags, order, type: INTEGER };
  const place = columnOf(alias, columns.length, rowNumber);
  const last = limit === undefined ? undefined : offset ? sum(offset, number(limit)) : number(limit);
  return {
    joins: [from({ kind: 'select', alias, select: { joins, where, columns: [...columns, rowNumber] } })],
    where: and(offset ? compare(place, '>', offset) : TRUE, last ? compare(place, '<=', last) : TRUE),
    columns: columns.map((column, index) => columnOf(alias, index, column)),
    order: [ascending(place)],
  };
}

/** The children's table, if one index finds a parent's rows and gives their order. */
function indexedChildren({ nullsSortHigh }: PlanSettings, select: Select): Scanned | undefined {
  const [keys, children] = select.joins;
  const scanned = scannedAt(select, children);
  if (keys?.source.kind !== 'keys' || !children || !scanned) return undefined;
  if (select.joins.some(({ source }) => source.kind === 'search')) return undefined;
  const links = partsOf(children.on).flatMap((part) => (part.kind === 'same' ? [part] : []));
  const columns = links.flatMap(({ left, right }) => (areAlike(left, right) && columnIn(scanned, left)) || []);
  const isServed = columns.length > 0 && columns.length === links.length;
  return isServed && keysInIndexOrder(scanned, withoutNulls(select.order ?? []), nullsSortHigh, columns)
    ? scanned
    : undefined;
}

/** Without a limit on all the rows together. */
export function firstRowsOfEach(settings: PlanSettings, select: Select, tags: readonly Expression[]): Select {
  const scanned = select.limit === undefined ? undefined : indexedChildren(settings, select);
  if (!scanned) return numbered(select, tags);
  const [keys, children, ...others] = select.joins as [Join, Join, ...Join[]];
  const { order = [], columns } = select;
  const ofOneParent = (values: readonly Expression[]): Select =>
    firstRows(settings, { ...select, joins: [children, ...others], columns: values });

  if (settings.shapes.perParent === 'subquery') {
    const values = rowIdOf(scanned);
    if (!values.length) return numbered(select, tags);
    const isFirst = { kind: 'among', values, select: ofOneParent(values) } as const;
    const joins = [
      keys,
      { source: children.source, on: isFirst, isIndexed: true },
      ...others.map((join) => ({ ...join, comesAfter: true })),
    ];
    return { joins, where: TRUE, columns, order: [...tags.map(ascending), ...order] };
  }

  const alias = 'firstRows';
  const inner = ofOneParent([...columns, ...order.map((key) => key.of)]);
  const outer = inner.columns.map((column, index) => columnOf(alias, index, column));
  const sorted = {
    where: TRUE,
    columns: outer.slice(0, columns.length),
    order: [
      ...outer.slice(0, tags.length).map(ascending),
      ...order.map((key, index) => ({ ...key, of: outer[columns.length + index] as Expression })),
    ],
  };
  if (settings.shapes.perParent === 'lateral')
    return { ...sorted, joins: [keys, from({ kind: 'select', alias, select: inner, lateral: true })] };
  return {
    ...sorted,
    joins: [from({ kind: 'eachKey', alias, keysAlias: keys.source.alias, select: inner })],
    forManyKeys: { above: settings.shapes.mostUnited, select: numbered(select, tags) },
  };
}
