import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { placeOfMigration } from '../../src/cli/migration/place.js';
import { saveMigration } from '../../src/cli/migration/save.js';
import { idempotencyMigration, trashMigration } from '../../src/cli/migration/source.js';
import { createScratch, type Scratch } from '../support/databases.js';
import { describeOnce, ENGINES } from '../support/engines.js';
import { BOARD, knexSettings, Workspace } from './command.js';

const space = new Workspace();
afterAll(() => space.dispose());

const ODD = 'a\\?.b as :c \'d\' "e" `f` ${g}?';
const ODD_SQL = `"${ODD.replaceAll('"', '""')}"`;
const SCHEMA = `${BOARD} create table ${ODD_SQL} (id {id});
  create table child (id {id}, state_id int, foreign key (state_id) references state (id) on delete cascade);
  insert into child (state_id) values (1);`;

async function columnsOf({ engine, rows }: Scratch) {
  const all = await rows(
    {
      postgres: `select table_name t, column_name c, data_type, character_maximum_length, datetime_precision, is_nullable
        from information_schema.columns where table_schema = 'public' order by 1, 2`,
      mysql: `select table_name t, column_name c, column_type, collation_name, is_nullable
        from information_schema.columns where table_schema = database() order by 1, 2`,
      sqlite: `select m.name t, p.name c, p.type, p."notnull" from sqlite_master m, pragma_table_info(m.name) p order by 1, 2`,
    }[engine],
  );
  return all.filter(({ t }) => !t.startsWith('knex_'));
}

describe.each(ENGINES)('on %s', (engine) => {
  // The migrations are written against one database and run on another, as they are on their way to production.
  let written: Scratch;
  let migrated: Scratch;
  let before: unknown;
  const knexfile = ['--knexfile', `${engine}/knexfile.js`];
  const cosmicql = (...args: string[]) => space.run([...args, ...knexfile]);
  const knex = (command: string) => space.run([command, ...knexfile, '--env', 'production'], { entry: 'knex' });
  const trash = ['trash', 'enable', 'state', 'task', ODD];

  beforeAll(async () => {
    [written, migrated] = [await createScratch(engine, SCHEMA), await createScratch(engine, SCHEMA)];
    before = await columnsOf(migrated);
    const more = { migrations: { directory: 'steps' } };
    const environments = `{ development: ${knexSettings(written, more)}, production: ${knexSettings(migrated, more)} }`;
    const isModule = engine === 'postgres';
    space.write(`${engine}/package.json`, isModule ? { type: 'module' } : {});
    space.write(`${engine}/knexfile.js`, `${isModule ? 'export default' : 'module.exports ='} ${environments};`);
  });
  afterAll(() => Promise.all([written.drop(), migrated.drop()]));

  test('--migration writes files, and leaves the database alone', async () => {
    expect(await cosmicql(...trash, '--migration')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(new RegExp(`^${engine}/steps/\\d{14}_enable_trash_state_\\w+\\.js\n$`)),
      stderr: expect.stringContaining('"task" has a bin already'),
    });
    await cosmicql('idempotency', 'enable', '--migration');
    expect(readdirSync(join(space.folder, engine, 'steps'))).toHaveLength(2);
    expect(await columnsOf(written)).toEqual(before);
  });

  test("a migration that fails leaves no column behind, and takes away none of another's", async () => {
    await migrated.run(`alter table ${ODD_SQL} add column deleted_at int`);
    const clashing = await columnsOf(migrated);
    expect((await knex('migrate:latest')).status).toBe(1);
    expect(await columnsOf(migrated)).toEqual(clashing);
    await migrated.run(`alter table ${ODD_SQL} drop column deleted_at`);
  });

  test('knex makes of them what the commands make by themselves', async () => {
    expect(await knex('migrate:latest')).toMatchObject({ status: 0, stderr: '' });
    await cosmicql(...trash);
    await cosmicql('idempotency', 'enable');
    expect(await columnsOf(migrated)).toEqual(await columnsOf(written));
    expect(await columnsOf(migrated)).toContainEqual(expect.objectContaining({ t: ODD, c: 'deleted_at' }));
  });

  test('a rollback is refused while a bin has rows, and then undoes only what was done', async () => {
    await migrated.run(`insert into ${ODD_SQL} (deleted_at) values ('2024-01-01 10:00:00');
      insert into cosmicql_idempotency values ('a', 'b', '{}', 99999999999999)`);
    const refused = await knex('migrate:rollback');
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining('has rows in its bin') });
    expect(refused.stdout).toContain('keys that have not expired');
    expect(await migrated.rows('select deleted_at from state')).toHaveLength(2);

    await migrated.run(`update ${ODD_SQL} set deleted_at = null`);
    expect(await knex('migrate:rollback')).toMatchObject({ status: 0, stderr: '' });
    expect(await columnsOf(migrated)).toEqual(before);
    expect(await migrated.rows('select state_id from child')).toEqual([{ state_id: 1 }]);
  });
});

describeOnce('on any database', () => {
  const inSpace = (path: string) => join(space.folder, path);
  space.write('esm/package.json', { type: 'module' });

  test.each([
    ['knexfile.js', {}, 'migrations', '.js', 'commonjs'],
    ['esm/knexfile.js', { directory: ['old', 'new'] }, 'esm/new', '.js', 'module'],
    ['esm/knexfile.cjs', {}, 'esm/migrations', '.cjs', 'commonjs'],
    ['knexfile.mjs', {}, 'migrations', '.js', 'commonjs'],
    ['knexfile.mjs', { loadExtensions: ['.mjs'] }, 'migrations', '.mjs', 'module'],
    ['knexfile.mts', {}, 'migrations', '.ts', 'typescript'],
    ['knexfile.js', { extension: 'ts-schema' }, 'migrations', '.ts', 'typescript'],
  ])('%s with %j gets %s/*%s', (file, migrations, folder, extension, language) => {
    const knexfile = { path: inSpace(file), config: { migrations } };
    expect(placeOfMigration(knexfile, undefined)).toEqual({ folder: inSpace(folder), extension, language });
  });

  test('without a knexfile, a migration is in the language of the last one', () => {
    for (const name of ['1_first.js', '2_second.ts', '3_types.d.cts']) space.write(`typed/${name}`, '');
    expect(placeOfMigration(undefined, inSpace('typed')).extension).toBe('.ts');
  });

  test('no file is overwritten, and none is written twice', async () => {
    const place = placeOfMigration(undefined, inSpace('saved'));
    const saved = await Promise.all(['one', 'two'].map((source) => saveMigration(place, 'same', source)));
    expect(saved.map(({ path }) => readFileSync(path, 'utf8'))).toEqual(['one', 'two']);
    expect(await saveMigration(place, 'same', 'two')).toEqual({ path: saved[1]!.path, isNew: false });
    const { path } = await saveMigration(place, 'a_later_one', 'three');
    expect(saved.every((earlier) => earlier.path < path)).toBe(true);
  });

  test('the TypeScript passes a strict compiler', () => {
    const files = [trashMigration([{ sqlName: ODD }], 'typescript'), idempotencyMigration('typescript')].map(
      (source, index) => inSpace(space.write(`strict/${index}.ts`, source)),
    );
    const program = ts.createProgram(files, {
      strict: true,
      noUnusedLocals: true,
      skipLibCheck: true,
      types: [],
      lib: ['lib.es2022.d.ts'],
      paths: { knex: [join(process.cwd(), 'node_modules/knex/types/index.d.ts')] },
    });
    const faults = files.flatMap((file) => program.getSemanticDiagnostics(program.getSourceFile(file)));
    expect(faults.map(({ messageText }) => messageText)).toEqual([]);
  });

  test('--print shows the migration, and a table is not taken for the folder', async () => {
    const database = await createScratch('sqlite', BOARD);
    const enable = (...args: string[]) => space.run(['trash', 'enable', '--database', database.url, ...args]);
    const printed = await enable('state', '--migration', '--print');
    const mistaken = await enable('--migration', 'task', 'state');
    await database.drop();
    expect(printed).toMatchObject({ status: 0, stdout: expect.stringContaining('exports.down') });
    expect(mistaken).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('took the table "task" for a folder'),
    });
    expect(['migrations', 'task'].filter((folder) => existsSync(inSpace(folder)))).toEqual([]);
  });
});
