import { describe, expect, test } from '@jest/globals';
import { describeOn, ENGINES } from '../support/engines.js';
import { type Fixture, useFixture } from '../support/gateway.js';
import { times } from './support.js';

const SHOP = `
  create table maker (id {id}, name varchar(20) not null unique);
  create table item (
    id {id}, sku varchar(9) not null unique, shop_id int, slot int, price decimal(6, 2), maker_id int,
    deleted_at {datetime} null, unique (shop_id, slot), foreign key (maker_id) references maker (id)
  );
  insert into maker (name) values ('acme');
  insert into item (sku, shop_id, slot, maker_id, deleted_at) values
    ('A', 1, 1, 1, null), ('B', 1, 2, 1, null), ('C', 2, 1, null, null), ('GONE', 1, 9, null, '2020-01-01 00:00:00');`;

async function detailsOf(fixture: Fixture, ...request: Parameters<Fixture['refusal']>) {
  const { details = [] } = await fixture.refusal(...request);
  return details.map(({ path, message }) => `${path.join('.')}: ${message}`);
}

describe.each(ENGINES)('the details of a refused batch on %s', (engine) => {
  const fixture = useFixture(engine, SHOP, {
    tables: { item: { validate: { properties: { price: { type: ['number', 'null'], maximum: 500 } } } } },
    roles: {
      anon: { tables: { '*': { '*': true } } },
      clerk: {
        tables: {
          item: {
            where: { shop_id: { $claim: 'shop' } },
            read: { columns: ['id', 'sku', 'slot', 'price'] },
            add: { columns: ['sku', 'slot', 'price'], set: { shop_id: { $claim: 'shop' } } },
            fix: { columns: ['sku', 'slot'] },
          },
        },
      },
    },
  });
  const clerk = { role: 'clerk', claims: { shop: 1 } };

  test('list every kind of failure, behind the first', async () => {
    const add = [
      { sku: 'ok' },
      { sku: 'D', price: 'x', slot: 1.5 },
      { price: 1 },
      { sku: 'A' },
      { sku: 'E', maker_id: 9 },
      { sku: 'ok', price: 501 },
      { sku: 'F', shop_id: 1, slot: 2 },
      { sku: 'GONE' },
      { sku: 'G', colour: 'red' },
    ];
    expect(await fixture.refusal({ item: { add } })).toMatchObject({
      code: 'invalid_value',
      message: 'Expected a number.',
      path: ['item', 'add', 1, 'price'],
    });
    expect(await detailsOf(fixture, { item: { add } })).toEqual([
      'item.add.1.price: Expected a number.',
      'item.add.1.slot: Expected a whole number.',
      'item.add.2.sku: "sku" needs a value.',
      'item.add.3.sku: Another row has the same "sku".',
      'item.add.4.maker_id: No row exists for this value of "maker_id".',
      expect.stringMatching(/^item.add.5.price: .*500/),
      'item.add.5.sku: The row at index 0 has the same "sku".',
      'item.add.6: Another row has the same "shop_id" and "slot".',
      'item.add.7.sku: A row in the bin has the same "sku".',
      'item.add.8.colour: "item" has no column "colour".',
    ]);
    expect(await fixture.ids('item')).toEqual([1, 2, 3]);
  });

  test('follow a refusal by the database too', async () => {
    const add = [{ sku: 'B' }, { sku: 'N' }, { sku: 'A' }];
    const { code, details } = await fixture.refusal({ item: { add } });
    expect([code, details?.map(({ path }) => path[2]).sort()]).toEqual(['conflict', [0, 2]]);
  });

  test('name the earlier row of a repeated id, and keep the message of the refusal', async () => {
    const fix = [{ id: 1, price: 1 }, { id: 2 }, { id: 1 }, { id: 2 }];
    const refusal = await fixture.refusal({ item: { fix } });
    expect(refusal.message).toBe('An earlier row of the list has the same id.');
    expect(refusal.details).toEqual([
      { path: ['item', 'fix', 2], message: 'The row at index 0 has the same id.' },
      { path: ['item', 'fix', 3], message: 'The row at index 1 has the same id.' },
    ]);
  });

  test('judge a changed row with the values that it keeps, and allow a swap', async () => {
    const fix = [
      { id: 1, sku: 'B' },
      { id: 2, sku: 'A', price: 'x' },
      { id: 3, shop_id: 1 },
      { id: 99, sku: 'C' },
    ];
    expect(await detailsOf(fixture, { item: { fix } })).toEqual([
      'item.fix.1.price: Expected a number.',
      'item.fix.2: Another row has the same "shop_id" and "slot".',
    ]);
  });

  test('tell new rows from stored ones in an upsert', async () => {
    const fixOrAdd = [{ id: 1, price: 900 }, { id: 50 }, { id: 4, price: 1 }, { id: 2, sku: 'B' }, { sku: 'C' }];
    expect(await detailsOf(fixture, { item: { fixOrAdd } })).toEqual([
      expect.stringMatching(/^item.fixOrAdd.0.price/),
      'item.fixOrAdd.1.sku: "sku" needs a value.',
      'item.fixOrAdd.2: The row with this id is in the bin.',
      'item.fixOrAdd.4.sku: Another row has the same "sku".',
    ]);
  });

  test('cover all keys and nested rows, and count on what the other keys write', async () => {
    const document = {
      maker: { add: [{ id: 7, name: 'new', item: { add: [{ sku: 'N1' }, { sku: 'B' }, {}] } }] },
      renamed: { from: 'item', fix: [{ id: 1, sku: 'A2' }] },
      item: {
        add: [
          { sku: 'A', maker_id: 7 },
          { sku: 'A2', maker_id: 8 },
          { sku: 'N2', price: [] },
        ],
      },
    };
    expect(await detailsOf(fixture, document)).toEqual([
      'item.add.2.price: Expected a number.',
      'maker.add.0.item.add.2.sku: "sku" needs a value.',
      'maker.add.0.item.add.1.sku: Another row has the same "sku".',
      'item.add.1.sku: The row at renamed.fix.0 has the same "sku".',
      'item.add.1.maker_id: No row exists for this value of "maker_id".',
    ]);
  });

  test('name no clash with a row that an earlier key may have removed', async () => {
    const document = { old: { from: 'item', remove: [1] }, item: { add: [{ sku: 'A' }, { sku: 'Z', price: 'x' }] } };
    expect(await detailsOf(fixture, document)).toEqual(['item.add.1.price: Expected a number.']);
  });

  test('tell a role no more than its single writes would', async () => {
    const rows = [{ sku: 'N', slot: 2 }, { sku: 'GONE' }, { sku: 'C' }, { sku: 'A', id: 77 }];
    const alone = [];
    for (const [index, row] of rows.entries()) {
      const { path, message } = await fixture.refusal({ item: { add: [row] } }, clerk);
      alone.push(`${path.with(2, index).join('.')}: ${message}`);
    }
    expect((await detailsOf(fixture, { item: { add: rows } }, clerk)).sort()).toEqual(alone);
    expect(alone.join()).not.toMatch(/bin/);
    // Row 3 is another shop's, so its write would find nothing, and could not clash.
    const fix = [
      { id: 3, sku: 'A' },
      { id: 1, slot: 'x' },
    ];
    expect(await detailsOf(fixture, { item: { fix } }, clerk)).toEqual(['item.fix.1.slot: Expected a whole number.']);
  });

  test('end at 1,000, and count themselves in the message of a failed validation', async () => {
    const many = await fixture.refusal({ item: { add: times(1500, () => ({ sku: 'A' })) } });
    expect(many.details).toHaveLength(1000);
    const invalid = await fixture.refusal({ item: { add: [{ sku: 'N', price: 501 }, { sku: 'A' }] } });
    expect([invalid.code, invalid.details?.length]).toEqual(['validation_failed', 2]);
    expect(invalid.message).toMatch(/ 1 more in "details".$/);
  });

  test('are absent where no row is at fault', async () => {
    expect((await fixture.refusal({ item: { fix: [{ id: 1 }], expect: 2 } })).details).toBeUndefined();
  });
});

describe.each(ENGINES)('with a hook that fills in rows on %s', (engine) => {
  const fixture = useFixture(engine, SHOP, {
    hooks: {
      beforeOperation({ input }) {
        for (const row of (input.add ?? []) as any[]) row.sku ??= `n${row.slot}`;
      },
    },
  });

  test('a row is judged only by what the database has refused already', async () => {
    expect(await detailsOf(fixture, { item: { add: [{ slot: 1 }, { sku: 'A' }, { sku: 'B' }] } })).toEqual([
      expect.stringMatching(/^item.add.[12].sku: Another/),
      expect.stringMatching(/^item.add.[12].sku: Another/),
    ]);
  });
});

const FILLS_SKU = {
  postgres: `create function fill() returns trigger language plpgsql as $$ begin new.sku := coalesce(new.sku, 'auto'); return new; end $$;
    create trigger fill before insert on item for each row execute function fill();`,
  mysql: `create trigger fill before insert on item for each row set new.sku = coalesce(new.sku, 'auto');`,
};

describeOn(['postgres', 'mysql'], 'with a trigger that fills in a column on %s', (engine) => {
  const fixture = useFixture(engine, SHOP + FILLS_SKU[engine]);

  test('the column is not called missing', async () => {
    const details = await detailsOf(fixture, { item: { add: [{ slot: 5 }, { sku: 'N', price: 'x' }] } });
    expect(details).toEqual(['item.add.1.price: Expected a number.']);
  });
});

describeOn(['postgres', 'sqlite'], 'with a deferred foreign key on %s', (engine) => {
  const fixture = useFixture(
    engine,
    `create table maker (id {id}); create table item (id {id}, maker_id int references maker (id) deferrable initially deferred)`,
  );

  test('the rows are named, though the commit has failed', async () => {
    const details = await detailsOf(fixture, { item: { add: [{ maker_id: 5 }, { maker_id: null }, { maker_id: 6 }] } });
    expect(details.map((detail) => detail.split(':')[0])).toEqual(['item.add.0.maker_id', 'item.add.2.maker_id']);
  });
});
