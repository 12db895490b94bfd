import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createScratch, type Scratch } from '../support/databases.js';
import { describeOnce, ENGINES } from '../support/engines.js';
import { BOARD, Workspace } from './command.js';

const space = new Workspace();
afterAll(() => space.dispose());

describe.each(ENGINES)('on %s', (engine) => {
  let database: Scratch;
  const run = (args: string[], input?: string) => space.run([...args, '--database', database.url], { input });

  beforeAll(async () => {
    database = await createScratch(engine, BOARD);
  });
  afterAll(() => database.drop());

  test('trash enable changes nothing with --print, and gives a bin without it', async () => {
    const printed = await run(['trash', 'enable', 'state', '--print']);
    expect(printed).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^alter table .*deleted_at.*;\n$/i),
      stderr: '',
    });
    expect(await database.rows('select * from state where id = 1')).toEqual([{ id: 1, name: 'pending' }]);

    expect(await run(['trash', 'enable', 'state'])).toMatchObject({ status: 0, stdout: printed.stdout });
    expect(await run(['query'], '{"state": {"trash": [2]}}')).toEqual({
      status: 0,
      stdout: '{"state":[2]}\n',
      stderr: '',
    });
  });

  test('trash purge removes only what is old enough', async () => {
    await database.run(
      `insert into task (name, deleted_at) values ('old', '2001-01-01 00:00:00'), ('new', current_timestamp)`,
    );
    expect(await run(['trash', 'purge', '--older-than', '30d', '--dry-run', 'task'])).toMatchObject({
      status: 0,
      stdout: 'task: would remove 1\n',
    });
    expect(await run(['trash', 'purge', '--older-than', '30d', 'task'])).toMatchObject({
      status: 0,
      stdout: 'task: removed 1\n',
    });
    expect(await database.rows('select name from task where deleted_at is not null')).toEqual([{ name: 'new' }]);
  });

  test('idempotency enable creates its table once', async () => {
    expect(await run(['idempotency', 'enable'])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/create table/i),
    });
    expect(await run(['idempotency', 'enable', '--print'])).toMatchObject({ status: 0, stdout: '' });
  });
});

describeOnce('on any database', () => {
  let database: Scratch;
  const run = (args: string[], input?: string) => space.run(args, { input, env: { DATABASE_URL: database.url } });
  const roles = {
    anon: { tables: { state: { read: true } } },
    user: { tables: { task: { read: true, where: { owner_id: { $claim: 'sub' } } } } },
  };
  const withRoles = ['--config', space.write('roles.json', { roles })];

  beforeAll(async () => {
    database = await createScratch('sqlite', BOARD);
  });
  afterAll(() => database.drop());

  test('query reads a UTF-16 file, under a role and its claims', async () => {
    const file = space.write('tasks.json', Buffer.from('\ufeff{"task": {"include": ["name"]}}\r\n', 'utf16le'));
    const { stdout } = await run(['query', file, ...withRoles, '--role', 'user', '--claims', '{"sub": 8}']);
    expect(stdout).toBe('{"task":[{"name":"second"}]}\n');
  });

  test('query writes a long answer whole, and ends though the configuration keeps a timer', async () => {
    const config = `setInterval(() => {}, 1000); module.exports = { queries: { long: { run: () => 'é'.repeat(2e6) } } };`;
    const { stdout } = await run(['query', '--config', space.write('long.cjs', config)], '{"@long": {}}');
    expect(JSON.parse(stdout).long).toHaveLength(2e6);
  });

  test.each([
    ['{"taks": {}}', { code: 'unknown_table', path: ['taks'], hint: 'Did you mean "task"?' }],
    ['{\n"task": {},}', { code: 'invalid_json', message: expect.stringContaining('line 2') }],
  ])('query reports %j as JSON on standard error', async (input, error) => {
    const { status, stdout, stderr } = await run(['query', '-'], input);
    expect({ status, stdout, ...JSON.parse(stderr) }).toMatchObject({ status: 1, stdout: '', error });
  });

  test("types and schema describe one role's tables", async () => {
    await run(['types', ...withRoles, '--role', 'anon', '--out', 'made/types.ts']);
    const jsonSchema = await run(['schema', ...withRoles, '--role', 'anon']);
    for (const text of [readFileSync(join(space.folder, 'made/types.ts'), 'utf8'), jsonSchema.stdout]) {
      expect(text).toContain('state');
      expect(text).not.toContain('owner_id');
    }
    expect(JSON.parse(jsonSchema.stdout).$schema).toContain('json-schema.org');
    expect(JSON.parse((await run(['schema', '--format', 'openapi'])).stdout).openapi).toMatch(/^3\.1/);
  });

  test.each([
    [['types', ...withRoles], /--role: "anon", "user"/],
    [['types', '--out', '..'], /\.\.: .*(folder|directory)/],
    [['query', '--role', 'user'], /--role needs a configuration/],
    [['query', '--claims', '[1]'], /--claims: Give a JSON object/],
    [['query', 'absent.json'], /absent\.json: No such/],
    [['trash', 'enable', 'taks'], /Did you mean "task"/],
    [['trash', 'purge', '--older-than', '30'], /as in 30d/],
    [['token', ...withRoles], /auth\.jwt\.secret/],
  ])('%j is refused in one line', async (args, pattern) => {
    const { status, stdout, stderr } = await run(args);
    expect(stderr).toMatch(pattern);
    expect({ status, stdout, lines: stderr.trim().split('\n').length }).toEqual({ status: 1, stdout: '', lines: 1 });
  });
});
