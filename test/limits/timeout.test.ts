import { describe, expect, test } from '@jest/globals';
import { until } from '../cli/command.js';
import type { Engine } from '../support/databases.js';
import { ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

// No timer could end a test that is stuck inside SQLite, so there the view ends by itself, after many seconds.
const schemaOf = (engine: Engine) => `
  create table digit (id int primary key);
  insert into digit values ${Array.from({ length: engine === 'sqlite' ? 50 : 200 }, (_, id) => `(${id})`).join()};
  create view endless as select a.id + b.id + c.id + d.id + e.id as id from digit a, digit b, digit c, digit d, digit e;
  create table note (id int primary key);`;

const RUNNING = {
  postgres:
    "select pid from pg_stat_activity where datname = current_database() and state = 'active' and pid <> pg_backend_pid() and backend_type = 'client backend'",
  mysql:
    "select id from information_schema.processlist where db = database() and command <> 'Sleep' and id <> connection_id()",
};

describe.each(ENGINES)('%s', (engine) => {
  const fixture = useFixture(engine, schemaOf(engine), {
    limits: { timeoutMs: 500 },
    pool: { max: 1 },
    queries: { endless: { sql: 'select sum(id) from endless' } },
  });
  const endless = { include: [{ sum: 'id' }] };

  test.each([
    ['a read', { endless }],
    ['a document that has written', { note: { add: { id: 1 } }, endless }],
    ['a named query', { '@endless': {} }],
  ])('timeoutMs stops %s in the database, and the next is served', async (_, document) => {
    expect(await fixture.refusal(document)).toMatchObject({
      code: 'timeout',
      message: expect.stringContaining('limits.timeoutMs'),
    });
    if (engine !== 'sqlite')
      await until(
        async () => !(await fixture.db.rows(RUNNING[engine])).length,
        () => 'the statement to stop',
      );
    expect(await fixture.ids('note')).toEqual([]);
  });
});
