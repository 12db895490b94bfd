import { describe, expect, test } from '@jest/globals';
import { ENGINES } from '../support/engines.js';
import { useOpener } from './support.js';

const cards = (type: string, values: unknown[]) => `create table list (id {id}); insert into list values (1), (2);
  create table card (id {id}, list_id int not null references list (id), pos ${type}, name varchar(9), unique (list_id, pos));
  insert into card (list_id, pos) values ${values.map((value) => `(1, '${value}')`)}, (2, '${values[0]}')`;
const to = (...values: unknown[]) => values.map((pos, index) => ({ id: index + 1, pos }));

describe.each(ENGINES)("rows take each other's places on %s", (engine) => {
  const open = useOpener(engine);
  const positions = async ({ run }) => (await run({ card: { where: { list_id: 1 } } })).card.map(({ pos }) => pos);

  test.each([
    ['int not null', [1, 2, 3], [3, 1, 2]],
    ['int not null check (pos <= 3)', [1, 2, 3], [2, 1, 3]],
    ['int not null check (pos between 1 and 5)', [1, 2, 3, 4], [2, 3, 4, 1]],
    ['smallint not null', [32765, 32766, 32767], [32767, 32766, 32765]],
    ['varchar(9)', ['a', 'b', 'c'], ['b', 'c', 'a']],
    ['varchar(9) not null', ['a', 'b', 'c'], ['b', 'c', 'd']],
    ['date', ['2024-01-01', '2024-01-02'], ['2024-01-02', '2024-01-01']],
  ])('%s: %j to %j', async (type, before, after) => {
    const board = await open(cards(type, before));
    await board.run({ card: { fix: to(...after).map((row, index) => (index ? row : { ...row, name: 'first' })) } });
    expect(await positions(board)).toEqual(after);
    expect(await board.stored('select name from card where id = 1')).toEqual(['first']);
  });

  test.each([
    ['int not null check (pos between 1 and 4)', [1, 2, 3], 1, [2, 3, 4]],
    ['decimal(5, 2)', [0.25, 0.5, 0.75], 0.25, [0.5, 0.75, 1]],
    ['int not null', [3, 2, 1], -1, [2, 1, 0]],
  ])('%s: %j shift by %d', async (type, before, $inc, after) => {
    const board = await open(cards(type, before));
    await board.run({ card: { fix: { pos: { $inc } }, where: { list_id: 1 } } });
    expect(await positions(board)).toEqual(after);
  });

  test('where the values differ only in case or by a space', async () => {
    const [type, before] =
      engine === 'mysql' ? ['varchar(9) collate utf8mb4_bin', ['a', 'A', 'á']] : ['varchar(9)', ['a', 'A', 'a ']];
    const board = await open(cards(type, before));
    const after = [before[1], before[2], before[0]];
    await board.run({ card: { fix: to(...after) } });
    expect(await positions(board)).toEqual(after);
  });

  test('across lists, in an upsert and in a nested fix', async () => {
    const board = await open(cards('int not null', [1, 2]));
    await board.run({
      card: {
        fix: [
          { id: 1, list_id: 2 },
          { id: 3, list_id: 1 },
        ],
      },
    });
    expect(await board.stored('select concat(list_id, pos) from card order by id')).toEqual(['21', '12', '11']);
    await board.run({
      list: {
        fix: {
          id: 1,
          card: {
            fix: [
              { id: 2, pos: 1 },
              { id: 3, pos: 2 },
            ],
          },
        },
      },
    });
    expect(await positions(board)).toEqual([1, 2]);
    await board.run({
      card: {
        fixOrAdd: [
          { id: 2, pos: 2 },
          { id: 3, pos: 1 },
        ],
      },
    });
    expect(await positions(board)).toEqual([2, 1]);
  });

  test('a long list takes a few statements, and each row counts once', async () => {
    const before = Array.from({ length: 500 }, (_, index) => index + 1);
    const board = await open(cards('int not null', before), { limits: { rowsWritten: 500 } });
    const { debug } = await board.run({ card: { fix: to(...before.toReversed()) }, debug: true });
    expect(debug.statements.length).toBeLessThan(10);
    expect(await positions(board)).toEqual(before.toReversed());
  });

  test('a true clash names its row, and a swap without room says why', async () => {
    const board = await open(cards('int not null check (pos between 1 and 3)', [1, 2, 3]));
    expect(await board.refusal({ card: { fix: to(2, 3) } })).toMatchObject({
      code: 'conflict',
      path: ['card', 'fix', 1],
    });
    expect(await board.refusal({ card: { fix: to(2, 1) } })).toMatchObject({
      code: 'conflict',
      message: expect.stringContaining('spare value'),
    });
    expect(await positions(board)).toEqual([1, 2, 3]);
  });

  test('a column that others refer to never steps aside to null', async () => {
    const { run, stored } = await open(`create table room (id {id}, code int unique);
      create table guest (id {id}, code int, foreign key (code) references room (code) on update cascade);
      insert into room (code) values (1), (2); insert into guest (code) values (1), (2)`);
    await run({
      room: {
        fix: [
          { id: 1, code: 2 },
          { id: 2, code: 1 },
        ],
      },
    });
    expect(await stored('select code from guest order by id')).toEqual(['2', '1']);
  });
});
