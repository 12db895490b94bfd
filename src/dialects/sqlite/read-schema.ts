import { literalDefault, wholeNumberIn } from '../../catalog/literal-default.js';
import type {
  StoredColumn,
  StoredForeignKey,
  StoredKey,
  StoredSchema,
  StoredTable,
} from '../../catalog/stored-schema.js';
import { SetupError } from '../../errors.js';
import type { Stored } from '../../values/column-type.js';
import type { Ask, ReadSchema } from '../introspection.js';
import { columnType } from './column-types.js';
import {
  collationsIn,
  hasCaselessIndex,
  type IndexRow,
  nullIndexes,
  otherKeys,
  sortedIndexes,
} from './read-indexes.js';
import { columnNamed, fold, fullTextOptions, withSearch } from './read-search.js';
import { QUOTED, tokensOf, unquote } from './tokens.js';

interface ColumnRow {
  readonly name: string;
  readonly declared: string;
  readonly notNull: 0 | 1;
  readonly fallback: string | null;
  /** The column's position in the primary key, from 1, or 0 if it is not part of it. */
  readonly keyPlace: number;
  readonly generated: 0 | 1;
}

interface TableRow {
  readonly name: string;
  readonly form: 'table' | 'view' | 'virtual';
  readonly columns: ColumnRow[];
  readonly indexes: Omit<IndexRow, 'sql'>[];
  readonly references: {
    id: number;
    place: number;
    target: string;
    from: string;
    to: string | null;
    onDelete: string;
  }[];
}

const LISTING = `
  select name, type, ncol from pragma_table_list
  where schema = 'main' and type <> 'shadow' and lower(substr(name, 1, 7)) <> 'sqlite_'`;

const DESCRIPTIONS = `
  select json_object(
    'name', t.name,
    'form', t.type,
    'columns', (
      select json_group_array(json_object(
        'name', c.name, 'declared', c.type, 'notNull', c."notnull", 'fallback', c.dflt_value, 'keyPlace', c.pk,
        'generated', c.hidden > 1))
      from pragma_table_xinfo(t.name, 'main') c where c.hidden <> 1),
    'indexes', (
      select json_group_array(json_object('name', i.name, 'origin', i.origin, 'unique', i."unique", 'partial', i.partial,
        'parts', (
          select json_group_array(json_object('column', p.name, 'descending', p."desc", 'collation', p.coll))
          from pragma_index_xinfo(i.name, 'main') p where p.key)))
      from pragma_index_list(t.name, 'main') i),
    'references', (
      select json_group_array(json_object('id', f.id, 'place', f.seq, 'target', f."table", 'from', f."from", 'to', f."to",
        'onDelete', f.on_delete))
      from pragma_foreign_key_list(t.name, 'main') f)
  ) as description
  from (select key as name, value as type from json_each(?)) t`;

const DEFINITIONS = 'select type, tbl_name as name, name as own, sql from main.sqlite_master where sql is not null';

/** The SQL that created a table, its indexes and its triggers. */
type Definitions = Readonly<Record<'table' | 'trigger', string[]> & { index: Map<string, string> }>;

const LONE_NAME = new RegExp(`^(?:${QUOTED}|[a-z_\\u0080-\\uffff][\\w$\\u0080-\\uffff]*)$`, 'i');
const VALUE_KEYWORD = /^(true|false|current_(date|time|timestamp))$/i;

const byName = (left: { name: string }, right: { name: string }): number => (left.name < right.name ? -1 : 1);

/**
 * Turns a column's default into an expression that is valid in VALUES. After DEFAULT, and only there, SQLite reads an
 * identifier as a string, so `DEFAULT open` becomes `'open'`.
 */
function defaultSqlOf(fallback: string | null): string | undefined {
  if (fallback === null || /^null$/i.test(fallback)) return undefined;
  if (VALUE_KEYWORD.test(fallback)) return fallback;
  if (LONE_NAME.test(fallback)) return `'${unquote(fallback).replaceAll("'", "''")}'`;
  return fallback.includes('--') ? `(${fallback}\n)` : `(${fallback})`;
}

function storedColumn(
  row: ColumnRow,
  isRowId: boolean,
  nullIndex: StoredColumn['nullIndex'],
  collation: string | undefined,
): StoredColumn {
  // SQLite ignores a default on the rowid column.
  const defaultSql = isRowId ? undefined : defaultSqlOf(row.fallback);
  const type = { ...columnType(row.declared), ...(collation && { collation }) };
  return {
    name: row.name,
    type,
    nullable: !row.notNull && !row.keyPlace,
    hasDefault: defaultSql !== undefined || isRowId || row.generated === 1,
    ...(defaultSql === undefined ? {} : { defaultSql }),
    ...(defaultSql !== undefined && type.kind === 'datetime' && { defaultsTo: literalDefault(defaultSql) }),
    ...(nullIndex && type.kind === 'datetime' && { nullIndex }),
    defaultNumber: type.kind === 'integer' ? wholeNumberIn(defaultSql) : undefined,
    generated: row.generated === 1,
    autoIncrement: isRowId,
  };
}

function keyColumns(table: TableRow): string[] {
  const parts = table.columns.filter((column) => column.keyPlace > 0);
  return parts.sort((left, right) => left.keyPlace - right.keyPlace).map((column) => column.name);
}

function foreignKeys(table: TableRow, tables: ReadonlyMap<string, TableRow>): StoredForeignKey[] {
  // SQLite numbers foreign keys in reverse order of declaration.
  const firstParts = table.references.filter((part) => part.place === 0).sort((left, right) => right.id - left.id);
  return firstParts.flatMap((first) => {
    const target = tables.get(fold(first.target));
    if (!target) return [];
    const parts = table.references.filter((part) => part.id === first.id);
    const targetColumns =
      first.to === null ? keyColumns(target) : parts.flatMap((part) => columnNamed(target, part.to ?? '') ?? []);
    if (targetColumns.length !== parts.length) return [];
    return [
      {
        columns: parts.map((part) => part.from),
        target: { name: target.name },
        targetColumns,
        ...(/CASCADE|SET/.test(first.onDelete) && { followsDeletes: true }),
      },
    ];
  });
}

function closingIndex(words: readonly string[], opening: number): number {
  let depth = 0;
  for (let index = opening; index < words.length; index++) {
    if (words[index] === '(') depth++;
    if (words[index] === ')' && --depth === 0) return index;
  }
  return words.length;
}

function checksOf(table: TableRow, sql: string): StoredKey[] {
  if (table.form !== 'table' || !/check/i.test(sql)) return [];
  const tokens = tokensOf(sql);
  const words = tokens.map(([text]) => text);
  return words.flatMap((word, at) => {
    if (fold(word) !== 'check') return [];
    const end = closingIndex(words, at + 1);
    const body = words.slice(at + 2, end);
    const names = body.filter((part, index) => !part.startsWith("'") && body[index + 1] !== '(');
    const columns = [...new Set(names.flatMap((name) => columnNamed(table, unquote(name)) ?? []))];
    if (fold(words[at - 2] ?? '') === 'constraint') return [{ name: unquote(words[at - 1] ?? ''), columns }];
    // SQLite's errors name an unnamed check by its expression, or by its first token alone if that is quoted.
    const expression = sql.slice((tokens[at + 1]?.index ?? 0) + 1, tokens[end]?.index).trim();
    return [{ name: /^['"`[]/.test(expression) ? unquote(body[0] ?? '') : expression, columns }];
  });
}

/** SQLite lets a primary key hold nulls unless it says NOT NULL. Such a table, like one without a key, has a row id. */
function needsRowId({ columns }: TableRow): boolean {
  const key = columns.filter((column) => column.keyPlace > 0);
  return !key.length || key.some((column) => !column.notNull);
}

function storedTable(table: TableRow, tables: ReadonlyMap<string, TableRow>, definitions: Definitions): StoredTable {
  const indexes = table.indexes
    .map((index) => ({ ...index, sql: definitions.index.get(index.name) ?? null }))
    .sort(byName);
  const nullIndexOf = nullIndexes(indexes);
  const collations = collationsIn(table.form === 'table' ? (definitions.table[0] ?? '') : '');
  const key = keyColumns(table);
  // Every primary key has an index of its own, except one that is the rowid.
  const keyIsRowId = table.form === 'table' && !table.indexes.some((index) => index.origin === 'pk');
  return {
    name: table.name,
    local: true,
    isView: table.form === 'view',
    transactional: true,
    // What a view's INSERT returns is the row as it was given, without the id that its trigger's own INSERT made.
    diverts:
      table.form === 'view' && definitions.trigger.length
        ? { inserts: 'rule', updates: true, insteadOfView: true }
        : { updates: definitions.trigger.some((sql) => /raise\s*\(\s*ignore/i.test(sql)) },
    hasSideEffects: definitions.trigger.length > 0 || table.form === 'virtual',
    columns: table.columns.map((column) => {
      const name = fold(column.name);
      return {
        ...storedColumn(column, keyIsRowId && column.keyPlace > 0, nullIndexOf.get(name), collations.get(name)),
        ...(hasCaselessIndex(indexes, column.name) && { hasCaselessIndex: true }),
      };
    }),
    primaryKey: key.length > 0 ? { columns: key } : undefined,
    hiddenRowId: table.form === 'table' && (!key.length || !keyIsRowId) && needsRowId(table) ? 'rowid' : undefined,
    uniqueKeys: indexes.flatMap(({ name, origin, unique, partial, parts }) => {
      const columns = parts.map((part) => part.column);
      return unique && !partial && origin !== 'pk' && columns.every((column) => column !== null)
        ? [{ name, columns }]
        : [];
    }),
    otherKeys: otherKeys(
      indexes,
      table.columns.map((column) => column.name),
    ),
    indexes: [
      ...(keyIsRowId ? key.map((column) => ({ name: '', parts: [{ column, descending: false }] })) : []),
      ...sortedIndexes(
        indexes,
        table.columns.map((column) => column.name),
        collations,
      ),
    ],
    foreignKeys: foreignKeys(table, tables).map((key) =>
      definitions.table.some((sql) => /initially\s+deferred/i.test(sql)) ? { ...key, mayBeDeferred: true } : key,
    ),
    checks: checksOf(table, definitions.table[0] ?? ''),
  };
}

/**
 * SQLite also reports BLOB for a view's column that has no type. So a view's BLOB is believed only if some table has a
 * blob column of the same name.
 */
function withoutFalseBlobs(tables: readonly TableRow[]): TableRow[] {
  const isBlob = (column: ColumnRow): boolean => fold(column.declared) === 'blob';
  const stored = tables.flatMap((table) => (table.form === 'table' ? table.columns.filter(isBlob) : []));
  const blobNames = new Set(stored.map((column) => fold(column.name)));
  const corrected = (column: ColumnRow): ColumnRow =>
    isBlob(column) && !blobNames.has(fold(column.name)) ? { ...column, declared: '' } : column;
  return tables.map((table) => (table.form === 'view' ? { ...table, columns: table.columns.map(corrected) } : table));
}

async function describe(ask: Ask, listed: readonly Record<string, Stored>[]): Promise<TableRow[]> {
  const forms = Object.fromEntries(listed.map(({ name, type }) => [String(name), String(type)]));
  const rows = await ask(DESCRIPTIONS, [JSON.stringify(forms)]);
  return rows.map(({ description }) => JSON.parse(String(description)) as TableRow);
}

/**
 * Describes all tables and views. `pragma_table_list` stops counting columns at the first broken view, or virtual table
 * whose module is missing. The entries that it left at zero columns are described one at a time, so that a broken one
 * does not hide the others.
 */
async function describeAll(ask: Ask, listed: readonly Record<string, Stored>[]): Promise<TableRow[]> {
  const rows = await describe(
    ask,
    listed.filter(({ ncol }) => Number(ncol) > 0),
  );
  for (const doubtful of listed.filter(({ ncol }) => Number(ncol) === 0)) {
    try {
      rows.push(...(await describe(ask, [doubtful])));
    } catch (error) {
      if (!/^SQLITE_(ERROR|CORRUPT_VTAB)/.test(String((error as { code?: unknown }).code))) throw error;
    }
  }
  return rows.filter((row) => row.columns.length > 0).sort(byName);
}

async function readDefinitions(ask: Ask): Promise<(table: string) => Definitions> {
  const byTable = new Map<string, Definitions>();
  const definitionsOf = (table: string): Definitions => {
    if (!byTable.has(fold(table))) byTable.set(fold(table), { table: [], index: new Map(), trigger: [] });
    return byTable.get(fold(table)) as Definitions;
  };
  for (const { type, name, own, sql } of await ask(DEFINITIONS)) {
    if (type === 'index') definitionsOf(String(name)).index.set(String(own), String(sql));
    else if (type === 'table' || type === 'trigger') definitionsOf(String(name))[type].push(String(sql));
  }
  return definitionsOf;
}

async function readTables(ask: Ask): Promise<Pick<StoredSchema, 'tables' | 'leftOut'>> {
  const listed = await ask(LISTING);
  const rows = withoutFalseBlobs(await describeAll(ask, listed));
  const definitionsOf = await readDefinitions(ask);
  const tables = new Map(rows.map((row) => [fold(row.name), row]));

  const fullText = new Map<string, Map<string, string>>();
  for (const { name } of rows.filter((row) => row.form === 'virtual')) {
    const options = fullTextOptions(tokensOf(definitionsOf(name).table[0] ?? '').map(([text]) => unquote(text)));
    if (options) fullText.set(name, options);
  }
  const stored = rows.map((row) => storedTable(row, tables, definitionsOf(row.name)));
  const broken = listed.map(({ name }) => String(name)).filter((name) => !tables.has(fold(name)));
  return { tables: withSearch(stored, fullText), leftOut: broken.sort().map((name) => ({ name, reason: 'broken' })) };
}

export const readSchema: ReadSchema = async (ask, request) => {
  for (const setting of ['schemas', 'functions'] as const) {
    if (request[setting].length > 0) {
      throw new SetupError('This setting is unsupported on SQLite. Remove it.', [setting]);
    }
  }
  return { ...(await readTables(ask)), functions: [] };
};
