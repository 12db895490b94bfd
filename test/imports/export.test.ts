import { describe, expect, test } from '@jest/globals';
import { serve } from '../http/support.js';
import { describeOnce, ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';
import { PRELUDE, SAMPLES } from '../values/samples.js';
import { exportText, importText, lines, times } from './support.js';

const SHOP = `
  create table category (id {id}, name varchar(20));
  create table product (
    id {id}, name varchar(20), price decimal(6, 2), facts {json}, category_id int, deleted_at {datetime} null,
    foreign key (category_id) references category (id)
  );
  insert into category (name) values ('=cmd'), ('none');
  insert into product (name, price, facts, category_id, deleted_at) values
    ('a;"b"', -1.5, '"text"', 1, null), ('', null, '{"n": 9007199254740993}', null, null),
    ('gone', 1, null, 1, '2020-01-01 00:00:00');`;

const WITH_CATEGORY = { product: { exclude: ['category_id'], maybeWith: { category: { include: ['name'] } } } };
const SPREAD = lines(
  'id,name,price,facts,category.name',
  `1,"a;""b""",-1.5,"""text""",'=cmd`,
  '2,"",,"{""n"":9007199254740993}",',
);

describe.each(ENGINES)('an export on %s', (engine) => {
  const fixture = useFixture(engine, SHOP, {
    limits: { rowsReturned: 10 },
    queries: { names: { sql: 'select name from category order by id' } },
    roles: {
      anon: { tables: { '*': { '*': true } }, queries: ['*'] },
      guest: { tables: { product: { read: { columns: ['id', 'price'], where: { price: ['<', 0] } } } } },
    },
  });

  test('spreads a parent over columns, and writes a list as JSON', async () => {
    expect(await exportText(fixture, WITH_CATEGORY)).toBe(SPREAD);
    const document = { category: { include: ['id'], maybeWith: { product: { include: ['price'] } } } };
    expect(await exportText(fixture, document)).toBe(lines('id,product', '1,"[{""price"":-1.5}]"', '2,[]'));
    expect(await exportText(fixture, document, { format: 'jsonl' })).toBe(
      '{"id":1,"product":[{"price":-1.5}]}\n{"id":2,"product":[]}\n',
    );
  });

  test('has its header without rows, and takes one row or a named query', async () => {
    const nothing = { product: { ...WITH_CATEGORY.product, where: { id: 0 } } };
    expect(await exportText(fixture, nothing)).toBe(lines('id,name,price,facts,category.name'));
    expect(await exportText(fixture, { category: { limit: 1 } })).toBe(lines('id,name', "1,'=cmd"));
    expect(await exportText(fixture, { '@names': {} })).toBe(lines('name', "'=cmd", 'none'));
  });

  test('keeps to the role, and refuses all but one read', async () => {
    const caller = { role: 'guest', claims: {} };
    expect(await exportText(fixture, 'product', { caller })).toBe(lines('id,price', '1,-1.5'));
    await expect(exportText(fixture, 'category', { caller })).rejects.toMatchObject({ code: 'unknown_table' });
    for (const document of [
      { product: {}, category: {} },
      { product: { remove: [1] } },
      { product: { page: { size: 1 } } },
    ])
      await expect(exportText(fixture, document)).rejects.toMatchObject({ code: 'unsupported' });
  });

  test('has no limit on rows, and reads related ones from the same snapshot', async () => {
    await fixture.run({ category: { add: times(1200, (n) => ({ id: 100 + n, name: 'x'.repeat(20) })) } });
    await fixture.run({ product: { add: { name: 'last', category_id: 1300 } } });
    const alias = (name: string) => ({ coalesce: ['name', 'name'], as: name.repeat(40) });
    const document = { category: { include: [alias('a'), alias('b')], maybeWith: { product: { include: ['name'] } } } };
    let [text, changing] = ['', undefined as Promise<void> | undefined];
    await fixture.pipeline.exportRows({
      document,
      caller: { role: 'anon', claims: {} },
      format: 'jsonl',
      write(piece) {
        text += piece;
        changing ??= fixture.db.run(`update product set name = 'changed'`);
      },
    });
    await changing;
    expect(text.split('\n')).toHaveLength(1203);
    expect(text).toMatch(/"product":\[\{"name":"last"\}\]\}\n$/);
  });
});

describe.each(ENGINES)('an export with hooks on %s', (engine) => {
  const fixture = useFixture(engine, SHOP, {
    hooks: {
      beforeOperation: ({ input }) => ({ ...input, where: { id: 1 } }),
      afterOperation: ({ result }) => (result as any[]).map((row) => ({ ...row, name: 'hidden', seen: true })),
    },
  });

  test('is what they make of the read', async () => {
    expect(await exportText(fixture, 'category')).toBe(lines('id,name,seen', '1,hidden,true'));
  });
});

describe.each(ENGINES)('every column type of %s', (engine) => {
  const samples = SAMPLES[engine];
  const columns = samples.map(({ type }, index) => `v${index} ${type} null`).join();
  const fixture = useFixture(engine, `${PRELUDE[engine]} create table sample (id int primary key, ${columns})`);

  test.each(['csv', 'jsonl'] as const)('comes back from an export as %s', async (format) => {
    const count = Math.max(...samples.map(({ values }) => values.length)) + 1;
    const rows = times(count, (id) => ({
      id,
      ...Object.fromEntries(samples.map(({ values }, index) => [`v${index}`, values[id - 1] ?? null])),
    }));
    await fixture.run({ sample: { fixOrAdd: rows } });
    const exported = await exportText(fixture, 'sample', { format });
    await fixture.db.run('delete from sample');
    expect((await importText(fixture, 'sample', exported)).problems).toEqual([]);
    expect(await fixture.run({ sample: {} })).toEqual({ sample: rows });
  });
});

describeOnce('CSV over HTTP', () => {
  const served = () =>
    serve(
      { limits: { rowsReturned: 3 }, queries: { names: { document: { from: 'category', include: ['name'] } } } },
      'sqlite',
      SHOP,
    );

  test('a read of one key answers what an export writes', async () => {
    const { http } = await served();
    const reply = await http.post('/').set('Accept', 'text/csv').send(WITH_CATEGORY);
    expect([reply.headers['content-type'], reply.text]).toEqual(['text/csv; charset=utf-8', SPREAD]);
    const named = await http.get('/@names').set('Accept', 'application/json;q=0.5, text/csv');
    expect([named.text, named.headers.vary]).toEqual([
      lines('name', "'=cmd", 'none'),
      expect.stringContaining('Accept'),
    ]);
  });

  test('anything else is JSON if the caller takes that, and otherwise refused before it runs', async () => {
    const { http } = await served();
    const post = (accept: string, document: object) => http.post('/').set('Accept', accept).send(document);
    const write = { category: { add: { name: 'new' } } };
    expect((await post('text/csv', write)).body.error.code).toBe('unsupported');
    expect((await post('text/csv, */*', write)).body).toEqual({ category: [3] });
    expect((await post('application/json, text/csv', { category: { limit: 1 } })).body.category.id).toBe(1);
    const tooMany = { category: { maybeWith: { product: {} } } };
    expect((await post('text/csv', tooMany)).body.error.code).toBe('limit_exceeded');
  });
});
