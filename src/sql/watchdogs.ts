// The conditions by which a statement looks at the clock, on a database that cannot be interrupted.
import { raw, type Sql, sql } from '../dialects/fragment.js';
import type { Syntax } from '../dialects/syntax.js';
import { type Join, partsOf, type Source } from '../plan/query.js';

const WATCHED_VIEW_COLUMNS = 50;
const DERIVED: ReadonlySet<Source['kind']> = new Set(['select', 'union', 'recursive']);

/** Whether the join finds one row at most, by a whole number that is the table's primary key. */
function isLookUp({ source, on }: Join): boolean {
  const [key, ...more] = source.kind === 'table' && source.table.kind === 'table' ? source.table.rowId : [];
  if (key?.type.kind !== 'integer' || more.length) return false;
  return partsOf(on).some(
    (part) =>
      part.kind === 'same' &&
      !part.nullsMatch &&
      part.left.kind === 'field' &&
      part.left.alias === source.alias &&
      part.left.name === key.sqlName,
  );
}

/**
 * SQLite evaluates a condition in the loop of the last table that the condition mentions, so each loop needs its own.
 * A look-up is no loop, unless the planner is free to start with its table. A view's condition lists many columns, to
 * reach the tables inside it.
 */
export function watchdogs(syntax: Syntax, joins: readonly Join[]): Sql[] {
  if (!syntax.watchdog) return [];
  const isInOrder = joins.slice(1).every(({ optional, comesAfter }) => optional || comesAfter);
  return joins.flatMap((join, index) => {
    const { source } = join;
    const alias = raw(source.alias);
    if (source.kind === 'elements') return syntax.watchdog?.([syntax.position(alias)]) ?? [];
    // One pass over rows that a watched query has made, or that were sent, takes no longer than making them did.
    const isOnePass = source.kind === 'keys' || (index === 0 && isInOrder && DERIVED.has(source.kind));
    if (source.kind !== 'table') return isOnePass ? [] : (syntax.watchdog?.([sql`${alias}.c0`]) ?? []);
    if ((join.optional || join.comesAfter || joins.length === 1) && isLookUp(join)) return [];
    const { kind, key, columns } = source.table;
    const watched =
      kind === 'view'
        ? [...columns.values()].slice(0, WATCHED_VIEW_COLUMNS)
        : [...key, ...columns.values()].slice(0, 1);
    return syntax.watchdog?.(watched.map((column) => sql`${alias}.${syntax.name(column.sqlName)}`)) ?? [];
  });
}
