import type { PlanSettings } from '../planner.js';
import { allSame, and, columnOf, from, type Join, narrowed, type Select, unionOf } from '../query.js';
import { rowIdOf, type Scanned } from './indexes.js';

/** Has a query look only at the rows whose ids the `selects` give. No id may come twice. */
export function amongCandidates(
  { shapes }: PlanSettings,
  scanned: Scanned,
  select: Select,
  selects: readonly Select[],
): Select {
  const [table, ...others] = select.joins as [Join, ...Join[]];
  const rowId = rowIdOf(scanned);
  if (!shapes.ignoresLimit)
    return narrowed(select, { kind: 'among', values: rowId, select: unionOf(selects), isShort: true });
  const isCandidate = allSame(
    rowId,
    rowId.map((part, index) => columnOf('candidates', index, part)),
  );
  return {
    ...select,
    joins: [
      from({ kind: 'union', alias: 'candidates', selects }),
      { ...table, on: and(isCandidate, table.on), comesAfter: true },
      ...others.map((join) => ({ ...join, comesAfter: true })),
    ],
  };
}

/** A query with an order or a limit cannot stand in a union as it is. */
export function enclosed(select: Select): Select {
  const columns = select.columns.map((value, index) => columnOf('fenced', index, value));
  return { joins: [from({ kind: 'select', alias: 'fenced', select })], where: and(), columns };
}
