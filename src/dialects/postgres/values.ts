import { type ColumnType, heldType, type Stored } from '../../values/column-type.js';
import { arrayElementText, postgresText } from '../../values/containers.js';
import { joined, parameter, raw, type Sql, sql } from '../fragment.js';
import { doubleQuoted, tupleColumn } from '../standard-sql.js';
import type { FromBindings, ValueSyntax } from '../syntax.js';

const COMPUTED: Partial<Record<ColumnType['kind'], string>> = {
  integer: 'numeric',
  decimal: 'numeric',
  float: 'float8',
  boolean: 'bool',
  date: 'date',
  datetime: 'timestamp',
  json: 'jsonb',
  binary: 'bytea',
  uuid: 'uuid',
};

/**
 * The type to cast a bound value to. Every integer column uses int8, so that a value beyond a small column's range
 * matches no row instead of raising an error.
 */
export function castOf(type: ColumnType): Sql {
  const { kind, sqlType, max, inJson } = heldType(type);
  if (inJson && kind === 'decimal') return raw('jsonb');
  return raw(kind === 'integer' && max !== undefined ? 'int8' : (sqlType ?? COMPUTED[kind] ?? 'text'));
}

const textOf = (value: Stored): string | null => (value === null ? null : postgresText(value));

/**
 * Binds a whole list as one array parameter. Items that are arrays themselves, or of a type that may have its own array
 * syntax, are sent as `text[]`, and `castItem` casts each one back.
 */
export function arrayOf(
  type: ColumnType,
  itemTexts: FromBindings<readonly string[]>,
): { list: Sql; castItem(item: Sql): Sql } {
  const list = parameter((bindings) => `{${itemTexts(bindings).join()}}`);
  if (type.kind === 'array' || type.kind === 'other')
    return { list: sql`${list}::text[]`, castItem: (item) => sql`${item}::${castOf(type)}` };
  return { list: sql`${list}::${castOf(type)}[]`, castItem: (item) => item };
}

const INT4_LIMIT = 2 ** 31;

export const valueSyntax: ValueSyntax = {
  name: doubleQuoted,
  placeholder: (position) => `$${position}`,
  value: (type, read) => sql`${parameter((bindings) => textOf(read(bindings)))}::${castOf(type)}`,

  tuples(types, read) {
    const arrays = types.map((type, index) =>
      arrayOf(type, (bindings) => read(bindings).map((tuple) => arrayElementText(tuple[index] ?? null))),
    );
    const columns = arrays.map((array, index) => sql`${array.castItem(tupleColumn(index))} as ${tupleColumn(index)}`);
    const names = joined(types.map((_, index) => tupleColumn(index)));
    return sql`(select i, ${joined(columns)} from unnest(${joined(arrays.map((array) => array.list))}) with ordinality u(${names}, i))`;
  },

  output: (of) => of.sql,
  // For some types the cast to text is not their output, which `concat` gives.
  asFetchedText: ({ sql: value, type: { kind, padded } }) =>
    kind === 'boolean' || kind === 'other' || kind === 'array' || padded
      ? sql`(case when num_nulls(${value}) = 0 then concat(${value}) end)`
      : sql`${value}::text`,
  asArgument: ({ sql: value, type }) => (type.sqlType ? sql`${value}::${raw(type.sqlType)}` : value),

  // Types the parameter as PostgreSQL would type a literal: an integer by its size, and text by its context.
  namedValue(value, type, standsAlone) {
    const bound = parameter(() => textOf(value));
    if (type?.kind === 'integer') return sql`${bound}::${raw(Math.abs(Number(value)) < INT4_LIMIT ? 'int4' : 'int8')}`;
    if (type?.kind === 'decimal' || type?.kind === 'boolean' || type?.kind === 'date')
      return sql`${bound}::${castOf(type)}`;
    return standsAlone ? sql`${bound}::text` : bound;
  },
};
