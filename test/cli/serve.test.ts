import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createScratch, type Scratch } from '../support/databases.js';
import { describeOnce, ENGINES, testOnce } from '../support/engines.js';
import { BOARD, post, refusesConnections, until, Workspace } from './command.js';

const FIRST_STATE = { state: { include: ['name'], limit: 1 } };

// A query that tells which process runs it, and one that waits until a file appears.
const PROBES = `
  import { existsSync } from 'node:fs';
  import { setTimeout as sleep } from 'node:timers/promises';
  if (existsSync('broken')) throw new Error('The configuration is broken.');
  export default {
    shutdownMs: '\${GRACE}',
    metrics: { port: 0 },
    queries: {
      pid: { run: () => process.pid },
      slow: {
        async run() {
          console.log('waiting');
          while (!existsSync('release')) await sleep(10);
          return 'finished';
        },
      },
    },
  };`;

let space: Workspace;
let database: Scratch;

beforeEach(async () => {
  space = new Workspace();
  database = await createScratch('sqlite', BOARD);
});

afterEach(async () => {
  space.dispose();
  await database.drop();
});

const serveArgs = (...args: string[]) => ['serve', '--database', database.url, '--port', '0', ...args];

const serveProbes = (workers: string, GRACE = '20000') =>
  space.start(serveArgs('--config', space.write('probes.mjs', PROBES), '--workers', workers), { env: { GRACE } });

async function expectRefusal(args: string[], pattern: RegExp, env = {}) {
  const { status, stdout, stderr } = await space.run(args, { env });
  expect(stderr).toMatch(pattern);
  expect(stderr).toMatch(/^cosmicql: .+\n$/);
  expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
  return stderr;
}

test.each(ENGINES)('serves %s with no configuration, and stops cleanly', async (engine) => {
  const own = await createScratch(engine, BOARD);
  try {
    const server = await space.start(['serve', '--database', own.url, '--port', '0']);
    expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:[1-9]/);
    expect(server.output.stdout).toContain('open on loopback');
    expect(server.output.stdout).toContain(`${server.url}/studio`);
    expect(await post(server.url, FIRST_STATE)).toEqual({ state: { name: 'pending' } });
    server.child.kill('SIGINT');
    expect(await server.ended).toMatchObject({ status: 0, stderr: '' });
  } finally {
    await own.drop();
  }
});

testOnce('flags win over the environment, which wins over .env, which wins over the file', async () => {
  const args = ['serve', '--config', space.write('c.json', { database: 'file.sqlite' })];
  await expectRefusal(args, /file\.sqlite/);
  space.write('.env', Buffer.from('\ufeff# settings\r\nDATABASE_URL="dotenv.sqlite"\r\n', 'utf16le'));
  await expectRefusal(args, /dotenv\.sqlite/);
  await expectRefusal(args, /environment\.sqlite/, { DATABASE_URL: 'environment.sqlite' });
  await expectRefusal([...args, '--database', 'flag.sqlite'], /flag\.sqlite/, { DATABASE_URL: 'environment.sqlite' });
  expect(existsSync(join(space.folder, 'flag.sqlite'))).toBe(false);
});

describeOnce('a start that fails says why in one line', () => {
  test.each([
    [['serve'], /--database.*DATABASE_URL/],
    [['serve', '--port', '80a'], /--port.*0 to 65535/],
    [['serve', '--host', ''], /--host.*empty/],
    [['serve', '--workers', '0'], /--workers/],
    [['serve', '--config', 'absent.yaml'], /absent\.yaml: No such file/],
    [['postgres://app:hunter2@localhost/app'], /app:\*\*\*@/],
  ])('%j', (args, pattern) => expectRefusal(args, pattern).then(() => {}));

  test('a syntax error in a JavaScript configuration', async () => {
    const config = space.write('c.mjs', 'export default {\n  port: 1\n  host: 2\n};');
    await expectRefusal(serveArgs('--config', config), /c\.mjs: line 3, column 3: SyntaxError/);
  });

  test('a PORT that is no port', async () => {
    await expectRefusal(['serve', '--database', database.url], /PORT/, { PORT: 'http' });
  });

  test('a host beyond loopback, without roles or --open', async () => {
    await expectRefusal(serveArgs(), /--open/, { HOST: '0.0.0.0' });
  });

  test('--open with roles', async () => {
    await expectRefusal(serveArgs('--open', '--config', space.write('c.json', { roles: {} })), /cannot be open/);
  });

  test.each(['1', '2'])('a misspelt table, with %s workers', async (workers) => {
    const config = space.write('c.json', { tables: { taks: {} } });
    await expectRefusal(serveArgs('--config', config, '--workers', workers), /tables\.taks.*"task"/);
  });

  test('a busy port', async () => {
    const { port } = new URL((await space.start(serveArgs())).url);
    await expectRefusal(serveArgs('--port', port), /in use/);
    await expectRefusal(serveArgs('--port', port, '--workers', '2'), /in use/);
    await expectRefusal(serveArgs('--config', space.write('c.json', { metrics: { port: Number(port) } })), /in use/);
  });
});

for (const engine of ENGINES.filter((engine) => engine !== 'sqlite')) {
  test(`a start with a wrong ${engine} URL fails, and does not show the password`, async () => {
    const url = new URL(process.env[`TEST_${engine.toUpperCase()}_URL`]!);
    Object.assign(url, { username: 'cosmicql_absent', password: 'hunter2' });
    expect(await expectRefusal(['serve', '--database', url.href], /./)).not.toContain('hunter2');
  });
}

testOnce('with roles it is not open, and takes the tokens that the command signs', async () => {
  const config = space.write('c.json', {
    auth: { jwt: { secret: '${JWT_SECRET}', roleClaim: 'app.role' } },
    roles: { anon: {}, member: { tables: { task: { read: true, where: { owner_id: { $claim: 'sub' } } } } } },
  });
  space.write('.env', `JWT_SECRET=${'s'.repeat(32)}`);
  const server = await space.start(serveArgs('--config', config));
  expect(server.output.stdout).not.toMatch(/open|studio/i);

  const flags = ['--role', 'member', '--sub', '8', '--claims', '{"team":3}', '--expires', '2h'];
  const token = (await space.run(['token', '--config', config, ...flags])).stdout.trim();
  const payload = JSON.parse(Buffer.from(token.split('.')[1]!, 'base64url').toString());
  expect(payload).toMatchObject({ sub: '8', team: 3, app: { role: 'member' } });
  expect(payload.exp - payload.iat).toBeCloseTo(7200, -1);

  const document = { task: { include: ['name'] } };
  expect(await post(server.url, document, { Authorization: `Bearer ${token}` })).toEqual({
    task: [{ name: 'second' }],
  });
  expect((await post(server.url, document)).error.code).toBe('unknown_table');
  await expectRefusal(['token', '--config', config, '--role', 'membre'], /Did you mean "member"/);
});

describeOnce.each(['1', '2'])('with %s workers', (workers) => {
  test('SIGHUP reloads the schema, metrics add up, and SIGTERM lets a request finish', async () => {
    const server = await serveProbes(workers);
    await database.run('alter table state add color text');
    server.child.kill('SIGHUP');
    await until(() => server.output.stderr.match(/schemaReloaded/g)?.length === Number(workers));
    for (let turn = 0; turn < 4; turn++) {
      expect(await post(server.url, { state: { limit: 1 } })).toEqual({
        state: { id: 1, name: 'pending', color: null },
      });
    }

    const metrics = await fetch(/Metrics: (\S+)/.exec(server.output.stdout)![1]!).then((reply) => reply.text());
    expect(metrics).toMatch(/^cosmicql_requests_total\{.*"ok".*\} 4$/m);

    const answer = post(server.url, { '@slow': {} });
    await until(() => server.output.stdout.includes('waiting'));
    server.child.kill('SIGTERM');
    await until(() => refusesConnections(server.url));
    server.child.kill('SIGINT');
    space.write('release', '');
    expect(await answer).toEqual({ slow: 'finished' });
    expect((await server.ended).status).toBe(0);
  });

  test('a request that outlasts shutdownMs is cut', async () => {
    const server = await serveProbes(workers, '50');
    const answer = post(server.url, { '@slow': {} }).catch(() => 'cut');
    await until(() => server.output.stdout.includes('waiting'));
    server.child.kill('SIGTERM');
    expect((await server.ended).status).toBe(0);
    expect(await answer).toBe('cut');
  });
});

testOnce('workers share a secret, are replaced with a growing wait, and end with the primary', async () => {
  const server = await serveProbes('2');
  const ask = (page: object) => post(server.url, { '@pid': {}, state: { include: ['name'], page } });
  const first = await ask({ size: 1 });
  const askAnother = (...known: number[]) =>
    until(async () => {
      const answer = await ask({ size: 1, after: first.state.next });
      return known.includes(answer.pid) ? undefined : answer;
    });

  const second = await askAnother(first.pid);
  expect(second.state.rows).toEqual([{ name: 'done' }]);

  space.write('broken', '');
  process.kill(first.pid, 'SIGKILL');
  await until(() => server.output.stderr.includes('The configuration is broken.'));
  expect(server.output.stderr.match(/"waitMs":\d+/g)).toEqual(['"waitMs":0', '"waitMs":1000']);
  rmSync(join(space.folder, 'broken'));
  expect((await askAnother(first.pid, second.pid)).state.rows).toEqual([{ name: 'done' }]);

  server.child.kill('SIGKILL');
  await server.ended;
  expect(await refusesConnections(server.url)).toBe(true);
});

testOnce('npm start serves the database that .env names', async () => {
  space.write('.env', `DATABASE_URL=${database.url}\nPORT=0\n`);
  const server = await space.start([], { entry: 'start' });
  expect(await post(server.url, { state: { include: ['name'] } })).toEqual({
    state: [{ name: 'pending' }, { name: 'done' }],
  });
});
