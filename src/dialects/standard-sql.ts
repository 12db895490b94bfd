// SQL that more than one dialect writes the same way.
import type { Column, SqlName } from '../catalog/catalog.js';
import { highlightName, isIndexStep, type SearchSource, type SortKey } from '../plan/query.js';
import type { ColumnType, Stored } from '../values/column-type.js';
import { joined, NOTHING, raw, type Sql, sql } from './fragment.js';
import type { Tuple, Typed, ValueSyntax } from './syntax.js';

type Naming = Pick<ValueSyntax, 'name'>;

/** A name between quotation marks, or between MySQL's backticks. */
export const quotedName = (name: string, mark: '"' | '`'): string => mark + name.replaceAll(mark, mark + mark) + mark;

export const doubleQuoted = (identifier: string): Sql => raw(quotedName(identifier, '"'));

/** A string literal for text from the catalog. Only for databases in which a backslash is not an escape. */
export const textLiteral = (text: string): Sql => raw(`'${text.replaceAll("'", "''")}'`);

/**
 * Turns a date-time such as `2018-06-23T14:41:07+02:00` into `2018-06-23 14:41:07`, for a database that compares
 * wall-clock times. Returns a value of any other type unchanged.
 */
export function withoutOffset(value: Stored, { kind }: ColumnType): Stored {
  if (kind !== 'datetime' || typeof value !== 'string') return value;
  return value.replace(/[+-]\d\d:\d\d$/, '').replace('T', ' ');
}

export function tableName(syntax: Naming, { schema, sqlName }: SqlName): Sql {
  return schema === undefined ? syntax.name(sqlName) : sql`${syntax.name(schema)}.${syntax.name(sqlName)}`;
}

export const columnNames = (syntax: Naming, columns: readonly Column[]): Sql =>
  joined(columns.map((column) => syntax.name(column.sqlName)));

export const tupleColumn = (index: number): Sql => raw(`c${index}`);

export function sortWithNulls(value: Sql, { descending, nullsFirst }: SortKey): Sql {
  return sql`${value}${raw(descending ? ' desc' : '')} nulls ${raw(nullsFirst ? 'first' : 'last')}`;
}

export function setList(syntax: Naming, assignments: readonly (readonly [Column, Sql])[], prefix = NOTHING): Sql {
  return joined(assignments.map(([column, value]) => sql`${prefix}${syntax.name(column.sqlName)} = ${value}`));
}

/** The condition `t.a = k.c0 and t.b = k.c1 …`, which joins the table `t` to the tuples `k` by key. */
export function keyMatch(
  syntax: Naming,
  key: readonly Column[],
  comparable = (column: Typed): Sql => column.sql,
  alias = raw('t'),
): Sql {
  const matches = key.map(
    ({ sqlName, type }, index) =>
      sql`${comparable({ sql: sql`${alias}.${syntax.name(sqlName)}`, type })} = k.${tupleColumn(index)}`,
  );
  return joined(matches, ' and ');
}

export function keyTuples(syntax: ValueSyntax, key: readonly Column[], keys: readonly Tuple[]): Sql {
  return syntax.tuples(
    key.map((column) => column.type),
    () => keys,
  );
}

/** Joins a search's matches to their table by its primary key, which the matches have as `c0`, `c1`, …. */
export function joinMatchesByKey(syntax: Naming, { table }: SearchSource, matchAlias: Sql, tableAlias: Sql): Sql {
  return joined(
    table.key.map(
      (column, index) => sql`${matchAlias}.${tupleColumn(index)} = ${tableAlias}.${syntax.name(column.sqlName)}`,
    ),
    ' and ',
  );
}

export function matchColumns(syntax: Naming, { table, ownColumns }: SearchSource): Sql[] {
  if (ownColumns) return ownColumns.map((column) => syntax.name(column.sqlName));
  return table.key.map((column, index) => sql`${syntax.name(column.sqlName)} as ${tupleColumn(index)}`);
}

export const highlightColumn = (value: Sql, index: number): Sql => sql`${value} as ${raw(highlightName(index))}`;

export const BASE64_FORM = '^([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$';

const SIGNS = { plus: ' + ', minus: ' - ', times: ' * ' };

export const arithmetic = (name: keyof typeof SIGNS, operands: readonly Sql[]): Sql =>
  sql`(${joined(operands, SIGNS[name])})`;

/** How a database spells the `$.key[0]` kind of path. */
export interface PathSpelling {
  literal(text: string): Sql;
  key(step: string): string;
  concat(start: Sql, end: Sql): Sql;
  isListAt(path: Sql): Sql;
}

/** A number is an index in a list and a key in an object, so a path that has one is put together for each row. */
export function jsonPath(steps: readonly string[], spelling: PathSpelling): Sql {
  const keysIn = (keys: readonly string[]): string => keys.map((key) => `.${spelling.key(key)}`).join('');
  const last = steps.findLastIndex(isIndexStep);
  if (last < 0) return spelling.literal(`$${keysIn(steps)}`);
  const start = jsonPath(steps.slice(0, last), spelling);
  const inList = spelling.literal(`[${steps[last]}]${keysIn(steps.slice(last + 1))}`);
  const inObject = spelling.literal(keysIn(steps.slice(last)));
  return spelling.concat(start, sql`(case when ${spelling.isListAt(start)} then ${inList} else ${inObject} end)`);
}

export const isPlainKey = (key: string): boolean => /^[A-Za-z]\w*$/.test(key);
