import type { Table } from './catalog.js';

/** `start` and the tables that any number of steps lead to, nearest first. Cycles do no harm. */
export function reachableFrom(start: Table, step: (table: Table) => readonly Table[]): Set<Table> {
  const reached = new Set([start]);
  for (const table of reached) for (const next of step(table)) reached.add(next);
  return reached;
}
