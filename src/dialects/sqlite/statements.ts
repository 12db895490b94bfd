import { joined, NOTHING, parameter, raw, type Sql, sql } from '../fragment.js';
import { columnNames, keyMatch, keyTuples, setList, tableName, sortWithNulls, tupleColumn } from '../standard-sql.js';
import type { Column } from '../../catalog/catalog.js';
import { bytesOfText, isMarkedHex } from '../../values/bytes-as-text.js';
import type { Stored } from '../../values/column-type.js';
import type { NewRow, StatementSyntax } from '../syntax.js';
import { bindable, valueSyntax } from './values.js';

/**
 * SQLite does not allow DEFAULT in VALUES, so an omitted value is replaced with the column's default expression. A
 * single `Parameter` supplies the values of all placeholders.
 */
function valuesList(columns: readonly Column[], rows: readonly NewRow[]): Sql {
  const values: Stored[] = [];
  const cell = (value: NewRow[number], { type, defaultSql = 'null' }: Column): string => {
    if (value === undefined) return `(${defaultSql})`;
    const isHex = type.kind === 'binary' && isMarkedHex(value);
    values.push(isHex ? bytesOfText(value) : bindable(value, type));
    return isHex ? 'cast(? as text)' : '?';
  };
  const tuples = rows.map((row) => columns.map((column, index) => cell(row[index], column)).join());
  return sql`values (${raw(tuples.join('),('))})${parameter(() => values, false)}`;
}

/**
 * A running statement cannot be interrupted, but a function that it calls can throw. This one checks the deadline for
 * about one row in 256.
 */
const watchdog = (columns: readonly Sql[]): Sql => sql`(random() & 255 or cosmicql_in_time(${joined(columns)}))`;

// "or abort" overrides a table's own ON CONFLICT REPLACE or IGNORE, which would overwrite another row or drop this one.
export const statementSyntax: StatementSyntax = {
  joinByKey: raw('cross join'),
  // SQLite does not index foreign keys by itself. It builds a temporary index for a statement if it expects enough
  // look-ups. This join adds one row but is estimated at 25, which makes it build that index.
  correlatedLead: raw("json_each('[0]') cross join "),
  nullSafeEquals: 'is',
  existsRowByRow: (select) => sql`((${select} limit 1) is not null)`,
  sortWithNulls,
  lock: () => NOTHING,
  watchdog,
  batch: { values: 30_000, bytes: Infinity },
  insertReturns: true,

  insert: (table, columns, rows) =>
    sql`insert or abort into ${tableName(valueSyntax, table)} (${columnNames(valueSyntax, columns)}) ${valuesList(columns, rows)}`,
  update: (table, tuples, assignments) =>
    sql`update or abort ${tableName(valueSyntax, table)} as t set ${setList(valueSyntax, assignments)} from ${tuples} k where ${keyMatch(valueSyntax, table.key)}`,
  // In an UPDATE with FROM, the order of the tables cannot be fixed.
  updateJoined({ table, alias, others, where, assignments }) {
    const name = tableName(valueSyntax, table);
    const ids = (table.rowId.length ? table.rowId : table.key).map(({ sqlName }) => valueSyntax.name(sqlName));
    const found = ids.map((id) => sql`${alias}.${id}`);
    const rows = sql`select ${joined(found)} from ${others} cross join ${name} ${alias} where ${watchdog(found)} and ${where}`;
    return sql`update or abort ${name} as ${alias} set ${setList(valueSyntax, assignments)} where (${joined(ids)}) in (${rows})`;
  },
  updateWhere: (table, alias, condition, assignments) =>
    sql`update or abort ${tableName(valueSyntax, table)} as ${alias} set ${setList(valueSyntax, assignments)} where ${condition}`,
  removeWhere: (table, alias, condition) =>
    sql`delete from ${tableName(valueSyntax, table)} as ${alias} where ${condition}`,
  updatedTable: NOTHING,
  remove: (table, key, keys) =>
    sql`delete from ${tableName(valueSyntax, table)} where (${columnNames(valueSyntax, key)}) in (select ${joined(key.map((_, index) => tupleColumn(index)))} from ${keyTuples(valueSyntax, key, keys)})`,

  increment({ sql: column, type: { kind, precision, scale = 0 } }, amount) {
    const total = sql`${column} + ${amount}`;
    // An expression cannot RAISE outside a trigger. abs() of the smallest integer does fail, with an overflow error.
    const unless = (isTooLarge: Sql, value: Sql): Sql =>
      sql`iif(${isTooLarge}, abs(length(${column}) * 0 - 9223372036854775807 - 1), ${value})`;
    if (kind === 'integer') return unless(sql`typeof(${column}) = 'integer' and typeof(${total}) = 'real'`, total);
    if (kind !== 'decimal') return total;
    if (precision === undefined)
      return sql`iif(typeof(${total}) = 'real', cast(format('%.15g', ${total}) as real), ${total})`;
    return unless(
      sql`abs(round(${total}, ${scale})) >= 1e${precision - scale}`,
      sql`iif(typeof(${total}) = 'real', round(${total}, ${scale}), ${total})`,
    );
  },

  columnTypes: { stamp: 'datetime', longText: 'text' },
};
