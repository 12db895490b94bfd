import { expect, test } from '@jest/globals';
import { useStudio } from './studio.js';

const open = useStudio();
const IN_RANGE = 'td[aria-selected=true]';
const BAD = 'td[aria-invalid=true]';
const column = (name: string) => `[data-column=${name}]`;

const STOCK = `
  create table maker (id {id}, name text not null);
  create table item (
    id {id}, name varchar(20) not null unique, note text, price decimal(9, 3), due date, sold boolean,
    maker_id int references maker (id)
  );
  insert into maker (name) values ('Acme'), ('Twin'), ('Twin');
  insert into item (name, note, price) values ('=1+1', 'a\tb "c"\nd', 1.234), ('bolt', '', -5), ('nut', null, null);`;

test('selects ranges, and copies, cuts, fills and undoes them', async () => {
  const { page, cell, keys, copied, paste, press, sees, shows, database } = await open('table/item', { schema: STOCK });
  await cell(0, 'name').hover();
  await page.mouse.down();
  await cell(1, 'note').hover();
  await page.mouse.up();
  await shows(IN_RANGE, ['=1+1', 'a\tb "c"↵d', 'bolt', 'empty']);
  await keys('Shift+ArrowDown', 'Shift+ArrowRight');
  const block = `'=1+1\t"a\tb ""c""\nd"\t1.234\nbolt\t""\t-5\nnut\t\t`;
  expect(await copied('x')).toBe(block);
  await shows(column('price'), ['null', 'null', 'null']);

  // The studio's own copy is exact, so 1.234 raises no question.
  await keys('ControlOrMeta+v');
  await shows('.save-bar, .changed', []);
  await keys('ControlOrMeta+z');
  await shows(column('name'), ['empty', 'empty', 'empty']);
  await paste(`${block}\r\n`);
  await press('Decimal point');
  await shows('.save-bar, .changed', []);

  await cell(0, 'note').click();
  await cell(2, 'note').click({ modifiers: ['Shift'] });
  await paste('"Best" one\r\n');
  await shows(column('note'), Array(3).fill('"Best" one'));
  await keys('ArrowDown', 'a', 'b', 'Enter', 'x', 'Escape', 'ControlOrMeta+z');
  await shows(column('note'), Array(3).fill('"Best" one'));
  await keys('ControlOrMeta+Shift+z', 'Shift+ArrowDown', 'ControlOrMeta+d', 'ControlOrMeta+a', 'Delete');
  await sees('Left 3 cells that cannot be emptied.');
  await keys('ControlOrMeta+z', 'ControlOrMeta+s');
  await sees('Saved 3 changed cells.');
  expect(await database.rows('select name, note, price from item')).toEqual([
    { name: '=1+1', note: '"Best" one', price: 1.234 },
    { name: 'bolt', note: 'ab', price: -5 },
    { name: 'nut', note: 'ab', price: null },
  ]);
});

test('pastes new rows without guessing, and leads through the bad cells', async () => {
  const studio = await open('table/item', { schema: STOCK });
  const { page, cell, edit, keys, paste, press, sees, shows, database } = studio;
  await cell(2, 'sold').click();
  await paste('1\t2\t3');
  await sees('Nothing was pasted. The block has 3 columns, and from sold on the table has 2.');
  await cell(0, 'id').click();
  await paste('2\tbolt\n1\tscrew');
  await sees('Line 1 of the block has 2 for id, and would overwrite the row that has 1.');
  await press('Cancel');

  await cell(2, 'name').click();
  await paste(
    [
      'nut\t\t1,234\t03/04/2024\tyes\tAcme',
      "bolt\t'@home\t1.000,5\t04/05/2024\tFALSE\tTwin",
      '\t\tlots\t\tmaybe\t99',
    ].join('\r\n'),
  );
  await sees('"03/04/2024" is 2024-04-03 with the day first');
  await press('Month first');
  await shows(BAD, ['Twin', 'required', 'lots', 'maybe', '99']);
  await keys('F8');
  await sees('2 rows of maker are called "Twin".');
  await keys('Delete', 'F8', 'n', 'u', 't', 'Enter', 'F8', 'Shift+End', 'Delete', 'Shift+F8');
  await shows(BAD, []);

  await keys('ControlOrMeta+s');
  await sees('Nothing was saved.');
  await shows(BAD, ['bolt', 'nut']);
  await sees('1 of 2 bad cells');
  await edit(3, 'name', 'rivet');
  await page.getByTitle('Revert the row').last().click();
  await press('Save');
  await sees('Saved 4 changed cells and 1 new row.');
  expect(await database.rows('select name, note, price, due, sold, maker_id from item where id > 2')).toEqual([
    { name: 'nut', note: null, price: 1.234, due: '2024-03-04', sold: 1, maker_id: 1 },
    { name: 'rivet', note: '@home', price: 1000.5, due: '2024-04-05', sold: 0, maker_id: null },
  ]);
});

test('pastes a long block by its headings, over the next pages and beyond', async () => {
  const schema = `create table item (id {id}, name text, stock int);
    with recursive n (i) as (select 1 union all select i + 1 from n where i < 60) insert into item (stock) select 0 from n;`;
  const { page, cell, keys, paste, press, sees, shows, database } = await open('table/item', { schema });
  await cell(0, 'id').click();
  const rows = Array.from({ length: 2000 }, (_, index) => `${index === 1500 ? 'x' : index + 1}\tn${index + 1}`);
  await paste(['Stock\tname', ...rows].join('\n'));
  await press('Paste over the next rows');
  await sees('120 changed cells and 1,940 new rows');
  expect(await page.locator('[data-line]').count()).toBeLessThan(100);
  await keys('F8');
  await shows('td:focus', ['x']);
  await paste('1501');
  await keys('ControlOrMeta+s');
  await sees('Saved 120 changed cells');
  expect(await database.rows("select count(*) as n from item where stock = id and name = 'n' || id")).toEqual([
    { n: 2000 },
  ]);
});
