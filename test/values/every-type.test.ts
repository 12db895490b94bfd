import { describe, expect, test } from '@jest/globals';
import { ENGINES } from '../support/engines.js';
import { type Fixture, useFixture } from '../support/gateway.js';
import { PRELUDE, SAMPLES } from './samples.js';

const schemaOf = (type: string, index: number, noKey?: boolean) =>
  `create table cell${index} (id int primary key, v ${type} null, self_id int, foreign key (self_id) references cell${index} (id));` +
  (noKey ? '' : `create table keyed${index} (v ${type} not null primary key, n int, deleted_at {datetime} null);`);

/** Keeps going after a refusal, so that one run shows every difference. */
const asker = (fixture: Fixture, from: string, role?: string) => (operation: object) =>
  fixture.run({ answer: { from, ...operation } }, { role }).then(
    ({ answer }) => answer,
    ({ message, cause }) => [{ id: message, v: cause?.message ?? message }],
  );

const pluck = (rows: any[], name: string) => rows.map((row) => row[name]);

async function walk(ask: ReturnType<typeof asker>, order: object, name: string) {
  const seen: unknown[] = [];
  for (let after; after !== null && seen.length < 20;) {
    const page = await ask({ order, page: { size: 1, after } });
    seen.push(...pluck(page.rows ?? page, name));
    after = page.next ?? null;
  }
  return seen;
}

describe.each(ENGINES)('%s', (engine) => {
  const samples = SAMPLES[engine].map((sample, index) => ({ ...sample, index }));
  const fixture = useFixture(
    engine,
    PRELUDE[engine] + samples.map(({ type, index, noKey }) => schemaOf(type, index, noKey)).join(''),
    {
      roles: {
        anon: { tables: { '*': { '*': true } }, queries: ['*'] },
        masked: {
          tables: Object.fromEntries(
            samples.map(({ index }) => [`cell${index}`, { read: { masks: { v: { id: ['>', 0] } } } }]),
          ),
        },
      },
      queries: Object.fromEntries(
        samples.map(({ index, selected = 'v' }) => [
          `cell${index}`,
          { sql: `select ${selected} from cell${index} order by id` },
        ]),
      ),
    },
  );

  test.each(samples)(
    'a value of the type "$type" is the same everywhere',
    async ({ type, values, index, noOrder, inSql }) => {
      const ask = asker(fixture, `cell${index}`);
      const where = async (v: unknown) => pluck(await ask({ where: { v } }), 'id');
      const stored = async () => pluck(await ask({}), 'v');
      const ids = values.map((_, id) => id);
      const [nullId, all, reversed] = [ids.length, [...values, null], values.toReversed()];
      const rowsOf = (list: unknown[]) => list.map((v, id) => ({ id, v, self_id: id }));
      const [got, wanted]: Record<string, unknown>[] = [{}, {}];
      const check = (name: string, answer: unknown, right: unknown) => ([got![name], wanted![name]] = [answer, right]);

      check('add', pluck(await ask({ add: rowsOf(all), returning: { include: ['v'] } }), 'v'), all);
      check('flat', await stored(), all);
      const nested = await ask({
        include: ['id'],
        with: {
          self: { include: ['v'] },
          [`cell${index}`]: { include: ['v'] },
          sliced: { from: `cell${index}`, include: ['v'], limit: 2 },
        },
      });
      check(
        'nested',
        nested,
        all.map((v, id) => ({ id, self: { v }, [`cell${index}`]: [{ v }], sliced: [{ v }] })),
      );
      check('named', pluck(await asker(fixture, `@cell${index}`)({}), 'v'), [...(inSql ?? values), null]);
      for (const [id, value] of values.entries()) check(`= ${id}`, await where(['=', value]), [id]);
      check('!=', await where(['!=', values[0]]), ids.slice(1));
      check('in', await where(['in', [...values.slice(1), null]]), [...ids.slice(1), nullId]);
      check('notIn', await where(['notIn', values.slice(1)]), [0]);
      const groups = await ask({ include: ['v', { min: 'id', as: 'id' }], groupBy: ['v'], order: { id: 'asc' } });
      check('group', pluck(groups, 'v'), all);
      const grouped = async (asking, output) =>
        pluck(
          await asking({
            include: [
              { ...output, as: 'w' },
              { min: 'id', as: 'id' },
            ],
            groupBy: ['w'],
            order: { id: 'asc' },
          }),
          'w',
        );
      check('path', pluck(await ask({ include: ['self.v'] }), 'v'), all);
      check('group by path', await grouped(ask, { column: 'self.v' }), all);
      check('path !=', pluck(await ask({ where: { $not: { 'self.v': ['=', values[0]] } } }), 'id'), ids.slice(1));
      check(
        '$column',
        pluck(
          await ask({
            where: {
              'self.v': ['!=', null],
              self_id: { $column: 'id' },
              ...(!/json$|jsonb$/.test(type) && { v: { $column: 'self.v' } }),
            },
          }),
          'id',
        ),
        ids,
      );
      check('coalesce', await grouped(ask, { coalesce: ['self.v', 'v'] }), all);
      const askMasked = asker(fixture, `cell${index}`, 'masked');
      check('masked', pluck(await askMasked({}), 'v'), [null, ...all.slice(1)]);
      check('group by masked', await grouped(askMasked, { column: 'v' }), [null, ...values.slice(1)]);
      check('masked !=', pluck(await askMasked({ where: { $not: { v: ['=', values[1]] } } }), 'id'), ids.slice(2));

      if (!noOrder) {
        check('countDistinct', await ask({ include: [{ countDistinct: 'v', as: 'n' }], limit: 1 }), {
          n: values.length,
        });
        check('order', pluck(await ask({ order: { v: 'desc nulls last' } }), 'v'), [...reversed, null]);
        check('cursor', await walk(ask, { v: 'asc nulls last' }, 'id'), [...ids, nullId]);
        check('cursor by path', await walk(ask, { 'self.v': 'asc nulls last' }, 'id'), [...ids, nullId]);
        check('cursor by masked', await walk(askMasked, { v: 'asc nulls last' }, 'id'), [...ids.slice(1), 0, nullId]);
        check('>', await where(['>', values.at(-2)]), ids.slice(-1));
        check('between', await where(['between', values[1], values.at(-1)]), ids.slice(1));
        const extremes = { include: [{ min: 'v' }, { max: 'v' }], limit: 1 };
        check('min and max', await ask(extremes), { min: values[0], max: values.at(-1) });
        check('max of', pluck(await ask({ include: [{ max: 'v', of: `cell${index}`, as: 'v' }] }), 'v'), all);
      }

      check('fix', await ask({ fix: rowsOf([null, ...reversed]) }), [...ids, nullId]);
      check('fixed', await stored(), [null, ...reversed]);
      await ask({ fixOrAdd: rowsOf([...all, ...values]) });
      check('fixOrAdd', await stored(), [...all, ...values]);
      await ask({ fix: { v: values.at(-1) }, where: { id: ['<', 2] } });
      check('shared fix', (await stored()).slice(0, 2), [values.at(-1), values.at(-1)]);
      expect(got).toEqual(wanted);
    },
  );

  test.each(samples.filter(({ noKey }) => !noKey))(
    'a value of the type "$type" serves as a key',
    async ({ values, index, noOrder }) => {
      const [ask, askCells] = [asker(fixture, `keyed${index}`), asker(fixture, `cell${index}`)];
      const rows = values.map((v, n) => ({ v, n }));
      const ids = pluck(rows, 'n');
      await fixture.db.run(`update cell${index} set self_id = null; delete from cell${index}`);
      await askCells({ add: values.map((v, id) => ({ id, v })) });

      const got = {
        add: await ask({ add: rows.slice(1).map(({ v }) => ({ v })) }),
        fixOrAdd: await ask({ fixOrAdd: values.map((v) => ({ v, n: -1 })) }),
        fix: await ask({ fix: rows, returning: { include: ['v', 'n'] } }),
        toOne: await askCells({
          include: ['id'],
          with: { [`keyed${index}`]: { on: { v: ['answer', 'v'] }, include: ['n'] } },
        }),
        toMany: await ask({
          include: ['n'],
          order: { n: 'asc' },
          with: { [`cell${index}`]: { on: { v: ['answer', 'v'] }, include: ['id'] } },
        }),
        cursor: noOrder ? await walk(ask, { n: 'asc' }, 'n') : await walk(ask, { v: 'asc' }, 'n'),
        trash: await ask({ trash: values }),
        restore: await ask({ restore: values }),
        remove: await ask({ remove: values.slice(1) }),
        left: await ask({}),
      };
      expect(got).toEqual({
        add: values.slice(1),
        fixOrAdd: values,
        fix: rows,
        toOne: ids.map((id) => ({ id, [`keyed${index}`]: { n: id } })),
        toMany: ids.map((n) => ({ n, [`cell${index}`]: [{ id: n }] })),
        cursor: ids,
        trash: values,
        restore: values,
        remove: values.slice(1),
        left: rows.slice(0, 1),
      });
    },
  );
});
