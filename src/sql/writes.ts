import type { Column, Table } from '../catalog/catalog.js';
import { joined, NOTHING, raw, type Sql, sql } from '../dialects/fragment.js';
import { tupleColumn } from '../dialects/standard-sql.js';
import type { Syntax, Tuple } from '../dialects/syntax.js';
import { and, type Join } from '../plan/query.js';
import type { BulkStep, OwnColumns } from '../plan/write/write-plan.js';
import type { ColumnType, Stored } from '../values/column-type.js';
import { conditionSql } from './condition.js';
import { typed } from './expression.js';
import { type Rendering, sourceSql } from './select.js';

/** `qualifier` keeps a key that is called `i` or `c0` apart from the columns of the bound tuples. */
export function returningKey(syntax: Syntax, table: Table, qualifier = NOTHING): Sql {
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

/** Sets one column of all the related rows of some parents. Undefined stands for the column's default. */
export function updateRelatedSql(
  outer: Rendering,
  { table, rows }: BulkStep,
  column: Column,
  value: Stored | undefined,
): Sql {
  const { syntax } = outer;
  const [parents, { source, on }] = rows.joins as [Join, Join];
  const rendering = { ...outer, tables: new Map([[source.alias, table]]) };
  const assigned = value === undefined ? raw(column.defaultSql ?? 'default') : syntax.value(column.type, () => value);
  return syntax.updateJoined({
    table,
    alias: raw(source.alias),
    others: sourceSql(rendering, parents.source),
    where: conditionSql(rendering, and(on, rows.where)),
    assignment: [column, assigned],
  });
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
