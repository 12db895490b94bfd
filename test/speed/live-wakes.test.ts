// Which writes wake a live read is decided by the tables that each side reports.
import { describe, expect, test } from '@jest/globals';
import type { Tables } from '../../src/pipeline.js';
import { ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

const TRIGGERS = {
  postgres: `create function copy() returns trigger language plpgsql as $$ begin insert into other default values; return new; end $$;
    create trigger copies after insert on noisy for each row execute function copy()`,
  mysql: 'create trigger copies after insert on noisy for each row insert into other () values ()',
  sqlite: 'create trigger copies after insert on noisy begin insert into other values (null); end',
};
const sorted = (tables: Tables) => (tables === 'unknown' ? tables : [...tables].sort());

describe.each(ENGINES)('on %s', (engine) => {
  const store = useFixture(
    engine,
    `create table shelf (id {id}, name varchar(9), deleted_at {datetime}); insert into shelf (id) values (1), (2);
    create table box (id {id}, shelf_id int, deleted_at {datetime}, foreign key (shelf_id) references shelf (id) on delete cascade);
    create table pin (id {id}, box_id int, foreign key (box_id) references box (id) on delete set null);
    create table other (id {id}); create table noisy (id {id}); create view shown as select id from other; ${TRIGGERS[engine]}`,
    {
      tables: { shelf: { trash: { cascade: ['box'] } } },
      queries: {
        own: { sql: 'select 1 as one' },
        purge: { sql: 'delete from other', writes: true },
        stored: { document: { from: 'pin' } },
      },
      roles: {
        anon: { tables: { '*': { '*': true } }, queries: ['*'] },
        user: { tables: { pin: { read: true, where: { $some: { box: { $some: { shelf: { name: 'a' } } } } } } } },
      },
    },
  );
  const send = (document: object, role = 'anon') => store.pipeline.run(document, { caller: { role, claims: {} } });

  test.each<[object, string, unknown]>([
    [{ pin: {} }, 'anon', ['pin']],
    [{ pin: {} }, 'user', ['box', 'pin', 'shelf']],
    [
      { shelf: { page: { size: 1 }, maybeWith: { box: { include: [{ count: '*', of: 'pin' }] } } } },
      'anon',
      ['box', 'pin', 'shelf'],
    ],
    [{ '@stored': {}, other: {} }, 'anon', ['other', 'pin']],
    [{ shown: {} }, 'anon', 'unknown'],
    [{ '@own': {} }, 'anon', 'unknown'],
  ])('%j as %s depends on %j', async (document, role, tables) => {
    expect(sorted((await send(document, role)).tablesRead())).toEqual(tables);
  });

  test.each<[object, unknown]>([
    [{ shelf: { fix: { id: 1, name: 'a' } }, pin: {} }, ['shelf']],
    [{ shelf: { add: { id: 3, box: { add: {} } } } }, ['box', 'shelf']],
    [{ shelf: { trash: [1] } }, ['box', 'shelf']],
    [{ shelf: { remove: [2] } }, ['box', 'pin', 'shelf']],
    [{ noisy: { add: {} } }, 'unknown'],
    [{ '@purge': {} }, 'unknown'],
  ])('%j writes %j', async (document, tables) => {
    const heard: unknown[] = [];
    const stop = store.pipeline.onWrite((written) => heard.push(sorted(written)));
    await send(document).finally(stop);
    expect(heard).toEqual([tables]);
  });
});
