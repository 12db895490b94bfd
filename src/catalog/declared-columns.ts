// What the configuration says of a table's columns that the database cannot.
import { type Path, SetupError } from '../errors.js';
import { ownValue } from '../language/json-value.js';
import type { ColumnConfig, Config } from '../settings.js';
import type { ValueTraits } from '../values/codec.js';
import type { ColumnType } from '../values/column-type.js';
import { isUnixTime, type Spelling } from '../values/declared-dates.js';
import { literalDefault } from './literal-default.js';
import { lookUp } from './look-up.js';
import { documentName, type Rename } from './naming.js';
import type { StoredColumn, StoredTable } from './stored-schema.js';

const FRACTION_DIGITS: Record<Spelling, number | undefined> = { text: undefined, iso: 3, seconds: 0, milliseconds: 3 };

function cannotHold({ kind }: ColumnType, what: string, path: Path): SetupError {
  return new SetupError(`A column of the type ${kind} cannot hold ${what}.`, path);
}

function withUnixTime(column: StoredColumn, stored: Spelling, path: Path): StoredColumn {
  if (!isUnixTime(stored)) throw new SetupError('Only SQLite takes this spelling.', path);
  const { type: held, defaultNumber, hasDefault } = column;
  if (held.kind !== 'integer') throw cannotHold(held, 'this spelling', path);
  const computed = hasDefault ? ({ kind: 'computed' } as const) : undefined;
  return {
    ...column,
    defaultsTo: defaultNumber === undefined ? computed : { kind: 'constant', value: defaultNumber },
    type: {
      kind: 'datetime',
      sqlType: held.sqlType,
      stored,
      held,
      zoned: true,
      fractionDigits: FRACTION_DIGITS[stored],
    },
  };
}

/** By its declared type, SQLite turns numbers into text in a column of text, and leaves dates as text in any other. */
function withSqliteSpelling(column: StoredColumn, stored: Spelling, path: Path): StoredColumn {
  const { kind, sqlType, fractionDigits } = column.type;
  if (!['datetime', 'dynamic', isUnixTime(stored) ? 'integer' : 'text'].includes(kind))
    throw cannotHold(column.type, 'this spelling', path);
  const digits = Math.min(FRACTION_DIGITS[stored] ?? 6, fractionDigits ?? 6);
  const defaultsTo = column.defaultSql === undefined ? undefined : literalDefault(column.defaultSql);
  return {
    ...column,
    defaultsTo,
    type: { kind: 'datetime', sqlType, stored, fractionDigits: digits, zoned: stored !== 'text' },
  };
}

const HOLDERS = { text: ['binary'], boolean: ['integer'], json: ['text'] };
/** GORM declares a boolean `numeric` on SQLite. */
const LOOSE_HOLDERS = { text: ['binary'], boolean: ['integer', 'decimal', 'dynamic'], json: ['text', 'dynamic'] };

function declaredType(own: ColumnType, kind: keyof typeof HOLDERS, traits: ValueTraits, path: Path): ColumnType {
  if (own.kind === kind) return own;
  if (!(traits.looselyTyped ? LOOSE_HOLDERS : HOLDERS)[kind].includes(own.kind)) throw cannotHold(own, kind, path);
  // SQLite's own booleans and JSON are just such numbers and text.
  return { kind, sqlType: own.sqlType, ...((!traits.looselyTyped || kind === 'text') && { held: own }) };
}

function asDeclared(
  column: StoredColumn,
  { type, stored }: ColumnConfig,
  traits: ValueTraits,
  path: Path,
): StoredColumn {
  if (type && stored) throw new SetupError('"stored" makes the column a date-time, so leave out "type".', path);
  if (stored) return (traits.looselyTyped ? withSqliteSpelling : withUnixTime)(column, stored, [...path, 'stored']);
  return type ? { ...column, type: declaredType(column.type, type, traits, [...path, 'type']) } : column;
}

export function withDeclaredColumns(
  table: StoredTable,
  config: Config,
  { rename, values }: { readonly rename: Rename; readonly values: ValueTraits },
): StoredTable {
  const tableName = documentName(table, rename);
  const declared = ownValue(config.tables, tableName)?.columns;
  if (!declared) return table;
  const columns = new Map(table.columns.map((column) => [rename(column.name), column]));
  const changed = new Map<StoredColumn, StoredColumn>();
  for (const [name, settings] of Object.entries(declared)) {
    const path = ['tables', tableName, 'columns', name];
    const column = lookUp(columns, name, 'column', path);
    changed.set(column, asDeclared(column, settings, values, path));
  }
  return { ...table, columns: table.columns.map((column) => changed.get(column) ?? column) };
}
