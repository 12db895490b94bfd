import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { gzipSync } from 'node:zlib';
import { DEFAULT_LIMITS } from '../../src/settings.js';
import { post, Workspace } from '../cli/command.js';
import { createScratch, type Scratch } from '../support/databases.js';
import { ENGINES } from '../support/engines.js';

const { bodyBytes } = DEFAULT_LIMITS;

const SCHEMA = `
  create table shelf (id {id}, note text);
  create table box (id {id}, shelf_id int, foreign key (shelf_id) references shelf (id));
  insert into shelf (note) values ('${'x'.repeat(60_000)}');
  insert into box (shelf_id) values ${Array(200).fill('(1)').join()};
  create view many as select a.id from box a, box b, box c;
  create table blank (${Array.from({ length: 500 }, (_, index) => `c${index} int`).join()});
  insert into blank (c0) values (null), (null);
  create view hollow as select blank.* from blank, box a, box b;
  create view heavy as select note from shelf, box a, box b;`;

/** As many copies as a body holds. */
const filled = (before: string, item: string, after: string) =>
  before + `${item},`.repeat((bodyBytes - 100) / (item.length + 1)) + item + after;
const members = (count: number, make: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => make(index)).join();
const zigzag = (depth: number, shelf: object): object =>
  depth ? { with: { shelf: { ...shelf, with: { box: zigzag(depth - 1, shelf) } } } } : {};

type Input = [what: string, limit: string, body: () => string | Buffer | object];

const GZIP_BOMB = () => Buffer.concat(Array(100).fill(gzipSync(Buffer.alloc(10_000_000, ' '))));

// These are refused before the database has a part, so one database serves for all.
const DOCUMENTS: Input[] = [
  ['a long body', 'bodyBytes', () => ' '.repeat(bodyBytes + 1)],
  ['a gigabyte in gzip', 'bodyBytes', GZIP_BOMB],
  ['endless nesting', 'depth', () => '['.repeat(bodyBytes)],
  ['millions of empty rows', 'bodyBytes', () => filled('{"box":{"add":[', '{}', ']}}')],
  ['a million rows with numbered keys', 'bodyBytes', () => filled('{"box":{"add":[', '{"4000000":1}', ']}}')],
  ['two million rows', 'rowsWritten', () => `{"box":{"add":[${members(2_000_000, () => '{}')}]}}`],
  ['millions of ids', 'rowsWritten', () => filled('{"box":{"remove":[', '1', ']}}')],
  ['half a million tables', 'keys', () => `{${members(500_000, (n) => `"k${n}":{"from":"box"}`)}}`],
  [
    'half a million conditions',
    'terms',
    () => `{"box":{"where":{"$any":[${members(500_000, (n) => `{"id":${n}}`)}]}}}`,
  ],
  [
    'half a million outputs',
    'terms',
    () => `{"box":{"include":[${members(500_000, (n) => `{"column":"id","as":"k${n}"}`)}]}}`,
  ],
  ['millions of items in a filter', 'bodyBytes', () => filled('{"box":{"where":{"id":["in",', '1', ']}}}')],
  ['deep relations', 'relationDepth', () => ({ box: zigzag(5, {}) })],
];

const ANSWERS: Input[] = [
  ['eight million rows', 'rowsReturned', () => ({ many: {} })],
  ['tens of millions of nulls', 'responseBytes', () => ({ hollow: {} })],
  ['gigabytes of rows', 'responseBytes', () => ({ heavy: {} })],
  ['relations that multiply rows', 'rowsReturned', () => ({ box: zigzag(4, { include: ['id'] }) })],
  [
    'relations that multiply bytes',
    'responseBytes',
    () => ({ box: { with: { shelf: { with: { box: { with: { shelf: {} } } } } } } }),
  ],
];

describe.each(ENGINES)('the command on %s, with a heap of 512 MB', (engine) => {
  const workspace = new Workspace();
  let db: Scratch;
  let url: string;
  beforeAll(async () => {
    db = await createScratch(engine, SCHEMA);
    // On a busy machine the usual time could run out before the limit that is being tested.
    const config = workspace.write('patient.json', { limits: { timeoutMs: 110_000 } });
    ({ url } = await workspace.start(['serve', '--database', db.url, '--config', config, '--port', '0'], {
      env: { NODE_OPTIONS: '--max-old-space-size=512' },
    }));
  });
  afterAll(() => {
    workspace.dispose();
    return db.drop();
  });

  test.each(engine === 'sqlite' ? [...DOCUMENTS, ...ANSWERS] : ANSWERS)(
    'refuses %s by %s, and serves the next request',
    async (_, limit, make) => {
      const body = make();
      const reply = await fetch(url, {
        method: 'POST',
        headers: { 'Content-Type': 'application/json', ...(Buffer.isBuffer(body) && { 'Content-Encoding': 'gzip' }) },
        body: typeof body === 'string' || Buffer.isBuffer(body) ? (body as string) : JSON.stringify(body),
      });
      expect(await reply.json()).toMatchObject({ error: { message: expect.stringContaining(`limits.${limit}`) } });
      expect(await post(url, { shelf: { include: ['id'] } })).toEqual({ shelf: [{ id: 1 }] });
    },
    120_000,
  );
});
