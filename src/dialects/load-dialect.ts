import { type Path, SetupError } from '../errors.js';
import type { DatabaseKind, GatewayConfig } from '../settings.js';
import type { Dialect } from './dialect.js';
import { isKnex, kindOfConfig, kindOfInstance } from './knex-source.js';

const BY_SCHEME: Readonly<Record<string, DatabaseKind>> = {
  postgres: 'postgres',
  postgresql: 'postgres',
  mysql: 'mysql',
  mariadb: 'mysql',
  sqlite: 'sqlite',
};

export function kindOf(database: GatewayConfig['database'], setting: Path = ['database']): DatabaseKind {
  if (isKnex(database)) {
    const kind = kindOfInstance(database);
    if (kind) return kind;
    throw new SetupError('A Knex instance must use pg, mysql2 or better-sqlite3.', setting);
  }
  if (typeof database !== 'string') return kindOfConfig(database, setting);
  const scheme = /^([a-z][a-z\d+]+):\/\//i.exec(database)?.[1]?.toLowerCase() ?? 'sqlite';
  if (Object.hasOwn(BY_SCHEME, scheme)) return BY_SCHEME[scheme] as DatabaseKind;
  throw new SetupError(
    `"${scheme}://" is no database that the gateway knows. Give postgres://…, mysql://…, mariadb://… or a SQLite file.`,
    setting,
  );
}

/** Imports the dialect on demand, so that a process loads only the driver that it uses. */
export async function loadDialect(kind: DatabaseKind): Promise<Dialect> {
  switch (kind) {
    case 'postgres':
      return (await import('./postgres/dialect.js')).postgres;
    case 'mysql':
      return (await import('./mysql/dialect.js')).mysql;
    case 'sqlite':
      return (await import('./sqlite/dialect.js')).sqlite;
  }
}
