import { afterAll, beforeAll } from '@jest/globals';
import { openPipeline } from '../../../src/open-pipeline.js';
import type { Pipeline } from '../../../src/pipeline.js';
import type { Config } from '../../../src/settings.js';
import { createScratch, type Engine, type Scratch } from '../../support/databases.js';
import { ENGINES } from '../../support/engines.js';
import { PRELUDE } from '../../values/samples.js';
import { columnTypesOf } from '../generate/spellings.js';

export const COLUMN_TYPES = {
  sqlite: columnTypesOf('sqlite'),
  postgres: columnTypesOf('postgres'),
  mysql: columnTypesOf('mysql'),
};

/** A part of a case for each database, whether or not this run has it, so that a seed means the same everywhere. */
export const forEachEngine = <T>(draw: (engine: Engine) => T) => ({
  sqlite: draw('sqlite'),
  postgres: draw('postgres'),
  mysql: draw('mysql'),
});

export const columnOf = (engine: Engine, type: string) =>
  `c${COLUMN_TYPES[engine].findIndex((it) => it.type === type)}`;

const LOADER_SETTINGS = {
  sqlite: 'pragma synchronous = off',
  postgres: `set time zone 'UTC'`,
  // Lax, as old programs are.
  mysql: `set sql_mode = 'ALLOW_INVALID_DATES,NO_BACKSLASH_ESCAPES', foreign_key_checks = 0`,
};

/** What tells any two stored values apart. */
const RAW: Record<Engine, (column: string, type: string) => string> = {
  sqlite: (column) => `typeof(${column}) || ' ' || hex(${column}) || ' ' || quote(${column})`,
  postgres: (column) => `concat(${column}, ' ', record_send(row(${column})))`,
  mysql: (column, type) =>
    /^(float|double)/.test(type)
      ? `cast(${column} as double)`
      : type.startsWith('enum')
        ? `${column} + 0`
        : `hex(concat(${column}))`,
};

/**
 * A database whose table `cell` has a column of every type, and gateways on it. Its rows refer to themselves, and `n`
 * is there to be changed.
 */
export class Shelf {
  readonly gateways: Record<string, Pipeline> = {};

  constructor(private readonly db: Scratch) {}

  get engine() {
    return this.db.engine;
  }

  /** `stored` has the SQL of the rows' values, by type. Any other table than `cell` has one column as its key. */
  async put(table: string, stored: Record<string, string[]>) {
    const lists = Object.values(stored);
    const columns = Object.keys(stored).map((type) => columnOf(this.engine, type));
    const inserts = lists[0].map((_, at) => {
      const values = lists.map((list) => list[at] ?? 'null');
      return `insert into ${table} (id, self_id, n, ${columns}) values (${at + 1}, ${at + 1}, 0, ${values})`;
    });
    await this.db.run([`delete from ${table}`, ...inserts].join(';'));
  }

  raw(table: string, types: string[]) {
    const columns = types.map((type) => columnOf(this.engine, type));
    const cells = types.map((type, at) => `${RAW[this.engine](columns[at], type)} as ${columns[at]}`);
    return this.db.rows(`select n, ${cells} from ${table} order by id`);
  }

  /** Answers the text, as it would be sent. */
  async send(gateway: string, document: unknown) {
    return (await this.gateways[gateway].run(document, { caller: { role: 'anon', claims: {} } })).json;
  }

  async close() {
    await Promise.all(Object.values(this.gateways).map((gateway) => gateway.close()));
    await this.db.drop();
  }
}

function createTables(engine: Engine, withKeyed: boolean) {
  const types = COLUMN_TYPES[engine].map((it) => ({ ...it, column: columnOf(engine, it.type) }));
  return [
    `create table cell (id int primary key, self_id int, n int, ${types.map(({ column, type }) => `${column} ${type} null`)},
       foreign key (self_id) references cell (id))`,
    ...types
      .filter(({ keyed }) => keyed && withKeyed)
      .map(
        ({ column, type }) =>
          `create table by_${column} (id int, self_id int, n int, ${column} ${type} not null primary key)`,
      ),
  ];
}

/** One shelf for each database, which the list holds once the tests have started. */
export function useShelves(configsOf: (engine: Engine) => Record<string, Config>, { keyed = false } = {}) {
  const shelves: Shelf[] = [];
  beforeAll(async () => {
    for (const engine of ENGINES) {
      const db = await createScratch(
        engine,
        PRELUDE[engine] + [LOADER_SETTINGS[engine], ...createTables(engine, keyed)].join(';'),
      );
      const shelf = new Shelf(db);
      shelves.push(shelf);
      for (const [name, config] of Object.entries(configsOf(engine))) {
        shelf.gateways[name] = await openPipeline({ ...config, database: db.url }, () => {}, { jsonFromRun: 1 });
      }
    }
  });
  afterAll(() => Promise.all(shelves.map((shelf) => shelf.close())));
  return shelves;
}
