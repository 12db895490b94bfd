import { afterAll, beforeAll } from '@jest/globals';
import createKnex, { type Knex } from 'knex';
import type { CosmicError } from '../../../src/errors.js';
import { writeJson } from '../../../src/language/json-value.js';
import { fromJavaScript } from '../../../src/language/json/from-javascript.js';
import { readJson } from '../../../src/language/json/read-json.js';
import { openPipeline } from '../../../src/open-pipeline.js';
import type { Pipeline } from '../../../src/pipeline.js';
import type { Overrides } from '../../../src/service/start.js';
import type { Caller, Config } from '../../../src/settings.js';
import { createScratch, type Scratch } from '../../support/databases.js';
import { ENGINES } from '../../support/engines.js';
import { knexConfigOf } from '../../support/knex.js';
import { refused } from './compare.js';
import { configOf } from './config.js';
import { type Column, type Data, referencesOf, type Schema, YEAR_ONE } from './schema.js';
import { createTables, dropTables, literal, MILLISECONDS_IN, storeOf } from './set-up.js';

export type Outcome = { answer: any; error?: undefined } | { answer?: undefined; error: CosmicError };

const SEARCH_INDEX = {
  postgres: `create index on note using gin (to_tsvector('simple', coalesce(body, '')))`,
  mysql: 'create fulltext index note_words on note (body)',
  sqlite: `drop table if exists note_words;
    create virtual table note_words using fts5(body, content=note, content_rowid=id);
    create trigger note_added after insert on note begin insert into note_words (rowid, body) values (new.id, new.body); end;
    create trigger note_removed after delete on note begin
      insert into note_words (note_words, rowid, body) values ('delete', old.id, old.body); end;
    create trigger note_fixed after update on note begin
      insert into note_words (note_words, rowid, body) values ('delete', old.id, old.body);
      insert into note_words (rowid, body) values (new.id, new.body); end`,
};
const LOADER_SETTINGS = {
  postgres: '',
  mysql: 'set foreign_key_checks = 0',
  sqlite: 'pragma synchronous = off; pragma foreign_keys = off',
};

/** The model has one value for the two, since PostgreSQL has no zero date. */
const zeroDatesAsYearOne = (text: string) => text.replace(/0000-00-00 00:00:00(\.0+)?/g, YEAR_ONE);

function parse(text: string | null, { kind, held }: Column): unknown {
  if (text === null || kind === 'text' || kind === 'date') return text;
  if (held === 'seconds' || held === 'milliseconds')
    return parse(new Date(Number(text) * MILLISECONDS_IN[held]).toISOString(), { kind });
  if (held === 'number' && text !== '0' && text !== '1') return text;
  if (kind === 'json') return JSON.parse(text);
  if (kind === 'boolean') return text === '1' || text === 'true';
  if (kind !== 'datetime' && kind !== 'stamp') return Number(text);
  const [, day, time, fraction = ''] = /^(.{10})[ T](.{8})(\.\d+)?(?:Z|\+00:00)?$/.exec(zeroDatesAsYearOne(text))!;
  return `${day}T${time}${fraction.replace(/\.?0*$/, '')}+00:00`;
}

/** With these, a handful of rows reaches the shapes that are meant for many. */
const SMALL_SIZES = { fewRows: 2, mostUnited: 4 };

/** One document in seven runs in an application's transaction. Its length decides, so a failure comes again. */
const goesInTransaction = (document: unknown) => writeJson(document).length % 7 === 0;

interface WorldOptions {
  search?: boolean;
  /** Adds a second MySQL world, whose gateway has these features switched off. */
  overrides?: Overrides;
}

/** A gateway on the tables of a schema, whose rows are put in and read out behind its back. */
export class World {
  schema: Schema = {};
  pipeline?: Pipeline;
  private application?: Knex;
  private loaded!: { data: Data; inserts: Record<string, string>; prints: Record<string, string> };

  constructor(
    private readonly db: Scratch,
    readonly label: string,
    private readonly options: WorldOptions,
  ) {}

  get engine() {
    return this.db.engine;
  }

  private get tables() {
    return Object.entries(this.schema).map(([name, table]) => ({ name, columns: Object.entries(table.columns) }));
  }

  /** Keeps the database, since making a new one takes longer than replacing its tables. */
  async build(schema: Schema, config: Config = {}) {
    const { engine, options } = this;
    await this.pipeline?.close();
    const parts = [LOADER_SETTINGS[engine], ...dropTables(this.schema), ...createTables(engine, schema)];
    await this.db.run([...parts, options.search && SEARCH_INDEX[engine]].filter(Boolean).join(';'));
    this.schema = schema;
    const settings = { ...configOf(schema, engine), ...config, database: this.db.url };
    this.pipeline = await openPipeline(settings, () => {}, {
      jsonFromRun: 1,
      ...options.overrides,
      shapes: SMALL_SIZES,
    });
  }

  /** `config` counts only beside a new schema. */
  async load(schema: Schema, data: Data, config: Config = {}) {
    if (schema !== this.schema) await this.build(schema, config);
    const { tables, engine } = this;
    const inserts = tables.map(({ name, columns }) => {
      // A unique key would take each spelling of a time for another value.
      const turnOf = (index: number) => (schema[name].hasOneSpelling || schema[name].otherKeys ? 0 : index);
      const tuples = data[name].map(
        (row, index) => `(${columns.map(([name, column]) => literal(engine, row[name], column, turnOf(index)))})`,
      );
      return [name, tuples.length ? `insert into ${storeOf(schema, name)} values ${tuples};` : ''];
    });
    this.loaded = { data, inserts: Object.fromEntries(inserts), prints: {} };
    await this.refill(Object.keys(schema));
    for (const { name, print } of await this.contents()) this.loaded.prints[name] = print;
    if (engine === 'postgres') await this.db.run(`vacuum analyze ${tables.map(({ name }) => storeOf(schema, name))}`);
  }

  private async refill(changed: string[]) {
    const names = new Set(changed);
    // Only there does the loader have to keep to the foreign keys.
    if (this.engine === 'postgres')
      for (const { from, refers } of referencesOf(this.schema)) if (names.has(refers.table)) names.add(from);
    const inOrder = Object.keys(this.schema).filter((name) => names.has(name));
    const deletes = inOrder.toReversed().map((name) => `delete from ${storeOf(this.schema, name)};`);
    await this.db.run(['begin;', ...deletes, ...inOrder.map((name) => this.loaded.inserts[name]), 'commit'].join(''));
  }

  /** Each table's rows as text, with a print that is the same whatever their order. */
  private async contents() {
    const { tables } = this;
    const text = this.engine === 'mysql' ? 'char' : 'text';
    const list = { sqlite: 'json_array', postgres: 'json_build_array', mysql: 'json_array' }[this.engine];
    const selects = tables.map(({ name, columns }) => {
      const cells = columns.map(([column, { held }]) =>
        held === 'bytes' && this.engine === 'postgres'
          ? `convert_from(${column}, 'utf8')`
          : // Without substr(), MariaDB would take a JSON column's text for JSON again.
            `substr(cast(${column} as ${text}), 1)`,
      );
      return `select '${name}' as source, cast(${list}(${cells}) as ${text}) as cells from ${storeOf(this.schema, name)}`;
    });
    const found = await this.db.rows(selects.join(' union all '));
    return tables.map((table) => {
      const rows: string[] = found.filter(({ source }) => source === table.name).map(({ cells }) => cells);
      return { ...table, rows, print: rows.sort().join() };
    });
  }

  /** Answers what the tables hold now, and puts the loaded rows back. */
  async takeState(): Promise<{ state: Data; changed: boolean }> {
    const changed = (await this.contents()).filter(({ name, print }) => print !== this.loaded.prints[name]);
    const state = { ...this.loaded.data };
    for (const { name, columns, rows } of changed) {
      state[name] = rows
        .map((row) => JSON.parse(row))
        .map((cells) => Object.fromEntries(columns.map(([name, column], at) => [name, parse(cells[at], column)])));
    }
    if (changed.length) await this.refill(changed.map(({ name }) => name));
    return { state, changed: changed.length > 0 };
  }

  /** The transaction is committed whatever happens, so a refused document has to undo itself. */
  private async runInTransaction(document: unknown, caller: Caller) {
    this.application ??= createKnex(knexConfigOf(this.db));
    const transaction = await this.application.transaction();
    return this.pipeline!.run(document, { caller, transaction }).finally(async () => {
      await transaction.raw('select 1');
      await transaction.commit();
      await transaction.executionPromise;
    });
  }

  /** A string is sent as JSON text. */
  async attempt(document: unknown, caller: Caller = { role: 'anon', claims: {} }): Promise<Outcome> {
    try {
      const parsed = typeof document === 'string' ? readJson(document) : fromJavaScript(document, 64);
      const { json } = await (goesInTransaction(parsed)
        ? this.runInTransaction(parsed, caller)
        : this.pipeline!.run(parsed, { caller }));
      return { answer: JSON.parse(zeroDatesAsYearOne(json)) };
    } catch (error) {
      return { error: error as CosmicError };
    }
  }

  async answer(document: unknown, caller?: Caller) {
    const { answer, error } = await this.attempt(document, caller);
    if (error) throw refused(this.label, error);
    return answer;
  }

  async close() {
    await this.pipeline?.close();
    await this.application?.destroy();
    await this.db.drop();
  }
}

/** One world for each database, which the list holds once the tests have started. */
export function useWorlds({ search, overrides }: WorldOptions = {}) {
  const worlds: World[] = [];
  beforeAll(async () => {
    for (const engine of ENGINES) worlds.push(new World(await createScratch(engine), engine, { search }));
    if (overrides && ENGINES.includes('mysql'))
      worlds.push(new World(await createScratch('mysql'), 'mysql with overrides', { search, overrides }));
  });
  afterAll(() => Promise.all(worlds.map((world) => world.close())));
  return worlds;
}

/** Like `Promise.all`, but waits for every part, so that a failed case leaves nothing running under the next. */
export async function inEach<T, R>(items: T[], run: (item: T, index: number) => Promise<R>) {
  return (await Promise.allSettled(items.map(run))).map((result) => {
    if (result.status === 'rejected') throw result.reason;
    return result.value;
  });
}

export const describeData = (data: Data) => `data: ${JSON.stringify(data, (_, value) => value ?? undefined)}`;

export const describeWorld = (schema: Schema, data: Data, config: Config = {}) =>
  [...createTables('sqlite', schema), JSON.stringify({ ...configOf(schema), ...config }), describeData(data)].join(
    '\n',
  );
