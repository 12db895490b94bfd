import { isKnex, kindOfConfig } from '../dialects/knex-source.js';
import { CosmicError, type Path, SetupError } from '../errors.js';
import { isObject, mapValues } from '../language/json-value.js';
import { fromJavaScript } from '../language/json/from-javascript.js';
import { type Config, DEFAULT_LIMITS, type QueryConfig, type TableConfig } from '../settings.js';
import { checkShape } from './check-shape.js';

const ORIGIN = /^(\*|[a-z][a-z\d+.-]*:\/\/[^\s/*A-Z]+)$/;

function checkDatabase(database: unknown): void {
  if (database === undefined || isKnex(database) || (typeof database === 'string' && database.trim())) return;
  if (isObject(database)) return void kindOfConfig(database, ['database']);
  throw new SetupError('Give a URL, the path of a SQLite file, a Knex instance or its configuration.', ['database']);
}

function checkFunction(value: unknown, path: Path): void {
  if (value === undefined || typeof value === 'function') return;
  throw new SetupError('This must be a function, which only a JavaScript configuration can hold.', path);
}

function checkFunctions({ auth = {}, hooks = {}, modifiers = {}, resolvers = {} }: Config): void {
  for (const [group, members] of Object.entries({ auth, hooks, modifiers, resolvers })) {
    for (const [name, member] of Object.entries(members)) {
      const isSettings = group === 'auth' ? name === 'jwt' : group === 'resolvers' && isObject(member);
      if (!isSettings) checkFunction(member, [group, name]);
    }
  }
}

function checkQuery(query: QueryConfig, name: string): void {
  const path = ['queries', name];
  const { sql, document, run, single, writes } = query as unknown as Record<string, unknown>;
  const refuse = (message: string, ...key: string[]): never => {
    throw new SetupError(message, [...path, ...key]);
  };
  if (name.startsWith('@')) refuse('Name the query without the "@".');
  if ([sql, document, run].filter((form) => form !== undefined).length !== 1) {
    refuse('Give exactly one of "sql", "document" and "run".');
  }
  if (single !== undefined && sql === undefined) refuse('This goes only with "sql".', 'single');
  if (writes !== undefined && document !== undefined) refuse('This goes only with "sql" or "run".', 'writes');
  checkFunction(run, [...path, 'run']);
}

/** Refuses settings that would leave the gateway less protected, or less reachable, than the configuration suggests. */
function checkAccess({ auth, roles, open, rowLevelSecurity, cors = [] }: Config): void {
  if (auth && !roles) throw new SetupError('Without "roles", every caller may do everything. Add "roles".', ['auth']);
  if (roles && open) throw new SetupError('A gateway with "roles" cannot be open. Leave out one of the two.', ['open']);
  for (const [name, role] of Object.entries(roles ?? {})) {
    if (role.databaseRole === undefined || rowLevelSecurity) continue;
    throw new SetupError('This has no effect without "rowLevelSecurity: true".', ['roles', name, 'databaseRole']);
  }
  const wrong = cors.findIndex((origin) => !ORIGIN.test(origin));
  if (wrong === -1) return;
  throw new SetupError('Give "*", or an origin in lower case with no path: "https://app.example".', ['cors', wrong]);
}

/** In a JavaScript configuration, a misspelt property gives undefined, which would silently remove a restriction. */
function checkNothingUndefined(value: unknown, path: Path): void {
  for (const [key, member] of Object.entries(isObject(value) ? value : {})) {
    if (member === undefined && ['where', 'columns', 'hide', 'set'].includes(key))
      throw new SetupError('This is undefined. Give it a value, or leave it out.', [...path, key]);
    checkNothingUndefined(member, [...path, key]);
  }
}

/**
 * Converts rules and stored documents as `execute` converts a document: a bigint or a Date is accepted, and an
 * undefined condition is an error instead of being dropped.
 */
function asJson<T>(value: T, path: Path): T {
  try {
    return fromJavaScript(value, DEFAULT_LIMITS.depth) as T;
  } catch (error) {
    throw error instanceof CosmicError ? new SetupError(error.message, [...path, ...error.path]) : error;
  }
}

function withJsonDocument(query: QueryConfig, name: string): QueryConfig {
  if (!('document' in query && query.document)) return query;
  return { ...query, document: asJson(query.document, ['queries', name, 'document']) };
}

function withJsonStamps(table: TableConfig, name: string): TableConfig {
  return table?.stamps ? { ...table, stamps: asJson(table.stamps, ['tables', name, 'stamps']) } : table;
}

/** Validates everything that can be checked without the database. */
export function checkConfig(config: unknown): Config {
  checkShape(config);
  checkDatabase(config.database);
  checkFunctions(config);
  checkAccess(config);
  checkNothingUndefined(config.roles, ['roles']);
  const { roles, queries, stamps, tables } = config;
  for (const [name, query] of Object.entries(queries ?? {})) checkQuery(query, name);
  return {
    ...config,
    ...(roles && { roles: asJson(roles, ['roles']) }),
    ...(stamps && { stamps: asJson(stamps, ['stamps']) }),
    ...(tables && { tables: mapValues(tables, withJsonStamps) }),
    ...(queries && { queries: mapValues(queries, withJsonDocument) }),
  };
}
