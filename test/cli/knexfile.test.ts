import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import Database from 'better-sqlite3';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createScratch } from '../support/databases.js';
import { describeOnce, ENGINES } from '../support/engines.js';
import { BOARD, knexSettings, type Options, post, Workspace } from './command.js';

const space = new Workspace();
afterAll(() => space.dispose());

const FIRST_STATE = { state: { include: ['name'], limit: 1 } };

test.each(ENGINES)('--knexfile reaches %s, and wins over DATABASE_URL', async (engine) => {
  const database = await createScratch(engine, BOARD);
  try {
    const file = space.write(`${engine}.js`, `module.exports = { development: ${knexSettings(database)} };`);
    const options = { input: JSON.stringify(FIRST_STATE), env: { DATABASE_URL: 'absent.sqlite' } };
    expect(await space.run(['query', '--knexfile', file], options)).toEqual({
      status: 0,
      stdout: '{"state":{"name":"pending"}}\n',
      stderr: '',
    });
  } finally {
    await database.drop();
  }
});

describeOnce('on any database', () => {
  // Each environment has a file in db/, whose one state has the environment's name.
  const settings = (name: string) => `{ client: 'better-sqlite3', connection: { filename: './${name}.sqlite' } }`;
  const environments = `{ development: ${settings('development')}, staging: ${settings('staging')} }`;
  const usual = space.write('db/knexfile.js', `module.exports = ${environments};`);
  const query = (args: string[], options: Options = {}) =>
    space.run(['query', ...args], { input: JSON.stringify(FIRST_STATE), ...options });
  const answer = (name: string) => ({ status: 0, stdout: `{"state":{"name":"${name}"}}\n`, stderr: '' });

  beforeAll(() => {
    for (const name of ['development', 'staging']) {
      const database = new Database(join(space.folder, `db/${name}.sqlite`));
      database.exec(`create table state (id integer primary key, name text); insert into state values (1, '${name}')`);
      database.close();
    }
    // Like dotenv, it is marked as compiled and has no default.
    space.write('db/library.cjs', `exports.__esModule = true; exports.more = ${settings('staging')};`);
    space.write('db/chosen.txt', 'staging.sqlite');
    space.write('db/tsconfig.json', { extends: 'not-installed/tsconfig.json' });
  });

  test('--env wins over NODE_ENV, which wins over development', async () => {
    const env = { NODE_ENV: 'staging' };
    expect(await query(['--knexfile', usual], { env })).toEqual(answer('staging'));
    expect(await query(['--knexfile', usual, '--env', 'development'], { env })).toEqual(answer('development'));
  });

  test.each([
    ['named.mjs', `export const development = ${settings('staging')};`],
    ['compiled.cjs', `exports.__esModule = true; exports.default = () => (${settings('staging')});`],
    [
      'relative.mjs',
      `import { readFile } from 'node:fs/promises';
      export default async () => {
        const filename = await readFile('chosen.txt', 'utf8');
        return { client: 'sqlite3', connection: async () => ({ filename }) };
      };`,
    ],
    [
      'imports-commonjs.mts',
      `import library from './library.cjs'; export const development = { ...${settings('absent')}, ...library.more };`,
    ],
    [
      'as-knex-writes-it.ts',
      `import type { Knex } from 'knex';
      const config: { [key: string]: Knex.Config } = { development: ${settings('staging')} };
      module.exports = config;`,
    ],
  ])('%s is read', async (name, text) => {
    expect(await query(['--knexfile', space.write(`db/${name}`, text)])).toEqual(answer('staging'));
  });

  test('what a knexfile prints stays out of the answer', async () => {
    const file = space.write('db/noisy.js', `console.log('loaded'); module.exports = ${environments};`);
    expect(await query(['--knexfile', file])).toEqual({ ...answer('development'), stderr: 'loaded\n' });
  });

  test('workers read the knexfile, and the configuration from the working folder, and take --cors', async () => {
    const config = space.write('port.json', { port: 0, cors: ['https://file.example'] });
    const cors = ['--cors', 'http://localhost:5173', '--cors', 'capacitor://localhost'];
    const args = ['--knexfile', usual, '--env', 'staging', '--config', config, '--workers', '2', ...cors];
    const { url, child, ended } = await space.start(['serve', ...args]);
    const allowed = async (origin: string) =>
      (await fetch(`${url}/health`, { headers: { origin } })).headers.get('access-control-allow-origin');
    expect(await post(url, FIRST_STATE)).toEqual({ state: { name: 'staging' } });
    for (const origin of ['http://localhost:5173', 'capacitor://localhost']) expect(await allowed(origin)).toBe(origin);
    expect(await allowed('https://file.example')).toBeNull();
    child.kill();
    await ended;
  });

  test('init names the knexfile in its advice, and not in its file', async () => {
    const { stderr } = await space.run(['init', '--knexfile', usual, '--env', 'staging']);
    expect(stderr).toContain('--config cosmicql.yaml --knexfile db/knexfile.js --env staging');
    expect(readFileSync(join(space.folder, 'cosmicql.yaml'), 'utf8')).not.toContain('staging');
  });

  const secret = `{ production: { client: 'oracledb', connection: { password: 'sesame' } }, shared: {} }`;
  const withSecret = ['--knexfile', space.write('secret.js', `module.exports = ${secret};`)];
  test.each([
    [withSecret, /secret\.js: There is no environment "development"\. Choose one with --env: "production"\.$/],
    [[...withSecret, '--env', 'production'], /production\.client: "oracledb" is no client/],
    [['--knexfile', space.write('empty.js', '')], /empty\.js: It exports neither/],
    [['--knexfile', 'absent/knexfile.js'], /absent\/knexfile\.js: No such file/],
    [['--knexfile', usual, '--database', 'other.sqlite'], /not both/],
    [['--env', 'staging'], /--env needs --knexfile/],
  ])('%j is refused in one line', async (args, pattern) => {
    const { status, stderr } = await query(args);
    expect(stderr.trim()).toMatch(pattern);
    expect(stderr).not.toContain('sesame');
    expect({ status, lines: stderr.trim().split('\n').length }).toEqual({ status: 1, lines: 1 });
  });

  describe('a configuration in TypeScript', () => {
    const run = (name: string, text: string) =>
      query(['--knexfile', usual, '--config', space.write(name, text)], { input: '{"@refuse": {}}' });
    const queries = `{ refuse: { run(): never { throw new CosmicError('conflict', Reason.Closed); } } }`;
    space.write('tsconfig.json', { compilerOptions: { paths: { '@app/*': ['./app/*'] } } });
    space.write('app/reason.ts', `export enum Reason { Closed = 'We are closed.' }`);

    test.each([
      ['config.ts', './app/reason.js', `export default { queries: ${queries} } satisfies Config;`],
      ['config.mts', '@app/reason', `export default await Promise.resolve<Config>({ queries: ${queries} });`],
      ['config.cts', './app/reason', `export = { queries: ${queries} } as Config;`],
    ])("%s imports %s, and throws the command's own CosmicError", async (name, path, exported) => {
      const imports = `import { type Config, CosmicError } from 'cosmicql'; import { Reason } from '${path}';`;
      const { stderr } = await run(name, `${imports}\n${exported}`);
      expect(JSON.parse(stderr).error).toMatchObject({ code: 'conflict', message: 'We are closed.' });
    });

    test('needs a default export', async () => {
      expect((await run('named.ts', 'export const port = 1;')).stderr).toContain('as its default');
    });

    test('has its syntax errors placed', async () => {
      const { stderr } = await run('broken.ts', "const secret = 'sesame';\nexport default { port: 1 2 };");
      expect(stderr).toMatch(/^cosmicql: broken\.ts: line 2, column 26: Unexpected token[^\n]*\n$/);
    });
  });
});
