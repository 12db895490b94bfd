import { wholeNumberIn } from '../../catalog/literal-default.js';
import type {
  ColumnDefault,
  Index,
  StoredColumn,
  StoredForeignKey,
  StoredKey,
  StoredTable,
} from '../../catalog/stored-schema.js';
import { quoted, SetupError } from '../../errors.js';
import type { Ask, ReadSchema } from '../introspection.js';
import { columnType, probeForJson, probeForWeakCollation, type TypeRow } from './column-types.js';

type Place = Readonly<Record<'db' | 'tableName', string>>;
type TableRow = Place & Readonly<Record<'form' | 'engine', string | null>>;
type ColumnRow = Place &
  TypeRow &
  Readonly<
    Record<'name' | 'place' | 'nullable' | 'privileges', string> &
      Record<'fallback' | 'utcFallback' | 'extra' | 'formula', string | null>
  >;
type PartRow = Readonly<{ name: string; place: string; columnName: string | null }>;
type IndexRow = PartRow & Readonly<Record<'repeats' | 'form', string> & Record<'direction' | 'prefix', string | null>>;
type ReferenceRow = PartRow & Readonly<Record<'targetDb' | 'targetTable' | 'targetColumn', string>>;
type TriggerRow = Place & Readonly<Record<'timing' | 'event', string>>;
type CheckRow = Readonly<Record<'name' | 'clause', string>>;

interface Server {
  readonly current: string;
  readonly isMariaDb: boolean;
  /** Lower-cases a database's or table's name if the server ignores case in those (`lower_case_table_names`). */
  readonly fold: (name: string) => string;
}

interface Table extends TableRow {
  readonly columns: ColumnRow[];
  readonly indexes: IndexRow[];
  readonly references: ReferenceRow[];
  readonly checks: CheckRow[];
  readonly triggers: TriggerRow[];
}

// Each information_schema view is queried separately, because MariaDB joins them slowly. Each column has an alias,
// because MySQL would return its name in capitals.
const SERVER = 'select database() as db, version() as version, @@lower_case_table_names as folds';
const DATABASES = 'select schema_name as name from information_schema.schemata';
const ENGINES = "select engine as name from information_schema.engines where transactions = 'YES'";
const TABLES = `
  select table_schema as db, table_name as tableName, table_type as form, engine as engine
  from information_schema.tables where table_type not in ('SEQUENCE', 'TEMPORARY') and table_schema`;
const COLUMNS = `
  select table_schema as db, table_name as tableName, column_name as name, ordinal_position as place,
    is_nullable as nullable, column_default as fallback, extra as extra, generation_expression as formula,
    data_type as dataType, column_type as fullType, character_maximum_length as characters,
    character_octet_length as bytes, numeric_precision as digits, numeric_scale as scale,
    datetime_precision as fractionDigits, character_set_name as \`charset\`, collation_name as \`collation\`,
    privileges as \`privileges\`,
    if(data_type = 'timestamp' and column_default regexp '^.{0,1}[1-9]',
      convert_tz(trim(both '''' from column_default), @@time_zone, '+00:00'), null) as utcFallback
  from information_schema.columns where table_schema`;
const INDEXES = `
  select table_schema as db, table_name as tableName, index_name as name, seq_in_index as place,
    column_name as columnName, non_unique as repeats, index_type as form, collation as direction, sub_part as prefix
  from information_schema.statistics where table_schema`;
const REFERENCES = `
  select table_schema as db, table_name as tableName, constraint_name as name, ordinal_position as place,
    column_name as columnName, referenced_table_schema as targetDb, referenced_table_name as targetTable,
    referenced_column_name as targetColumn
  from information_schema.key_column_usage where referenced_table_name is not null and table_schema`;
const TRIGGERS = `
  select event_object_schema as db, event_object_table as tableName, action_timing as timing, event_manipulation as event
  from information_schema.triggers where event_object_schema`;
const MARIADB_CHECKS = `
  select constraint_schema as db, table_name as tableName, constraint_name as name, check_clause as clause
  from information_schema.check_constraints where constraint_schema`;
const MYSQL_CHECKS = `
  select table_schema as db, table_name as tableName, constraint_name as name
  from information_schema.table_constraints where constraint_type = 'CHECK' and table_schema`;
const MYSQL_CLAUSES = `
  select constraint_schema as db, constraint_name as name, check_clause as clause
  from information_schema.check_constraints where constraint_schema`;

/**
 * Runs a query and turns every value into text, since servers differ in which they send as numbers or bytes. With
 * `databases`, it appends `in (?, …)`, so the SQL must end with the column to filter by.
 */
async function askRows<Row>(ask: Ask, sql: string, databases?: readonly string[]): Promise<Row[]> {
  const rows = await ask(databases ? `${sql} in (${databases.map(() => '?').join()})` : sql, databases);
  for (const row of rows) for (const name in row) row[name] = row[name]?.toString() ?? null;
  return rows as Row[];
}

const compare = (left: string, right: string): number => Number(left > right) - Number(left < right);
const byPlace = (left: { place: string }, right: { place: string }): number => Number(left.place) - Number(right.place);
const keyOf = ({ fold }: Server, db: string, name: string): string => fold(`${db}\0${name}`);

async function readServer(ask: Ask): Promise<Server> {
  const [row] = await askRows<{ db: string | null; version: string; folds: string }>(ask, SERVER);
  if (!row?.db) throw new SetupError('No database is selected. End the URL with its name: mysql://user@host/name');
  const fold = (name: string): string => (row.folds === '0' ? name : name.toLowerCase());
  return { current: row.db, isMariaDb: /mariadb/i.test(row.version), fold };
}

async function findDatabases(ask: Ask, { current, fold }: Server, requested: readonly string[]): Promise<string[]> {
  if (requested.length === 0) return [current];
  const known = await askRows<{ name: string }>(ask, DATABASES);
  const found = requested.map((wanted, index) => {
    const database = known.find(({ name }) => fold(name) === fold(wanted));
    if (database) return database.name;
    throw new SetupError(`The database ${quoted(wanted)} does not exist, or the user has no privilege on it.`, [
      'schemas',
      index,
    ]);
  });
  return [...new Set([current, ...found])];
}

async function readChecks(ask: Ask, server: Server, databases: readonly string[]): Promise<(Place & CheckRow)[]> {
  if (server.isMariaDb) return askRows(ask, MARIADB_CHECKS, databases);
  const checks = await askRows<Place & { name: string }>(ask, MYSQL_CHECKS, databases);
  // Before 8.0.16 MySQL keeps no checks, and lacks the view of their clauses.
  if (checks.length === 0) return [];
  const rows = await askRows<CheckRow & { db: string }>(ask, MYSQL_CLAUSES, databases);
  const clauses = new Map(rows.map(({ db, name, clause }) => [keyOf(server, db, name), clause]));
  return checks.map((check) => ({ ...check, clause: clauses.get(keyOf(server, check.db, check.name)) ?? '' }));
}

async function readTables(ask: Ask, server: Server, databases: readonly string[]): Promise<Map<string, Table>> {
  const tables = new Map<string, Table>();
  const served = new Set(databases.map(server.fold));
  for (const row of await askRows<TableRow>(ask, TABLES, databases)) {
    // information_schema may ignore case when it matches names, even on a server where they are case-sensitive.
    if (!served.has(server.fold(row.db))) continue;
    tables.set(keyOf(server, row.db, row.tableName), {
      ...row,
      columns: [],
      indexes: [],
      references: [],
      checks: [],
      triggers: [],
    });
  }
  const tableOf = (row: Place): Table | undefined => tables.get(keyOf(server, row.db, row.tableName));
  for (const row of await askRows<ColumnRow>(ask, COLUMNS, databases)) tableOf(row)?.columns.push(row);
  for (const row of await askRows<Place & IndexRow>(ask, INDEXES, databases)) tableOf(row)?.indexes.push(row);
  for (const row of await askRows<Place & ReferenceRow>(ask, REFERENCES, databases)) tableOf(row)?.references.push(row);
  for (const row of await readChecks(ask, server, databases)) tableOf(row)?.checks.push(row);
  for (const row of await askRows<TriggerRow>(ask, TRIGGERS, databases)) tableOf(row)?.triggers.push(row);
  return tables;
}

const CLAUSE_TOKEN = /`((?:[^`]|``)*)`|"((?:[^"]|"")*)"|\\?'(?:[^'\\]|\\.)*?\\?'/gs;

function namesIn(clause: string): string[] {
  const names = [...clause.matchAll(CLAUSE_TOKEN)].map(
    ([, ticked, ansi]) => ticked?.replaceAll('``', '`') ?? ansi?.replaceAll('""', '"'),
  );
  return [...new Set(names)].filter((name) => name !== undefined);
}

/** A TIMESTAMP's default is printed in the session's time zone, and is wanted in UTC. */
function dateTimeDefault({ fallback, utcFallback, extra }: ColumnRow, hasFallback: boolean): ColumnDefault | undefined {
  if (/on update/i.test(extra ?? '')) return { kind: 'computed' };
  if (!hasFallback) return undefined;
  const value = utcFallback ?? /^'?(\d{4}-[\d :.-]+)'?$/.exec(fallback ?? '')?.[1];
  return value === undefined ? { kind: 'computed' } : { kind: 'constant', value };
}

function storedColumn(row: ColumnRow, holdsJson: boolean, isWeak: boolean, { isMariaDb }: Server): StoredColumn {
  const generated = /(VIRTUAL|STORED) GENERATED/i.test(row.extra ?? '');
  const autoIncrement = /auto_increment/i.test(row.extra ?? '');
  // MariaDB prints a default as SQL, so an unquoted NULL means that there is none, and is not the string "NULL".
  const hasFallback = row.fallback !== null && !(isMariaDb && row.fallback === 'NULL');
  const type = columnType(row, holdsJson);
  const defaultsTo = type.kind === 'datetime' && !generated ? dateTimeDefault(row, hasFallback) : undefined;
  return {
    name: row.name,
    type: isWeak ? { ...type, weaklyCollated: true } : type,
    nullable: row.nullable === 'YES',
    hasDefault: hasFallback || autoIncrement || generated,
    ...(defaultsTo && { defaultsTo }),
    defaultNumber: type.kind === 'integer' ? wholeNumberIn(row.fallback) : undefined,
    updatesItself: /on update/i.test(row.extra ?? '') || undefined,
    generated,
    autoIncrement,
  };
}

function withNullIndex(column: StoredColumn, { indexes }: Table): StoredColumn {
  const isFollowed = (part: IndexRow): boolean =>
    part.columnName === column.name && indexes.some((next) => next.name === part.name && byPlace(next, part) > 0);
  return column.type.kind === 'datetime' && indexes.some(isFollowed) ? { ...column, nullIndex: 'composite' } : column;
}

function privilegesOf({ columns }: Table): StoredTable['privileges'] {
  const lacking = (privilege: string): string[] =>
    columns.filter((column) => !column.privileges.includes(privilege)).map((column) => column.name);
  const [unreadable, uninsertable] = [lacking('select'), lacking('insert')];
  return unreadable.length || uninsertable.length
    ? [{ unreadable, uninsertable, returningNeedsBoth: true }]
    : undefined;
}

/**
 * Maps names to the spelling that the table's columns have. Drops an index's expressions (null), and columns on which
 * the user has no privilege.
 */
function knownNames(table: Table, names: readonly (string | null)[]): string[] {
  const find = (name: string): ColumnRow | undefined =>
    table.columns.find((row) => row.name === name) ??
    table.columns.find((row) => row.name.toLowerCase() === name.toLowerCase());
  return names.flatMap((name) => (name === null ? [] : (find(name)?.name ?? [])));
}

/** Groups the rows, one for each column of a key, into keys. Drops a key with an expression or an unknown column. */
function wholeKeys<Row extends PartRow>(table: Table, rows: readonly Row[]): { key: StoredKey; parts: Row[] }[] {
  return [...new Set(rows.map((row) => row.name))].sort(compare).flatMap((name) => {
    const parts = rows.filter((row) => row.name === name).sort(byPlace);
    const mentioned = parts.map((part) => part.columnName);
    const columns = knownNames(table, mentioned);
    return columns.length === parts.length ? [{ key: { name, columns }, parts }] : [];
  });
}

function foreignKeys(table: Table, tables: ReadonlyMap<string, Table>, server: Server): StoredForeignKey[] {
  return wholeKeys(table, table.references).flatMap(({ key, parts }) => {
    const target = parts[0] && tables.get(keyOf(server, parts[0].targetDb, parts[0].targetTable));
    if (!target) return [];
    const mentioned = parts.map((part) => part.targetColumn);
    const targetColumns = knownNames(target, mentioned);
    if (targetColumns.length < parts.length) return [];
    return [{ ...key, target: { schema: target.db, name: target.tableName }, targetColumns }];
  });
}

function sortedIndexes(table: Table): Index[] {
  const trees = table.indexes.filter((row) => row.form === 'BTREE');
  return [...new Set(trees.map((row) => row.name))].sort(compare).map((name) => {
    const rows = trees.filter((row) => row.name === name).sort(byPlace);
    const parts = rows.map((row) => ({
      column: row.prefix === null ? (knownNames(table, [row.columnName])[0] ?? '') : '',
      descending: row.direction === 'D',
    }));
    const end = parts.findIndex(({ column }) => !column);
    return { name, parts: end < 0 ? parts : parts.slice(0, end) };
  });
}

function indexesOf(table: Table): Pick<StoredTable, 'primaryKey' | 'uniqueKeys' | 'indexes' | 'search'> {
  // A system-versioned table adds its ROW END column to each unique key. All current rows have the same value there, so
  // it is left out of the keys.
  const rowEnd = table.columns.find((column) => column.formula === 'ROW END')?.name;
  const keysWhere = (test: (row: IndexRow) => boolean): StoredKey[] =>
    wholeKeys(table, table.indexes.filter(test)).map(({ key }) => key);
  const unique = keysWhere((row) => row.repeats === '0' && row.columnName !== rowEnd);
  const [widest] = keysWhere((row) => row.form === 'FULLTEXT').sort((a, b) => b.columns.length - a.columns.length);
  return {
    primaryKey: unique.find((key) => key.name === 'PRIMARY'),
    uniqueKeys: unique.filter((key) => key.name !== 'PRIMARY'),
    indexes: sortedIndexes(table),
    search: widest && { columns: widest.columns },
  };
}

const JSON_CHECK = /^json_valid\((`([^`]|``)*`|"([^"]|"")*")\)$/;

async function findJsonColumns(ask: Ask, tables: readonly Table[]): Promise<Set<ColumnRow>> {
  const checked = tables.flatMap(({ checks, columns }) => {
    const names = checks.flatMap(({ clause }) => (JSON_CHECK.test(clause) ? namesIn(clause) : []));
    return columns.filter((column) => names.includes(column.name));
  });
  const doubtful = tables
    .flatMap((table) => (table.checks.length === 0 ? table.columns : []))
    .filter((column) => column.dataType === 'longtext' && column.collation === 'utf8mb4_bin');
  return new Set([...checked, ...(await probeForJson(ask, doubtful))]);
}

export const readSchema: ReadSchema = async (ask, request) => {
  if (request.functions.length > 0) {
    throw new SetupError('This setting is unsupported on MySQL and MariaDB. Use named queries.', ['functions']);
  }
  const server = await readServer(ask);
  const found = await readTables(ask, server, await findDatabases(ask, server, request.schemas));
  const json = await findJsonColumns(ask, server.isMariaDb ? [...found.values()] : []);
  const views = [...found.values()].filter((table) => server.isMariaDb && table.form === 'VIEW');
  const viewTexts = views.flatMap(({ columns }) => columns.filter((row) => row.collation !== null));
  const weak = new Set(await probeForWeakCollation(ask, viewTexts));
  const transactional = new Set((await askRows<{ name: string }>(ask, ENGINES)).map(({ name }) => name));

  const tables = [...found.values()]
    .filter((table) => table.columns.length > 0)
    .sort((left, right) => compare(left.db, right.db) || compare(left.tableName, right.tableName))
    .map((table): StoredTable => ({
      schema: table.db,
      name: table.tableName,
      local: server.fold(table.db) === server.fold(server.current),
      isView: table.form?.endsWith('VIEW') === true,
      transactional: table.engine === null || transactional.has(table.engine),
      columns: table.columns
        .toSorted(byPlace)
        .map((row) => withNullIndex(storedColumn(row, json.has(row), weak.has(row), server), table)),
      hasSideEffects: table.triggers.length > 0,
      diverts: { rewrites: table.triggers.filter(({ timing }) => timing === 'BEFORE').map(({ event }) => event) },
      privileges: privilegesOf(table),
      ...indexesOf(table),
      foreignKeys: foreignKeys(table, found, server),
      checks: table.checks
        .map(({ name, clause }) => ({ name, columns: knownNames(table, namesIn(clause)) }))
        .sort((left, right) => compare(left.name, right.name)),
    }));
  // No columns are shown of a view whose tables or definer are gone, nor of a table that the user may only delete from.
  const leftOut = [...found.values()]
    .filter((table) => table.columns.length === 0)
    .map(({ tableName: name, form }) => ({ name, reason: form?.endsWith('VIEW') ? 'broken' : 'noPrivilege' }) as const);
  return { tables, functions: [], leftOut };
};
