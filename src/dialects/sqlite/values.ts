import { HEX_MARK } from '../../values/bytes-as-text.js';
import { type ColumnType, heldType, type Stored } from '../../values/column-type.js';
import { INT64_MAX, INT64_MIN } from '../../values/numbers.js';
import { joined, parameter, raw, type Sql, sql } from '../fragment.js';
import { doubleQuoted, textLiteral, tupleColumn, withoutOffset } from '../standard-sql.js';
import type { ValueSyntax } from '../syntax.js';

export const tuplesTable = (width: number): string => `cosmicql_tuples_${width}`;

/** The rows of a `tuples` virtual table. Each starts with its row number. */
export interface BoundTuples {
  readonly width: number;
  readonly rows: readonly unknown[][];
}

export const isBoundTuples = (value: unknown): value is BoundTuples =>
  typeof value === 'object' && value !== null && 'width' in value;

const inRange = (integer: bigint): bigint | number =>
  integer >= INT64_MIN && integer <= INT64_MAX ? integer : Number(integer);

/** Prepares a value for the driver, which binds every JavaScript number as a float. Integers must be bigints. */
export function bindable(value: Stored, { kind }: ColumnType): Stored {
  if (typeof value === 'bigint') return inRange(value);
  if (typeof value === 'number')
    return (kind === 'integer' || kind === 'boolean') && Number.isSafeInteger(value) ? BigInt(value) : value;
  if (kind !== 'decimal' || typeof value !== 'string' || !/^-?\d+(\.\d+)?$/.test(value)) return value;
  return value.includes('.') ? Number(value) : inRange(BigInt(value));
}

/** Undoes what `output` makes of text in a blob column. */
function asStored(value: Sql, type: ColumnType): Sql {
  if (heldType(type).kind !== 'binary') return value;
  const isMarked = sql`typeof(${value}) = 'text' and substr(${value}, 1, 1) = ${textLiteral(HEX_MARK)}`;
  return sql`iif(${isMarked}, coalesce(cast(unhex(substr(${value}, 2)) as text), ${value}), ${value})`;
}

export const valueSyntax: ValueSyntax = {
  name: doubleQuoted,
  placeholder: () => '?',
  value: (type, read) =>
    asStored(
      parameter((bindings) => bindable(read(bindings), type)),
      type,
    ),

  tuples(types, read) {
    const handle = parameter((bindings) => {
      const rows = read(bindings).map((tuple, index) => {
        const row: Stored[] = [BigInt(index + 1)];
        types.forEach((type, column) => row.push(bindable(tuple[column] ?? null, type)));
        return row;
      });
      return { width: types.length, rows } satisfies BoundTuples;
    });
    const table = sql`${raw(tuplesTable(types.length))}(${handle})`;
    if (!types.some((type) => heldType(type).kind === 'binary')) return table;
    const columns = types.map((type, index) => sql`${asStored(tupleColumn(index), type)} as ${tupleColumn(index)}`);
    return sql`(select i, ${joined(columns)} from ${table})`;
  },

  output({ sql: value, type }) {
    if (type.kind === 'binary')
      return sql`iif(typeof(${value}) = 'text', cosmicql_bytes_as_text(cast(${value} as blob)), ${value})`;
    return type.kind === 'json'
      ? sql`iif(typeof(${value}) = 'blob' and json_valid(${value}, 8), json(${value}), ${value})`
      : value;
  },

  namedValue(value, type = { kind: 'text' }) {
    const local = withoutOffset(value, type);
    return parameter(() => bindable(local, type));
  },
};
