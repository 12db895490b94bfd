// Aggregates of a relation, which are planned as a subquery for each row.
import type { PlanSettings } from '../planner.js';
import {
  allSame,
  columnOf,
  type Expression,
  from,
  isNull,
  type Join,
  narrowed,
  not,
  partsOf,
  type Select,
  TRUE,
  zeroForNull,
} from '../query.js';
import { partsWithin, replaced } from '../walk.js';
import { correlationOf } from './correlation.js';
import { isSought } from './filters.js';
import { boundedByIndex } from './first-rows.js';
import { columnIn, isSpeltFreely, keysInIndexOrder, scannedAt } from './indexes.js';

/** The query of a `min` or a `max` as one of the first row of an index, which starts with the relation's key if any. */
function firstOfIndex(settings: PlanSettings, select: Select): Select | undefined {
  const [total] = select.columns;
  const [first, ...others] = select.joins;
  const scanned = scannedAt(select, first);
  if (total?.kind !== 'aggregate' || (total.name !== 'min' && total.name !== 'max')) return undefined;
  if (!total.of || !first || !scanned || others.length) return undefined;
  const key = { of: total.of, descending: total.name === 'max', nullsFirst: false, nullable: false };
  const links = partsOf(first.on).flatMap((part) => (part.kind === 'same' && columnIn(scanned, part.left)) || []);
  const isServed =
    (links.length || first.on === TRUE) && keysInIndexOrder(scanned, [key], settings.nullsSortHigh, links);
  if (!isServed) return undefined;
  if (isSpeltFreely(settings, key.of)) return { ...boundedByIndex({ ...select, limit: 1 }, key), limit: undefined };
  return { ...narrowed(select, not(isNull(key.of))), columns: [key.of], order: [key], limit: 1 };
}

export const extremeFromIndex = (settings: PlanSettings, select: Select): Select =>
  firstOfIndex(settings, select) ?? select;

/** A read of nothing but a table's least and greatest values takes each from an index, if they all have one. */
export function withExtremesFromIndexes(settings: PlanSettings, select: Select): Select {
  const [first, ...others] = select.joins as [Join, ...Join[]];
  if (first.source.kind !== 'select' || first.source.select.groupedColumns !== 0) return select;
  const { joins, where, columns: totals } = first.source.select;
  const firsts = totals.flatMap((total) => firstOfIndex(settings, { joins, where, columns: [total] }) ?? []);
  if (!firsts.length || firsts.length < totals.length || isSought(first.source.select)) return select;
  // The aggregate stays, so that there is a row even if the table has none.
  const each = firsts.map((near, index): Join => {
    const total = totals[index] as Expression & { kind: 'aggregate' };
    const of = columnOf('near', 0, total);
    const one = {
      joins: [from({ kind: 'select', alias: 'near', select: near })],
      where: TRUE,
      columns: [{ ...total, of }],
    };
    return from({ kind: 'select', alias: `extreme${index}`, select: one });
  });
  const columns = totals.map((total, index) => columnOf(`extreme${index}`, 0, total));
  const source = { ...first.source, select: { joins: each, where: TRUE, columns } };
  return { ...select, joins: [{ ...first, source }, ...others] };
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
