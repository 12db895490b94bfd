import type { Catalog, Column, Computed, FunctionRelation, Table } from '../catalog/catalog.js';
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
import { hiddenEverywhere, type Hideable } from './hidden.js';
import { freeAccess, type Grant, GRANTED_ACTIONS, type Role, type Rule, type TableAccess, View } from './view.js';

type Hidden = ReadonlySet<Hideable>;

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

function columnsWhere<T>(columns: ReadonlyMap<string, T>, keep: (column: T) => boolean): Map<string, T> {
  return new Map([...columns].filter(([, column]) => keep(column)));
}

const allColumnsOf = ({ columns, computed }: Table): Map<string, Column | Computed> =>
  new Map<string, Column | Computed>([...columns, ...computed]);

/** What a grant's `columns` may name. A function of the row is one of them even if it is a relation. */
function listableOf(table: Table): Map<string, Column | Computed | FunctionRelation> {
  const functions = [...(table.rowsOf ?? table).declaredRelations].flatMap(([name, relation]) =>
    relation.kind === 'function' ? [[name, relation] as const] : [],
  );
  return new Map<string, Column | Computed | FunctionRelation>([...functions, ...allColumnsOf(table)]);
}

function grantOf(table: Table, config: TableGrantConfig, action: GrantedAction, tablePath: Path): Grant | undefined {
  const key = config[action] === undefined ? '*' : action;
  const granted = config[key];
  if (!granted) return undefined;
  const path = [...tablePath, key];
  const { where, columns, masks, set = {} } = granted === true ? {} : granted;
  const writesRows = action === 'add' || action === 'fix';
  if (key !== '*' && !writesRows && Object.keys(set).length)
    throw new SetupError('Only "add" and "fix" take "set".', [...path, 'set']);
  if (key !== '*' && !writesRows && action !== 'read' && columns) {
    throw new SetupError('Only "read", "add" and "fix" take "columns".', [...path, 'columns']);
  }
  if (key !== '*' && action !== 'read' && masks) throw new SetupError('Only "read" takes "masks".', [...path, 'masks']);
  const named = columns && listableOf(table);
  return {
    path,
    rules: [
      ...(config.where ? [{ where: config.where, path: [...tablePath, 'where'] }] : []),
      ...(where ? [{ where, path: [...path, 'where'] }] : []),
    ],
    columns: named && new Set(columns.map((name, index) => lookUp(named, name, 'column', [...path, 'columns', index]))),
    set: new Map(
      Object.entries(writesRows ? set : {}).map(([name, value]) => [
        lookUp(table.columns, name, 'column', [...path, 'set', name]),
        value,
      ]),
    ),
  };
}

function masksOf(table: Table, config: TableGrantConfig, read: Grant | undefined): Map<string, Rule> {
  const granted = config.read ?? config['*'];
  const masks = Object.entries((typeof granted === 'object' && granted.masks) || {});
  return new Map(
    masks.map(([name, where]) => {
      const path = [...(read?.path ?? []), 'masks', name];
      const column = lookUp(allColumnsOf(table), name, 'column', path);
      if (table.key.some((part) => part === column) || column === table.bin?.column)
        throw new SetupError('Neither a column of the key nor the trash column can have a mask.', path);
      return [name, { where, path }];
    }),
  );
}

function accessOf(table: Table, config: TableGrantConfig, hidden: Hidden, path: Path): TableAccess | undefined {
  const granted = GRANTED_ACTIONS.map((action) => [action, grantOf(table, config, action, path)] as const).filter(
    ([, grant]) => grant,
  );
  if (!granted.length) return undefined;
  const grants: TableAccess['grants'] = Object.fromEntries(granted);
  const hide = new Set(config.hide);
  const isUnhidden = (column: Column | Computed): boolean => !hidden.has(column) && !hide.has(column.name);
  const unhidden = columnsWhere(table.columns, isUnhidden);
  const allows = (grant: Grant | undefined, column: Column | Computed): boolean =>
    grant !== undefined && (grant.columns?.has(column) ?? true);
  // If the `read` grant lists no columns, every column that is not hidden is known to the role. Writing one without
  // permission then fails as `forbidden`, not as an unknown column.
  const isKnown = (column: Column): boolean =>
    !grants.read?.columns ||
    [grants.read, grants.add, grants.fix].some((grant) => allows(grant, column) || grant?.set.has(column));
  const shown = columnsWhere(unhidden, (column) => allows(grants.read, column));
  const masks = masksOf(table, config, grants.read);
  return {
    table,
    known: columnsWhere(unhidden, isKnown),
    shown,
    readable: masks.size ? columnsWhere(shown, ({ name }) => !masks.has(name)) : shown,
    computed: columnsWhere(table.computed, (column) => isUnhidden(column) && allows(grants.read, column)),
    masks,
    hiddenRelations: hide,
    isReadOnly: table.kind === 'view' && path.at(-1) === '*',
    grants,
  };
}

function checkNames(catalog: Catalog, name: string, config: TableGrantConfig, path: Path): void {
  const tables = name === '*' ? [...catalog.tables.values()] : [lookUp(catalog.tables, name, 'table', path)];
  if (!config.hide) return;
  const hideable = new Map<string, unknown>(
    tables.flatMap((table) => [...allColumnsOf(table), ...table.declaredRelations]),
  );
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
    aggregates: settings.aggregates ?? true,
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
    aggregates: true,
    limits: limitsOf(config),
    hasOwnWriteLimit: config.limits?.rowsWritten !== undefined,
  };
}

export function buildRoles(catalog: Catalog, config: Config): Roles {
  const hidden = hiddenEverywhere(catalog, config.hide ?? []);
  if (!config.roles) {
    const tables = new Map<string, TableAccess>();
    for (const [name, table] of catalog.tables) {
      const unhidden = <T extends Hideable>(columns: ReadonlyMap<string, T>): Map<string, T> =>
        columnsWhere(columns, (column) => !hidden.has(column));
      if (!hidden.has(table)) tables.set(name, freeAccess(table, unhidden(table.columns), unhidden(table.computed)));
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
