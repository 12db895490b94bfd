import { afterAll, beforeAll } from '@jest/globals';
import type { CosmicError } from '../../src/errors.js';
import { fromJavaScript } from '../../src/language/json/from-javascript.js';
import { readJson } from '../../src/language/json/read-json.js';
import { openPipeline } from '../../src/open-pipeline.js';
import type { Notice, Pipeline } from '../../src/pipeline.js';
import type { Overrides } from '../../src/service/start.js';
import type { Caller, Config } from '../../src/settings.js';
import { createScratch, type Engine, type Scratch } from './databases.js';

export interface Fixture {
  db: Scratch;
  pipeline: Pipeline;
  notices: Notice[];
  /** Answers the parsed response. A string is sent as JSON text, which keeps big numbers and key order. */
  run(document: unknown, caller?: Partial<Caller>): Promise<any>;
  /** Answers the error, and fails if there is none. */
  refusal(document: unknown, caller?: Partial<Caller>): Promise<CosmicError>;
  /** Reads a table and answers its `id`s. */
  ids(table: string, read?: object, caller?: Partial<Caller>): Promise<unknown[]>;
  close(): Promise<void>;
}

/** A gateway on a scratch database of its own. */
export async function openFixture(engine: Engine, schema: string, config: Config = {}, overrides?: Overrides) {
  return serveScratch(await createScratch(engine, schema), config, overrides);
}

/** Closing the gateway drops the database. */
export async function serveScratch(db: Scratch, config: Config = {}, overrides?: Overrides) {
  const notices: Notice[] = [];
  const pipeline = await openPipeline({ ...config, database: db.url }, (notice) => notices.push(notice), {
    jsonFromRun: 1,
    ...overrides,
  }).catch(async (error) => {
    await db.drop();
    throw error;
  });
  const run: Fixture['run'] = async (document, caller = {}) => {
    const parsed = typeof document === 'string' ? readJson(document) : fromJavaScript(document, 64);
    const { role = caller.claims ? 'user' : 'anon', claims = {} } = caller;
    return JSON.parse((await pipeline.run(parsed, { caller: { role, claims } })).json);
  };
  const fixture: Fixture = {
    db,
    pipeline,
    notices,
    run,
    refusal: (document, caller) =>
      run(document, caller).then(
        (answer) => Promise.reject(new Error(`Expected a refusal, and got ${JSON.stringify(answer).slice(0, 500)}`)),
        (error) => error,
      ),
    ids: async (table, read, caller) =>
      (await run({ [table]: { include: ['id'], ...read } }, caller))[table].map((row: any) => row.id),
    close: () => pipeline.close().then(db.drop),
  };
  return fixture;
}

/** One fixture for the enclosing `describe`. Use its members inside tests only. */
export const useFixture = (...settings: Parameters<typeof openFixture>) => useOpened(() => openFixture(...settings));

export function useOpened(open: () => Promise<Fixture>) {
  const fixture = {} as Fixture;
  beforeAll(async () => void Object.assign(fixture, await open()));
  afterAll(() => fixture.close?.());
  return fixture;
}
