import { expect, test } from '@jest/globals';
import { Ajv } from 'ajv';
import { readFileSync } from 'node:fs';
import { checkConfig } from '../../src/config/check-config.js';
import { CONFIG_SCHEMA } from '../../src/config/config-schema.js';
import { readYaml } from '../../src/config/read-yaml.js';
import { writeJson } from '../../src/language/json-value.js';
import { DEFAULT_LIMITS } from '../../src/settings.js';

const relation = (to: object) => ({ tables: { task: { relations: { to } } } });
const grant = (task: object) => ({ roles: { user: { tables: { task } } } });

test.each([
  [{ timezon: 'UTC' }, /^timezon: .*Did you mean "timezone"/],
  [{ limits: { timeoutMS: 5 } }, /^limits\.timeoutMS: .*"timeoutMs"/],
  [{ limits: { timeoutMs: 2 ** 31 } }, /^limits\.timeoutMs: .*at most/],
  [{ limits: { bodyBytes: '16mb' } }, /^limits\.bodyBytes: .*without quotes or a unit/],
  [{ hide: 'password' }, /^hide: .*Put it in \[ \]/],
  [{ log: 'warning' }, /^log: .*"warn"/],
  [{ tables: { task: { trash: true } } }, /^tables\.task\.trash: .*false/],
  [grant({ raed: true }), /^roles\.user\.tables\.task\.raed: .*"read"/],
  [grant({ add: { colums: [] } }), /^roles\.user\.tables\.task\.add\.colums: .*"columns"/],
  [grant({ where: { owner_id: undefined } }), /^roles\.user\.tables\.task\.where\.owner_id: .*undefined/],
  [{ roles: { user: { limits: { depth: 3 } } } }, /^roles\.user\.limits\.depth: /],
  [{ roles: { user: { databaseRole: 'web' } } }, /^roles\.user\.databaseRole: .*rowLevelSecurity/],
  [relation({ kind: 'polymorfic' }), /to\.kind: .*Did you mean "polymorphic"/],
  [relation({ kind: 'remote', resolver: 'api' }), /to: .*needs "key"/],
  [relation({ form: 'state', on: { id: 'state_id' } }), /to: .*"from" for "form"/],
  [{ queries: { count: {} } }, /^queries\.count: .*exactly one/],
  [{ queries: { count: { sql: 'select 1', document: {} } } }, /^queries\.count: .*exactly one/],
  [{ queries: { count: { sql: { postgresql: 'select 1' } } } }, /sql\.postgresql: .*"postgres"/],
  [{ queries: { count: { document: {}, single: true } } }, /^queries\.count\.single: /],
  [{ queries: { '@count': { sql: 'select 1' } } }, /without the "@"/],
  [{ queries: { count: { run: 'count()' } } }, /^queries\.count\.run: .*function/],
  [{ hooks: { afterCommit: true } }, /^hooks\.afterCommit: .*function/],
  [{ resolvers: { api: 'https://api.example' } }, /^resolvers\.api: .*function/],
  [{ database: 5432 }, /^database: .*Knex instance/],
  [{ database: { client: 'pg' } }, /^database\.connection: /],
  [{ auth: { jwt: { secret: 'x' } } }, /^auth: .*"roles"/],
  [{ roles: {}, open: true }, /^open: /],
  [{ cors: ['https://app.example/'] }, /^cors\.0: .*no path/],
])('%j is refused with its path', (config, pattern) => {
  expect(() => checkConfig(config)).toThrow(pattern);
});

test('a rule in JavaScript takes a bigint and a Date', () => {
  const { roles } = checkConfig(grant({ where: { id: 2n ** 60n, at: new Date(0) } }));
  expect(writeJson(roles!.user!.tables!.task!.where)).toBe(
    '{"id":1152921504606846976,"at":"1970-01-01T00:00:00.000Z"}',
  );
});

test('the published schema is valid, and states the limits that apply', () => {
  expect(new Ajv().validateSchema(CONFIG_SCHEMA)).toBe(true);
  const limits = Object.entries(CONFIG_SCHEMA.properties!.limits!.properties!);
  expect(Object.fromEntries(limits.map(([name, limit]: any) => [name, limit.default]))).toEqual(DEFAULT_LIMITS);
});

test('the manual names every setting, and its examples are valid', () => {
  const manual = readFileSync(new URL('../../docs/configuration.md', import.meta.url), 'utf8');
  const settings = Object.keys(CONFIG_SCHEMA.properties!);
  expect(settings.filter((name) => !new RegExp(`\`${name.replace('$', '\\$')}[.\`]`).test(manual))).toEqual([]);
  const examples = [...manual.matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) => readYaml(text!));
  expect(examples.length).toBeGreaterThan(0);
  for (const example of examples) expect(checkConfig(example)).toEqual(example);
});
