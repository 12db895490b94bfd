import { describe, expect, test } from '@jest/globals';
import { describeOn, ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';
import { asUser, SEVEN, useOpener } from './support.js';

const events = (engine) => `create table event (
  id {id}, day date, at ${engine === 'postgres' ? 'timestamp' : 'datetime'}(0), fine {datetime}, price decimal(10, 2), wide decimal(15, 2),
  seats int, weight {double}, is_open boolean, note varchar(9), needed int not null default 1)`;

const LINES = `create table tag (id {id});
  create table line (id {id}, owner int, qty int, price int, cost int, twice int generated always as (qty * 2) stored,
    tag_id int references tag (id), deleted_at {datetime});
  insert into line (owner, qty, price, cost) values (7, 1, 10, 5), (8, 1, 10, 5)`;
const CLERK = asUser({
  tag: { read: true },
  line: {
    read: {
      where: { owner: { $claim: 'sub' } },
      columns: ['id', 'owner', 'qty', 'price', 'twice', 'tag_id', 'deleted_at'],
    },
    add: true,
    fix: { columns: ['qty'] },
  },
});

describe.each(ENGINES)('on %s', (engine) => {
  const open = useOpener(engine);

  describe('what a form sends', () => {
    const gateway = useFixture(engine, events(engine), { timezone: 'Europe/Berlin' });

    test.each([
      ['at', '2024-12-31T22:59:59.999Z', '2024-12-31T23:59:59+01:00'],
      ['fine', '2024-01-01 10:00:00.123456999', '2024-01-01T10:00:00.123456+01:00'],
      ['day', '2024-03-05T00:00:00.000Z', '2024-03-05'],
      ['day', '2024-03-04T23:00:00.000Z', '2024-03-05'],
      ['day', '2024-03-05 00:00', '2024-03-05'],
      ['price', 0.1 + 0.2, 0.3],
      ['price', -1.1 * 3, -3.3],
      ['seats', 0.07 * 100, 7],
      ['seats', 4.35 * 100, 435],
      ['weight', 0.1 + 0.2, 0.1 + 0.2],
      ['is_open', 'true', true],
      ['is_open', '0', false],
      ['note', '', ''],
      ...['day', 'at', 'price', 'seats', 'weight', 'is_open'].map((column) => [column, '', null] as const),
    ])('%s takes %j as %j', async (column, sent, read) => {
      const { event } = await gateway.run({ event: { add: { [column]: sent }, returning: { include: [column] } } });
      expect(event).toEqual([{ [column]: read }]);
    });

    test.each([
      ['price', 19.999],
      ['price', '0.30000000000000004'],
      ['wide', 1234567890123.456],
      ['seats', 1.5],
      ['needed', ''],
      ['is_open', 'yes'],
      ['day', '2024-03-05T00:00:00.001Z'],
      ['at', '2024-02-30T10:00:00.123Z'],
    ])('%s refuses %j', async (column, sent) => {
      expect(await gateway.refusal({ event: { add: [{}, { [column]: sent }] } })).toMatchObject({
        code: 'invalid_value',
        path: ['event', 'add', 1, column],
      });
    });

    test('"$inc" loses its noise, and a filter changes only for the date', async () => {
      const [id] = (await gateway.run({ event: { add: { price: 1, day: '2001-03-05' } } })).event;
      expect(
        (await gateway.run({ event: { fix: { id, price: { $inc: 0.1 + 0.2 } }, returning: { include: ['price'] } } }))
          .event,
      ).toEqual([{ price: 1.3 }]);
      expect(await gateway.ids('event', { where: { day: new Date('2001-03-04T23:00:00Z') } })).toEqual([id]);
      expect((await gateway.refusal({ event: { where: { is_open: 'true' } } })).code).toBe('invalid_value');
    });
  });

  describe('a row that was read', () => {
    const ROW = { id: 1, owner: 7, qty: 2, price: 10, twice: 2, tag_id: null, deleted_at: null };

    test.each(['fix', 'fixOrAdd'])('is sent back by %s, with what the role may not write', async (action) => {
      const { run, refusal } = await open(LINES, CLERK);
      expect((await run({ line: { [action]: ROW, returning: { include: ['qty', 'twice'] } } }, SEVEN)).line).toEqual([
        { qty: 2, twice: 4 },
      ]);
      for (const [column, value, code] of [
        ['price', 11, 'forbidden'],
        ['twice', 2, 'invalid_value'],
        ['deleted_at', '2024-01-01', 'invalid_document'],
      ])
        expect(await refusal({ line: { [action]: [{ id: 1, [column]: value }] } }, SEVEN)).toMatchObject({
          code,
          path: ['line', action, 0, column],
        });
    });

    test.each(['fix', 'fixOrAdd'])(
      'does not let %s test a guess at a row that the role cannot read',
      async (action) => {
        const { refusal } = await open(LINES, CLERK);
        for (const [column, right] of Object.entries({ price: 10, twice: 2 })) {
          const [hit, miss] = await Promise.all(
            [right, 99].map((value) => refusal({ line: { [action]: { id: 2, [column]: value } } }, SEVEN)),
          );
          expect(hit.toJSON()).toEqual(miss.toJSON());
        }
      },
    );

    test('does not let a role test a guess at a column that it cannot read', async () => {
      const line = { read: { columns: ['id'] }, add: true, fix: { columns: ['qty'] } };
      const { refusal } = await open(LINES, asUser({ line }));
      for (const [column, right] of Object.entries({ cost: 5, twice: 2 })) {
        const [hit, miss] = await Promise.all(
          [right, 99].map((value) => refusal({ line: { fix: { id: 1, [column]: value } } }, SEVEN)),
        );
        expect(hit.toJSON()).toEqual(miss.toJSON());
      }
    });

    test('is refused where it is not found, and nothing is written', async () => {
      const { refusal, stored } = await open(LINES);
      const fix = [
        { id: 1, qty: 5 },
        { id: 99, twice: 2 },
      ];
      expect((await refusal({ line: { fix } })).path).toEqual(['line', 'fix', 1, 'twice']);
      expect((await refusal({ tag: { fix: { id: 99, line: { fix: { id: 1, twice: 2 } } } } })).code).toBe(
        'invalid_value',
      );
      expect(await stored('select qty from line')).toEqual(['1', '1']);
    });

    test('is added with its live trash column, and with no other', async () => {
      const { run, refusal } = await open(LINES);
      expect(
        await run({
          line: { add: [{ deleted_at: null }, { deleted_at: '' }] },
          more: { from: 'line', fixOrAdd: { deleted_at: null } },
        }),
      ).toEqual({ line: [3, 4], more: [5] });
      expect((await refusal({ line: { add: { deleted_at: '2024-01-01' } } })).code).toBe('invalid_document');
    });

    test('is refused with its related rows, and the hint shows "set"', async () => {
      const { refusal } = await open(LINES);
      expect((await refusal({ line: { fix: { id: 1, tag: { id: 1 } } } })).hint).toContain('{"set": its id}');
      expect((await refusal({ tag: { fix: { id: 1, line: [{ id: 1 }] } } })).hint).toContain('{"set": [their ids]}');
    });
  });
});

describeOn(['sqlite', 'mysql'], 'odd values on %s', (engine) => {
  const open = useOpener(engine);

  test('are sent back and stay, and cannot be written anew', async () => {
    const odd = engine === 'mysql' ? "'0000-00-00 00:00:00', 1, '2024-01-01'" : "'soon', '', '2024-01-01 10:00:00.75'";
    const { run, refusal, db } = await open(
      `create table post (id {id}, at datetime, seats int, seen datetime(0), title varchar(9));
      insert into post (at, seats, seen) values (${odd}), (null, null, null)`,
    );
    const { post } = await run({ post: { limit: 1 } });
    const texts = () => db.rows("select concat(at, '|', seats, '|', seen) as text from post where id = 1");
    const before = await texts();
    expect((await run({ post: { fix: { ...post, title: 'new' }, returning: {} } })).post).toEqual([
      { ...post, title: 'new' },
    ]);
    expect(await texts()).toEqual(before);
    expect((await refusal({ post: { fix: { id: 2, at: post.at } } })).code).toBe('invalid_value');
  });
});
