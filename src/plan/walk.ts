// Goes through the parts of a query without knowing their kinds, which it can because a query is plain data.
import type { Condition, Expression, Probe, Source } from './query.js';

export type QueryPart = Expression | Condition | Source;

/** Members that lead out of the query: into the catalog, or to a probe, which is a query of its own. */
const OUTSIDE = new Set(['type', 'types', 'table', 'function', 'path', 'highlights', 'ownColumns', 'value', 'probe']);

/** For a walk that stays out of subqueries, where an alias may stand for another row. */
export const OWN_LEVEL: ReadonlySet<string> = new Set([...OUTSIDE, 'select', 'rows']);

/** Every expression, condition and source within `root`, at any depth. */
export function partsWithin(
  root: object,
  outside: ReadonlySet<string> = OUTSIDE,
  found: QueryPart[] = [],
): QueryPart[] {
  if ('kind' in root) found.push(root as QueryPart);
  const members: [string, unknown][] = root instanceof Map ? [['', [...root.values()]]] : Object.entries(root);
  for (const [name, member] of members)
    if (typeof member === 'object' && member !== null && !outside.has(name)) partsWithin(member, outside, found);
  return found;
}

/** A copy of `root` with `to` wherever it has the very object `from`. Parts that do not hold it are shared. */
export function replaced<T extends object>(
  root: T,
  from: QueryPart,
  to: QueryPart,
  outside: ReadonlySet<string> = OUTSIDE,
): T {
  if (root === from) return to as T;
  if (root instanceof Map) return root;
  let copy: T | undefined;
  for (const [name, member] of Object.entries(root) as [string, unknown][]) {
    if (typeof member !== 'object' || member === null || outside.has(name)) continue;
    const changed = replaced(member, from, to, outside);
    if (changed !== member)
      copy = Object.assign(copy ?? ((Array.isArray(root) ? [...root] : { ...root }) as T), { [name]: changed });
  }
  return copy ?? root;
}

/** Whether `root` refers to a table that it does not itself name in a FROM. */
export function isCorrelated(root: object): boolean {
  const parts = partsWithin(root);
  const own = new Set(parts.flatMap((part) => (part.kind !== 'field' && 'alias' in part ? part.alias : [])));
  return parts.some((part) => part.kind === 'field' && !own.has(part.alias));
}

export const probesIn = (root: object): Probe[] => [
  ...new Set(partsWithin(root).flatMap((part) => ('probe' in part && part.probe) || [])),
];
