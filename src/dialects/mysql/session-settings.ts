import { writeOffset, type Zone } from '../../values/zone.js';

/** The SQL of each variable's value. They go with `names utf8mb4`. */
const PINNED = {
  sql_mode: "'STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_VALUE_ON_ZERO,NO_ENGINE_SUBSTITUTION'",
  foreign_key_checks: '1',
  unique_checks: '1',
  sql_quote_show_create: '1',
  sql_auto_is_null: '0',
  sql_safe_updates: '0',
  sql_select_limit: '18446744073709551615',
  max_sort_length: '8192',
  // A sort fails on a row that is larger than this buffer. The server allocates only as much of it as it needs.
  sort_buffer_size: 'cast(greatest(@@sort_buffer_size, 16777216) as unsigned)',
};
const PINNED_ON_MARIADB = {
  // At its own limit MariaDB cuts a recursive query short without an error. The gateway's row and time limits bound it
  // instead.
  max_recursive_iterations: '4294967295',
  in_predicate_conversion_threshold: '0',
  // Hash joins where a column has no index. A lower level would use them in place of indexes too.
  join_cache_level: '6',
  // Otherwise the hash tables are sized for 40 rows, which is the server's estimate for any list of keys.
  // And a row id filter on the trash column would read all live rows, however few the query asks for.
  optimizer_switch: "'optimize_join_buffer_size=off,rowid_filter=off'",
  check_constraint_checks: '1',
};
const PINNED_ON_MYSQL = {
  cte_max_recursion_depth: '4294967295',
  // As a semijoin, an EXISTS over JSON_TABLE loses its outer row and matches nothing.
  optimizer_switch: "'semijoin=off'",
};

/** The UTC offsets, in minutes, that both MySQL and MariaDB accept as a session's time zone. */
const OFFSETS = { least: -779, greatest: 780 };

export type Variables = Readonly<Record<string, string>>;

export const pinnedVariables = (isMariaDb: boolean): Variables => ({
  ...PINNED,
  ...(isMariaDb ? PINNED_ON_MARIADB : PINNED_ON_MYSQL),
});

export const assignments = (variables: Variables): string =>
  Object.entries(variables)
    .map(([name, value]) => `${name} = ${value}`)
    .join(', ');

/**
 * The session is kept in the gateway's time zone, so that NOW() in a DATETIME column is too. It gets the present offset
 * and not the zone's name, since the server may lack its time zone tables.
 */
export function sessionOffsetOf(zone: Zone): number {
  const current = zone.offsetAt(Date.now());
  return current < OFFSETS.least || current > OFFSETS.greatest ? 0 : current;
}

export const zoneVariable = (offset: number): Variables => ({ time_zone: `'${writeOffset(offset)}'` });
