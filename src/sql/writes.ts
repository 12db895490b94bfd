import type { Column, Table } from '../catalog/catalog.js';
import { joined, NOTHING, raw, type Sql, sql } from '../dialects/fragment.js';
import { tupleColumn } from '../dialects/standard-sql.js';
import type { Syntax, Tuple } from '../dialects/syntax.js';
import { and, type Join } from '../plan/query.js';
import {
  type BlindPlan,
  type BulkStep,
  Increment,
  isPlain,
  type OwnColumns,
  type Values,
} from '../plan/write/write-plan.js';
import type { ColumnType } from '../values/column-type.js';
import { conditionSql } from './condition.js';
import { typed } from './expression.js';
import { type Rendering, sourceSql } from './select.js';
import { watchdogs } from './watchdogs.js';

/** `qualifier` keeps a key that is called `i` or `c0` apart from the columns of the bound tuples. */
export function returningKey(syntax: Syntax, table: Pick<Table, 'key'>, qualifier = NOTHING): Sql {
  const keys = table.key.map(
    ({ sqlName, type }, index) =>
      sql`${syntax.output({ sql: sql`${qualifier}${syntax.name(sqlName)}`, type })} as ${tupleColumn(index)}`,
  );
  return sql` returning ${joined(keys)}`;
}

/** More columns for a RETURNING. The last is null unless the role may read the row. */
export function returningOwnColumns(outer: Rendering, { alias, columns, where }: OwnColumns): Sql {
  const rendering = { ...outer, bareAlias: alias };
  const values = columns.map((column) => rendering.syntax.output(typed(rendering, column)));
  return sql`, ${joined([...values, sql`case when ${conditionSql(rendering, where)} then 1 end`])}`;
}

/** The same values for every row. */
function assignmentsSql(syntax: Syntax, alias: Sql, values: Values): [Column, Sql][] {
  return [...values].map(([column, value]) => {
    const { type, sqlName, defaultSql = 'default' } = column;
    if (isPlain(value)) return [column, syntax.value(type, () => value)];
    if (!(value instanceof Increment)) return [column, raw(defaultSql)];
    const amount = syntax.value(stepType(type), () => value.amount);
    return [column, syntax.increment({ sql: sql`${alias}.${syntax.name(sqlName)}`, type }, amount)];
  });
}

/** Updates all the related rows of some parents. */
export function updateRelatedSql(
  outer: Rendering,
  { table, rows }: Pick<BulkStep, 'table' | 'rows'>,
  values: Values,
): Sql {
  const { syntax } = outer;
  const [parents, { source, on }] = rows.joins as [Join, Join];
  const rendering = { ...outer, tables: new Map([[source.alias, table]]) };
  const alias = raw(source.alias);
  return syntax.updateJoined({
    table,
    alias,
    others: sourceSql(rendering, parents.source),
    where: conditionSql(rendering, and(on, rows.where)),
    assignments: assignmentsSql(syntax, alias, values),
  });
}

export function blindWriteSql(outer: Rendering, { target, values }: BlindPlan): Sql {
  const { syntax } = outer;
  const { table } = target.scope.access;
  const alias = raw(target.alias);
  const condition = conditionSql({ ...outer, tables: new Map([[target.alias, table]]) }, target.where);
  const where = joined([...(outer.isUnwatched ? [] : watchdogs(syntax, target.joins)), condition], ' and ');
  return values
    ? syntax.updateWhere(table, alias, where, assignmentsSql(syntax, alias, values))
    : syntax.removeWhere(table, alias, where);
}

export interface Assignment {
  readonly column: Column;
  /** A value replaces the stored one. With `valueInPlace`, it also takes over what it lacks of it. */
  readonly form: 'value' | 'valueInPlace' | 'increment' | 'asStored' | 'default';
}

/** The type of an increment: the column's type without its bounds, since an unsigned column can be decremented. */
const stepType = ({ kind, scale }: ColumnType): ColumnType => ({ kind, scale });

/**
 * One UPDATE for many rows. Each tuple is a row's primary key, followed by a value for each assignment. A value that
 * all rows share is sent only once. `found` is a query of the rows' keys, to take the place of those in one tuple.
 */
export function updateSql(
  syntax: Syntax,
  table: Table,
  assignments: readonly Assignment[],
  tuples: readonly Tuple[],
  found?: Sql,
): Sql {
  const sent = table.key.map((column, place) => ({ type: column.type, place }));
  const assigned = ({ column, form }: Assignment, place: number): Sql => {
    const stored = { sql: sql`t.${syntax.name(column.sqlName)}`, type: column.type };
    if (form === 'asStored') return stored.sql;
    if (form === 'default') return raw(column.defaultSql ?? 'default');
    const type = form === 'increment' ? stepType(column.type) : column.type;
    const first = tuples[0]?.[place] ?? null;
    const isShared = tuples.every((tuple) => tuple[place] === first);
    const value = isShared ? syntax.value(type, () => first) : sql`k.${tupleColumn(sent.push({ type, place }) - 1)}`;
    if (form === 'increment') return syntax.increment(stored, value);
    return (form === 'valueInPlace' && syntax.replacing?.(stored, value)) || value;
  };
  const set = assignments.map((each, index) => [each.column, assigned(each, table.key.length + index)] as const);
  const isWhole = sent.length === table.key.length + assignments.length;
  const rows = syntax.tuples(
    sent.map(({ type }) => type),
    () => (isWhole ? tuples : tuples.map((tuple) => sent.map(({ place }) => tuple[place] ?? null))),
  );
  return syntax.update(table, found ?? rows, set);
}
