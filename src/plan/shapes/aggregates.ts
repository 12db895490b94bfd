// Aggregates of a relation, which are planned as a subquery for each row.
import type { PlanSettings } from '../planner.js';
import {
  allSame,
  columnOf,
  type Expression,
  isNull,
  narrowed,
  not,
  partsOf,
  type Select,
  TRUE,
  zeroForNull,
} from '../query.js';
import { partsWithin, replaced } from '../walk.js';
import { correlationOf } from './correlation.js';
import { boundedByIndex } from './first-rows.js';
import { columnIn, isSpeltFreely, keysInIndexOrder, scannedAt } from './indexes.js';

/** A `min` or a `max` is the first row of an index that starts with the relation's key. */
export function extremeFromIndex(settings: PlanSettings, select: Select): Select {
  const [total] = select.columns;
  const [first, ...others] = select.joins;
  const scanned = scannedAt(select, first);
  if (total?.kind !== 'aggregate' || (total.name !== 'min' && total.name !== 'max')) return select;
  if (!total.of || !first || !scanned || others.length) return select;
  const key = { of: total.of, descending: total.name === 'max', nullsFirst: false, nullable: false };
  const links = partsOf(first.on).flatMap((part) => (part.kind === 'same' && columnIn(scanned, part.left)) || []);
  if (!links.length || !keysInIndexOrder(scanned, [key], settings.nullsSortHigh, links)) return select;
  if (isSpeltFreely(settings, key.of)) return { ...boundedByIndex({ ...select, limit: 1 }, key), limit: undefined };
  return { ...narrowed(select, not(isNull(key.of))), columns: [key.of], order: [key], limit: 1 };
}

/** To order a whole table by an aggregate takes that of every row, and one pass over the related table gives them all. */
export function withTotalsJoined(select: Select): Select {
  const scanned = scannedAt(select, select.joins[0]);
  const subquery = select.order?.[0]?.of;
  if (!scanned || subquery?.kind !== 'subquery' || select.joins.some(({ source }) => source.kind !== 'table'))
    return select;
  const [total] = subquery.select.columns;
  const isFiltered = partsWithin([select.where, select.joins]).some(({ kind }) =>
    ['input', 'in', 'pattern', 'exists', 'among'].includes(kind),
  );
  const tie = total?.kind === 'aggregate' && !isFiltered ? correlationOf(subquery.select, scanned.alias) : undefined;
  if (!tie || total?.kind !== 'aggregate' || select.joins[0]?.on !== TRUE) return select;

  const alias = 'totals';
  const totals = { ...tie.rows, columns: [...tie.inner, total], groupedColumns: tie.inner.length };
  const value: Expression = columnOf(alias, tie.inner.length, total);
  const on = allSame(
    tie.inner.map((link, index) => columnOf(alias, index, link)),
    tie.outer,
  );
  const shaped = replaced(select, subquery, total.name.startsWith('count') ? zeroForNull(value) : value);
  return {
    ...shaped,
    joins: [...shaped.joins, { source: { kind: 'select', alias, select: totals }, on, optional: true }],
  };
}
