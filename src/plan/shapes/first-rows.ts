// Shapes for the first rows in an order that an index gives only in part. Each finds out how far those rows reach, and
// leaves the exact order to a sort of the few rows up to there.
import type { PlanSettings } from '../planner.js';
import {
  and,
  columnOf,
  compare,
  type Condition,
  type Expression,
  from,
  isNull,
  isSameField,
  type Join,
  narrowed,
  not,
  or,
  partsOf,
  type Select,
  type SortKey,
  TRUE,
} from '../query.js';
import { partsWithin } from '../walk.js';
import { amongCandidates, enclosed } from './candidates.js';
import { distinctValues, firstValues, ifTooFew } from './first-values.js';
import {
  columnIn,
  columnSoughtBy,
  isSpeltFreely,
  keysInIndexOrder,
  rowIdOf,
  type Scanned,
  scannedAt,
  withoutNulls,
} from './indexes.js';
import { orderedByParent } from './parent-order.js';

/**
 * For SQLite's dates of any spelling, whose sort normalises each value and reads every row. The latest of any `limit`
 * rows is an upper bound for the earliest `limit` rows (the reverse when descending). The index on the stored values is
 * nearly in date order, so its first rows give a tight bound, and only the rows within that bound need sorting.
 */
export function boundedByIndex(select: Select, key: SortKey): Select {
  const near = firstValues(narrowed(select, not(isNull(key.of))), { ...key, nullable: false, asStored: true });
  const bound: Expression = {
    kind: 'aggregate',
    name: key.descending ? 'min' : 'max',
    of: columnOf('near', 0, key.of),
    type: key.of.type,
  };
  const edge = from({
    kind: 'select',
    alias: 'edge',
    select: { joins: [from({ kind: 'select', alias: 'near', select: near })], where: TRUE, columns: [bound] },
  });
  const isWithin = compare(key.of, key.descending ? '>=' : '<=', columnOf('edge', 0, bound));
  return narrowed(
    { ...select, joins: [edge, ...select.joins] },
    key.nullable ? or(isWithin, isNull(key.of)) : isWithin,
  );
}

/** Looks up the rows that tie with one of the first rows on the first sort key. */
function amongFirstValues(select: Select, key: SortKey): Select {
  const [table, ...others] = select.joins as [Join, ...Join[]];
  const isTied = {
    kind: 'same',
    left: key.of,
    right: columnOf('firsts', 0, key.of),
    nullsMatch: key.nullable,
  } as const;
  const joins = [
    distinctValues('firsts', firstValues(select, key)),
    { ...table, on: and(table.on, isTied), comesAfter: true },
  ];
  return { ...select, joins: [...joins, ...others] };
}

/** Keeps the table whose index gives the order in front of the joined ones, unless a filter on those may be rare. */
function inWrittenOrder(select: Select): Select {
  const [first, ...others] = select.joins as [Join, ...Join[]];
  const isUnfiltered = ({ source, on, optional, isIndexed }: Join): boolean =>
    optional === true ||
    (source.kind === 'table' &&
      isIndexed === true &&
      !partsWithin(on).some((part) => ['input', 'in', 'pattern', 'exists'].includes(part.kind)));
  if (!others.every(isUnfiltered)) return select;
  return { ...select, joins: [first, ...others.map((join) => ({ ...join, comesAfter: true }))] };
}

/** Whether a cursor holds the sort key to one value, or a filter makes the rows few by another index. */
function hasFewRows(scanned: Scanned, { where }: Select, key: SortKey): boolean {
  const cursorBounds = partsOf(where).filter(
    (part) => part.kind === 'compare' && part.right.kind === 'cursor' && isSameField(part.left, key.of),
  );
  const isListed = scanned.conditions.some((part) => part.kind === 'in' && columnSoughtBy(scanned, part));
  return cursorBounds.length > 1 || key.asStored === true || isListed;
}

function inIndexOrder(settings: PlanSettings, select: Select): Select {
  const { order = [] } = select;
  const [key] = order;
  const scanned = scannedAt(select, select.joins[0]);
  if (!key || !scanned) return select;
  if (key.of.kind === 'subquery') return orderedByParent(settings, scanned, select, key) ?? select;
  if (!columnIn(scanned, key.of)) return select;
  if (isSpeltFreely(settings, key.of)) return key.asStored ? select : boundedByIndex(select, key);

  const { ignoresLimit, needsWholeOrder } = settings.shapes;
  const served = keysInIndexOrder(scanned, order, settings.nullsSortHigh);
  if (!served || select.joins.some(({ source }) => source.kind === 'search')) return select;
  const pinned = ignoresLimit ? inWrittenOrder(select) : select;
  const hasTies = needsWholeOrder && served < order.length && !hasFewRows(scanned, select, key);
  return hasTies ? amongFirstValues(pinned, key) : pinned;
}

/** The first rows are among the first that have a value and the first that have none, each of which an index finds. */
function withNullsApart(settings: PlanSettings, scanned: Scanned, select: Select): Select {
  const [key, ...ties] = select.order as [SortKey, ...SortKey[]];
  const first = (where: Condition, order: readonly SortKey[]): Select => {
    const { joins, limit, offset } = select;
    const ids = { joins, where: and(select.where, where), columns: rowIdOf(scanned), order, limit, limitPlus: offset };
    return inIndexOrder(settings, ids);
  };
  const values = first(not(isNull(key.of)), withoutNulls([key, ...ties]));
  const nulls = enclosed(first(isNull(key.of), ties));
  return amongCandidates(settings, scanned, select, [
    enclosed(values),
    key.nullsFirst ? nulls : ifTooFew(values, nulls),
  ]);
}

/** Finds the rows by their order first, and only then computes the subqueries that they show. */
function withOutputsLast(settings: PlanSettings, scanned: Scanned, select: Select): Select {
  const ids = enclosed(inIndexOrder(settings, { ...select, columns: rowIdOf(scanned) }));
  return amongCandidates(settings, scanned, { ...select, where: TRUE, offset: undefined }, [ids]);
}

/** For a query with an order and a limit. */
export function firstRows(settings: PlanSettings, select: Select): Select {
  const { order = [], columns } = select;
  const { shapes, nullsSortHigh } = settings;
  const scanned = scannedAt(select, select.joins[0]);
  // Other sources may repeat a row, or compute something for it.
  if (!scanned?.table.rowId.length || select.joins.some(({ source }) => source.kind !== 'table'))
    return inIndexOrder(settings, select);
  const served = keysInIndexOrder(scanned, order, nullsSortHigh);
  if (!served && !shapes.movesNulls && keysInIndexOrder(scanned, withoutNulls(order), nullsSortHigh))
    return withNullsApart(settings, scanned, select);
  const isOnlyShown = (value: Expression): boolean =>
    value.kind === 'subquery' && !order.some(({ of }) => of === value);
  // Even with an index for the first key, the planner may choose to sort.
  const isWasteful = shapes.computesBeforeSorting && (!served || order.length > 1) && columns.some(isOnlyShown);
  return isWasteful ? withOutputsLast(settings, scanned, select) : inIndexOrder(settings, select);
}
