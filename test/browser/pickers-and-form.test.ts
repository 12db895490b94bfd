import { expect, test } from '@jest/globals';
import type { Config } from '../../src/settings.js';
import { ENGINES } from '../support/engines.js';
import { useStudio } from './studio.js';

const open = useStudio();
const OPTIONS = '[role=option] .label';
const UUID = '123e4567-e89b-42d3-a456-426614174000';

test.each(ENGINES)('labels and picks foreign keys, dates and choices by keyboard on %s', async (engine) => {
  const people = Array.from({ length: 300 }, (_, index) => `('Ann', 'Lee ${index + 1}')`);
  const size = { postgres: 'size', mysql: "enum('small', 'large')", sqlite: 'text' }[engine];
  const schema = `
    ${engine === 'postgres' ? "create type size as enum ('small', 'large');" : ''}
    create table person (id {id}, password_digest text, first_name text, last_name text);
    create table shop (id uuid primary key, name text);
    create table shelf (region varchar(5), code varchar(5), title text, primary key (region, code));
    create table sale (
      id {id}, person_id int, shop_id uuid, region varchar(5), code varchar(5), due date, at {datetime}, size ${size},
      paid boolean, foreign key (person_id) references person (id), foreign key (shop_id) references shop (id),
      foreign key (region, code) references shelf (region, code)
    );
    insert into person (first_name, last_name) values ${people.join(', ')};
    insert into shop values ('${UUID}', 'Corner');
    insert into shelf values ('eu', 'a', 'Top'), ('us', 'a', 'Bottom');
    insert into sale (person_id, shop_id, region, code, due, at, paid) values
      (1, null, 'eu', 'a', '2024-01-31', '2024-03-30 14:41:07.123456', false), (2, '${UUID}', null, null, null, null, null);`;
  const config = { timezone: 'Europe/Paris' };
  const { page, cell, keys, sees, shows, gateway, url } = await open('query', { engine, schema, config });
  const labelReads: unknown[] = [];
  page.on('request', (request) => request.postData()?.includes('"labels0"') && labelReads.push(request));
  await page.goto(`${url}studio/#/table/sale`);
  await shows('td .label', ['Ann Lee 1', 'Top', 'Ann Lee 2', 'Corner']);
  expect(labelReads).toHaveLength(1);

  // Enter waits for the search.
  await cell(0, 'person_id').click();
  await page.keyboard.type('ann lee 287\n');
  await shows('.changed', ['Ann Lee 287287']);
  await keys('ArrowDown', '4', '2', 'Tab', 'ArrowUp', 'Enter');
  await shows(OPTIONS, ['Corner']);
  await keys('ArrowDown', 'Tab', 'Tab', 'b');
  await shows(OPTIONS, ['Bottom', 'b']);
  await keys('Tab', 'Enter', 'ArrowDown', 'PageDown', 'ArrowLeft', 'Enter', 'Tab', 'Enter');
  // The next day is in summer time.
  await page.getByRole('button', { name: '2024-03-31' }).click();
  await keys('Tab');
  await page.keyboard.type(engine === 'sqlite' ? 'large' : 'L');
  await keys('Tab', 'ArrowDown', 'n', 'Enter');
  await cell(0, 'paid').getByRole('button').click();
  await cell(1, 'due').click();
  await page.keyboard.type('31.12.2024');
  await keys('ControlOrMeta+s');
  await sees('Saved 10 changed cells.');
  expect(await gateway.execute({ sale: { exclude: ['id'] } })).toMatchObject({
    sale: [
      { person_id: 287, shop_id: UUID, region: 'us', code: 'a', due: '2024-02-28', size: 'large', paid: true },
      { person_id: 42, due: '2024-12-31', paid: false },
    ],
  });
  await shows('[data-column=at]', ['2024-03-31 14:41:07.123456', 'null']);
});

test('edits and adds rows in the form, with the links that the role may change', async () => {
  const schema = `
    create table post (id {id}, title varchar(9) not null, views int default 0, secret text);
    create table tag (id {id}, name text);
    create table topic (code text primary key, name text);
    create table post_tag (id {id}, post_id int not null references post (id), tag_id int not null references tag (id));
    create table post_topic (post_id int references post (id), code text references topic (code), primary key (post_id, code));
    insert into post (title) values ('first');
    insert into tag (name) values ('red'), ('green'), ('blue');
    insert into topic values ('n', 'news');
    insert into post_tag (post_id, tag_id) values (1, 1), (1, 2);
    insert into post_topic values (1, 'n');`;
  const post = { hide: ['secret'], read: true, add: true, fix: { columns: ['title'] } };
  const config: Config = { roles: { anon: { tables: { '*': { read: true }, post, post_tag: { '*': true } } } } };
  const { page, cell, keys, press, sees, shows, database } = await open('table/post', { schema, config });
  const form = page.locator('.drawer');
  async function link(text: string) {
    await press('Link');
    await page.keyboard.type(`${text}\n`);
    await form.locator('.chip.link').waitFor();
  }

  await cell(0, 'title').press('ControlOrMeta+Enter');
  await shows('.chip', ['red', 'green', 'news']);
  expect(await form.locator('textarea').count()).toBe(1);
  expect(await form.locator('[data-field=topic] button').count()).toBe(0);
  await form.getByLabel('title').fill('far too long');
  await shows('.field .complaint', ['The text has 12 characters, and the column holds 9.']);
  await form.getByLabel('title').fill('edited');
  await press('Unlink red');
  await link('blu');
  await keys('Escape');

  await press('Add in a form');
  await page.keyboard.type('second');
  await link('green');
  await press('Add another');
  await form.getByLabel('views').fill('3');
  await keys('ControlOrMeta+s');
  await form.locator('[data-field=title] [aria-invalid=true]:focus').waitFor();
  await page.keyboard.type('third');
  await form.getByRole('button', { name: 'Save' }).click();
  await sees('Saved 1 changed cell, 2 changed links and 2 new rows.');
  const tagged = 'post left join post_tag on post_id = post.id left join tag on tag.id = tag_id';
  expect(await database.rows(`select title, views, name from ${tagged} order by post.id, tag.id`)).toEqual([
    { title: 'edited', views: 0, name: 'green' },
    { title: 'edited', views: 0, name: 'blue' },
    { title: 'second', views: 0, name: 'green' },
    { title: 'third', views: 3, name: null },
  ]);
});
