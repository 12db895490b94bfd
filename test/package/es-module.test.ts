import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { existsSync, renameSync, writeFileSync } from 'node:fs';
import { post } from '../cli/command.js';
import { describeOn, ENGINES } from '../support/engines.js';
import { testCommands } from './commands.js';
import { useProject, withDatabase } from './project.js';

// Nothing but the tarball is installed here.
const project = useProject('test/package/projects/common', 'test/package/projects/es-module');

const FIRST = { task: { include: ['name'], where: { id: 1 } } };
const ANSWER = { task: [{ name: 'first' }] };

const PAGE = 'http://localhost:5173';

async function expectOnlyPageAllowed(url: string) {
  const allowed = async (origin: string) =>
    (await fetch(`${url}/health`, { headers: { origin } })).headers.get('access-control-allow-origin');
  expect([await allowed(PAGE), await allowed('http://localhost:8080')]).toEqual([PAGE, null]);
}

describe.each(ENGINES)('an ES module project on %s', (engine) => {
  test('takes the tour', () =>
    withDatabase(engine, async ({ url }) => {
      const { stdout, stderr } = await project.run('node', ['main.js'], { DATABASE_URL: url });
      expect(stdout).toContain('The tour is over.');
      expect(stderr).toBe('');
    }));

  testCommands(project, engine, { knexfile: 'knexfile.js', knex: ['knex'] });
});

test('the project has no loader for TypeScript but ours', () => {
  expect(['tsx', 'ts-node', 'typescript'].filter((name) => existsSync(project.path(`node_modules/${name}`)))).toEqual(
    [],
  );
});

test('the demo runs, with its studio', () =>
  project.serve(['demo', '--cors', PAGE], async (url) => {
    await expectOnlyPageAllowed(url);
    expect(await post(url, { '@taskCount': {} })).toEqual({ taskCount: { count: 54 } });
    expect(await (await fetch(`${url}/studio`)).text()).toContain('<script');
  }));

test('a command that waits for what can never happen fails', async () => {
  writeFileSync(project.path('stuck.js'), 'await new Promise(() => {});');
  await expect(project.run('cosmicql', ['types', '--config', 'stuck.js'])).rejects.toThrow('ended with 13');
});

describe('without the SQLite driver', () => {
  const [driver, away] = ['node_modules/better-sqlite3', 'driver'].map((path) => project.path(path));
  beforeAll(() => renameSync(driver, away));
  afterAll(() => renameSync(away, driver));

  test('the demo says what to install', async () => {
    await expect(project.run('cosmicql', ['demo', '--port', '0'])).rejects.toThrow('npm install better-sqlite3');
  });

  describeOn(['postgres', 'mysql'], '%s', (engine) => {
    test('is served by workers', () =>
      withDatabase(engine, (scratch) =>
        project.serve(['serve', '--database', scratch.url, '--workers', '2', '--cors', PAGE], async (url) => {
          await expectOnlyPageAllowed(url);
          expect(await post(url, FIRST)).toEqual(ANSWER);
        }),
      ));
  });
});
