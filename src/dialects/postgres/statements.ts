import type { Column } from '../../catalog/catalog.js';
import { type Stored, TEXT } from '../../values/column-type.js';
import { joined, raw, type Sql, sql } from '../fragment.js';
import {
  columnNames,
  keyMatch,
  keyTuples,
  setList,
  tableName,
  sortWithNulls,
  textLiteral,
  tupleColumn,
} from '../standard-sql.js';
import type { NewRow, StatementSyntax } from '../syntax.js';
import { comparable } from './expressions.js';
import { valueSyntax } from './values.js';

function valuesList(columns: readonly Column[], rows: readonly NewRow[]): Sql {
  const cell = (value: NewRow[number], { type }: Column): Sql =>
    value === undefined ? raw('default') : valueSyntax.value(type, () => value);
  return sql`values ${joined(rows.map((row) => sql`(${joined(columns.map((column, index) => cell(row[index], column)))})`))}`;
}

/** Under NO KEY UPDATE, other transactions can still insert rows that refer to the locked one. */
const LOCKS = { change: 'no key update', remove: 'update', share: 'share' };

export const statementSyntax: StatementSyntax = {
  joinByKey: raw('join'),
  nullSafeEquals: 'is not distinct from',
  existsRowByRow: (select) => sql`exists (${select} offset 0)`,
  inShortList: (value, select) => sql`${value} = any(array(${select}))`,
  sortWithNulls,
  lock: (alias, strength) => sql` for ${raw(LOCKS[strength])} of ${alias}`,
  // A statement's values are spelt out in one go, while other requests wait.
  batch: { values: 60_000, bytes: 1_000_000 },
  insertReturns: true,

  insert(table, columns, rows, hasReservedIds) {
    const overriding = raw(hasReservedIds ? ' overriding system value' : '');
    const into = sql`insert into ${tableName(valueSyntax, table)} (${columnNames(valueSyntax, columns)})${overriding}`;
    if (rows.some((row) => row.includes(undefined))) return sql`${into} ${valuesList(columns, rows)}`;
    // Binding one array for each column gives the same statement, and so one query plan, for any number of rows.
    const tuples = valueSyntax.tuples(
      columns.map((column) => column.type),
      () => rows as readonly (readonly Stored[])[],
    );
    return sql`${into} select ${joined(columns.map((_, index) => tupleColumn(index)))} from ${tuples} k order by i`;
  },

  update: (table, tuples, assignments) =>
    sql`update ${tableName(valueSyntax, table)} t set ${setList(valueSyntax, assignments)} from ${tuples} k where ${keyMatch(valueSyntax, table.key, comparable)}`,
  updateJoined: ({ table, alias, others, where, assignments }) =>
    sql`update ${tableName(valueSyntax, table)} ${alias} set ${setList(valueSyntax, assignments)} from ${others} where ${where}`,
  updatedTable: raw('t.'),
  remove: (table, key, keys) =>
    sql`delete from ${tableName(valueSyntax, table)} t using ${keyTuples(valueSyntax, key, keys)} k where ${keyMatch(valueSyntax, key, comparable)}`,
  removeWhere: (table, alias, condition) =>
    sql`delete from ${tableName(valueSyntax, table)} ${alias} where ${condition}`,
  updateWhere: (table, alias, condition, assignments) =>
    sql`update ${tableName(valueSyntax, table)} ${alias} set ${setList(valueSyntax, assignments)} where ${condition}`,
  removeIfStill: (table, keys, alias, condition) =>
    sql`delete from ${tableName(valueSyntax, table)} ${alias} using ${keyTuples(valueSyntax, table.key, keys)} k where ${keyMatch(valueSyntax, table.key, comparable, alias)} and ${condition}`,
  increment: (column, amount) => sql`${column.sql} + ${amount}`,

  passId({ sequence }, id) {
    if (sequence === undefined) return undefined;
    const chosen = valueSyntax.value({ kind: 'integer', max: id }, () => id);
    return sql`select setval(seqrelid, ${chosen}) from pg_sequence
      where seqrelid = ${textLiteral(sequence)}::regclass and seqincrement > 0 and ${chosen} between seqmin and seqmax
        and case when has_sequence_privilege(seqrelid, 'UPDATE') then
          case when ${chosen} > coalesce(pg_sequence_last_value(seqrelid), seqstart - 1) then ${chosen} >= nextval(seqrelid) end end`;
  },

  nextIds({ sequence = '' }, count) {
    const counter = sql`${textLiteral(sequence)}::regclass`;
    return sql`select case when has_sequence_privilege(${counter}, 'usage, update') then nextval(${counter}) end from generate_series(1, ${count})`;
  },

  impersonate(databaseRole, claims) {
    const [role, claimsText] = [
      valueSyntax.value(TEXT, () => databaseRole ?? 'none'),
      valueSyntax.value(TEXT, () => claims),
    ];
    return sql`select set_config('role', ${role}, true), set_config('request.jwt.claims', ${claimsText}, true)`;
  },

  columnTypes: { stamp: 'timestamptz', longText: 'text' },
};
