import { describe, expect, test } from '@jest/globals';
import { SeenKeys } from '../../src/transfer/seen-keys.js';
import { describeOn, ENGINES, testOnce } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';
import { exportText, importText, lines, times } from './support.js';

/** Long enough that a file of `LONG` rows takes several batches. */
const FILLER = 'x'.repeat(10_000);
const LONG = 450;

const SHOP = `
  create table category (id {id}, name varchar(20) not null unique, deleted_at {datetime} null);
  insert into category (name, deleted_at) values ('food', null), ('tools', null), ('gone', '2020-01-01 00:00:00');
  create table product (
    id {id}, sku varchar(9) not null unique, name varchar(20) not null, status varchar(9) default 'new',
    stock int not null default 5 check (stock >= 0), owner int, category_id int, deleted_at {datetime} null,
    doubled int generated always as (stock * 2) stored, foreign key (category_id) references category (id)
  );
  create table person (id {id}, name varchar(20) unique, boss_id int, note text, foreign key (boss_id) references person (id));
  create table log (what varchar(9), amount int);`;

describe.each(ENGINES)('an import on %s', (engine) => {
  const committed: unknown[] = [];
  const fixture = useFixture(engine, SHOP, {
    hooks: { afterCommit: ({ operations }) => void committed.push(...operations) },
    roles: {
      anon: { tables: { '*': { '*': true } } },
      seller: {
        limits: { rowsWritten: 1 },
        tables: {
          category: { read: { where: { name: 'food' } } },
          product: {
            where: { owner: { $claim: 'sub' } },
            read: true,
            fix: true,
            add: { set: { owner: { $claim: 'sub' } } },
          },
        },
      },
    },
  });
  const empty = () =>
    fixture.db.run('delete from product; update person set boss_id = null; delete from person; delete from log');
  const products = async (...include: string[]) =>
    (await fixture.run({ product: { include, order: { sku: 'asc' } } })).product.map(Object.values);
  const load = async (...request: Parameters<typeof importText> extends [unknown, ...infer Rest] ? Rest : never) => {
    await empty();
    return importText(fixture, ...request);
  };

  test('gives an empty cell the default in a new row, and null in a stored one', async () => {
    const file = lines('sku,name,status,category.name', 'A,,,food', 'B,b,old,');
    expect(await load('product', file, { by: ['SKU'] })).toMatchObject({ added: 2, changed: 0, isWritten: true });
    expect(await products('name', 'status', 'category_id')).toEqual([
      ['', 'new', 1],
      ['b', 'old', null],
    ]);
    committed.length = 0;
    const again = await importText(fixture, 'product', file + lines('C,c,,tools'), { by: ['sku'] });
    expect(again).toMatchObject({ added: 1, changed: 2 });
    expect(await products('name', 'status')).toEqual([
      ['', null],
      ['b', 'old'],
      ['c', 'new'],
    ]);
    expect(committed).toEqual([
      { key: 'product', table: 'product', action: 'fixOrAdd', result: await fixture.ids('product') },
    ]);
  });

  test('of an export keeps nulls beside a default, and passes over generated columns', async () => {
    await load('product', lines('sku,name,status', 'A,a,', 'B,b,x'), { empty: 'null' });
    const [exported, before] = [await exportText(fixture, 'product'), await fixture.run({ product: {} })];
    expect(before.product[0].status).toBeNull();
    const { rejects } = await load('product', exported.replace(',5,', ',x,'), { skipBad: true });
    await importText(fixture, 'product', rejects.replace(',x,', ',5,'));
    expect(await fixture.run({ product: {} })).toEqual(before);
    const { notes } = await load('product', exported);
    expect(await fixture.run({ product: {} })).toEqual(before);
    expect(notes).toEqual([
      expect.stringMatching(/"doubled" is passed over/),
      expect.stringMatching(/"status" is null/),
    ]);
  });

  const MIXED = lines(
    'sku,name,stock,category.name',
    'A,a,1,food',
    'B,b,many,gone',
    'C,c,-1,',
    'A,again,1,',
    ',no sku,1,',
    `TOOLONGSKU,${'n'.repeat(21)},1,`,
    'D,d,2,tools',
    'E,e,-2,',
  );
  const PROBLEMS = [
    'line 3, stock: "many" is not a number.',
    'line 3, category.name: No row of "category" has the "name" "gone".',
    expect.stringMatching(/^line 4(, stock)?: The row fails a CHECK/),
    'line 5, sku: Line 2 has the same "sku".',
    'line 6, sku: The row needs "sku" to be found by.',
    'line 7, sku: The text is too long: the column holds 9 characters.',
    'line 7, name: The text is too long: the column holds 20 characters.',
    expect.stringMatching(/^line 9(, stock)?: The row fails a CHECK/),
  ];

  test('names every bad row, and writes nothing', async () => {
    committed.length = 0;
    expect(await load('product', MIXED, { by: ['sku'] })).toMatchObject({
      problems: PROBLEMS,
      bad: 6,
      isWritten: false,
    });
    const dryRun = await load('product', MIXED, { by: ['sku'], skipBad: true, dryRun: true });
    expect(dryRun).toMatchObject({ problems: PROBLEMS, added: 2, isWritten: false });
    expect([await products('sku'), committed]).toEqual([[], []]);
  });

  test('skips them on request, and its rejects can be mended and imported', async () => {
    const { problems, rejects } = await load('product', MIXED, { by: ['sku'], skipBad: true });
    expect([problems, await products('sku')]).toEqual([PROBLEMS, [['A'], ['D']]]);
    const mended = rejects.replace('many,gone', '1,food').replace(',-1,', ',1,');
    const second = await importText(fixture, 'product', mended, { by: ['sku'], skipBad: true });
    expect(second).toMatchObject({ added: 2, changed: 1, bad: 3 });
    expect(second.rejects.split('\r\n')[0]).toBe('\ufeff_rejected,sku,name,stock,category.name');
  });

  test('is one transaction, and finds a repeat however far apart the lines are', async () => {
    const rows = times(LONG, (id) => `${id},p${id},${FILLER}`);
    const file = lines('id,name,note', ...rows, '1,other,', '999,p2,');
    expect((await load('person', file)).problems).toEqual([
      `line ${LONG + 2}, id: Line 2 has the same "id".`,
      `line ${LONG + 3}, name: Another row has the same "name".`,
    ]);
    expect(await fixture.ids('person')).toEqual([]);
  });

  test('gives no row an id that a later line has', async () => {
    const [next] = (await fixture.run({ person: { add: {} } })).person;
    const file = lines('id,name,note', ...times(LONG, (n) => `,p${n},${FILLER}`), `${next + 1},chosen,`);
    expect(await load('person', file)).toMatchObject({ added: LONG + 1, changed: 0, problems: [] });
  });

  test('takes the rows of a tree in any order, and leaves out those below a bad one', async () => {
    const chain = times(LONG, (id) => `${id},${id < LONG ? id + 1 : ''},${FILLER}`);
    const file = lines('id,boss_id,note', ...chain, '901,902,', '902,999,', '903,903,');
    expect(await load('person', file, { skipBad: true })).toMatchObject({
      added: LONG + 1,
      problems: [
        expect.stringMatching(/^line 452, boss_id: /),
        'line 453, boss_id: No row exists for this value of "boss_id".',
      ],
    });
    const byName = lines('name,boss.name', 'clerk,head', 'head,chief', 'chief,');
    expect(await load('person', byName)).toMatchObject({ added: 3, problems: [] });
    const read = { include: ['name'], with: { boss: { include: ['name'] } }, order: { name: 'asc' } };
    expect(await exportText(fixture, { person: read })).toBe(lines('name,boss.name', 'clerk,head', 'head,chief'));
  });

  test('keeps to the role and the bin, though not to the limits of a request', async () => {
    await load('product', lines('sku,name,owner', 'THEIRS,t,8', 'MINE,m,7', 'BINNED,b,7'));
    await fixture.run({ product: { trash: true, where: { sku: 'BINNED' } } });
    const file = lines('sku,name,category.name', 'THEIRS,x,', 'MINE,x,food', 'BINNED,x,', 'N1,x,tools', 'N2,x,');
    const caller = { role: 'seller', claims: { sub: 7 } };
    expect((await importText(fixture, 'product', file, { by: ['sku'], caller, skipBad: true })).problems).toEqual([
      'line 2: The row with this id is outside those that the role may fix.',
      'line 4: The row with this id is in the bin.',
      'line 5, category.name: No row of "category" has the "name" "tools".',
    ]);
    expect(await products('sku', 'name', 'owner')).toEqual([
      ['MINE', 'x', 7],
      ['N2', 'x', 7],
      ['THEIRS', 't', 8],
    ]);
    await expect(importText(fixture, 'category', 'name\nx', { caller })).rejects.toMatchObject({ code: 'forbidden' });
    await expect(importText(fixture, 'product', 'name\nx', { by: ['name'] })).rejects.toThrow(/no unique key/);
  });

  test('adds rows of nulls to a table without a key only on request', async () => {
    const file = lines('what,amount', 'a,1', 'a,1', ',');
    expect(await load('log', file)).toMatchObject({ added: 2, notes: [expect.stringMatching(/^Blank rows/)] });
    expect(await load('log', lines('what,amount', '" ",'))).toMatchObject({ added: 1 });
    expect(await load('log', file, { empty: 'null' })).toMatchObject({ added: 3 });
  });
});

describe.each(ENGINES)('rows that depend on each other on %s', (engine) => {
  const fixture = useFixture(
    engine,
    `create table seat (id int primary key, place int unique, size int check (size >= 0), code varchar(9) unique, note text)`,
  );
  const places = async () => (await fixture.run({ seat: { include: ['place'] } })).seat.map(({ place }: any) => place);

  test('may shift a unique column across batches, and swap beside a row that fails a CHECK', async () => {
    await fixture.run({ seat: { add: times(LONG, (id) => ({ id, place: id })) } });
    const shifted = lines('id,place,note', ...times(LONG, (id) => `${id},${id + 1},${FILLER}`));
    expect(await importText(fixture, 'seat', shifted)).toMatchObject({ changed: LONG, problems: [] });
    const swap = lines('id,place,size', '1,3,0', '2,2,0', '3,4,-1');
    expect((await importText(fixture, 'seat', swap, { skipBad: true })).problems).toEqual([
      expect.stringMatching(/^line 4/),
    ]);
    expect((await places()).slice(0, 4)).toEqual([3, 2, 4, 5]);
  });

  test('a repeat takes the place of a row that is skipped, whatever was wrong with that', async () => {
    const file = lines('id,code,size', '901,a,-1', '902,a,1', '903,b,x', '904,b,1', '905,b,1');
    const { problems } = await importText(fixture, 'seat', file, { skipBad: true });
    expect(problems.map((problem) => parseInt(problem.slice(5)))).toEqual([2, 4, 6]);
    expect(await fixture.ids('seat', { where: { id: ['>', 900] } })).toEqual([902, 904]);
  });
});

describeOn(['postgres'], 'an import on %s', (engine) => {
  const fixture = useFixture(engine, 'create table fee (id {id}, amount money, at time, raw bytea)');

  test('moves the counter only when it writes', async () => {
    await importText(fixture, 'fee', lines('id', '2147483647'), { dryRun: true });
    await importText(fixture, 'fee', lines('id', '2147483647', 'x'));
    expect(await fixture.run({ fee: { add: {} } })).toEqual({ fee: [1] });
    await importText(fixture, 'fee', lines('id,at', '50,', '2147483647,never'), { skipBad: true });
    expect(await fixture.run({ fee: { add: {} } })).toEqual({ fee: [51] });
  });

  test('keeps the database from misreading money, and takes times and bytes as other programs write them', async () => {
    const file = lines('id;amount;at;raw', '7;12.50;2:05 PM;0x48656c6c6f', '8;12,50;;', '9;$1,250.00;;\\x00ff');
    const { problems } = await importText(fixture, 'fee', file, { skipBad: true });
    expect(problems).toEqual([expect.stringMatching(/^line 3, amount: The database may misread/)]);
    expect((await fixture.run({ fee: { where: { id: ['in', [7, 9]] } } })).fee).toEqual([
      { id: 7, amount: '$12.50', at: '14:05:00', raw: btoa('Hello') },
      { id: 9, amount: '$1,250.00', at: null, raw: 'AP8=' },
    ]);
  });
});

describeOn(['sqlite', 'mysql'], 'an import under a collation that ignores case on %s', (engine) => {
  const type = engine === 'sqlite' ? 'text collate nocase' : 'varchar(9)';
  const fixture = useFixture(
    engine,
    `create table tag (id {id}, name ${type} unique); insert into tag (name) values ('food'), ('tools');
     create table label (id {id}, code ${type} unique, tag_id int, foreign key (tag_id) references tag (id))`,
  );

  test('finds parents and repeats as the database does', async () => {
    const file = lines('code,tag.name', 'a,Food', 'b,food', 'c,TOOLS', 'A,tools', 'd,none');
    const { problems } = await importText(fixture, 'label', file, { by: ['code'], skipBad: true });
    expect(problems).toEqual(['line 5, code: Line 2 has the same "code".', expect.stringMatching(/^line 6, tag.name/)]);
    expect(await exportText(fixture, { label: { exclude: ['id'] } })).toBe(lines('code,tag_id', 'a,1', 'b,1', 'c,2'));
  });
});

describeOn(['sqlite', 'postgres'], 'an import with deferred keys on %s', (engine) => {
  const id = engine === 'postgres' ? 'int generated always as identity primary key' : '{id}';
  const fixture = useFixture(
    engine,
    `create table pet (id ${id}, mate_id int references pet (id) deferrable initially deferred)`,
  );

  test('names the rows before the commit, takes a circle, and keeps the ids', async () => {
    const { problems } = await importText(fixture, 'pet', lines('id,mate_id', '5,6', '6,5', '7,99'), { skipBad: true });
    expect(problems).toEqual(['line 4, mate_id: No row exists for this value of "mate_id".']);
    expect(await fixture.run({ pet: { add: {} } })).toEqual({ pet: [expect.any(Number)] });
    expect((await fixture.ids('pet')).slice(0, 2)).toEqual([5, 6]);
  });
});

describe.each(ENGINES)('an import with hooks on %s', (engine) => {
  const fixture = useFixture(engine, 'create table word (id {id}, text varchar(9) not null, size int not null)', {
    hooks: {
      beforeOperation({ input }) {
        for (const row of (input.add ?? []) as any[]) row.size = row.text.length;
      },
    },
  });

  test('lets them fill in the rows, and takes none for bad that they would mend', async () => {
    const { problems } = await importText(fixture, 'word', lines('text', 'one', 'far too long', 'three'), {
      skipBad: true,
    });
    expect(problems).toEqual([expect.stringMatching(/^line 3, text: /)]);
    expect(await exportText(fixture, { word: { exclude: ['id'] } })).toBe(lines('text,size', 'one,3', 'three,5'));
  });
});

testOnce('the keys of a file are remembered after they have gone to disk', () => {
  const seen = new SeenKeys(64);
  for (const line of times(500, Number)) seen.add(`key ${line}`, line);
  expect(times(600, (line) => seen.lineOf(`key ${line}`))).toEqual(
    times(600, (line) => (line <= 500 ? line : undefined)),
  );
  seen.close();
});
