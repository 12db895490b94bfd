import { afterAll, describe, expect, test } from '@jest/globals';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadConfig } from '../../src/config/load-config.js';
import { writeJson } from '../../src/language/json-value.js';

const folder = mkdtempSync(join(tmpdir(), 'cosmicql-config-'));
afterAll(() => rmSync(folder, { recursive: true }));

let serial = 0;
function load(extension: string, content: string | Buffer, overrides = {}) {
  const file = join(folder, `config-${serial++}.${extension}`);
  writeFileSync(file, content);
  return loadConfig(file, overrides);
}

describe.each([
  ['json', '{\n  "hide": ["größe"],\n  "limits": { "keys": 5 }\n}\n'],
  ['yaml', '# Größe\nhide:\n  - größe\nlimits:\n  keys: 5\n'],
])('a %s file', (extension, text) => {
  test.each([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
    ['UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ])('is read in %s', async (_, bytes) => {
    expect(await load(extension, bytes)).toEqual({ hide: ['größe'], limits: { keys: 5 } });
  });

  test('is refused in a code page, with the place', async () => {
    await expect(load(extension, Buffer.from(text, 'latin1'))).rejects.toThrow(/not valid UTF-8 at line \d/);
  });

  test('keeps long numbers exact', async () => {
    const where = '{"id":9007199254740993,"price":0.12345678901234567890123}';
    const { roles } = await load(extension, `{"roles": {"user": {"tables": {"task": {"where": ${where}}}}}}`);
    expect(writeJson(roles!.user!.tables!.task!.where)).toBe(where);
  });
});

test.each([
  ['mjs', 'export default { modifiers: { twice: (n) => n * 2 } };'],
  ['cjs', '\ufeffmodule.exports = { modifiers: { twice: (n) => n * 2 } };\r\n'],
])('a .%s module may hold functions', async (extension, text) => {
  expect((await load(extension, text)).modifiers!.twice!(4)).toBe(8);
});

test.each(['latin1', 'utf16le'] as const)('a module in %s is refused', async (encoding) => {
  await expect(load('mjs', Buffer.from('export default { hide: ["größe"] };', encoding))).rejects.toThrow(/as UTF-8/);
});

test.each([
  ['timezone: +02:00', { timezone: '+02:00' }],
  ['timezone: -05:30', { timezone: '-05:30' }],
  ['secret: 007', { secret: '007' }],
  ['$schema: ./config.schema.json', { $schema: './config.schema.json' }],
  [
    '%YAML 1.1\n---\ntables: { a: { relations: { b: { from: no, on: { y: n } } } } }',
    { tables: { a: { relations: { b: { from: 'no', on: { y: 'n' } } } } } },
  ],
  [
    'roles:\n  a: &base { debug: true }\n  b: { <<: *base, namedOnly: true }',
    { roles: { a: { debug: true }, b: { debug: true, namedOnly: true } } },
  ],
])('YAML %j means what it says', async (text, expected) => {
  expect(await load('yml', text)).toEqual(expected);
});

test.each([
  ['json', '{\n  "port": 1,\n}', /\.json: .*line 2, column 12.*trailing comma/],
  ['json', '{"port": 1,\n "port": 2}', /"port" is repeated at line 2, column 2/],
  ['json', '[]', /must be an object/],
  ['yaml', 'port: 1\nport: 2', /\.yaml: line 2, column 1: This key appears twice/],
  ['yaml', 'limits:\n\tkeys: 1', /line 2, column 1: Tabs/],
  ['yaml', 'port: 1\n---\nport: 2', /line 2, column 1: .*second one/],
  ['yaml', 'auth: { jwt: { secret: ${SECRET} } }', /line 1, .*"\$\{NAME\}" in quotes/],
  ['yaml', 'roles:\n  admin:\n    tables:\n      *: {}', /line 4, .*"\*"/],
  ['yaml', 'roles:\n  admin:\n    queries: [*]', /line 3, .*"\*"/],
  ['yaml', 'roles: { a: { tables: { t: { where: { id: [!= , 3] } } } } }', /line 1, .*"!" needs quotes/],
  ['yaml', 'roles: &all { a: *all }', /inside its own anchor/],
  ['yaml', '# nothing yet', /holds no settings/],
  ['yaml', 'port:\u00a01\nlog: info', /line 1, .*no-break space/],
  ['yaml', 'timezone: +2', /timezone: .*Put it in quotes/],
  ['yaml', 'open: yes', /open: .*true or false/],
  ['yaml', 'roles:', /roles: .*not null/],
  ['mjs', 'export const port = 1;', /as its default/],
  ['mjs', 'throw new Error("No vault.");', /\.mjs: Error: No vault\.$/],
  ['toml', 'port = 1', /ends in \.json/],
])('%s %j is refused', async (extension, text, pattern) => {
  await expect(load(extension, text)).rejects.toMatchObject({
    name: 'SetupError',
    message: expect.stringMatching(pattern),
  });
});

describe('${NAME}', () => {
  Object.assign(process.env, { A_NUMBER: '5432', A_FLAG: 'false', A_TRAP: '$& ${A_NUMBER}' });

  test('takes the type of its setting when it is the whole string', async () => {
    const where = { id: '${A_NUMBER}' };
    const config = {
      port: '${A_NUMBER}',
      secret: '${A_NUMBER}',
      tls: '${A_FLAG}',
      replicas: ['postgres://replica:${A_NUMBER}/app'],
      resolvers: { api: { url: 'http://localhost/{key}', timeoutMs: '${A_NUMBER}' } },
      roles: { user: { limits: { keys: '${A_NUMBER}' }, tables: { task: { read: '${A_FLAG}', where } } } },
    };
    expect(await load('json', JSON.stringify(config))).toEqual({
      port: 5432,
      secret: '5432',
      tls: false,
      replicas: ['postgres://replica:5432/app'],
      resolvers: { api: { url: 'http://localhost/{key}', timeoutMs: 5432 } },
      roles: { user: { limits: { keys: 5432 }, tables: { task: { read: false, where: { id: '5432' } } } } },
    });
  });

  test('has an escape, and leaves alone what the environment and flags hold', async () => {
    const config = await load('yaml', 'secret: $${A_NUMBER} ${A_TRAP} $5\ndatabase: ${UNSET}', { database: 'a${b}' });
    expect(config).toEqual({ secret: '${A_NUMBER} $& ${A_NUMBER} $5', database: 'a${b}' });
  });

  test.each([
    ['pool:\n  max: ${UNSET}', /pool\.max: The environment variable UNSET is not set/],
    ['secret: ${UNSET:-guessable}', /secret: Write \$\{NAME\}/],
    ['port: ${A_FLAG}', /port: .*whole number/],
  ])('%j is refused', async (text, pattern) => {
    await expect(load('yaml', text)).rejects.toThrow(pattern);
  });
});

test('a password that knex has hidden in its configuration is kept', async () => {
  const text = `const connection = Object.defineProperty({ user: 'app' }, 'password', { value: 'sesame' });
    export default { database: { client: 'pg', connection } };`;
  expect(((await load('mjs', text)).database as any).connection.password).toBe('sesame');
});
