import type { Catalog, Column, Table } from '../catalog/catalog.js';
import { lookUp } from '../catalog/look-up.js';
import { CosmicError, type Path, SetupError } from '../errors.js';
import { ownValue } from '../language/json-value.js';
import {
  type Config,
  DEFAULT_LIMITS,
  type GrantedAction,
  type Limits,
  type RoleConfig,
  type TableGrantConfig,
} from '../settings.js';
import { hiddenEverywhere } from './hidden.js';
import { freeAccess, type Grant, GRANTED_ACTIONS, type Role, type TableAccess, View } from './view.js';

type Hidden = ReadonlySet<Table | Column>;

export interface Roles {
  readonly all: readonly Role[];
  find(name: string): Role | undefined;
  /** Throws `forbidden` for a role that the configuration lacks. */
  named(name: string): Role;
}

export function limitsOf(config: Config, roleName?: string): Limits {
  const own = roleName === undefined ? undefined : ownValue(config.roles, roleName)?.limits;
  const given = [...Object.entries(config.limits ?? {}), ...Object.entries(own ?? {})].filter(
    ([, value]) => value !== undefined,
  );
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(given) };
}

function columnsWhere(columns: ReadonlyMap<string, Column>, keep: (column: Column) => boolean): Map<string, Column> {
  return new Map([...columns].filter(([, column]) => keep(column)));
}

function grantOf(table: Table, config: TableGrantConfig, action: GrantedAction, tablePath: Path): Grant | undefined {
  const key = config[action] === undefined ? '*' : action;
  const granted = config[key];
  if (!granted) return undefined;
  const path = [...tablePath, key];
  const { where, columns, set = {} } = granted === true ? {} : granted;
  const writesRows = action === 'add' || action === 'fix';
  if (key !== '*' && !writesRows && Object.keys(set).length)
    throw new SetupError('Only "add" and "fix" take "set".', [...path, 'set']);
  if (key !== '*' && !writesRows && action !== 'read' && columns) {
    throw new SetupError('Only "read", "add" and "fix" take "columns".', [...path, 'columns']);
  }
  return {
    path,
    rules: [
      ...(config.where ? [{ where: config.where, path: [...tablePath, 'where'] }] : []),
      ...(where ? [{ where, path: [...path, 'where'] }] : []),
    ],
    columns:
      columns &&
      new Set(columns.map((name, index) => lookUp(table.columns, name, 'column', [...path, 'columns', index]))),
    set: new Map(
      Object.entries(writesRows ? set : {}).map(([name, value]) => [
        lookUp(table.columns, name, 'column', [...path, 'set', name]),
        value,
      ]),
    ),
  };
}

function accessOf(table: Table, config: TableGrantConfig, hidden: Hidden, path: Path): TableAccess | undefined {
  const granted = GRANTED_ACTIONS.map((action) => [action, grantOf(table, config, action, path)] as const).filter(
    ([, grant]) => grant,
  );
  if (!granted.length) return undefined;
  const grants: TableAccess['grants'] = Object.fromEntries(granted);
  const hide = new Set(config.hide);
  const shown = columnsWhere(table.columns, (column) => !hidden.has(column) && !hide.has(column.name));
  const allows = (grant: Grant | undefined, column: Column): boolean =>
    grant !== undefined && (grant.columns?.has(column) ?? true);
  // If the `read` grant lists no columns, every column that is not hidden is known to the role. Writing one without
  // permission then fails as `forbidden`, not as an unknown column.
  const isKnown = (column: Column): boolean =>
    !grants.read?.columns ||
    [grants.read, grants.add, grants.fix].some((grant) => allows(grant, column) || grant?.set.has(column));
  return {
    table,
    known: columnsWhere(shown, isKnown),
    readable: columnsWhere(shown, (column) => allows(grants.read, column)),
    hiddenRelations: hide,
    isReadOnly: table.kind === 'view' && path.at(-1) === '*',
    grants,
  };
}

function checkNames(catalog: Catalog, name: string, config: TableGrantConfig, path: Path): void {
  const tables = name === '*' ? [...catalog.tables.values()] : [lookUp(catalog.tables, name, 'table', path)];
  if (!config.hide) return;
  const hideable = new Map<string, unknown>(tables.flatMap((table) => [...table.columns, ...table.declaredRelations]));
  config.hide.forEach((entry, index) => lookUp(hideable, entry, 'column', [...path, 'hide', index]));
}

function roleFrom(
  name: string,
  { tables = {}, queries = [], ...settings }: RoleConfig,
  catalog: Catalog,
  config: Config,
  hidden: Hidden,
): Role {
  const path = ['roles', name];
  for (const [table, grants] of Object.entries(tables)) checkNames(catalog, table, grants, [...path, 'tables', table]);
  const accesses = [...catalog.tables.values()].flatMap((table) => {
    const entry = Object.hasOwn(tables, table.name) ? table.name : '*';
    const grants = hidden.has(table) ? undefined : tables[entry];
    return (grants && accessOf(table, grants, hidden, [...path, 'tables', entry])) ?? [];
  });
  // "*" leaves out the database's functions, which may have been listed for another use.
  const starred = Object.keys(config.queries ?? {});
  const registered = new Map<string, unknown>([...catalog.callable, ...Object.entries(config.queries ?? {})]);
  queries.forEach(
    (query, index) => query === '*' || lookUp(registered, query, 'named query', [...path, 'queries', index]),
  );

  return {
    id: JSON.stringify(name),
    name,
    view: new View(catalog, new Map(accesses.map((access) => [access.table.name, access]))),
    namedOnly: settings.namedOnly ?? false,
    queries: new Set(queries.flatMap((query) => (query === '*' ? starred : query))),
    debug: settings.debug ?? false,
    limits: limitsOf(config, name),
    hasOwnWriteLimit: (settings.limits?.rowsWritten ?? config.limits?.rowsWritten) !== undefined,
    databaseRole: settings.databaseRole,
  };
}

export function unrestrictedRole(id: 'open' | 'owner', view: View, config: Config): Role {
  return {
    id,
    view,
    namedOnly: false,
    queries: new Set([...Object.keys(config.queries ?? {}), ...view.catalog.callable.keys()]),
    debug: true,
    limits: limitsOf(config),
    hasOwnWriteLimit: config.limits?.rowsWritten !== undefined,
  };
}

export function buildRoles(catalog: Catalog, config: Config): Roles {
  const hidden = hiddenEverywhere(catalog, config.hide ?? []);
  if (!config.roles) {
    const tables = new Map<string, TableAccess>();
    for (const [name, table] of catalog.tables) {
      const shown = columnsWhere(table.columns, (column) => !hidden.has(column));
      if (!hidden.has(table)) tables.set(name, freeAccess(table, shown));
    }
    const open = unrestrictedRole('open', new View(catalog, tables), config);
    return { all: [open], find: () => open, named: () => open };
  }
  // Callers without a token are always `anon`, who sees nothing unless the configuration says more.
  const configs = Object.entries<RoleConfig>({ anon: {}, ...config.roles });
  const roles = new Map(configs.map(([name, role]) => [name, roleFrom(name, role, catalog, config, hidden)]));
  return {
    all: [...roles.values()],
    find: (name) => roles.get(name),
    named(name) {
      const role = roles.get(name);
      if (role) return role;
      throw new CosmicError('forbidden', 'This server does not know the role of the caller.');
    },
  };
}
