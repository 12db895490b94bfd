import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { randomBytes } from 'node:crypto';
import type { StoredSchema } from '../../src/catalog/stored-schema.js';
import { createScratch, type Scratch } from '../support/databases.js';
import { describeOn } from '../support/engines.js';
import { columnsOf, connect, READ_SCHEMA, schemaOf, tableOf, withUrl } from './driver.js';

const INT4 = { kind: 'integer', sqlType: 'int4', min: -2147483648n, max: 2147483647n };
const MOOD = { kind: 'enum', sqlType: '"my schema".mood', labels: ['low', "it's ok", 'high'] };
const CODE = { kind: 'text', sqlType: 'varchar', maxLength: 3 };
const TEXT = { kind: 'text', sqlType: 'text' };
const JSON_TEXT = { kind: 'json', sqlType: 'json', incomparable: true };

const TYPES = Object.entries({
  smallint: { kind: 'integer', sqlType: 'int2', min: -32768n, max: 32767n },
  bigint: { kind: 'integer', sqlType: 'int8', min: -(2n ** 63n), max: 2n ** 63n - 1n },
  numeric: { kind: 'decimal', sqlType: 'numeric' },
  'numeric(30,4)': { kind: 'decimal', sqlType: 'numeric', precision: 30, scale: 4 },
  real: { kind: 'float', sqlType: 'float4', single: true },
  'char(4)': { kind: 'text', sqlType: 'bpchar', padded: true, maxLength: 4 },
  'text collate "C"': { ...TEXT, collation: '"C"' },
  name: { kind: 'text', sqlType: 'name', maxBytes: 63, collation: '"C"' },
  citext: { kind: 'text', sqlType: 'citext' },
  'timestamp(0)': { kind: 'datetime', sqlType: 'timestamp', fractionDigits: 0 },
  timestamptz: { kind: 'datetime', sqlType: 'timestamptz', zoned: true },
  uuid: { kind: 'uuid', sqlType: 'uuid' },
  bytea: { kind: 'binary', sqlType: 'bytea' },
  json: JSON_TEXT,
  jsonb: { kind: 'json', sqlType: 'jsonb' },
  'bit(3)': { kind: 'other', sqlType: 'varbit', maxLength: 3 },
  'bit(2)[]': { kind: 'array', sqlType: '"bit"[]', element: { kind: 'other', sqlType: 'varbit', maxLength: 2 } },
  'varbit(9)': { kind: 'other', sqlType: 'varbit', maxLength: 9 },
  'interval(2)': { kind: 'other', sqlType: 'interval' },
  cidr: { kind: 'other', sqlType: 'cidr' },
  int4range: {
    kind: 'other',
    sqlType: 'int4range',
    bound: { kind: 'integer', sqlType: 'int4', min: -(2n ** 31n), max: 2n ** 31n - 1n },
  },
  xml: { kind: 'other', sqlType: 'xml', incomparable: true },
  point: { kind: 'other', sqlType: 'point', incomparable: true },
  pair: { kind: 'other', sqlType: 'pair' },
  pin: { kind: 'other', sqlType: 'pin', incomparable: true },
  '"my schema".mood': MOOD,
  inner_code: CODE,
  'int[][]': { kind: 'array', sqlType: 'int4[]', element: INT4 },
  'varchar(3)[]': { kind: 'array', sqlType: 'varchar[]', element: CODE },
  'code[]': { kind: 'array', sqlType: 'code[]', element: CODE },
  '"my schema".mood[]': { kind: 'array', sqlType: '"my schema".mood[]', element: MOOD },
  'json[]': { kind: 'array', sqlType: 'json[]', element: JSON_TEXT, incomparable: true },
  'box[]': { kind: 'other', sqlType: 'box[]', incomparable: true },
});

const SCHEMA = `
  create extension citext;
  create schema "my schema";
  create type "my schema".mood as enum ('low', 'high');
  alter type "my schema".mood add value 'it''s ok' before 'high';
  create type pair as (a int, b text);
  create type pin as (at point);
  create domain code as varchar(3) not null default 'abc';
  create domain inner_code as code;
  create table typed (${TYPES.map(([type], index) => `c${index} ${type}`).join()});

  create sequence "my schema"."it's loose";
  create table counted (
    a serial, b int generated always as identity, c int default nextval('"my schema"."it''s loose"'),
    d text default 'n' || nextval('"my schema"."it''s loose"'), e int generated always as (a * 2) stored, f inner_code);
  create view counted_view as select f from counted;
  create materialized view counted_copy as select a from counted;

  create table keyed (gone int, a int, b int, c int, d text, primary key (b, a), constraint ordered check (a < c));
  alter table keyed drop column gone;
  create unique index covering on keyed (c) include (d);
  create unique index partial on keyed (a) where a > 0;
  create unique index computed on keyed (a, lower(d));

  create table event (id int primary key) partition by range (id);
  create table event_1 partition of event for values from (0) to (10);
  create table event_2 partition of event for values from (10) to (20);
  create table "my schema".far (id int primary key, event_id int references event);
  create table note (event_id int references event, far_id int references "my schema".far);

  create table by_formula (title text, "Body" text, english text, spare tsvector,
    words tsvector generated always as (to_tsvector('english', title || ' spare ' || "Body")) stored);
  create index on by_formula using gin (words);
  create table by_index (title text, text text, to_tsvector text, spare tsvector);
  create index on by_index using gist (to_tsvector('simple', coalesce(title, '')));
  create table by_trigger (title text, body text, words tsvector);
  create trigger refresh before insert on by_trigger
    for each row execute function tsvector_update_trigger(words, 'pg_catalog.french', title, body);

  create function shout(text, times int default 1) returns text immutable language sql as 'select $1';
  create function listing(low int, high int = 9) returns table (n int, label text) stable language sql as 'select 1, null';
  create function outputs(inout n int, out text) returns setof record stable language sql as 'select 1, null';
  create function notes() returns setof note stable language sql as 'select * from note';
  create function "my schema".numbers() returns setof int stable language sql as 'select 1';
  create function writer(int) returns int language sql as 'select 1';
  create function twin(int) returns int stable language sql as 'select 1';
  create function twin(text) returns int stable language sql as 'select 1';
  create function nameless(int) returns setof int stable language sql as 'select 1';
  create function two(a int, int) returns int stable language sql as 'select 1';
  create function vague(a anyelement) returns int stable language sql as 'select 1';
  create function shapeless() returns setof record stable language sql as 'select 1';`;

describeOn(['postgres'], 'the schema of PostgreSQL', () => {
  let scratch: Scratch;
  let schema: StoredSchema;
  beforeAll(async () => {
    scratch = await createScratch('postgres', SCHEMA);
    schema = await schemaOf(scratch);
  });
  afterAll(() => scratch.drop());

  test.each(TYPES.map(([name, type], index) => [name, type, index] as const))('type %s', (_, type, index) => {
    expect(columnsOf(schema, 'typed')[`c${index}`].type).toEqual(type);
  });

  test('a negative scale, where the server has them', async () => {
    const [{ recent }] = await scratch.rows(`select current_setting('server_version_num')::int >= 150000 as recent`);
    const scale = recent ? -2 : 0;
    await scratch.run(`create table rounded (n numeric(5, ${scale}))`);
    expect(columnsOf(await schemaOf(scratch), 'rounded').n.type).toMatchObject({ precision: 5, scale });
  });

  test('every type name can follow a cast, and cuts nothing', async () => {
    const { columns } = tableOf(schema, 'typed');
    await scratch.run(`select ${columns.map(({ name, type }) => `${name}::${type.sqlType}`).join()} from typed`);
    const bits = columns.find(({ type }) => type.kind === 'other' && type.maxLength === 3)!;
    expect(await scratch.rows(`select '101'::${bits.type.sqlType} as bits`)).toEqual([{ bits: '101' }]);
  });

  test('sequences, generated columns and domains', () => {
    expect(columnsOf(schema, 'counted')).toMatchObject({
      a: { autoIncrement: true, hasDefault: true, sequence: 'counted_a_seq' },
      b: { autoIncrement: true, hasDefault: true, generated: false, sequence: 'counted_b_seq' },
      c: { autoIncrement: true, sequence: `"my schema"."it's loose"` },
      d: { autoIncrement: false, hasDefault: true },
      e: { autoIncrement: false, generated: true },
      f: { nullable: false, hasDefault: true },
    });
    expect(columnsOf(schema, 'counted_view').f.nullable).toBe(true);
    expect(tableOf(schema, 'counted_copy').isView).toBe(true);
  });

  test('only whole, plain unique indexes are keys', () => {
    expect(tableOf(schema, 'keyed')).toMatchObject({
      primaryKey: { name: 'keyed_pkey', columns: ['b', 'a'] },
      uniqueKeys: [{ name: 'covering', columns: ['c'] }],
      checks: [{ name: 'ordered', columns: ['a', 'c'] }],
    });
  });

  test('a partitioned table stands for its partitions', () => {
    expect(schema.tables.map(({ name }) => name).filter((name) => name.startsWith('event'))).toEqual(['event']);
    expect(tableOf(schema, 'note').foreignKeys).toMatchObject([{ target: { schema: 'public', name: 'event' } }]);
  });

  test('other schemas are read on request', async () => {
    expect(tableOf(schema, 'far')).toBeUndefined();
    const wider = await schemaOf(scratch, { schemas: ['my schema', 'public'] });
    expect(tableOf(wider, 'far')).toMatchObject({ schema: 'my schema', local: false });
    expect(tableOf(wider, 'note')).toMatchObject({ local: true, foreignKeys: [{}, { columns: ['far_id'] }] });
    await expect(schemaOf(scratch, { schemas: ['public', 'nope'] })).rejects.toMatchObject({ path: ['schemas', 1] });
  });

  test('full-text indexes name their sources', () => {
    expect(['by_formula', 'by_trigger', 'by_index', 'keyed'].map((name) => tableOf(schema, name).search)).toEqual([
      { vector: '"words"', columns: ['words', 'title', 'Body'], language: 'english' },
      { vector: '"words"', columns: ['words', 'title', 'body'], language: 'french' },
      { vector: "to_tsvector('simple'::regconfig, COALESCE(title, ''::text))", columns: ['title'], language: 'simple' },
      undefined,
    ]);
  });

  test('listed functions', async () => {
    const functions = ['shout', 'listing', 'outputs', 'notes', 'my schema.numbers', 'public.shout'];
    expect(schema.functions).toEqual([]);
    expect((await schemaOf(scratch, { functions })).functions).toMatchObject([
      { name: 'shout', local: true, args: [{ hasDefault: false }, { hasDefault: true }], returns: { type: TEXT } },
      {
        args: [
          { name: 'low', type: INT4, hasDefault: false },
          { name: 'high', hasDefault: true },
        ],
        returns: {
          columns: [
            { name: 'n', type: INT4 },
            { name: 'label', type: TEXT },
          ],
        },
      },
      { args: [{ name: 'n' }], returns: { columns: [{ name: 'n' }, { name: 'column2' }] } },
      {
        args: [],
        returns: { table: { schema: 'public', name: 'note' }, columns: [{ name: 'event_id' }, { name: 'far_id' }] },
      },
      { schema: 'my schema', local: false, returns: { columns: [{ name: 'numbers', type: INT4 }] } },
    ]);
  });

  test.each([
    ['numbers', 'does not exist'],
    ['writer', 'without a name'],
    ['twin', 'overloaded'],
    ['nameless', 'without a name'],
    ['two', 'without a name'],
    ['vague', 'polymorphic'],
    ['shapeless', 'no definite type'],
  ])('the function %s is refused', async (name, reason) => {
    const refusal = { name: 'SetupError', path: ['functions', 1], message: expect.stringContaining(reason) };
    await expect(schemaOf(scratch, { functions: ['shout', name] })).rejects.toMatchObject(refusal);
  });

  test('temporary tables are left out', async () => {
    const session = await connect(scratch);
    await session.ask('create temporary table passing (a int)');
    const seen = await READ_SCHEMA.postgres(session.ask, { schemas: [], functions: [] }).finally(session.close);
    expect(tableOf(seen, 'passing')).toBeUndefined();
  });

  test('a user sees what was granted', async () => {
    const username = `cosmicql_test_${randomBytes(6).toString('hex')}`;
    await scratch.run(`
      create role ${username} login password 'test';
      grant select on note, counted, typed to ${username};
      grant select (a, c) on keyed to ${username};
      grant select (text) on by_index to ${username}`);
    try {
      const user = withUrl(scratch, { username, password: 'test' });
      const seen = await schemaOf(user);
      expect(seen.tables.map(({ name }) => name)).toEqual(['by_index', 'counted', 'keyed', 'note', 'typed']);
      expect(tableOf(seen, 'keyed')).toMatchObject({
        columns: [{ name: 'a' }, { name: 'c' }],
        primaryKey: undefined,
        uniqueKeys: [{ columns: ['c'] }],
      });
      expect(tableOf(seen, 'note').foreignKeys).toEqual([]);
      expect(tableOf(seen, 'by_index').search).toBeUndefined();
      await expect(schemaOf(user, { schemas: ['my schema'] })).rejects.toThrow('USAGE');
      const session = await connect(user);
      expect(await session.faultOf('select d from keyed').finally(session.close)).toEqual({
        kind: 'denied',
        cause: 'privilege',
      });
    } finally {
      await scratch.run(`drop owned by ${username}; drop role ${username}`);
    }
  });
});
