import { expect, test } from '@jest/globals';
import type { Config } from '../../src/settings.js';
import { SERVERS } from '../support/databases.js';
import { useStudio } from './studio.js';

const open = useStudio();
const postgres = SERVERS.postgres ? 'postgres' : 'sqlite';
const mysql = SERVERS.mysql ? 'mysql' : 'sqlite';
const COUNTS = '.import-counts .badge';
const BAD_CELLS = '.bad-rows td:nth-child(-n + 2)';

test('imports a German spreadsheet, lists every bad row, and exports what imports to the same rows', async () => {
  const columns = `
    id {id}, sku varchar(12) not null unique, price decimal(10, 2) not null check (price < 5000), since date,
    stock int default 7, note text, category_id bigint references category (id)`;
  const schema = `
    create table category (id bigint primary key, name varchar(20) not null unique);
    create table product (${columns});
    create table copy (${columns});
    insert into category values (9007199254740993, 'Süßes');
    insert into product (sku, price, stock) values ('A2', 1, 3), ('other', 1, 3);`;
  const { page, database, downloaded, drop, pick, press, sees, shows, url } = await open('table/product', {
    schema,
    engine: postgres,
  });
  const lines = [
    'Artikel;Price;Since;Stock;Note;category.name;Lager',
    'A2;1.234,50;03/04/24;;=1+1 <b>;Süßes;x',
    'A3;2,5;;;"";Süßes;x',
    'A4;teuer;;1;;Saures;x',
    'A3;1;;1;;;x',
    'far too long a name;1;;1;;;x',
    'A7;9999;;1;;;x',
    'A8;1',
  ];
  await pick('Import', 'Preise.csv', Buffer.from(lines.join('\r\n'), 'latin1'));
  await page.getByLabel('Column for Artikel').selectOption('sku');
  await press('Skip 1 unknown header');
  await sees('does not show which part is the year');
  await page.getByLabel('Date order').selectOption('dmy');
  await sees('does not show its century');
  await page.getByLabel('Two-digit years').selectOption('1950');
  await page.getByLabel('What to do with the rows').selectOption('["sku"]');
  await shows(COUNTS, ['3 new', '1 stored', '3 bad']);
  await sees('The file is read as Windows-1252.');
  await shows('.import-preview tbody tr:first-child td:not(.filler)', [
    ...['2stored', 'A2', expect.stringMatching(/^1234\.50?$/), '2024-04-03', 'null', '=1+1 <b>'],
    'Süßes→9007199254740993',
  ]);

  await press('Check the rows');
  await sees('The other rows pass the check.');
  await shows(BAD_CELLS, [
    ...['4', 'Price', '4', 'category.name', '5', 'Artikel', '6', 'Artikel'],
    ...['7', expect.any(String), '8', ''],
  ]);
  expect(await database.rows('select sku from product where price > 1')).toEqual([]);
  await press('Import 2 good rows');
  await sees('Added 1, changed 1, skipped 5.');
  const rejects = (await downloaded('Download the bad rows')).split('\r\n');
  expect(rejects).toHaveLength(7);
  expect(rejects[2]).toBe('"line 5: Artikel: Line 3 has the same ""sku"".";A3;1;;1;;;x');
  await press('Done');
  await shows('[data-column=stock]', ['null', '3', '7']);

  await pick('Import', 'Preise-rejected.csv', `${rejects[0]}\r\n${rejects[2]}`);
  await shows(COUNTS, ['1 stored']);
  await press('Cancel');

  await page.goto(`${url}studio/#/table/product?search=A&filter=["price",">",1]&sort=sku&desc=1`);
  await shows('[data-column=sku]', ['A3', 'A2']);
  const csv = await downloaded('Export');
  expect(csv).toMatch(/^\ufeffid,sku,.*\r\n\d+,A3,.*,"",9007199254740993\r\n1,A2,.*,'=1\+1 <b>,9007199254740993\r\n$/);
  await page.goto(`${url}studio/#/table/copy`);
  await sees('No rows yet');
  await drop('product.csv', csv);
  await press('Import 2 rows');
  await sees('Added 2, changed 0, skipped 0.');
  expect(await database.rows('select * from copy order by id')).toEqual(
    await database.rows('select * from product where price > 1 order by id'),
  );
});

test('writes a tree in any order, and keeps the ids that the file names', async () => {
  const schema = `
    create table person (
      id {id}, name varchar(20) not null unique, boss_id int, foreign key (boss_id) references person (id)
    );`;
  const { database, pick, press, sees, shows } = await open('table/person', { schema, engine: mysql });
  await pick('Import', 'people.csv', 'id,name,boss.name\n,e,d\n,d,a\n1,a,b\n2,b,\n,x,y\n,y,x\n');
  await shows(COUNTS, ['4 new', '2 bad']);
  await press('Import 4 good rows');
  await sees('Added 4, changed 0, skipped 2.');
  expect(await database.rows('select name, boss_id from person order by id')).toEqual([
    { name: 'a', boss_id: 2 },
    { name: 'b', boss_id: null },
    { name: 'd', boss_id: 1 },
    { name: 'e', boss_id: 3 },
  ]);
});

test('keeps to a role without dry runs, and names the commands for what is beyond the limits', async () => {
  const schema = `
    create table stock (
      shop text collate nocase not null, item bigint not null, amount int default 5, code text unique, cost int,
      primary key (shop, item)
    );
    insert into stock values ('north', 9007199254740993, 1, null, 9), ('west', 1, 1, null, 9), ('west', 2, 1, null, 9);`;
  const grant = {
    read: true,
    add: { columns: ['shop', 'item', 'amount', 'code'] },
    fix: { columns: ['amount', 'code'] },
  };
  const config: Config = { limits: { rowsWritten: 3, rowsReturned: 2 }, roles: { anon: { tables: { stock: grant } } } };
  const { button, database, drop, pick, press, sees, shows } = await open('table/stock?filter=["item",">",0]', {
    schema,
    config,
  });
  await press('Export');
  await shows('dialog pre', [
    expect.stringContaining('{"item": [">", 0]}'),
    'cosmicql export --document export.json --bom --out stock.csv --role anon',
  ]);
  await press('Close');

  await drop("it's big.csv", 'a', 2 ** 24 + 1);
  await shows('dialog pre', [`cosmicql import stock 'it'\\''s big.csv' --role anon`]);
  await pick('Choose another file', 'four.csv', 'shop,item\na,1\na,2\na,3\na,4\n');
  await press('Import 4 rows');
  await sees(/limits\.rowsWritten/);

  const csv = 'shop,item,amount,code,cost\nNORTH,9007199254740993,,,0\nnorth,9007199254740992,2,k,0\nsouth,1,2,k,0\n';
  await pick('Choose another file', 'stock.csv', csv);
  await shows(COUNTS, ['2 new', '1 stored']);
  await sees('"cost" is passed over, since your role may not write it.');
  expect(await button('Check the rows').count()).toBe(0);
  await press('Import 3 rows');
  await shows('.bad-rows td', ['4', 'code', 'k', 'Line 3 has the same "code".']);
  expect(await database.rows('select amount from stock')).toEqual([{ amount: 1 }, { amount: 1 }, { amount: 1 }]);
  await press('Import 2 good rows');
  await sees('Added 1, changed 1, skipped 1.');
  expect(
    await database.rows(`select item || '' as item, amount, cost from stock where shop = 'north' order by 1`),
  ).toEqual([
    { item: '9007199254740992', amount: 2, cost: null },
    { item: '9007199254740993', amount: null, cost: 9 },
  ]);
});

test("finds a trigger's row, and a stored row that only the index on lower() matches", async () => {
  const schema = `
    create table member (id {id}, email text not null, level int default 1);
    create unique index member_email on member (lower(email));
    create trigger capped before insert on member when new.level > 9 begin select raise(abort, 'Too high.'); end;
    insert into member (email, level) values ('a@example.com', 3);`;
  const { page, database, pick, press, sees, shows } = await open('table/member', { schema });
  await pick('Import', 'members.csv', 'email,level,level\nA@example.com,x,\nb@example.com,x,10\nc@example.com,x,\n');
  await page.getByLabel('Column for level', { exact: true }).selectOption('');
  await page.getByLabel('Column for level (2)').selectOption('level');
  await page.getByLabel('What to do with the rows').selectOption('["email"]');
  await press('Check the rows');
  await shows('.bad-rows td', ['3', '', '', 'Too high.']);
  await press('Import 2 good rows');
  await sees('Added 1, changed 1, skipped 1.');
  expect(await database.rows('select level from member order by id')).toEqual([{ level: null }, { level: 1 }]);
});
