import { describe, expect, test } from '@jest/globals';
import { ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

const KEYED_BY_TWO =
  'create table bay (depot varchar(9), place int, n int, deleted_at {datetime} null, primary key (place, depot))';

const OWN = {
  postgres: `${KEYED_BY_TWO};
    create table split (id serial, year int, n int, primary key (id, year)) partition by list (year);
    create table split_one partition of split for values in (1);
    create table split_two partition of split for values in (2);
    create function audit() returns trigger language plpgsql as $$ begin
      if new.n < 0 then raise exception 'secret'; end if;
      insert into journal (n) values (new.n), (new.n);
      new.twice = new.n * 2;
      return new;
    end $$;
    create trigger audit before insert on watched for each row execute function audit();`,
  mysql: `${KEYED_BY_TWO};
    create table split (id int auto_increment, year int, n int, primary key (id, year)) partition by hash (year) partitions 2;
    create trigger audit before insert on watched for each row begin
      if new.n < 0 then signal sqlstate '45000' set message_text = 'secret'; end if;
      insert into journal (n) values (new.n), (new.n);
      set new.twice = new.n * 2;
    end;`,
  sqlite: `${KEYED_BY_TWO} without rowid;
    create table exact (id integer primary key, word text, thing any) strict;
    create table greedy (id integer primary key, word text unique on conflict replace);
    create trigger audit after insert on watched begin
      select raise(abort, 'secret') where new.n < 0;
      insert into journal (n) values (new.n), (new.n);
      update watched set twice = n * 2 where id = new.id;
    end;`,
};

describe.each(ENGINES)('%s', (engine) => {
  const fixture = useFixture(
    engine,
    `create table watched (id {id}, n int, twice int);
    create table journal (id {id}, n int);
    create table country (id {id}, code varchar(2) unique);
    create table node (id int primary key, node_id int, foreign key (node_id) references node (id));
    ${OWN[engine]}
    create table crate (
      id {id}, depot varchar(9), place int, origin varchar(2),
      foreign key (place, depot) references bay (place, depot), foreign key (origin) references country (code)
    );
    create view known as select id, code from country where code is not null;`,
    { tables: { known: { key: ['id'] } } },
  );
  const ask = async (table: string, operation: object) => (await fixture.run({ [table]: operation }))[table];

  test('a composite id names one row, and not each pairing of its parts', async () => {
    const ids = [
      ['a', 1],
      ['a', 2],
      ['b', 1],
      ['b', 2],
    ].map(([depot, place]) => ({ depot, place }));
    const diagonal = [ids[3]!, ids[0]!];
    expect(await ask('bay', { add: ids })).toEqual(ids);
    expect(await ask('bay', { fix: diagonal.map((id, n) => ({ ...id, n })) })).toEqual(diagonal);
    expect(await ask('bay', { trash: diagonal })).toEqual(diagonal);
    expect(await ask('bay', {})).toEqual([
      { ...ids[2], n: null },
      { ...ids[1], n: null },
    ]);
    expect(await ask('bay', { remove: diagonal })).toEqual(diagonal);
    expect(await fixture.refusal({ bay: { remove: [{ depot: 'a' }] } })).toMatchObject({
      code: 'invalid_value',
      path: ['bay', 'remove', 0],
    });
  });

  test('foreign keys may be composite, or refer to a unique column', async () => {
    await ask('country', { add: [{ code: '2' }, { code: '1' }, { code: null }] });
    await ask('crate', {
      add: [
        { depot: 'a', place: 2, origin: '1' },
        { depot: 'b', place: null, origin: null },
      ],
    });
    const id = { include: ['id'] };
    expect(await ask('crate', { ...id, maybeWith: { bay: { include: ['depot'] }, country: id } })).toEqual([
      { id: 1, bay: { depot: 'a' }, country: { id: 2 } },
      { id: 2, bay: null, country: null },
    ]);
    expect(await ask('bay', { include: ['depot'], with: { crate: id } })).toEqual([{ depot: 'a', crate: [{ id: 1 }] }]);
    expect((await ask('country', { maybeWith: { crate: id } })).map((row: any) => row.crate)).toEqual([
      [],
      [{ id: 1 }],
      [],
    ]);
  });

  test('a view is read and paged', async () => {
    const { next } = await ask('known', { page: { size: 1 } });
    expect(await ask('known', { page: { size: 1, after: next } })).toMatchObject({
      rows: [{ id: 2, code: '1' }],
      next: null,
    });
  });

  test("a trigger's own inserts do not disturb the ids, and its changes are returned", async () => {
    expect(await ask('watched', { add: [{ n: 3 }, { n: 4 }], returning: {} })).toEqual([
      { id: 1, n: 3, twice: 6 },
      { id: 2, n: 4, twice: 8 },
    ]);
  });

  test("a trigger's refusal is a conflict that undoes what the trigger wrote", async () => {
    const error = await fixture.refusal({ watched: { add: [{ n: 5 }, { n: -1 }] } });
    expect(error).toMatchObject({ code: 'conflict' });
    expect(await fixture.ids('journal')).toEqual([1, 2, 3, 4]);
  });

  test.each([[[1, 2, 3]], [[3, 2, 1]]])('rows that refer to each other are removed together, as %j', async (ids) => {
    await ask('node', { fixOrAdd: [{ id: 2 }, { id: 1, node_id: 2 }, { id: 3, node_id: 1 }] });
    expect(await ask('node', { remove: ids })).toEqual(ids);
  });

  if (engine === 'sqlite') {
    test('a STRICT table keeps the type of each value', async () => {
      expect(await ask('exact', { add: [{ word: 5, thing: '1' }, { thing: 1 }], returning: {} })).toEqual([
        { id: 1, word: '5', thing: '1' },
        { id: 2, word: null, thing: 1 },
      ]);
    });

    test('ON CONFLICT REPLACE takes no other row away', async () => {
      await ask('greedy', { add: { word: 'a' } });
      expect(await fixture.refusal({ greedy: { add: { word: 'a' } } })).toMatchObject({ code: 'conflict' });
      expect(await fixture.ids('greedy')).toEqual([1]);
    });
  } else {
    test('a partitioned table is one table', async () => {
      const ids = [2, 1, 2].map((year, index) => ({ id: index + 1, year }));
      expect(await ask('split', { add: ids.map(({ year }) => ({ year })) })).toEqual(ids);
      expect(await ask('split', { fixOrAdd: ids.map((id, n) => ({ ...id, n })) })).toEqual(ids);
      expect(await ask('split', { remove: ids.slice(0, 2) })).toEqual(ids.slice(0, 2));
      expect(await ask('split', {})).toEqual([{ ...ids[2], n: 2 }]);
    });
  }
});
