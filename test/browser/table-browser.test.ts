import { expect, test } from '@jest/globals';
import { ENGINES } from '../support/engines.js';
import { BOARD, eventually, useStudio } from './studio.js';

const open = useStudio();
const NAMES = '[data-column=name]';
const numbered = (table: string) =>
  `with recursive n (i) as (select 1 union all select i + 1 from n where i < 60)
   insert into ${table} (name) select 'item ' || i from n;`;

test('saves changed cells and a new row as one batch, with a refusal shown at its cell', async () => {
  const { page, edit, cell, press, sees, shows, database } = await open('table/task');
  await edit(0, 'name', 'rewrite');
  await edit(1, 'owner_id', 'seven');
  await cell(2, 'done').dblclick();
  await page.getByRole('option', { name: 'true' }).click();
  await press('Add row');
  await page.keyboard.type('plan');
  await page.keyboard.press('Enter');
  await sees('3 changed cells and 1 new row');

  await press('Save');
  await sees('Expected a whole number.');
  await shows('[aria-invalid=true]', ['seven']);
  expect(await database.rows("select id from task where name in ('rewrite', 'plan')")).toEqual([]);

  await edit(1, 'owner_id', '9');
  const request = page.waitForRequest((sent) => Boolean(sent.postData()?.includes('"fix"')));
  await page.keyboard.press('ControlOrMeta+s');
  expect(Object.keys((await request).postDataJSON())).toEqual(['fixed', 'added']);
  await shows(NAMES, ['rewrite', 'review', 'ship', 'plan']);
  expect(await database.rows('select name, owner_id, done from task')).toEqual([
    { name: 'rewrite', owner_id: 7, done: 0 },
    { name: 'review', owner_id: 9, done: 0 },
    { name: 'ship', owner_id: 7, done: 1 },
    { name: 'plan', owner_id: null, done: 0 },
  ]);
});

test('keeps unsaved changes across views, warns before leaving, and tells when their row has gone', async () => {
  const { page, edit, cell, press, sees, shows, database } = await open('table/task');
  await edit(0, 'name', 'kept');
  await edit(1, 'name', 'orphan');
  await cell(2, 'name').press('x');
  await page.keyboard.press('Escape');
  await page.getByRole('link', { name: 'state', exact: true }).click();
  await shows(NAMES, ['open', 'closed']);
  const warning = page.waitForEvent('dialog');
  await page.evaluate('setTimeout(() => location.reload())');
  await (await warning).dismiss();

  await database.run('delete from task where id = 2');
  await page.goBack();
  await shows(NAMES, ['kept', 'ship']);
  await sees('1 row not on this page');
  await press('Save');
  await sees('This row has been trashed or removed');
  await shows(NAMES, ['kept', 'orphan']);
  await page.getByTitle('Revert the row').nth(1).click();
  await press('Save');
  await sees('Saved 1 changed cell.');
  expect(await database.rows('select name from task')).toEqual([{ name: 'kept' }, { name: 'ship' }]);
});

test.each(ENGINES)('keeps values exact on %s', async (engine) => {
  const schema = `
    create table item (a bigint, b varchar(9), note text, price decimal(12, 2), data {json}, primary key (a, b));
    insert into item values
      (9007199254740992, 'x', null, null, null),
      (9007199254740993, 'x', 'null', 0.1, '{"n": 12345678901234567890.5}'),
      (9007199254740993, 'y', '', null, '"5"'),
      (9007199254740993, 'z', 'one\r\ntwo', null, null);`;
  const { page, edit, cell, write, press, sees, shows, database, url } = await open('table/item', { engine, schema });
  await shows('[data-column=note] .absent', ['null', 'empty']);
  await shows('[data-column=data] .value', ['{"n": 12345678901234567890.5}', '"5"']);

  await edit(1, 'note', '');
  await edit(1, 'price', '1234567890.12');
  await cell(2, 'note').press('Delete');
  for (const [line, column, addition] of [
    [1, 'data', ',"m": 1'],
    [3, 'note', '!'],
  ] as const) {
    await cell(line, column).press('Enter');
    await page.keyboard.press('ArrowLeft');
    await page.keyboard.type(addition);
    await page.keyboard.press('Enter');
  }
  await press('Save');
  await sees('Saved 5 changed cells.');
  const data = engine === 'postgres' ? 'data::text' : engine === 'mysql' ? "concat('', data)" : 'data';
  const rows = await database.rows(`select note, price, ${data} as data from item order by a, b`);
  expect(rows.map(({ note }) => note)).toEqual([null, '', null, 'one\r\ntwo!']);
  expect(String(rows[1].price)).toBe('1234567890.12');
  expect(rows[1].data).toMatch(/"n": ?12345678901234567890\.5/);
  expect(rows[1].data).toMatch(/"m": ?1/);

  await page.goto(`${url}studio/#/query`);
  await write('{"item": {"include": ["data"], "where": {"a": 9007199254740993}, "limit": 1}}');
  await page.getByRole('switch', { name: 'Live' }).check();
  await sees('12345678901234567890.5');
});

test('shows stored HTML as text, in every view', async () => {
  const html = '<img src=x onerror="window.ran=1"><b>bold</b>';
  const schema = `${BOARD} update state set name = '${html}' where id = 1;
    update task set name = '${html}'; update task set deleted_at = '2024-01-01' where id > 1;`;
  const { page, press, sees, url } = await open('table/task', { schema });
  async function expectText() {
    await sees(/<img src=x onerror=.*><b>bold<\/b>/);
    expect(await page.locator('main img, main b').count()).toBe(0);
  }
  await expectText();
  await press('Open the row');
  expect(await page.getByRole('dialog').getByLabel('name').inputValue()).toBe(html);
  await page.goto(`${url}studio/#/bin`);
  await sees('2 rows');
  await expectText();
  await page.goto(`${url}studio/#/query`);
  await press('Run');
  await expectText();
  await press('Table');
  await expectText();
  expect(await page.evaluate('window.ran')).toBeUndefined();
});

test('filters, sorts and follows relations, and Back undoes each', async () => {
  const { page, cell, press, sees, shows } = await open('table/task');
  await press('Filter');
  await page.getByLabel('Column').selectOption('owner_id');
  await page.getByLabel('Value').fill('7');
  await press('Apply');
  await shows(NAMES, ['write', 'ship']);
  await page.getByRole('button', { name: /^name/ }).click();
  await shows(NAMES, ['ship', 'write']);
  await cell(0, 'state_id').getByRole('link').click();
  await shows(NAMES, ['closed']);

  await press('Open the row');
  await page.locator('summary strong').click();
  await page.getByRole('dialog').getByText('ship').waitFor();
  await page.getByText('Open in task').click();
  await shows(NAMES, ['ship']);
  await sees('state_id is 2');
  for (let step = 0; step < 3; step++) await page.goBack();
  await shows(NAMES, ['write', 'ship']);
});

test('turns pages by cursor, by offset without a key, and within a search', async () => {
  const schema = `
    create table keyed (id {id}, name text); ${numbered('keyed')}
    create table keyless (name text); ${numbered('keyless')}
    create virtual table words using fts5(name, content='keyed', content_rowid='id');
    insert into words (words) values ('rebuild');`;
  const { page, cell, button, press, sees, shows, url } = await open('query', { schema });
  const startsAt = (name: string) => eventually(async () => expect(await cell(0, 'name').textContent()).toBe(name));
  for (const route of ['keyless', 'keyed', 'keyed?search=item']) {
    await page.goto(`${url}studio/#/table/${route}`);
    await sees('60 rows');
    await press('Next page');
    await startsAt('item 51');
    expect(await button('Next page').isDisabled()).toBe(true);
    await press('Previous page');
    await startsAt('item 1');
  }
  await page.getByLabel('Search').fill('42');
  await page.keyboard.press('Enter');
  await shows(NAMES, ['item 42']);
  await sees(/^1 row$/);
  await page.goto(`${url}studio/#/table/keyed?search=tem+42`);
  await sees('No row matches');
  await page.getByRole('switch', { name: 'All columns' }).click();
  await shows(NAMES, ['item 42']);
});

test.each(ENGINES)('searches a table without a full-text index on %s', async (engine) => {
  const schema = `
    create table maker (id {id}, name text);
    create table part (
      id {id}, name varchar(40), note text, price decimal(8, 2), token uuid, due date,
      maker_id int, foreign key (maker_id) references maker (id)
    );
    insert into part (name, note, price, token, due) values
      ('Ärmel', '50% off', 2.5, '123e4567-e89b-42d3-a456-426614174000', null),
      ('a_b', '500 left', 12, null, '2024-02-29'),
      ('axb', 'C:\\temp', 22.5, null, null);
    insert into maker values (7, 'Acme 2');
    update part set maker_id = 7 where id = 3;`;
  const { page, shows } = await open('table/part', { engine, schema });
  for (const [text, names] of [
    ['äRM OFF', ['Ärmel']],
    ['a_', ['a_b']],
    ['0%', ['Ärmel']],
    ['\\', ['axb']],
    ['2', ['a_b']],
    ['acme', ['axb']],
    ['2.50', ['Ärmel']],
    ['99999999999999999999', []],
    ['2024-02-29', ['a_b']],
    ['123E4567-E89B-42D3-A456-426614174000', ['Ärmel']],
  ] as const) {
    await page.getByLabel('Search').fill(text);
    await page.keyboard.press('Enter');
    await shows(`${NAMES}, .problem`, [...names]);
  }
});
