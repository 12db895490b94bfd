import type { ColumnType } from '../../values/column-type.js';
import type { Ask } from '../introspection.js';
import { quotedName } from '../standard-sql.js';
import { readFault } from './read-fault.js';

/** What `information_schema.columns` says of a type. */
export interface TypeRow {
  /** Such as `int`. */
  readonly dataType: string;
  /** Such as `int(10) unsigned`. */
  readonly fullType: string;
  readonly characters: string | null;
  readonly bytes: string | null;
  readonly digits: string | null;
  readonly scale: string | null;
  readonly fractionDigits: string | null;
  readonly charset: string | null;
  readonly collation: string | null;
}

const INTEGER_BITS: Readonly<Record<string, bigint>> = {
  tinyint: 8n,
  smallint: 16n,
  mediumint: 24n,
  int: 32n,
  bigint: 64n,
};
const GEOMETRY = /^(geometry|geom(etry)?collection|(multi)?(point|linestring|polygon))$/;
const ESCAPES: Readonly<Record<string, string>> = { '0': '\0', n: '\n', r: '\r', Z: '\x1a' };

function integerType(bits: bigint, unsigned: boolean): ColumnType {
  const min = unsigned ? 0n : -(1n << (bits - 1n));
  return { kind: 'integer', min, max: min + (1n << bits) - 1n };
}

function enumType({ fullType, charset }: TypeRow): ColumnType {
  const labels = [...fullType.matchAll(/'((?:[^'\\]|''|\\.)*)'/gs)].map(([, label = '']) =>
    label.replace(/''|\\(.)/gs, (_, escaped?: string) => (escaped === undefined ? "'" : (ESCAPES[escaped] ?? escaped))),
  );
  // information_schema prints "?" for a four-byte character, such as an emoji. The labels may then be wrong, so the
  // column is treated as text and the database checks its values.
  const mayBeGarbled = /^(utf(8mb4|16|32)|binary)/.test(charset ?? '') && fullType.includes('?');
  return mayBeGarbled ? { kind: 'text' } : { kind: 'enum', labels };
}

function shapeOf(row: TypeRow): ColumnType {
  const { dataType, fullType } = row;
  if (/^(tinyint|bit)\(1\)/.test(fullType)) return { kind: 'boolean' };
  const bits = INTEGER_BITS[dataType];
  if (bits) return integerType(bits, fullType.includes('unsigned'));
  if (dataType.endsWith('text')) return { kind: 'text', maxBytes: Number(row.bytes) };
  if (dataType.endsWith('blob')) return { kind: 'binary', maxBytes: Number(row.bytes) };
  if (GEOMETRY.test(dataType)) return { kind: 'other', incomparable: true };

  switch (dataType) {
    // The minimum is 1901 because the server would read a small number as a two-digit year: 24 as 2024.
    case 'year':
      return { kind: 'integer', min: 1901n, max: 2155n };
    case 'decimal':
      return { kind: 'decimal', precision: Number(row.digits), scale: Number(row.scale) };
    case 'float':
    case 'double':
      // The server rounds, prints and compares a `float(m, d)` or `double(m, d)` as a decimal.
      if (row.scale !== null)
        return { kind: 'decimal', precision: Number(row.digits), scale: Number(row.scale), approximate: true };
      return dataType === 'float' ? { kind: 'float', single: true } : { kind: 'float' };
    case 'time':
      return { kind: 'other', fractionDigits: Number(row.fractionDigits) };
    case 'bit':
      return { kind: 'other', maxLength: Number(row.digits) };
    case 'char':
      return { kind: 'text', maxLength: Number(row.characters), padded: true };
    case 'varchar':
      return { kind: 'text', maxLength: Number(row.characters) };
    case 'set':
      return { kind: 'text' };
    case 'enum':
      return enumType(row);
    case 'binary':
      return { kind: 'binary', maxBytes: Number(row.bytes), padded: true };
    case 'varbinary':
      return { kind: 'binary', maxBytes: Number(row.bytes) };
    case 'datetime':
      return { kind: 'datetime', fractionDigits: Number(row.fractionDigits) };
    case 'timestamp':
      return { kind: 'datetime', fractionDigits: Number(row.fractionDigits), zoned: true };
    case 'date':
    case 'json':
    case 'uuid':
      return { kind: dataType };
    default:
      return { kind: 'other' };
  }
}

/** `holdsJson` is for MariaDB, where a JSON column is a `longtext` with a `json_valid` check constraint. */
export function columnType(row: TypeRow, holdsJson: boolean): ColumnType {
  const { dataType: sqlType, charset, collation } = row;
  if (holdsJson && sqlType === 'longtext') return { kind: 'json', sqlType };
  const shape = shapeOf(row);
  const isText = shape.kind === 'text' || shape.kind === 'enum';
  if (isText && charset === 'binary') return { ...shape, sqlType, labelsAreBytes: true };
  return { ...shape, sqlType, ...(isText && charset && collation ? { charset, collation } : {}) };
}

type Located = Readonly<Record<'db' | 'tableName' | 'name', string>>;

const quote = (name: string): string => quotedName(name, '`');

/** Finds the columns that pass a test of their type. `test` gets a subquery for the column, which reads no rows. */
async function probe<Column extends Located>(
  ask: Ask,
  columns: readonly Column[],
  test: (nothing: string) => string,
): Promise<Column[]> {
  if (columns.length === 0) return [];
  const probes = columns.map(({ db, tableName, name }, index) => {
    const nothing = `(select ${quote(name)} from ${quote(db)}.${quote(tableName)} where false)`;
    return `${test(nothing)} as c${index}`;
  });
  try {
    const [answers] = await ask(`select ${probes.join()}`);
    return columns.filter((_, index) => Number(answers?.[`c${index}`]) === 1);
  } catch (error) {
    if (readFault(error)?.kind === 'unavailable') throw error;
    // One column that the user may not read fails the whole probe, so each half is tried again by itself.
    if (columns.length === 1) return [];
    const half = columns.length >> 1;
    return [...(await probe(ask, columns.slice(0, half), test)), ...(await probe(ask, columns.slice(half), test))];
  }
}

/**
 * Finds which of these `longtext` columns are JSON, when their check constraints cannot be seen: MariaDB shows none for
 * a view, nor to a user who has only table-level grants. Its JSON functions can still tell: a JSON 1 coalesced with a
 * JSON column stays a number, but with a text column it becomes a string.
 */
export function probeForJson<Column extends Located>(ask: Ask, columns: readonly Column[]): Promise<Column[]> {
  return probe(ask, columns, (nothing) => `json_array(coalesce(${nothing}, json_compact('1'))) = '[1]'`);
}

const COERCIBILITY_OF_COLUMNS = 2;

/** Finds which of these text columns of views are `weaklyCollated`. */
export async function probeForWeakCollation<Column extends Located>(
  ask: Ask,
  columns: readonly Column[],
): Promise<Column[]> {
  // The server opens a view anew for each of its columns, so they go a view at a time to keep each statement small.
  const byView = new Map<string, Column[]>();
  for (const column of columns) {
    const view = `${column.db}\0${column.tableName}`;
    byView.set(view, [...(byView.get(view) ?? []), column]);
  }
  const found: Column[] = [];
  for (const ofView of byView.values())
    found.push(...(await probe(ask, ofView, (nothing) => `coercibility(${nothing}) <> ${COERCIBILITY_OF_COLUMNS}`)));
  return found;
}
