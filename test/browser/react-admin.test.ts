import { expect, test } from '@jest/globals';
import { build, type Plugin } from 'esbuild';
import { useStudio } from './studio.js';

const open = useStudio();

const LIBRARY = `
  create table shelf (code varchar(9) primary key, name varchar(20));
  create table book (
    id {id}, title varchar(40) not null unique, pages int not null default 100, shelf_code varchar(9) references shelf (code),
    deleted_at {datetime} null
  );
  create table chapter (
    book_id int references book (id), place int, heading varchar(40), deleted_at {datetime} null, primary key (book_id, place)
  );
  insert into shelf values ('z', 'Attic'), ('a', 'Cellar');
  insert into book (title, pages, shelf_code) values ('Moss', 90, 'a'), ('Ferns', 200, 'z'), ('100% Clay', 300, 'a');
  insert into chapter (book_id, place, heading) values (1, 1, 'Damp');`;

const config = {
  auth: { jwt: { secret: 'a secret of thirty-two characters or more' } },
  roles: { anon: { tables: { '*': { '*': true } } } },
  tables: { book: { trash: { cascade: ['chapter'] }, validate: { properties: { pages: { minimum: 1 } } } } },
} as const;

// Material's icons are 43,000 files, so package.json installs a stand-in for them. Here each becomes a ring.
const ringsForIcons: Plugin = {
  name: 'rings-for-icons',
  setup(bundler) {
    bundler.onResolve({ filter: /^@mui\/icons-material/ }, () => ({ path: 'ring', namespace: 'icon' }));
    bundler.onLoad({ filter: /./, namespace: 'icon' }, () => ({
      contents: `import { SvgIcon } from '@mui/material';
        export default (props) => <SvgIcon {...props}><circle cx="12" cy="12" r="6" fill="none" stroke="currentColor" /></SvgIcon>`,
      loader: 'jsx',
      resolveDir: import.meta.dirname,
    }));
  },
};

async function bundleApp() {
  const { outputFiles } = await build({
    entryPoints: [`${import.meta.dirname}/admin-app.tsx`],
    bundle: true,
    write: false,
    jsx: 'automatic',
    define: { 'process.env.NODE_ENV': '"production"' },
    plugins: [ringsForIcons],
    logLevel: 'error',
  });
  return outputFiles[0].text;
}

test('a react-admin app lists, edits, trashes and restores', async () => {
  const [script, studio] = await Promise.all([bundleApp(), open('bin', { schema: LIBRARY, config })]);
  const { page, url, press, sees, shows, database } = studio;
  const html =
    '<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,"><div id="app"></div><script src="app.js"></script>';
  await page.route(`${url}admin/`, (route) => route.fulfill({ contentType: 'text/html', body: html }));
  await page.route(`${url}admin/app.js`, (route) => route.fulfill({ contentType: 'text/javascript', body: script }));
  await page.goto(`${url}admin/`);
  const lists = (...titles: string[]) => shows('td.column-title', titles);

  await shows('tbody tr', ['MossCellar90', 'FernsAttic200', '100% ClayCellar300']);
  await page.locator('th').getByText('Shelf').click();
  await lists('Ferns', 'Moss', '100% Clay');
  await page.getByLabel('Least pages').fill('200');
  await lists('Ferns', '100% Clay');
  await page.getByPlaceholder('Search').fill('%');
  await lists('100% Clay');
  await sees('1-1 of 1');

  await page.getByLabel('Create').click();
  await page.getByRole('textbox', { name: 'Title' }).fill('Moss');
  await page.getByRole('combobox', { name: 'Shelf' }).fill('att');
  await shows('[role=option]', ['Attic']);
  await page.getByRole('option').click();
  await press('Save');
  await shows('.ra-input-title .Mui-error:is(p)', ['Another row has the same "title".']);
  await page.getByRole('textbox', { name: 'Title' }).fill('Lichen');
  await press('Save');
  await sees('Book Lichen');
  expect(await database.rows('select pages, shelf_code from book where id = 4')).toEqual([
    { pages: 100, shelf_code: 'z' },
  ]);

  await page.goto(`${url}admin/#/book/1`);
  await page.locator('td', { hasText: 'Damp' }).click();
  await page.getByRole('textbox', { name: 'Heading' }).fill('Dry');
  const saved = page.waitForResponse((response) => response.request().postData()?.includes('"fix"') ?? false);
  await press('Save');
  expect((await saved).request().postDataJSON().written.fix).toEqual([{ book_id: 1, place: 1, heading: 'Dry' }]);

  await page.goto(`${url}admin/#/book?filter={}&sort=id`);
  await lists('Moss', 'Ferns', '100% Clay', 'Lichen');
  for (const index of [0, 1]) await page.getByLabel('Select this row').nth(index).click();
  await press('Delete');
  await press('Confirm');
  await lists('100% Clay', 'Lichen');
  await press('Restore Moss');
  await lists('Moss', '100% Clay', 'Lichen');
  expect(await database.rows('select heading, deleted_at from chapter')).toEqual([
    { heading: 'Dry', deleted_at: null },
  ]);

  await page.evaluate(`sessionStorage.setItem('token', 'expired')`);
  await press('Refresh');
  await page.waitForURL(/#\/login/);
});
