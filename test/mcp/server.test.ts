import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { BOARD, Workspace } from '../cli/command.js';
import { createScratch, type Scratch } from '../support/databases.js';
import { type Assistant, connect } from './assistant.js';

const space = new Workspace();
let board: Scratch;

beforeAll(async () => {
  board = await createScratch('sqlite', `${BOARD} create table secret (id {id});`);
});
afterAll(async () => {
  space.dispose();
  await board.drop();
});

describe('under a role, without --allow-writes', () => {
  let assistant: Assistant;
  const config = {
    limits: { bodyBytes: 1000 },
    queries: {
      named: { sql: 'select :name as name', params: { name: { type: 'string', required: true } } },
      wipe: { sql: 'delete from task', writes: true },
    },
    roles: {
      user: {
        tables: {
          task: { '*': true, where: { owner_id: { $claim: 'sub' } }, hide: ['owner_id'] },
          state: { read: true },
        },
        queries: ['*'],
        limits: { rowsReturned: 1 },
      },
    },
  };

  beforeAll(async () => {
    const caller = ['--config', space.write('roles.json', config), '--role', 'user', '--claims', '{"sub": 8}'];
    // The other tests open with the older handshake, which is the client's default.
    assistant = await connect(space, ['--database', board.url, ...caller], { versionNegotiation: { mode: 'auto' } });
  });
  afterAll(() => assistant.client.close());

  test('the tools only read, and say so', async () => {
    expect(assistant.client.getProtocolEra()).toBe('modern');
    const { tools } = await assistant.client.listTools();
    expect(tools.map(({ name, annotations }) => [name, annotations?.readOnlyHint])).toEqual([
      ['describe', true],
      ['read', true],
    ]);
    await expect(assistant.write({ task: { trash: [2] } })).rejects.toThrow(/write not found/);
    expect((await assistant.read({ task: { trash: [2] } })).error.hint).toContain('--allow-writes');
  });

  test("the role's rules and limits hold", async () => {
    expect(await assistant.read({ task: {} })).toEqual({ task: [{ id: 2, name: 'second' }] });
    expect((await assistant.read({ secret: {} })).error.code).toBe('unknown_table');
    expect((await assistant.read({ state: {} })).error.message).toContain('limits.rowsReturned');
    expect((await assistant.read({ task: { where: { name: 'x'.repeat(1000) } } })).error.code).toBe('body_too_large');
  });

  test('describe shows what can be used, and nothing else', async () => {
    const { text } = await assistant.call('describe');
    expect(text).toContain('task: key (id); has a bin\n  columns: id integer, name text(40), deleted_at datetime?');
    expect(text).toContain('@named: reads\n  parameters: name {"type":"string"}!');
    expect(text).not.toMatch(/secret|owner_id|wipe|fixOrAdd/);
  });

  test.each([
    ['read', {}, { code: 'invalid_document', message: 'The document is missing.' }],
    ['read', { document: { task: {} }, limit: 1 }, { message: 'The tool has no argument "limit".' }],
    ['read', { document: [] }, { code: 'invalid_document' }],
    ['read', { document: '{"task": ' }, { code: 'invalid_json' }],
    ['describe', { tables: 'task' }, { code: 'invalid_document', path: ['tables'] }],
    ['describe', { tables: ['task', 'staet'] }, { path: ['tables', 1], hint: 'Did you mean "state"?' }],
  ])('%s refuses %j', async (tool, given, error) => {
    const { isError, text } = await assistant.call(tool, given);
    expect({ isError, ...JSON.parse(text) }).toMatchObject({ isError: true, error });
  });
});

test('the examples of describe run, and write is marked as destructive', async () => {
  const database = await createScratch('sqlite', readFileSync('docs/sample.sql', 'utf8'));
  const { client, call, write } = await connect(space, ['--database', database.url, '--allow-writes']);
  try {
    const { tools } = await client.listTools();
    expect(tools.at(-1)).toMatchObject({ name: 'write', annotations: { readOnlyHint: false, destructiveHint: true } });
    const { text } = await call('describe');
    expect(text).not.toMatch(/\bremove\b/);
    const examples = [...text.matchAll(/^Example: (.+)/gm)].map(([, json]) => JSON.parse(json!));
    expect(examples).toHaveLength(4);
    for (const example of examples) expect(Object.keys(await write(example))).toEqual(Object.keys(example));
    // The words that the guide spells out by hand, beyond those in its examples.
    const where = { $all: [{ $not: { stock: ['<', { $column: 'price' }] } }], $none: { tag: {} }, $every: { tag: {} } };
    const document = {
      tag: { add: { name: 'new' } },
      plant: { fix: { listed_at: { $now: true }, stock: { $ref: ['tag', 0] } }, where },
    };
    for (const word of text.match(/\$[a-z]+/g)!) expect(JSON.stringify([examples, document])).toContain(`"${word}"`);
    expect(Object.keys(await write(document))).toEqual(['tag', 'plant']);
  } finally {
    await client.close();
    await database.drop();
  }
});

test('describe lists hundreds of tables by name, and describes those that are asked for', async () => {
  const columns = Array.from({ length: 12 }, (_, index) => `column_${index} text`).join(', ');
  const tables = Array.from({ length: 600 }, (_, n) => `create table t${n} (id {id}, own_${n}_x int, ${columns});`);
  const database = await createScratch('sqlite', `begin; ${tables.join('')} commit;`);
  const { client, call } = await connect(space, ['--database', database.url]);
  const described = async (given: Record<string, unknown>) =>
    (await call('describe', given)).text.match(/^t\d+(?=:)/gm);
  try {
    const { text } = await call('describe', { tables: [], search: null });
    expect(text.length).toBeLessThan(10_000);
    expect(new Set(text.match(/\bt\d+/g)).size).toBe(600);
    expect(await described({ tables: ['t599', 't7'] })).toEqual(['t599', 't7']);
    expect(await described({ search: 'OWN_42_' })).toEqual(['t42']);
    expect(await described({ search: 'column' })).toBeNull();
  } finally {
    await client.close();
    await database.drop();
  }
});

test('over plain pipes it answers every line exactly, prints nothing else, and ends with its input', async () => {
  const config = `console.log('loading'); setInterval(() => {}, 1000);
    export default { log: 'debug', limits: { requestsPerMinute: 3 }, queries: { slow: { async run() {
      process.stdout.write('running');
      return new Promise((resolve) => setTimeout(resolve, 50, 'done'));
    } } } };`;
  const clientInfo = { name: 'test', version: '1' };
  const params = { protocolVersion: '2025-06-18', capabilities: {}, clientInfo };
  const call = (id: number, document: string) =>
    `{"jsonrpc":"2.0","id":${id},"method":"tools/call","params":{"name":"write","arguments":{"document": ${document}}}}`;
  const input = [
    JSON.stringify({ jsonrpc: '2.0', id: 0, method: 'initialize', params }),
    'no JSON',
    call(1, '{"2":{"from":"secret","add":{"id":9007199254740993}},"1":{"from":"secret"},"\u2028":{"from":"@slow"}}'),
    call(2, '{"task":{},"task":{}}'),
    call(3, '{"@slow":{}}'),
    call(4, '{"@slow":{}}'),
  ].join('\r\n');
  const args = ['mcp', '--database', board.url, '--allow-writes', '--config', space.write('noisy.mjs', config)];
  const { status, stdout, stderr } = await space.run(args, { input });

  const messages = stdout.split(/(?<=\n)/).map((line) => JSON.parse(line));
  expect(messages.sort((one, other) => one.id - other.id).map(({ result }) => result.content?.[0].text)).toEqual([
    undefined,
    '{"2":["9007199254740993"],"1":[{"id":"9007199254740993"}],"\u2028":"done"}',
    expect.stringContaining('duplicate_key'),
    '{"slow":"done"}',
    expect.stringContaining('rate_limited'),
  ]);
  expect(stderr).toMatch(/loading[^]*running/);
  expect(status).toBe(0);
});

test('--allow-remove needs --allow-writes', async () => {
  expect(await space.run(['mcp', '--database', board.url, '--allow-remove'])).toEqual({
    status: 1,
    stdout: '',
    stderr: 'cosmicql: --allow-remove needs --allow-writes.\n',
  });
});

test('serve loads neither the SDK nor jiti, which mcp and TypeScript do', async () => {
  const probe = `process.on('exit', () => console.error(Object.keys(require.cache).join('\\n')));`;
  const env = { NODE_OPTIONS: `--require ./${space.write('probe.cjs', probe)}`, DATABASE_URL: board.url };
  const loaded = ({ stderr }: { stderr: string }) =>
    ['/@modelcontextprotocol/', '/jiti/', '/knex/'].filter((folder) => stderr.includes(`node_modules${folder}`));

  const config = space.write('plain.mjs', 'export default { port: 0 };');
  const server = await space.start(['serve', '--config', config], { env });
  server.child.kill();
  expect(loaded(await server.ended)).toEqual(['/knex/']);
  const typed = space.write('typed.ts', 'export default {};');
  expect(loaded(await space.run(['mcp', '--config', typed], { env }))).toHaveLength(3);
});
