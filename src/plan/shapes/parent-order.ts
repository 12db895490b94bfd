// An order by a parent's column is a subquery for each row of the table. With an index on that column, the first rows
// are among the children of the first parents, and among the rows that have no value to sort by.
import type { PlanSettings } from '../planner.js';
import {
  allSame,
  and,
  columnOf,
  type Condition,
  type Expression,
  from,
  isNull,
  isNullable,
  type Join,
  not,
  same,
  type Select,
  type SortKey,
  TRUE,
} from '../query.js';
import { replaced } from '../walk.js';
import { amongCandidates } from './candidates.js';
import { type Correlation, correlationOf } from './correlation.js';
import { isSought } from './filters.js';
import { distinctValues, firstValues, ifTooFew } from './first-values.js';
import { columnIn, isSpeltFreely, keysInIndexOrder, leadsIndex, rowIdOf, type Scanned, scannedAt } from './indexes.js';

/** The rows whose sort key is null: those without a foreign key, and those whose parent is gone, hidden or has none. */
function rowsWithoutValue(scanned: Scanned, link: Expression, tie: Correlation, value: Expression): Select[] {
  const source = { kind: 'table', alias: scanned.alias, table: scanned.table } as const;
  const columns = rowIdOf(scanned);
  // The distinct keys come from the index, which most databases read by skipping from one to the next.
  const links: Select = { joins: [from(source)], where: TRUE, columns: [link], distinct: true };
  const linked = columnOf('links', 0, link);
  const [parents] = tie.rows.joins as [Join];
  const lost: Select = {
    joins: [
      from({ kind: 'select', alias: 'links', select: links }),
      { source: parents.source, on: and(allSame(tie.inner, [linked]), tie.rows.where), optional: true },
      { source, on: same(link, linked), comesAfter: true },
    ],
    where: isNull(value),
    columns,
  };
  return isNullable(link) ? [lost, { joins: [from(source)], where: isNull(link), columns }] : [lost];
}

export function orderedByParent(
  settings: PlanSettings,
  scanned: Scanned,
  select: Select,
  key: SortKey,
): Select | undefined {
  const [table, ...others] = select.joins as [Join, ...Join[]];
  if (key.of.kind !== 'subquery' || table.on !== TRUE || !scanned.table.rowId.length || isSought(select))
    return undefined;
  const [value] = key.of.select.columns as [Expression];
  const tie = correlationOf(key.of.select, scanned.alias);
  const parent = tie && tie.rows.joins.length === 1 ? scannedAt(tie.rows, tie.rows.joins[0]) : undefined;
  const [link] = tie?.outer ?? [];
  const parentKey = { ...key, of: value, nullable: false };
  if (!tie || !parent || !link || tie.outer.length > 1 || key.of.select.limit !== undefined) return undefined;
  if (!leadsIndex(scanned, columnIn(scanned, link)) || isSpeltFreely(settings, value)) return undefined;
  if (!keysInIndexOrder(parent, [parentKey], settings.nullsSortHigh)) return undefined;

  const [parents] = tie.rows.joins as [Join];
  const children: Join = { source: table.source, on: allSame(tie.outer, tie.inner), comesAfter: true };
  const isShown: Condition = and(tie.rows.where, not(isNull(value)));
  const values = firstValues(
    {
      ...select,
      joins: [parents, children, ...others.flatMap((join) => (join.optional ? [] : { ...join, comesAfter: true }))],
      where: and(isShown, replaced(select.where, key.of, value)),
    },
    parentKey,
  );
  const isFirst = same(value, columnOf('firsts', 0, value));
  const withValue: Select = {
    joins: [distinctValues('firsts', values), { source: parents.source, on: isFirst, comesAfter: true }, children],
    where: isShown,
    columns: rowIdOf(scanned),
  };
  const without = rowsWithoutValue(scanned, link, tie, value).map((rows) =>
    key.nullsFirst ? rows : ifTooFew(values, rows),
  );
  return amongCandidates(settings, scanned, select, [withValue, ...without]);
}
