import { expect, test } from '@jest/globals';
import { describeOn } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

const SCHEMA = `
  create table shelf (id int primary key, name text not null);
  create index on shelf (name);
  create table box (id int primary key, shelf_id int not null references shelf, outer_id int references box);
  create index on box (shelf_id);
  create table old_box () inherits (box);
  insert into shelf values (1, 'a'), (2, 'b');
  insert into box values (1, 1, null), (2, 1, 1), (3, 2, 2);
  insert into old_box values (2, 1, 3)`;

describeOn(['postgres'], 'a table whose heir repeats one of its ids, on %s', (engine) => {
  const fixture = useFixture(engine, SCHEMA, { limits: { timeoutMs: 5000 } });

  test("shows each row once in an order by a parent's column", async () => {
    const { box } = await fixture.run({ box: { include: ['id'], order: { shelf: { name: 'asc' } }, limit: 10 } });
    expect(box).toEqual([{ id: 1 }, { id: 2 }, { id: 2 }, { id: 3 }]);
  });

  test('ends the walk down a tree in which that makes a cycle', async () => {
    const below = { from: 'box', recursive: true, include: ['id'] };
    const { box } = await fixture.run({ box: { include: [], where: { id: 1 }, maybeWith: { below } } });
    expect(box[0].below).toEqual([{ id: 2 }, { id: 2 }, { id: 3 }]);
  });
});
