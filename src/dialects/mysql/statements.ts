import type { Column, Table } from '../../catalog/catalog.js';
import { NOTHING, parameter, raw, type Sql, sql } from '../fragment.js';
import { columnNames, keyMatch, keyTuples, setList, tableName } from '../standard-sql.js';
import type { NewRow, StatementSyntax, ValueSyntax } from '../syntax.js';
import { Literal, literalOf } from './values.js';
import type { Zone } from '../../values/zone.js';

/** Forces the primary key index. The server prefers to scan a small table, and would wait to lock all its rows. */
const keyHint = (table: Table): Sql => raw(table.constraints.get('PRIMARY')?.length ? ' force index (primary)' : '');

/**
 * An omitted AUTO_INCREMENT column gets NULL, not DEFAULT. Its DEFAULT is 0, which would be stored as it is under the
 * session's NO_AUTO_VALUE_ON_ZERO.
 */
function valuesList(columns: readonly Column[], rows: readonly NewRow[], zone: Zone): Sql {
  const cell = (value: NewRow[number], { type, autoIncrement }: Column): string =>
    value === undefined && !autoIncrement ? 'default' : literalOf(value ?? null, type, zone);
  const tuple = (row: NewRow): string => columns.map((column, index) => cell(row[index], column)).join();
  return sql`values ${parameter(() => new Literal(`(${rows.map(tuple).join('),(')})`, rows))}`;
}

export function statementSyntax(values: ValueSyntax, zone: Zone, isMariaDb: boolean): StatementSyntax {
  return {
    keyHint,
    joinByKey: raw('straight_join'),
    nullSafeEquals: '<=>',
    existsRowByRow: (select, lock) => sql`((${select} limit 1${lock}) is not null)`,
    sortWithNulls: (value, { descending, nullsFirst }) =>
      sql`${value} is null${raw(nullsFirst ? ' desc' : '')}, ${value}${raw(descending ? ' desc' : '')}`,
    // MySQL wants a privilege to write for each table that it locks, so it locks only the one that is written.
    lock(alias, strength) {
      if (isMariaDb) return raw(strength === 'share' ? ' lock in share mode' : ' for update');
      return sql` for ${raw(strength === 'share' ? 'share' : 'update')} of ${alias}`;
    },
    latestRows: raw(' lock in share mode'),
    // Escaping can triple the size, and MariaDB accepts statements of up to 16 MB by default.
    batch: { values: Infinity, bytes: 1_000_000 },
    insertReturns: isMariaDb,
    insert: (table, columns, rows) =>
      sql`insert into ${tableName(values, table)} (${columnNames(values, columns)}) ${valuesList(columns, rows, zone)}`,
    update: (table, tuples, assignments) =>
      sql`update ${tuples} k straight_join ${tableName(values, table)} t${keyHint(table)} on ${keyMatch(values, table.key)} set ${setList(values, assignments, raw('t.'))}`,
    updateJoined: ({ table, alias, others, where, assignments }) =>
      sql`update ${others} straight_join ${tableName(values, table)} ${alias} on ${where} set ${setList(values, assignments, sql`${alias}.`)}`,
    updateWhere: (table, alias, condition, assignments) =>
      sql`update ${tableName(values, table)} ${alias} set ${setList(values, assignments, sql`${alias}.`)} where ${condition}`,
    removeWhere: (table, alias, condition) =>
      sql`delete ${alias} from ${tableName(values, table)} ${alias} where ${condition}`,
    checksRowByRow: true,
    remove: (table, key, keys) =>
      sql`delete t from ${keyTuples(values, key, keys)} k straight_join ${tableName(values, table)} t${key === table.key ? keyHint(table) : NOTHING} on ${keyMatch(values, key)}`,
    replacing: ({ sql: stored, type }, value) =>
      type.incomparable ? sql`st_geomfromwkb(st_aswkb(${value}), coalesce(st_srid(${stored}), 0))` : value,
    increment: (column, amount) => sql`${column.sql} + ${amount}`,
    columnTypes: { stamp: 'datetime(6)', longText: 'longtext character set utf8mb4' },
  };
}
