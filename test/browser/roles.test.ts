import { expect, test } from '@jest/globals';
import { signToken } from '../../src/http/auth/sign-token.js';
import type { Config } from '../../src/settings.js';
import { useStudio } from './studio.js';

const open = useStudio();
const jwt = { secret: 'a secret that is long enough for HS256', cookie: 'session' };
const config: Config = {
  auth: { jwt },
  roles: {
    anon: {},
    user: {
      tables: {
        task: { where: { owner_id: { $claim: 'sub' } }, hide: ['note'], read: true, fix: { columns: ['name'] } },
      },
    },
  },
};

test("follows the role of the caller's token", async () => {
  const { page, button, cell, edit, press, sees, shows, database, url } = await open('table/task', { config });
  const token = await signToken(jwt, { claims: { sub: '7' } });
  async function use(text: string) {
    await press('Use a token');
    await page.getByRole('dialog').getByLabel('Token', { exact: true }).fill(text);
    await press('Use this token');
  }
  await sees('The role anon has no access');
  await use('nonsense');
  await sees('unauthenticated');
  await use(token);
  await shows('[data-column=name]', ['write', 'ship']);
  await page.reload();
  await shows('[aria-label=Tables] a', ['task']);
  await shows('[data-column=name]', ['write', 'ship']);
  expect(await button('Add row').or(page.getByRole('checkbox')).or(cell(0, 'note')).count()).toBe(0);

  await cell(0, 'done').press('Enter');
  await sees('Read-only');
  await page.keyboard.press('Escape');
  await edit(0, 'name', 'mine');
  await press('Save');
  await sees('Saved 1 changed cell.');
  expect(await database.rows('select name from task where id = 1')).toEqual([{ name: 'mine' }]);

  await page.goto(`${url}studio/#/bin`);
  await sees('Your role cannot open the bin');
  await page.goto(`${url}studio/#/query`);
  await press('Run');
  await sees('"mine"');
  expect(await button('SQL').or(page.getByText('Dry run')).count()).toBe(0);
  await press('Copy as code');
  await sees('Bearer ${token}');
  expect((await page.content()) + (await page.evaluate('JSON.stringify(localStorage)'))).not.toContain(token);
});

test('goes by the cookie when it has no token', async () => {
  const { page, shows, url } = await open('table/task', { config });
  await page.context().addCookies([{ url, name: 'session', value: await signToken(jwt, { claims: { sub: '8' } }) }]);
  await page.reload();
  await shows('[data-column=name]', ['review']);
});

test('does without counts for a role that may use no aggregates', async () => {
  const roles = { anon: { aggregates: false, tables: { '*': { '*': true } } } } as const;
  const { page, cell, press, sees, shows, database, url } = await open('table/task', { config: { roles } });
  const refusals: number[] = [];
  page.on('response', (response) => response.status() >= 400 && refusals.push(response.status()));
  await page.reload();
  await cell(0, 'name').press('Space');
  await press('Trash');
  await shows('[data-column=name]', ['review', 'ship']);
  await shows('footer [role=status]', ['']);

  await page.goto(`${url}studio/#/bin`);
  await shows('.bin-items .value', ['write']);
  await press('Empty the bin…');
  await sees('The trashed rows of 1 table will be deleted.');
  await press('Delete forever');
  await sees('The bin is empty');
  expect(await database.rows('select id from task')).toEqual([{ id: 2 }, { id: 3 }]);

  await page.goto(`${url}studio/#/query`);
  await press('Examples');
  await sees('Pages with cursors');
  expect([refusals, await page.getByText('Count related rows').count()]).toEqual([[], 0]);
});
