import { expect, test } from '@jest/globals';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describeOn } from '../support/engines.js';
import { eventually, useStudio } from './studio.js';

/** A click is lost if the list is being redrawn for the last key, so such a test types again and does not wait long. */
const ONE_TRY = { timeout: 3000 };

const open = useStudio();

test('runs a document, and shows its answer as JSON, as a table and as SQL', async () => {
  const { page, write, press, sees, shows } = await open('query');
  await write({ task: { include: ['name'], with: { state: { include: ['name'] } }, limit: 1 } });
  await page.keyboard.press('ControlOrMeta+Enter');
  const answer = { task: { name: 'write', state: { name: 'open' } } };
  await eventually(async () => expect(JSON.parse(await page.getByLabel('Result').innerText())).toEqual(answer));
  await press('Table');
  await shows('th', ['name', 'state.name']);
  await shows('tbody .cell', ['write', 'open']);
  await press('SQL');
  await sees(/^select .* from "task"/);
  await sees(/Statement 1 [\d.]+ ms/);
});

test('draws a grouped answer as lines or bars', async () => {
  const long = `<i>${'very '.repeat(30)}long</i>`;
  const schema = `
    create table sale (id {id}, day date, region varchar(9), item varchar(200), amount bigint);
    insert into sale (day, region, item, amount) values
      ('2024-01-05', 'north', '${long}', 40), ('2024-02-05', 'north', 'b', null), ('2024-05-05', 'north', 'c', -20),
      ('2024-01-05', 'south', 'c', 10), ('2024-02-05', 'south', 'c', 20), (null, 'south', 'c', 9007199254740993);
    with recursive n (i) as (select 1 union all select i + 1 from n where i < 600)
      insert into sale (item) select 'item ' || i from n`;
  const { page, write, press, sees, shows } = await open('query', { schema });
  const chart = async (read: object) => {
    await write({ sale: read });
    await press('Run');
  };
  const boxes = (selector: string) =>
    page.locator(selector).evaluateAll((all) => all.map((mark) => mark.getBoundingClientRect().toJSON()));
  const plot = page.getByRole('application');
  await press('Chart');
  await chart({ include: [{ count: '*' }] });
  await sees('Nothing to chart');

  const include = ['region', { startOfMonth: 'day', as: 'month' }, { sum: 'amount' }];
  await chart({ include, groupBy: ['region', 'month'], where: { day: ['!=', null] } });
  await shows('.legend button', ['north', 'south']);
  await shows('.group-labels text', ['Jan 2024', 'Feb 2024', 'Mar 2024', 'Apr 2024', 'May 2024']);
  const paths = await page.locator('.lines path').evaluateAll((all) => all.map((path) => path.getAttribute('d')!));
  expect(paths.map((path) => path.replace(/[^ML]/g, ''))).toEqual(['MM', 'ML']);
  await plot.press('Home');
  await plot.press('ArrowRight');
  await shows('[role=tooltip] > *', ['2024-02-01', 'north NULL', 'south 20']);

  await press('Bars');
  await press('south');
  await eventually(async () => expect(await boxes('.bars rect')).toHaveLength(2));
  const [up, down] = await boxes('.bars rect');
  expect(down.top).toBeCloseTo(up.bottom, 1);
  expect(up.height / down.height).toBeCloseTo(2, 1);

  // A year is a number, and still no series. The sum without a year comes as a string.
  await chart({ include: [{ year: 'day', as: 'year' }, { sum: 'amount' }], groupBy: ['year'] });
  await shows('.group-labels text', ['NULL', '2024']);
  await page.locator('.bars rect').first().hover();
  await shows('[role=tooltip] > *', ['NULL', 'sum 9,007,199,254,740,993']);

  await chart({ include: ['item', { count: '*' }], groupBy: ['item'] });
  await sees('These are the first 500 of 603 groups.');
  await sees(/^<i>very .*…$/);
  await plot.press('Home');
  await shows('[role=tooltip] > *', [long, 'count 1']);
  await plot.press('End');
  await eventually(async () => {
    const [[frame], [tooltip]] = [await boxes('.plot'), await boxes('.tooltip')];
    expect([
      tooltip.top > frame.top,
      tooltip.bottom < frame.bottom,
      await plot.evaluate((it) => it.scrollTop > 0),
    ]).toEqual([true, true, true]);
  });
});

test('marks an error at its path, until the text changes', async () => {
  const { page, write, press, sees, shows } = await open('query');
  await write({ task: { include: ['id', 'nmae'] } });
  await press('Run');
  await sees('Did you mean "name"?');
  await shows('.cm-lintRange-error', ['"nmae"']);
  await write({ task: {} });
  await shows('.cm-lintRange-error', []);
  await write('{"task": {}, "task": {}}');
  await press('Run');
  await page.getByRole('alert').getByText('This key is here twice.').waitFor();
});

test('completes what fits at the cursor', async () => {
  const { page, write } = await open('query');
  const offered = page.locator('.cm-completionLabel');
  const cases: [string, string[]][] = [
    ['{"', ['state', 'task', 'debug']],
    ['{"state": {"incl', ['include']],
    ['{"mine": {"from": "state", "include": ["', ['id', 'name', '*']],
    ['{"task": {"with": {"', ['state']],
    ['{"task": {"with": {"state": {"order": {"', ['id', 'name']],
    ['{"task": {"where": {"name": ["sta', ['startsWith']],
    ['{"task": {"include": [{"upp', ['uppercase']],
    ['{"task": {"include": [{"year": "', ['deleted_at', 'state.']],
    ['{"state": {"add": [{"id": 5, "', ['name', 'task']],
    ['{"state": {"fix": {"id": 1, "task": {"se', ['set']],
    ['{"state": {"add": [], "skip', ['skipExisting']],
  ];
  for (const [text, labels] of cases) {
    await write(text);
    await page.keyboard.press('Control+Space');
    await eventually(async () => expect([text, await offered.allTextContents()]).toEqual([text, labels]));
  }
  await eventually(async () => {
    await write(' ');
    await page.keyboard.type('{"ta');
    await offered.getByText('task').click(ONE_TRY);
    await page.keyboard.type('lim');
    await offered.getByText('limit').click(ONE_TRY);
    expect(await page.getByLabel('Document').innerText()).toContain('"limit"');
  });
  await page.keyboard.type('2');
  expect((await page.getByLabel('Document').innerText()).trim()).toBe('{"task": {"limit": 2}}');
});

const SHOP = `
  create table city (id {id}, name text);
  create table shop (id {id}, region text, city_id int references city (id));
  create table sale (id {id}, qty int, meta {json}, shop_id int references shop (id));`;

test('completes paths step by step, expressions and searches', async () => {
  const config = { tables: { sale: { computed: { twice: { times: ['qty', 2] } } } } };
  const { page, write } = await open('query', { schema: SHOP, config });
  const offered = page.locator('.cm-completionLabel');
  const cases: [string, string[]][] = [
    ['"include": ["', ['id', 'qty', 'meta', 'shop_id', 'twice', 'shop.', 'meta.', '*']],
    ['"include": ["shop.city.', ['shop.city.id', 'shop.city.name']],
    ['"include": [{"column": ["shop", "', ['id', 'region', 'city_id', 'city']],
    ['"include": [{"divi', ['dividedBy']],
    ['"include": [{"sum": {"times": ["qty", "', ['id', 'qty', 'shop_id', 'twice', 'shop.', 'meta.']],
    ['"include": [{"concat": [{"valu', ['value']],
    ['"include": [{"count": "*", "where": {"shop.reg', ['shop.region']],
    ['"where": {"shop.region": ["sta', ['startsWith']],
    ['"where": {"meta.weight": ["betw', ['between', 'notBetween']],
    ['"where": {"qty": ["<", {"', ['$column']],
    ['"where": {"qty": {"$column": "twi', ['twice']],
    ['"order": {"shop.city.n', ['shop.city.name']],
    ['"groupBy": ["shop.reg', ['shop.region']],
    ['"search": {"', ['text', 'syntax', 'prefix', 'in']],
    ['"search": {"in": ["shop.reg', ['shop.region']],
    ['"fix": {"meta.weight": {"', ['$inc', '$unset']],
  ];
  for (const [text, labels] of cases) {
    await write(`{"sale": {${text}`);
    await page.keyboard.press('Control+Space');
    await eventually(async () => expect([text, await offered.allTextContents()]).toEqual([text, labels]));
  }
  await eventually(async () => {
    await write(' ');
    await page.keyboard.type('{"sale": {"where": {"sho');
    for (const step of ['shop.', 'shop.city.', 'shop.city.name'])
      await offered.getByText(step, { exact: true }).click(ONE_TRY);
    expect(await page.getByLabel('Document').innerText()).toContain('"shop.city.name"');
  });
  await page.keyboard.type('1');
  expect((await page.getByLabel('Document').innerText()).trim()).toBe('{"sale": {"where": {"shop.city.name": 1}}}');
});

describeOn(['postgres'], 'on %s', (engine) => {
  test('completes overlaps for ranges and arrays', async () => {
    const schema = 'create table book (id {id}, lent int4range, tags text[]);';
    const { page, write, shows } = await open('query', { engine, schema });
    for (const column of ['lent', 'tags']) {
      await write(`{"book": {"where": {"${column}": ["overl`);
      await page.keyboard.press('Control+Space');
      await shows('.cm-completionLabel', ['overlaps']);
    }
  });
});

test('offers examples that this database accepts', async () => {
  const { page, press, gateway } = await open('query');
  await press('Examples');
  await page.getByRole('menu').waitFor();
  const count = await page.getByRole('menuitem').count();
  expect(count).toBeGreaterThan(5);
  for (let index = 0; index < count; index++) {
    await page.getByRole('menuitem').nth(index).press('Enter');
    await page.getByRole('menu').waitFor({ state: 'detached' });
    await gateway.execute(JSON.parse(await page.getByLabel('Document').innerText()));
    await page.keyboard.press('Enter');
  }
  expect(await gateway.execute({ task: { include: [{ count: '*' }] } })).toEqual({ task: [{ count: 3 }] });
});

test('a dry run writes nothing, whatever the document says, and the switch outlasts a reload', async () => {
  const { page, write, press, sees, database } = await open('query');
  await write({ debug: { dryRun: false }, state: { add: [{ name: 'new' }] } });
  await page.getByRole('switch', { name: 'Dry run' }).check();
  await page.reload();
  await press('Run');
  await sees('Rolled back');
  await sees('"state": [3]');
  expect(await database.rows('select * from state')).toHaveLength(2);
});

test('the live switch follows changes, and refuses a write', async () => {
  const { page, write, sees, gateway, database } = await open('query');
  const live = page.getByRole('switch', { name: 'Live' });
  await write({ state: { include: ['name'] } });
  await live.check();
  await sees('"closed"');
  await gateway.execute({ state: { add: { name: 'paused' } } });
  await sees('"paused"');

  const closed = page.waitForEvent('requestfailed');
  await live.uncheck();
  await closed;
  await write({ state: { add: { name: 'never' } } });
  await live.click();
  await sees('Only a document that does not write can be live');
  expect(await live.isChecked()).toBe(false);
  expect(await database.rows('select * from state')).toHaveLength(3);
});

test('copied code sends the document unchanged', async () => {
  const { page, write, press, database } = await open('query');
  const note = 'it\'s "$HOME" `echo x` ${1} \\n \n é';
  await write({ task: { add: { name: 'copied', note } } });
  await press('Copy as code');
  for (const [form, command, ...flags] of [
    ['fetch', process.execPath, '--input-type=module', '-e'],
    ['curl', 'sh', '-c'],
  ]) {
    await press(form);
    await press('Copy');
    await page.getByText('Copied', { exact: true }).waitFor();
    const code = await page.evaluate(() => navigator.clipboard.readText());
    await promisify(execFile)(command, [...flags, code], { env: { PATH: process.env.PATH } });
  }
  expect(await database.rows("select note from task where name = 'copied'")).toEqual([{ note }, { note }]);
});
