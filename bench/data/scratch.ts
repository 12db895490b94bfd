import mysql from 'mysql2/promise';
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import pg from 'pg';
import { defer } from '../cleanup.js';
import { valueAt } from '../json.js';
import { createTemporaryFolder } from '../temporary-folder.js';
import { serverUrl, type Engine } from './engines.js';

/** What a server needs to know of a database. */
export interface Served {
  readonly engine: Engine;
  /** For SQLite, the file's path. */
  readonly url: string;
}

/** A throwaway database, with the few statements that differ between engines. */
export interface Scratch extends Served {
  /** The column definition of a primary key that the database generates. */
  readonly generatedKey: string;
  /** Takes several statements at once. */
  run(sql: string): Promise<unknown>;
  rows(sql: string): Promise<unknown[]>;
  /** Deletes every row, and makes the generated ids start from 1 again. */
  truncate(table: string): Promise<unknown>;
  analyze(tables: readonly string[]): Promise<unknown>;
  version(): Promise<string>;
}

function randomName(): string {
  return `cosmicql_bench_${randomBytes(6).toString('hex')}`;
}

function databaseUrl(server: string, name: string): string {
  return Object.assign(new URL(server), { pathname: name }).href;
}

async function connectToPostgres(url: string): Promise<pg.Client> {
  const client = new pg.Client(url);
  await client.connect();
  defer(() => client.end());
  return client;
}

async function createOnPostgres(): Promise<Scratch> {
  const [server, name] = [serverUrl('postgres'), randomName()];
  const owner = await connectToPostgres(server);
  await owner.query(`create database ${name}`);
  defer(() => owner.query(`drop database ${name} with (force)`));
  // cosmicql turns JIT off on its own connections, so the other servers get the same setting.
  await owner.query(`alter database ${name} set jit = off`);
  const url = databaseUrl(server, name);
  const client = await connectToPostgres(url);
  const rows = async (sql: string): Promise<unknown[]> => (await client.query<object>(sql)).rows;
  return {
    engine: 'postgres',
    url,
    generatedKey: 'serial primary key',
    run: (sql) => client.query(sql),
    rows,
    truncate: (table) => client.query(`truncate ${table} restart identity`),
    analyze: (tables) => client.query(`vacuum analyze ${tables.join(',')}`),
    version: async () => `PostgreSQL ${String(valueAt(await rows('show server_version'), '0', 'server_version'))}`,
  };
}

async function createOnMysql(): Promise<Scratch> {
  const [server, name] = [serverUrl('mysql'), randomName()];
  const connection = await mysql.createConnection({ uri: server, multipleStatements: true });
  defer(() => connection.end());
  await connection.query(`create database ${name} charset utf8mb4`);
  defer(() => connection.query(`drop database ${name}`));
  await connection.query(`use ${name}`);
  const rows = async (sql: string): Promise<unknown[]> => (await connection.query<mysql.RowDataPacket[]>(sql))[0];
  return {
    engine: 'mysql',
    url: databaseUrl(server, name),
    generatedKey: 'integer primary key auto_increment',
    run: (sql) => connection.query(sql),
    rows,
    truncate: (table) => connection.query(`truncate ${table}`),
    analyze: (tables) => connection.query(`analyze table ${tables.join(',')}`),
    version: async () => `MySQL/MariaDB ${String(valueAt(await rows('select version() as version'), '0', 'version'))}`,
  };
}

async function createOnSqlite(): Promise<Scratch> {
  // The driver is an optional dependency, which a run on the other engines can do without.
  const { default: Database } = await import('better-sqlite3');
  const database = new Database(join(await createTemporaryFolder(), 'bench.sqlite'));
  // The driver is synchronous. This turns what it throws into a rejection, as the other drivers give.
  const promised = <Result>(work: () => Result): Promise<Result> => new Promise((resolve) => resolve(work()));
  const run = (sql: string): Promise<unknown> => promised(() => database.exec(sql));
  defer(() => promised(() => database.close()));
  database.pragma('journal_mode = wal');
  return {
    engine: 'sqlite',
    url: database.name,
    generatedKey: 'integer primary key',
    run,
    rows: (sql) => promised(() => database.prepare(sql).all()),
    truncate: (table) => run(`delete from ${table}; pragma wal_checkpoint(truncate)`),
    analyze: () => run('analyze'),
    version: () => promised(() => `SQLite ${String(database.prepare('select sqlite_version()').pluck().get())} (WAL)`),
  };
}

/** An empty database, which is dropped when the enclosing `withCleanup` ends. */
export function createScratch(engine: Engine): Promise<Scratch> {
  return { postgres: createOnPostgres, mysql: createOnMysql, sqlite: createOnSqlite }[engine]();
}
