// What the configuration says of a table's columns that the database cannot.
import { SetupError } from '../errors.js';
import { ownValue } from '../language/json-value.js';
import type { Config } from '../settings.js';
import type { ValueTraits } from '../values/codec.js';
import type { ColumnType } from '../values/column-type.js';
import type { Spelling } from '../values/declared-dates.js';
import { literalDefault } from './literal-default.js';
import { lookUp } from './look-up.js';
import { documentName, type Rename } from './naming.js';
import type { StoredColumn, StoredTable } from './stored-schema.js';

const FRACTION_DIGITS: Record<Spelling, number | undefined> = { text: undefined, iso: 3, seconds: 0, milliseconds: 3 };

/** By its declared type, SQLite turns numbers into text in a column of text, and leaves dates as text in any other. */
function canHold({ kind }: ColumnType, stored: Spelling): boolean {
  const isNumber = stored === 'seconds' || stored === 'milliseconds';
  return kind === 'datetime' || kind === 'dynamic' || kind === (isNumber ? 'integer' : 'text');
}

function spelt(column: StoredColumn, stored: Spelling): StoredColumn {
  const { sqlType, fractionDigits } = column.type;
  const digits = Math.min(FRACTION_DIGITS[stored] ?? 6, fractionDigits ?? 6);
  const defaultsTo = column.defaultSql === undefined ? undefined : literalDefault(column.defaultSql);
  return { ...column, defaultsTo, type: { kind: 'datetime', sqlType, stored, fractionDigits: digits } };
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
  for (const [name, { stored }] of Object.entries(declared)) {
    const path = ['tables', tableName, 'columns', name];
    const column = lookUp(columns, name, 'column', path);
    if (!stored) continue;
    if (!values.looselyTyped) throw new SetupError('Only SQLite takes this setting.', [...path, 'stored']);
    if (!canHold(column.type, stored))
      throw new SetupError(`A column of the type ${column.type.kind} cannot hold this spelling.`, [...path, 'stored']);
    changed.set(column, spelt(column, stored));
  }
  return { ...table, columns: table.columns.map((column) => changed.get(column) ?? column) };
}
