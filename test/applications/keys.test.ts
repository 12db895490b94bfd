import { describe, expect, test } from '@jest/globals';
import { describeOn, ENGINES } from '../support/engines.js';
import { asUser, OLD, SEVEN, useOpener } from './support.js';

const LOG = `create table person (id {id}, name varchar(9)); insert into person (name) values ('ann');
  create table log (line varchar(30), score int default 3, owner int references person (id), deleted_at {datetime});
  insert into log (line, owner) values ('red fox', 1), ('red fox', 1), ('blue hen', null)`;

const SEARCH = {
  postgres: "create index on log using gin (to_tsvector('simple', line))",
  mysql: 'create fulltext index words on log (line)',
  sqlite: "create virtual table words using fts5(line, content=log); insert into words (words) values ('rebuild')",
};

describe.each(ENGINES)('on %s', (engine) => {
  const open = useOpener(engine);

  describe('a NOT NULL unique key', () => {
    const SESSIONS = `create table visit (token varchar(9) not null default 'secret' unique, hits int);
      insert into visit values ('b', 0), ('a', 0)`;

    test('gives ids and pages', async () => {
      const { run } = await open(SESSIONS);
      expect(await run({ visit: { fixOrAdd: [{ token: 'a', hits: 1 }, { token: 'c' }] } })).toEqual({
        visit: ['a', 'c'],
      });
      expect((await run({ visit: { page: { size: 1 } } })).visit.rows).toEqual([{ token: 'a', hits: 1 }]);
      expect((await run({ visit: { include: [{ count: 'token' }], groupBy: ['token'], limit: 1 } })).visit.count).toBe(
        1,
      );
    });

    test('is not answered to a role that cannot read it', async () => {
      const { run } = await open(SESSIONS, asUser({ visit: { add: true } }));
      expect(await run({ visit: { add: { hits: 1 } } }, SEVEN)).toEqual({ visit: [null] });
    });
  });

  describe('a table with no key', () => {
    test('is searched', async () => {
      const { run } = await open(`${LOG}; ${SEARCH[engine]}`);
      const include = ['score', { searchHighlight: 'line' }];
      const { log } = await run({ log: { search: 'fox', include, with: { owner: { include: ['name'] } } } });
      expect(log).toEqual(Array(2).fill({ score: 3, line: 'red <mark>fox</mark>', owner: { name: 'ann' } }));
    });

    test('answers new rows, with their defaults and relations', async () => {
      const { run } = await open(LOG);
      const add = [{ line: 'x', owner: 1 }, { line: 'x', owner: 1 }, { score: 4 }];
      const { log } = await run({ log: { add, returning: { maybeWith: { owner: { include: ['name'] } } } } });
      const x = { line: 'x', score: 3, owner: { name: 'ann' } };
      expect(log).toEqual([x, x, { line: null, score: 4, owner: null }]);
    });

    test('is fixed, trashed, restored and removed by a condition', async () => {
      const { run, stored } = await open(LOG);
      const where = { $some: { owner: { name: 'ann' } } };
      expect(await run({ log: { fix: { score: { $inc: 2 } }, where, expect: 2 } })).toEqual({ log: [null, null] });
      expect(
        await run({ log: { trash: true, where: { score: 5 } }, left: { from: 'log', include: ['line'] } }),
      ).toEqual({
        log: [null, null],
        left: [{ line: 'blue hen' }],
      });
      expect(await run({ log: { restore: true, where } })).toEqual({ log: [null, null] });
      expect(await run({ log: { remove: true, where: { score: 3 } } })).toEqual({ log: [null] });
      expect(await stored('select score from log where deleted_at is null')).toEqual(['5', '5']);
    });

    test('keeps to the rule and the limits', async () => {
      const config = {
        ...asUser({ log: { '*': true, where: { owner: { $claim: 'sub' } } } }),
        limits: { rowsWritten: 2 },
      };
      const { run, refusal, stored, db } = await open(LOG, config);
      const [ann, all] = [{ claims: { sub: 1 } }, { true: true }];
      expect(await run({ log: { fix: { score: 9 }, where: all } }, ann)).toEqual({ log: [null, null] });
      expect((await refusal({ log: { fix: { owner: null }, where: all } }, ann)).code).toBe('unsupported');
      expect((await refusal({ log: { remove: true } }, ann)).code).toBe('unsafe_write');
      await db.run(`insert into log (owner, deleted_at) values (1, null), (1, ${OLD})`);
      expect((await refusal({ log: { remove: true, where: all } }, ann)).code).toBe('limit_exceeded');
      expect(await stored('select count(*) from log')).toEqual(['5']);
    });
  });

  describe('a view', () => {
    const TRIGGERS = `
      create trigger added instead of insert on people begin insert into person (id, name) values (new.id, new.name); end;
      create trigger fixed instead of update on people begin update person set name = new.name where id = old.id; end;
      create trigger removed instead of delete on people begin delete from person where id = old.id; end`;
    const VIEWS = `create table person (id {id}, name varchar(9), note varchar(9)); insert into person (name) values ('a'), ('b');
      create view people as select id, name from person; create view names as select name, count(*) as n from person group by name;
      ${engine === 'sqlite' ? TRIGGERS : 'select 1'}`;
    const KEYS = { tables: { people: { key: ['id'] }, names: { key: ['name'] } } };

    test('with a key takes writes', async () => {
      const { run, stored } = await open(VIEWS, KEYS);
      expect(
        await run({ people: { fix: [{ id: 1, name: 'z' }], returning: {} }, gone: { from: 'people', remove: [2, 9] } }),
      ).toEqual({
        people: [{ id: 1, name: 'z' }],
        gone: [2],
      });
      expect((await run({ people: { add: [{ name: 'c' }, { id: 20, name: 'd' }] } })).people[1]).toBe(20);
      expect(await stored('select name from person where id > 0 order by name')).toEqual(['c', 'd', 'z']);
    });

    test('takes writes from a role that names it, and not by "*"', async () => {
      const roles = { user: { tables: { '*': { '*': true } } }, clerk: { tables: { people: { '*': true } } } };
      const { run, refusal, pipeline } = await open(VIEWS, { ...KEYS, roles });
      const document = { people: { fix: { id: 1, name: 'z' } } };
      expect((await refusal(document, SEVEN)).hint).toContain('Name the view');
      expect(pipeline.describe('user').tables.find(({ name }) => name === 'people')!.actions).toEqual(['read']);
      expect(await run(document, { role: 'clerk' })).toEqual({ people: [1] });
    });

    test('that the database cannot write through, or that has no key, is unsupported', async () => {
      const { refusal } = await open(VIEWS, { tables: { names: KEYS.tables.names } });
      for (const names of [{ add: { name: 'x' } }, { fix: { name: 'a', n: 2 } }, { remove: ['a'] }])
        expect((await refusal({ names })).code).toBe('unsupported');
      expect((await refusal({ people: { add: {} } })).hint).toContain('Name its key');
    });
  });
});

describeOn(['postgres'], 'on %s', (engine) => {
  const open = useOpener(engine);

  test('a view that cannot be locked is written by its trigger', async () => {
    const { run, stored } = await open(
      `create table score (name text, points int); insert into score values ('a', 1), ('a', 2);
      create view total as select name, sum(points) as points from score group by name;
      create function settle() returns trigger language plpgsql as $$
        begin insert into score values (old.name, new.points - old.points); return new; end $$;
      create trigger settle instead of update on total for each row execute function settle()`,
      { tables: { total: { key: ['name'] } } },
    );
    expect(await run({ total: { fix: { name: 'a', points: 10 } } })).toEqual({ total: ['a'] });
    expect(await stored('select sum(points) from score')).toEqual(['10']);
  });
});
