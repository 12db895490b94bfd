import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import createKnex from 'knex';
import { existsSync } from 'node:fs';
import { createGateway } from '../../src/index.js';
import { createScratch, type Scratch } from '../support/databases.js';
import { describeOn, describeOnce, ENGINES } from '../support/engines.js';
import { knexConfigOf } from '../support/knex.js';

const SCHEMA =
  'create table note (id {id}, big_number bigint); insert into note (big_number) values (9007199254740993)';
const NOTES = { note: [{ id: 1, big_number: '9007199254740993' }] };
const ALIASES = { postgres: ['postgres', 'postgresql'], mysql: ['mysql', 'mariadb'], sqlite: ['sqlite3', 'sqlite'] };

async function answerOf(database, document: object = { note: {} }, config = {}) {
  const gateway = await createGateway({ database, ...config });
  return gateway.execute(document).finally(() => gateway.close());
}

function useScratch(engine) {
  const db = {} as Scratch;
  beforeAll(async () => void Object.assign(db, await createScratch(engine, SCHEMA)));
  afterAll(() => db.drop());
  return db;
}

describe.each(ENGINES)('a Knex configuration as the database on %s', (engine) => {
  const db = useScratch(engine);
  const text = () => db.url.replace(/^sqlite:/, '');

  test('its connection is settings, text or a function, and stays as it was', async () => {
    const config = knexConfigOf(db);
    const frozen = Object.freeze({ ...config, connection: Object.freeze(config.connection) });
    expect(await answerOf(frozen)).toEqual(NOTES);
    expect(await answerOf({ ...config, connection: text() })).toEqual(NOTES);
    expect(await answerOf({ ...config, connection: async () => config.connection })).toEqual(NOTES);
  });

  test.each(ALIASES[engine])("the client %s is served by the gateway's own driver", async (client) => {
    expect(await answerOf({ client, connection: text() })).toEqual(NOTES);
  });

  test('the client may be a class', async () => {
    const instance = createKnex(knexConfigOf(db));
    expect(await answerOf({ ...knexConfigOf(db), client: instance.client.constructor })).toEqual(NOTES);
    await instance.destroy();
  });

  test('its conversion of names applies to the queries of functions, and not to documents', async () => {
    const wrapIdentifier = (name, wrap) => wrap(name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`));
    const queries = { ids: { run: (_, { transaction }) => transaction('note').whereNotNull('bigNumber').pluck('id') } };
    const answer = await answerOf({ ...knexConfigOf(db), wrapIdentifier }, { note: {}, '@ids': {} }, { queries });
    expect(answer).toEqual({ ...NOTES, ids: [1] });
  });
});

describeOn(['sqlite'], 'a Knex configuration for %s', (engine) => {
  const db = useScratch(engine);

  test('what afterCreate sets up is there for every document', async () => {
    const afterCreate = (connection, done) =>
      done(
        null,
        connection.function('answer', () => 42),
      );
    const queries = { answer: { sql: 'select answer() as n', single: true } };
    const answer = await answerOf({ ...knexConfigOf(db), pool: { afterCreate } }, { '@answer': {} }, { queries });
    expect(answer).toEqual({ answer: { n: 42 } });
  });

  test('an afterCreate that was written for sqlite3 is left out', async () => {
    const afterCreate = (connection, done) => connection.run('pragma foreign_keys = on', done);
    expect(await answerOf({ ...knexConfigOf(db), client: 'sqlite3', pool: { afterCreate } })).toEqual(NOTES);
  });

  test('readonly holds', async () => {
    const database = knexConfigOf(db, { options: { readonly: true } });
    const queries = { wipe: { sql: 'delete from note', writes: true } };
    await expect(answerOf(database, { '@wipe': {} }, { queries })).rejects.toMatchObject({ code: 'unsupported' });
  });

  test('a file that is missing is not created', async () => {
    const filename = `${db.url.slice('sqlite:'.length)}.missing`;
    await expect(answerOf({ client: 'sqlite3', connection: { filename } })).rejects.toThrow('There is no SQLite file');
    expect(existsSync(filename)).toBe(false);
  });
});

describeOnce('a wrong Knex configuration', () => {
  test.each([
    [{ development: { client: 'pg' } }, /^database\.client: .*give one environment/],
    [{ client: 'mssql', connection: {} }, /^database\.client: "mssql" is no client/],
    [{ client: 'postgres://ada:secret@db/app' }, /^database\.client: "postgres…" is no client/],
    [{ client: 'pg', connection: undefined }, /^database\.connection: This is empty/],
    [{ client: 'pg', connectionPool: { connect() {} } }, /^database: .*"connectionPool"/],
    [{ client: 'sqlite3', connection: {} }, /^database\.connection: Give the "filename"/],
    [{ client: 'sqlite3', connection: ':memory:' }, /^database: .*Give the Knex instance/],
    [Promise.resolve({ client: 'pg' }), /^database: Give a URL/],
  ])('%j is refused with its cause', async (database, message) => {
    await expect(answerOf(database)).rejects.toThrow(message);
  });
});
