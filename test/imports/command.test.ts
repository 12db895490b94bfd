import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Workspace } from '../cli/command.js';
import { createScratch, type Scratch } from '../support/databases.js';
import { lines } from './support.js';

const workspace = new Workspace();
let database: Scratch;
beforeAll(async () => {
  database = await createScratch(
    'sqlite',
    'create table item (id {id}, sku text unique, price decimal(8, 2), due date)',
  );
});
afterAll(() => database.drop().finally(() => workspace.dispose()));

const run = (args: string[], input?: string) => workspace.run([...args, '--database', database.url], { input });
const read = (name: string) => readFileSync(join(workspace.folder, name), 'utf8');

test('import lists the bad rows and fails, or skips and saves them', async () => {
  const file = workspace.write('items.csv', lines('Code;price;Note', 'A;1,5;', 'B;"\u009b2J\n";', '=C;x;'));
  const flags = ['--map', 'Code=sku', '--ignore', 'note'];
  const problems = 'line 3, price: "\\u009b2J" is not a number.\nline 5, price: "x" is not a number.\n';
  expect(await run(['import', 'item', file, ...flags])).toEqual({
    status: 1,
    stdout: '',
    stderr: `${problems}cosmicql: 2 rows are bad, so nothing was written. With --skip-bad the others would be.\n`,
  });
  expect(await run(['import', 'item', file, ...flags, '--skip-bad', '--rejects', 'bad.csv'])).toEqual({
    status: 0,
    stdout: 'added 1, changed 0, skipped 2\n',
    stderr: problems,
  });
  expect(read('bad.csv')).toContain(`"line 5: price: ""x"" is not a number.";'=C;x;\r\n`);
});

test('import reads a pipe, names the flag for a doubt, and can make a dry run', async () => {
  const input = lines('sku,due', 'A,03/04/2024', 'N,');
  const refused = await run(['import', 'item', '-', '--by', 'sku'], input);
  expect([refused.status, refused.stderr]).toEqual([
    1,
    expect.stringMatching(/^cosmicql: line 2, due: .* --dates dmy/),
  ]);
  const dryRun = await run(['import', 'item', '-', '--by', 'sku', '--dates', 'dmy', '--dry-run'], input);
  expect(dryRun.stdout).toBe('dry run, nothing written: added 1, changed 1, skipped 0\n');
});

test('export writes a table or a read, and a failure leaves the earlier file', async () => {
  expect((await run(['export', 'item'])).stdout).toBe(lines('id,sku,price,due', '1,A,1.5,'));
  const toFile = ['export', '--document', '-', '--out', 'out/items.csv', '--bom'];
  expect((await run(toFile, '{"item": {"include": ["sku"]}}')).status).toBe(0);
  const failed = await run(toFile, '{"item": {"include": ["skew"]}}');
  expect([failed.status, failed.stderr]).toEqual([1, expect.stringMatching(/^cosmicql: item.include.0: .*"skew"/)]);
  expect([read('out/items.csv'), readdirSync(join(workspace.folder, 'out'))]).toEqual([
    `\ufeff${lines('sku', 'A')}`,
    ['items.csv'],
  ]);
});

test('a wrong table or file is one line', async () => {
  const [table, file] = await Promise.all([
    run(['import', 'items', '-', '--rejects', 'none.csv'], 'sku\nA'),
    run(['import', 'item', 'missing.csv']),
  ]);
  expect(table.stderr).toBe('cosmicql: There is no table "items". Did you mean "item"?\n');
  expect(file.stderr).toMatch(/^cosmicql: missing.csv: [^\n]*\n$/);
  expect(existsSync(join(workspace.folder, 'none.csv'))).toBe(false);
});
