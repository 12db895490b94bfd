import { describe, expect, test } from '@jest/globals';
import { startFailure } from '../access/start.js';
import { ENGINES } from '../support/engines.js';
import { openFixture, useFixture } from '../support/gateway.js';

const SCHEMA = `
  create table shelf (id {id}, name text);
  create table book (id {id}, shelf_id int references shelf, owner_id int, title text, cost int, deleted_at {datetime});
  insert into shelf (name) values ('top');
  insert into book (shelf_id, owner_id, title, cost, deleted_at) values
    (1, 1, 'figs', 3, null), (1, 2, 'fig jam', 1, null), (null, 1, 'fig tea', 2, now()), (null, 1, null, null, null);
  create function backwards(text) returns text immutable return reverse($1);
  create function doubled(amount bigint) returns bigint immutable return amount * 2;
  create function books_like(pattern text, least_cost int default 0) returns setof book stable language sql
    as 'select * from book where title like pattern and cost >= least_cost';
  create function days(first_day date, steps int[]) returns table (day date, step int) stable language sql
    as 'select first_day + step, step from unnest(steps) step';
  create function unlisted() returns setof book stable language sql as 'select * from book';
  create function twin(int) returns int immutable return 1;
  create function twin(text) returns int immutable return 1`;

const FIGS = { args: { pattern: 'fig%' } };

test.each(ENGINES.filter((engine) => engine !== 'postgres'))('%s refuses listed functions', async (engine) => {
  await expect(openFixture(engine, '', { functions: ['any'] })).rejects.toThrow(/^functions: .*unsupported/);
});

for (const engine of ENGINES.filter((name) => name === 'postgres')) {
  describe('a listed PostgreSQL function', () => {
    const gateway = useFixture(engine, SCHEMA, {
      functions: ['backwards', 'doubled', 'books_like', 'days'],
      hide: ['book.owner_id'],
      tables: { books_like: { key: ['id'] } },
      roles: {
        anon: { tables: { '*': { '*': true } } },
        user: { tables: { books_like: { read: true, where: { owner_id: { $claim: 'sub' } }, hide: ['cost'] } } },
        reader: { tables: { book: { read: true, hide: ['cost'] } } },
        small: { tables: { days: { read: true } }, limits: { rowsReturned: 1 } },
      },
    });

    test('is a modifier that nests, and that the database orders, groups and filters by', async () => {
      const book = {
        include: [{ uppercase: { backwards: { trim: 'title' } } }, { doubled: 'cost' }],
        having: { cost: ['>', 1] },
        order: { cost: 'asc' },
      };
      expect((await gateway.run({ book })).book).toEqual([
        { title: 'MAJ GIF', cost: 2 },
        { title: 'SGIF', cost: 6 },
      ]);
      const totals = { include: [{ doubled: 'shelf_id' }, { sum: { doubled: 'cost' } }], groupBy: ['shelf_id'] };
      expect((await gateway.run({ book: totals })).book).toEqual([
        { shelf_id: 2, sum: 8 },
        { shelf_id: null, sum: null },
      ]);
    });

    test('is a table with typed arguments', async () => {
      const days = { args: { first_day: '2025-01-31', steps: [0, 1, 2] }, where: { step: ['>', 0] }, limit: 1 };
      expect(await gateway.run({ days: { ...days, order: { day: 'asc' } } })).toEqual({
        days: { day: '2025-02-01', step: 1 },
      });
      expect(await gateway.ids('books_like', { args: { pattern: 'fig%', least_cost: 2 } })).toEqual([1]);
      expect(await gateway.ids('books_like', { args: { pattern: "' or true --" } })).toEqual([]);
      expect(await gateway.ids('books_like', { args: { pattern: null } })).toEqual([]);
    });

    test("keeps a table's bin, hidden columns and foreign keys when it returns its rows", async () => {
      const books_like = { ...FIGS, order: { cost: 'desc' }, limit: 1, with: { shelf: {} } };
      expect(await gateway.run({ books_like })).toEqual({
        books_like: { id: 1, shelf_id: 1, title: 'figs', cost: 3, shelf: { id: 1, name: 'top' } },
      });
      expect(await gateway.ids('books_like', { ...FIGS, trashed: 'only' })).toEqual([3]);
    });

    test('has pages and groups by a key that the configuration gives it', async () => {
      const { books_like: page } = await gateway.run({ books_like: { ...FIGS, page: { size: 1, total: true } } });
      expect(page).toMatchObject({ rows: [{ id: 1 }], total: 2 });
      const books_like = { ...FIGS, include: ['id', { sum: 'cost' }], groupBy: ['id'], limit: 1 };
      expect(await gateway.run({ books_like })).toEqual({ books_like: { id: 1, sum: 3 } });
    });

    test('has a grant and a rule of its own', async () => {
      expect(await gateway.run({ books_like: FIGS }, { claims: { sub: 2 } })).toEqual({
        books_like: [{ id: 2, shelf_id: 1, title: 'fig jam' }],
      });
    });

    test.each([
      [{ books_like: FIGS }, 'reader', 'unknown_table', []],
      [{ unlisted: {} }, 'anon', 'unknown_table', []],
      [{ book: { include: [{ doubled: 'cost' }] } }, 'reader', 'unknown_column', ['include', 0, 'doubled']],
      [{ book: { include: [{ reverse: 'title' }] } }, 'anon', 'invalid_document', ['include', 0, 'reverse']],
      [{ book: { include: [{ doubled: 'title' }] } }, 'anon', 'invalid_document', ['include', 0, 'doubled']],
      [{ book: FIGS }, 'anon', 'invalid_document', ['args']],
      [{ books_like: {} }, 'anon', 'invalid_document', ['args']],
      [{ books_like: { args: { patern: 'a' } } }, 'anon', 'invalid_document', ['args', 'patern']],
      [{ days: { args: { first_day: 'today', steps: [] } } }, 'anon', 'invalid_value', ['args', 'first_day']],
      [{ days: { args: { first_day: '2025-01-31', steps: [1, 2] } } }, 'small', 'limit_exceeded', []],
      [{ books_like: { add: {} } }, 'anon', 'unsupported', ['add']],
    ])('refuses %j to %s', async (document, role, code, place) => {
      expect(await gateway.refusal(document, { role })).toMatchObject({
        code,
        path: [...Object.keys(document), ...place],
      });
    });

    test('is described with its arguments or its result', () => {
      const { tables, modifiers } = gateway.pipeline.describe('anon');
      expect(tables.find(({ name }) => name === 'books_like')).toMatchObject({
        kind: 'function',
        actions: ['read'],
        args: [
          { name: 'pattern', kind: 'text', required: true },
          { name: 'least_cost', kind: 'integer', required: false },
        ],
      });
      expect(modifiers).toContainEqual({ name: 'doubled', result: { kind: 'integer', wide: true } });
    });

    test.each(['missing', 'twin'])('does not start as %s', async (name) => {
      expect(await startFailure(gateway.db, { functions: [name] })).toContain(`functions.0: The function "${name}"`);
    });
  });
}
