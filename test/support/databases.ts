import Database from 'better-sqlite3';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export type Engine = 'sqlite' | 'postgres' | 'mysql';

export interface Scratch {
  engine: Engine;
  url: string;
  /**
   * Runs statements. Names are quoted with "…" everywhere, and {id}, {datetime}, {json}, {bytes} and {double} are
   * column types.
   */
  run(sql: string): Promise<void>;
  rows(sql: string): Promise<any[]>;
  drop(): Promise<void>;
}

export const SERVERS = { postgres: process.env.TEST_POSTGRES_URL, mysql: process.env.TEST_MYSQL_URL };

const TYPES = {
  postgres: { id: 'serial primary key', datetime: 'timestamp(6)', json: 'jsonb', bytes: 'bytea', double: 'float8' },
  mysql: {
    id: 'int primary key auto_increment',
    datetime: 'datetime(6)',
    json: 'json',
    bytes: 'varbinary(255)',
    double: 'double',
  },
  sqlite: {
    id: 'integer primary key autoincrement',
    datetime: 'datetime',
    json: 'json',
    bytes: 'blob',
    double: 'real',
  },
};

function urlOf(server: string, name: string) {
  const url = new URL(server);
  url.pathname = name;
  return url.href;
}

// Jest loads a module anew for each test file, so a server's driver is loaded only when that server is tested.
const OPENERS = {
  async postgres(name: string) {
    const { default: pg } = await import('pg');
    const onServer = async (sql: string) => {
      const owner = new pg.Client(SERVERS.postgres);
      await owner.connect();
      await owner.query(sql).finally(() => owner.end());
    };
    await onServer(`create database ${name}`);
    await onServer(`alter database ${name} set synchronous_commit = off`);
    const url = urlOf(SERVERS.postgres!, name);
    const connection = new pg.Client(url);
    await connection.connect();
    return {
      url,
      run: (sql: string) => connection.query(sql),
      rows: async (sql: string) => (await connection.query(sql)).rows,
      drop: () => connection.end().then(() => onServer(`drop database ${name} with (force)`)),
    };
  },

  async mysql(name: string) {
    const { default: mysql } = await import('mysql2/promise');
    const connection = await mysql.createConnection({ uri: SERVERS.mysql, multipleStatements: true });
    await connection.query(`create database ${name} charset utf8mb4`);
    await connection.query(`use ${name}`);
    await connection.query(`set time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES,ANSI_QUOTES,NO_BACKSLASH_ESCAPES'`);
    return {
      url: urlOf(SERVERS.mysql!, name),
      run: (sql: string) => connection.query(sql),
      rows: async (sql: string) => (await connection.query(sql))[0] as any[],
      drop: () => connection.query(`drop database ${name}`).then(() => connection.end()),
    };
  },

  async sqlite(name: string) {
    const folder = mkdtempSync(join(tmpdir(), name));
    const connection = new Database(join(folder, 'scratch.sqlite'));
    connection.pragma('synchronous = off');
    connection.pragma('journal_mode = wal');
    return {
      url: `sqlite:${connection.name}`,
      run: async (sql: string) => connection.exec(sql),
      rows: async (sql: string) => connection.prepare(sql).all(),
      async drop() {
        connection.close();
        rmSync(folder, { recursive: true });
      },
    };
  },
};

/** Creates a database of the test's own, and runs `schema` in it. */
export async function createScratch(engine: Engine, schema = ''): Promise<Scratch> {
  const opened = await OPENERS[engine](`cosmicql_test_${randomBytes(6).toString('hex')}`);
  const run = async (sql: string) => {
    await opened.run(sql.replace(/\{(id|datetime|json|bytes|double)\}/g, (_, type) => TYPES[engine][type]));
  };
  try {
    if (schema) await run(schema);
  } catch (error) {
    await opened.drop();
    throw error;
  }
  return { ...opened, engine, run };
}
