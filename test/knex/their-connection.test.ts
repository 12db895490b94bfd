// What a document finds on the application's connection, and what it leaves there.
import { describe, expect, test } from '@jest/globals';
import { describeOn, ENGINES } from '../support/engines.js';
import { refusalOf, useApp } from './support.js';

const SCHEMA = `create table sample (
  id bigint primary key, price decimal(15, 5), ratio {double}, at {datetime}, day date, bytes {bytes}, data {json}, body text)`;

const ROW = {
  id: '9007199254740993',
  price: 1234567890.12345,
  ratio: 0.1 + 0.2,
  at: '2026-03-04T05:06:07.123456+05:30',
  day: '2026-03-04',
  bytes: 'AP9cJw==',
  data: { list: [1, null, 'é'] },
  body: '🚀 \\\' :name ? "é" \\',
};

const TEXT = 25;
const ODD_DRIVERS = {
  postgres: { types: { getTypeParser: (type) => (text) => (type === TEXT ? text : `theirs:${text}`) } },
  mysql: {
    charset: 'latin1',
    decimalNumbers: true,
    namedPlaceholders: true,
    timezone: '-03:00',
    typeCast: (field, next) => (field.type === 'LONGLONG' ? `theirs:${field.string()}` : next()),
  },
  sqlite: { options: { safeIntegers: true } },
};

const ODD_SETTINGS = {
  postgres: [
    "set timezone = 'America/Sao_Paulo'",
    "set local datestyle = 'SQL, DMY'",
    "set bytea_output = 'escape'",
    'set extra_float_digits = -5',
    'set local standard_conforming_strings = off',
    'set local search_path = pg_catalog, public',
  ],
  mysql: [
    "set time_zone = '-03:00', sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES', sql_safe_updates = 1",
    'set foreign_key_checks = 0, sql_select_limit = 1000, character_set_results = null',
  ],
  sqlite: [],
};

const SETTINGS = {
  postgres: 'select name, setting from pg_settings union all select name, null from pg_prepared_statements',
  mysql: `show session variables where variable_name not in
    ('timestamp', 'warning_count', 'error_count', 'rand_seed1', 'rand_seed2', 'last_gtid')`,
  sqlite: 'select * from pragma_query_only, pragma_foreign_keys, pragma_busy_timeout',
};

async function settingsOf(engine, knex) {
  const found = await knex.raw(SETTINGS[engine]);
  return {
    rows: found.rows ?? (engine === 'mysql' ? found[0] : found),
    own: await knex.first(knex.raw('count(*) as n')),
  };
}

describe.each(ENGINES)('a connection with odd settings on %s', (engine) => {
  const queries = { nothing: { run: () => null } };
  const app = useApp(engine, SCHEMA, { timezone: 'Asia/Kolkata', queries }, ODD_DRIVERS[engine]);

  test('gives exact values, and keeps its settings', async () => {
    const read = { sample: { where: { body: ROW.body, at: ROW.at } } };
    await app.knex.transaction(async (transaction) => {
      for (const setting of ODD_SETTINGS[engine]) await transaction.raw(setting);
      const before = await settingsOf(engine, transaction);
      for (const document of [{ sample: { add: ROW } }, read, read, { '@nothing': {} }]) {
        const answer = await app.gateway.execute(document, { transaction });
        if (document === read) expect(answer).toEqual({ sample: [ROW] });
        expect(await settingsOf(engine, transaction)).toEqual(before);
      }
      await refusalOf(app.gateway.execute({ sample: { add: ROW } }, { transaction }));
      expect(await settingsOf(engine, transaction)).toEqual(before);
    });
    expect(await app.gateway.execute(read)).toEqual({ sample: [ROW] });
  });

  test('has the same settings after the commit as it would have without the document', async () => {
    const after = async (document?: object) => {
      await app.knex.transaction(async (transaction) => {
        for (const setting of ODD_SETTINGS[engine]) await transaction.raw(setting);
        if (document) await app.gateway.execute(document, { transaction });
      });
      return settingsOf(engine, app.knex);
    };
    const without = await after();
    expect(await after({ sample: { add: { id: 1 } } })).toEqual(without);
  });
});

describeOn(['postgres'], 'row-level security in their transaction on %s', (engine) => {
  const schema = `
    create table note (id int primary key, owner text);
    insert into note values (1, 'ada'), (2, 'bo');
    alter table note enable row level security;
    create policy own on note using (owner = current_setting('request.jwt.claims')::json ->> 'sub');
    grant all on note to pg_monitor`;
  const roles = { user: { databaseRole: 'pg_monitor', tables: { note: { '*': true } } } };
  const app = useApp(engine, schema, { rowLevelSecurity: true, roles });

  test("binds the document, and the application's role and claims are back afterwards", async () => {
    await app.knex.transaction(async (transaction) => {
      await transaction.raw("set local role pg_read_all_data; set local request.jwt.claims = '{}'");
      const answer = await app.gateway.execute(
        { added: { from: 'note', add: { id: 3, owner: 'ada' } }, note: { include: ['id'] } },
        { transaction, claims: { sub: 'ada' } },
      );
      expect(answer).toEqual({ added: [3], note: [{ id: 1 }, { id: 3 }] });
      const { rows } = await transaction.raw(
        "select current_user as role, current_setting('request.jwt.claims') as claims",
      );
      expect(rows).toEqual([{ role: 'pg_read_all_data', claims: '{}' }]);
    });
  });
});
