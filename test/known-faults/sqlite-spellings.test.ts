import { expect, test } from '@jest/globals';
import { describeOn } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

const SCHEMA = `
  create table page (id {id}, title blob, code binary(9));
  create index page_title on page (title);
  insert into page (title) values ('b'), (x'61'), ('d'), (x'63'), (x'ff'), (null), ('10'), ('9x');
  update page set code = cast(title as blob); update page set code = title where id = 8;
  create table tag (name blob primary key, hits int);
  insert into tag (name) values ('one'), (cast('two' as blob));
  create table label (id {id}, tag_name blob);
  insert into label (tag_name) values ('one'), (cast('one' as blob)), ('two'), ('none');
  create table node (name blob primary key, parent_name blob);
  insert into node values ('a', null), (x'62', x'61'), ('c', 'b');
  create table twin (name blob primary key, n int);
  insert into twin values ('a', 1), (x'61', 2);
  create table note (name text primary key, hits int);
  insert into note (name) values (x'00ff'), ('plain');
  create table odd (id {id}, done boolean, price decimal(10, 2), amount numeric, anything, token uuid, body json);
  create index odd_price on odd (price);
  insert into odd values
    (1, x'00', 0.1 + 0.2, 0.1 + 0.2, 9007199254740993, x'000102030405060708090a0b0c0d0e0f', x'ff00'),
    (2, x'01', 0.1 + 0.7, 0.1 + 0.7, x'00ff', '123e4567-e89b-42d3-a456-426614174000', jsonb('{"a":1}')),
    (3, null, -0.1 - 0.2, 5, 9e999, null, 'no json')`;

const base64 = (text: string) => Buffer.from(text).toString('base64');

describeOn(['sqlite'], 'values that other programs stored on %s', (engine) => {
  const gateway = useFixture(engine, SCHEMA, {
    tables: {
      node: { relations: { below: { from: 'node', on: { parent_name: 'name' } } } },
      tag: { relations: { labels: { from: 'label', on: { tag_name: 'name' } } } },
      label: { relations: { tag: { from: 'tag', on: { name: 'tag_name' } } } },
    },
  });
  const planOf = async (document: object) => {
    const { sql } = (await gateway.run({ ...document, debug: true })).debug.statements.at(-1);
    // The gateway's own functions and tables exist only on its connection.
    const plain = sql
      .replace(/cosmicql_tuples_\d\(\?\)/g, '(select key as i, value as c0 from json_each(?))')
      .replace(/cosmicql_\w+\(/g, 'format(')
      .replaceAll('?', "x'61'");
    return (await gateway.db.rows(`explain query plan ${plain}`)).map((row) => row.detail).join('\n');
  };

  test.each([
    ['=', ['b'], [1]],
    ['=', ['a'], [2]],
    ['!=', ['b'], [2, 3, 4, 5, 7, 8]],
    ['in', ['b', 'c'], [1, 4]],
    ['notIn', ['b', 'c'], [2, 3, 5, 7, 8]],
    ['>', ['b'], [3, 4, 5]],
    ['>=', ['b'], [1, 3, 4, 5]],
    ['<', ['b'], [2, 7, 8]],
    ['<=', ['b'], [1, 2, 7, 8]],
    ['between', ['a', 'c'], [1, 2, 4]],
    ['notBetween', ['a', 'c'], [3, 5, 7, 8]],
  ])('text among bytes is found by %s %j', async (operator, operands, ids) => {
    expect(await gateway.ids('page', { where: { title: [operator, ...operands.map(base64)] } })).toEqual(ids);
  });

  test('a bound of digits is compared as bytes', async () => {
    expect(await gateway.ids('page', { where: { code: ['<', base64('9')] } })).toEqual([7]);
    expect(await gateway.ids('page', { where: { code: ['between', base64('2'), base64('a')] } })).toEqual([2, 8]);
  });

  test('pages hold each row once, with text before bytes', async () => {
    const ids: number[] = [];
    let after = null;
    do {
      const { page } = await gateway.run({ page: { order: { title: 'asc' }, page: { size: 1, after } } });
      ids.push(page.rows[0].id);
      after = page.next;
    } while (after);
    expect(ids).toEqual([6, 7, 8, 1, 3, 2, 4, 5]);
  });

  test("a relation's limit follows the same order", async () => {
    const labels = { include: ['id'], order: { tag_name: 'desc' }, limit: 2 };
    const { tag } = await gateway.run({ tag: { include: ['name'], with: { labels }, limit: 1 } });
    expect(tag.labels).toEqual([{ id: 2 }, { id: 1 }]);
  });

  test('the index is used', async () => {
    const order = { title: 'asc' };
    for (const title of ['YQ==', ['in', 'YQ==', 'Yg=='], ['between', 'YQ==', 'Yg=='], ['>', 'YQ==']])
      expect(await planOf({ page: { include: [{ count: '*' }], where: { title } } })).toMatch(
        /SEARCH t0 USING .*INDEX page_title/,
      );
    expect(await planOf({ page: { order, limit: 2 } })).not.toContain('TEMP B-TREE');
    for (const price of [0.3, ['in', 0.3, 0.8], ['>=', 0.3]])
      expect(await planOf({ odd: { include: [{ count: '*' }], where: { price } } })).toMatch(
        /SEARCH t0 USING .*INDEX odd_price/,
      );
  });

  test('a relation without an index still gets a temporary one', async () => {
    expect(await planOf({ tag: { maybeWith: { labels: {} } } })).toContain('AUTOMATIC');
    expect(await planOf({ tag: { where: { $some: { labels: {} } } } })).toContain('AUTOMATIC');
  });

  test('an id finds its row', async () => {
    const [one, two] = [base64('one'), base64('two')];
    const tag = {
      fix: [
        { name: one, hits: 1 },
        { name: two, hits: 2 },
      ],
    };
    const again = { from: 'tag', fixOrAdd: [{ name: one, hits: 3 }] };
    expect(await gateway.run({ tag, again, note: { remove: ['AP8='] } })).toEqual({
      tag: [one, two],
      again: [one],
      note: ['AP8='],
    });
    expect(await gateway.db.rows('select typeof(name) as form, hits from tag')).toEqual([
      { form: 'text', hits: 3 },
      { form: 'blob', hits: 2 },
    ]);
    await gateway.db.run("insert into note (name) values (x'00ff')");
  });

  test('two keys that are read as one stay two rows', async () => {
    const { twin } = await gateway.run({ twin: { fix: { n: { $inc: 10 } }, where: { n: 2 }, returning: {} } });
    expect(twin).toEqual([{ name: 'YQ==', n: 12 }]);
  });

  test('a relation joins text with bytes', async () => {
    const id = { include: ['id'] };
    const { tag, label } = await gateway.run({
      tag: { include: [{ count: '*', of: 'labels', as: 'n' }], with: { labels: id } },
      label: { ...id, maybeWith: { tag: { include: ['name'] } } },
    });
    expect(tag).toEqual([
      { n: 2, labels: [{ id: 1 }, { id: 2 }] },
      { n: 1, labels: [{ id: 3 }] },
    ]);
    expect(label.map((row) => row.tag?.name)).toEqual([base64('one'), base64('one'), base64('two'), undefined]);
    expect(await gateway.ids('label', { with: { tag: {} } })).toEqual([1, 2, 3]);
    expect(await gateway.ids('label', { where: { $none: { tag: {} } } })).toEqual([4]);
  });

  test('a tree is followed through both spellings, with a temporary index', async () => {
    const node = { where: { parent_name: null }, with: { below: { recursive: true, include: ['name'] } }, limit: 1 };
    expect((await gateway.run({ node })).node.below).toEqual([{ name: base64('b') }, { name: base64('c') }]);
    expect(await planOf({ node })).toMatch(/AUTOMATIC .*\(parent_name=\?\)/);
  });

  test('bytes among text are found by "in"', async () => {
    expect(await gateway.run({ note: { include: ['name'], where: { name: ['in', 'AP8='] } } })).toEqual({
      note: [{ name: 'AP8=' }],
    });
  });

  test.each(['done', 'price', 'amount', 'anything', 'token', 'body'])('each %s finds its own row', async (name) => {
    const { odd } = await gateway.run({ odd: { where: { [name]: ['!=', null] } } });
    expect(odd.length).toBeGreaterThan(1);
    for (const row of odd)
      for (const operator of ['=', 'in'])
        expect(await gateway.ids('odd', { where: { [name]: [operator, row[name]] } })).toEqual([row.id]);
  });

  test.each([
    [['>', 0.3], [2]],
    [
      ['<=', 0.3],
      [1, 3],
    ],
    [['>=', 0.8], [2]],
    [
      ['<', 0.8],
      [1, 3],
    ],
    [
      ['>=', -0.3],
      [1, 2, 3],
    ],
    [
      ['notIn', 0.3],
      [2, 3],
    ],
    [['=', 0.1 + 0.2], [1]],
  ])('a decimal is compared as it is read: %j', async (price, ids) => {
    expect(await gateway.ids('odd', { where: { price } })).toEqual(ids);
  });
});
