import { limitsOf } from '../access/roles.js';
import type { Pool } from '../database/pool.js';
import { rootMessage, Servers } from '../database/servers.js';
import { withSession } from '../database/transact.js';
import { withDeclaredTypes } from '../dialects/declared-types.js';
import { compile } from '../dialects/fragment.js';
import type { Syntax } from '../dialects/syntax.js';
import { withAdvice } from '../dialects/tls/connection-problems.js';
import { AfterCommit } from '../document/after-commit.js';
import { SetupError } from '../errors.js';
import { compileQueries } from '../named-queries/compile-queries.js';
import type { Notice, Overview } from '../pipeline.js';
import { Cursors } from '../plan/read/cursors.js';
import type { ShapeTraits } from '../plan/shapes/traits.js';
import type { GatewayConfig, Limits, ResolverFunction } from '../settings.js';
import { zoneNamed } from '../values/zone.js';
import { jsonApiResolver } from './json-api-resolver.js';
import { ModelLoader } from './model-loader.js';
import { overviewOf } from './overview.js';
import { SchemaWatch } from './schema-watch.js';

const START_TIMEOUT_MS = 30_000;

/** The parts of a gateway that last from its start until it is closed. */
export interface Service {
  readonly servers: Servers;
  readonly models: ModelLoader;
  readonly watch: SchemaWatch;
  readonly afterCommit: AfterCommit;
  readonly overview: Overview;
}

/** An unknown role has the general limits. */
export function limitsFor({ models: { current } }: Service, role: string): Limits {
  return current.roles.find(role)?.limits ?? limitsOf(current.config);
}

/** For tests, to reach code that their databases or their few rows would not. */
export interface Overrides extends Partial<Pick<Syntax, 'insertReturns' | 'jsonFromRun'>> {
  readonly shapes?: Partial<ShapeTraits>;
}

async function checkDatabaseRoles({ roles = {} }: GatewayConfig, pool: Pool, syntax: Syntax): Promise<void> {
  for (const [name, { databaseRole }] of Object.entries(roles)) {
    const statement = syntax.impersonate?.(databaseRole, '{}');
    if (!statement) continue;
    await withSession(pool, 'read', START_TIMEOUT_MS, (session) =>
      session.run(compile(statement, syntax.placeholder)),
    ).catch((cause: unknown) => {
      throw new SetupError(`The database refuses this role: ${rootMessage(cause)}`, ['roles', name, 'databaseRole'], {
        cause,
      });
    });
  }
}

function resolversOf(config: GatewayConfig): Map<string, ResolverFunction> {
  return new Map(
    Object.entries(config.resolvers ?? {}).map(([name, given]) => [
      name,
      typeof given === 'function' ? given : jsonApiResolver(given, limitsOf(config), ['resolvers', name]),
    ]),
  );
}

/** Connects, reads the schema and checks the configuration against it. */
export async function start(
  config: GatewayConfig,
  notify: (notice: Notice) => void,
  { shapes, ...overrides }: Overrides,
): Promise<Service> {
  const resolvers = resolversOf(config);
  const zone = zoneNamed(config.timezone);
  const servers = await Servers.open(config, zone, notify);
  try {
    const dialect = { ...servers.primary.dialect, shapes: { ...servers.primary.dialect.shapes, ...shapes } };
    const queries = compileQueries(config, dialect.kind);
    const { syntax, serverWarnings, home } = await withSession(
      servers.primary,
      'none',
      START_TIMEOUT_MS,
      async ({ ask }) => ({
        syntax: { ...withDeclaredTypes(await dialect.syntax(ask, zone)), ...overrides },
        serverWarnings: (await dialect.warnings?.(ask)) ?? [],
        home: await dialect.readHome(ask),
      }),
    );
    servers.primary.home = home;
    if (config.rowLevelSecurity && !syntax.impersonate)
      throw new SetupError('Only PostgreSQL has row-level security.', ['rowLevelSecurity']);
    if (config.rowLevelSecurity) await checkDatabaseRoles(config, servers.primary, syntax);
    const rendering = { syntax, nullsSortHigh: dialect.sorting.nullsSortHigh };
    const models = new ModelLoader(
      { config, dialect, rendering, zone, queries, resolvers, cursors: new Cursors(config.secret) },
      servers.primary,
      notify,
    );
    const watch = new SchemaWatch(models);
    await models.reload();
    const { summary, warnings } = overviewOf(models.current.catalog, models.leftOut, config);
    const overview = { summary, warnings: [...serverWarnings, ...warnings] };
    watch.keepChecking();
    return { servers, models, watch, overview, afterCommit: new AfterCommit(servers.primary, notify) };
  } catch (cause) {
    await servers.close();
    if (cause instanceof SetupError) throw cause;
    const message = rootMessage(cause);
    throw new SetupError(`The database cannot be used: ${withAdvice(message) ?? message}`, [], { cause });
  }
}
