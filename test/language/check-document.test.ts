import { describe, expect, test } from '@jest/globals';
import { Ajv } from 'ajv';
import { readFileSync } from 'node:fs';
import { checkDocument, checkPart } from '../../src/language/check-document.js';
import { DOCUMENT_SCHEMA } from '../../src/language/grammar/document.js';
import { readJson } from '../../src/language/json/read-json.js';
import { OPERATORS } from '../../src/language/operators.js';
import { refusalOf } from './refusal.js';

const published = JSON.parse(readFileSync(new URL('../../schemas/document.schema.json', import.meta.url), 'utf8'));
const fitsPublished = new Ajv({ strictTypes: false, strictTuples: false, allowMatchingProperties: true }).compile(
  published,
);

const pathOf = (dotted: string) =>
  (dotted ? dotted.split('.') : []).map((step) => (/^\d+$/.test(step) ? Number(step) : step));

function expectRefused(document: unknown, path: string, says: string) {
  const error = refusalOf(() => checkDocument(document));
  expect(error).toMatchObject({ code: 'invalid_document', path: pathOf(path) });
  expect(`${error.message} ${error.hint}`).toContain(says);
  expect(fitsPublished(document)).toBe(false);
}

test('the published schema is up to date: if not, run `npm run schemas`', () => {
  expect(published).toEqual(JSON.parse(JSON.stringify(DOCUMENT_SCHEMA)));
});

test('checkPart puts its path first', () => {
  expect(() =>
    checkPart('where', { owner: { $claim: 'sub' }, team: ['in', { $claim: 'teams' }] }, ['rule']),
  ).not.toThrow();
  expect(refusalOf(() => checkPart('where', { id: [1] }, ['roles', 'where'])).path).toEqual(['roles', 'where', 'id']);
  expect(refusalOf(() => checkPart('where', [], ['roles', 'where']))).toMatchObject({
    path: ['roles', 'where'],
    message: '"where" must be an object, not a list.',
  });
});

describe('accepts', () => {
  const operands = { one: [1], two: [1, 2], many: [] };
  const operations = [
    {},
    {
      include: [],
      limit: 0,
      offset: Number.MAX_SAFE_INTEGER,
      distinct: true,
      search: 'a',
      trashed: 'only',
      args: { n: [1] },
    },
    {
      include: [
        '*',
        { column: 'a', as: 'b' },
        { custom: { trim: 'a' } },
        { searchRank: true },
        { searchHighlight: 'a' },
      ],
    },
    {
      include: [
        { count: '*', of: 'note', where: { a: 1 }, as: 'n' },
        { sum: { length: 'a' }, of: 'note' },
      ],
    },
    { groupBy: ['a'], having: { n: ['>', 1] }, exclude: [] },
    { order: [{ a: 'desc nulls last' }, { id: ['list', 3, 1], state: { name: 'asc' } }] },
    { page: { size: 1, after: 'x', before: null, last: false, total: true } },
    { page: { size: 1, after: null, before: null, last: true, offset: 0 } },
    { with: { a: { on: { id: ['task', 'a'] }, recursive: 2 } }, maybeWith: { b: { through: 'c', cases: { d: {} } } } },
    { where: { a: null, b: { $ref: ['x', 0] }, or: { or: { true: true } }, $any: [], $not: {}, $some: { note: {} } } },
    {
      where: Object.fromEntries(
        Object.entries(OPERATORS).map(([name, op]) => [name, [name, ...operands[op.operands]]]),
      ),
    },
    { add: [{ where: 1, note: { add: [] } }], returning: { include: ['id'], with: { a: {} } }, expect: 1 },
    { fix: { a: 1 }, where: {} },
    { fixOrAdd: [], by: ['a'], from: 'note' },
    { trash: true },
    { restore: [1, { a: 1 }, null] },
    { remove: true, where: { true: true }, trashed: 'only' },
    { from: '@count', where: { ids: [1, 2], or: 1, $a: 1 } },
  ];

  test.each<unknown>([
    ...operations.map((task) => ({ task })),
    {},
    { debug: true, '@count': { where: { ids: [1] } } },
    { debug: { dryRun: true } },
  ])('%j', (document) => {
    expect(() => checkDocument(document)).not.toThrow();
    expect(fitsPublished(document)).toBe(true);
  });
});

describe('refuses', () => {
  test.each<[unknown, string, string]>([
    [[], '', 'A document must be a JSON object'],
    [null, '', 'A document must be a JSON object'],
    [{ task: true }, 'task', 'must be an object, not true'],
    [{ debug: { dryrun: true } }, 'debug.dryrun', 'mean "dryRun"'],
    [{ debug: { where: {} } }, 'debug.where', '"from": "debug"'],
    [{ debug: 1 }, 'debug', 'a boolean or an object'],
    [{ '@count': { limit: 1 } }, '@count.limit', 'parameters go in "where"'],
    [{ '@count': { where: [] } }, '@count.where', 'an object'],
  ])('the document %j', expectRefused);

  test.each<[object, string, string]>([
    [{ wehre: {} }, 'wehre', 'mean "where"'],
    [{ returning: {}, ad: [] }, 'ad', 'mean "add"'],
    [{ from: 1 }, 'from', 'a string'],
    [{ from: '@count', add: [] }, 'add', 'named query'],
    [{ add: [], remove: [] }, 'remove', 'one action'],
    [{ add: [], where: {} }, 'where', '"add" does not use "where"'],
    [{ fixOrAdd: [], where: {} }, 'where', 'does not use'],
    [{ fix: {}, limit: 1 }, 'limit', 'does not use'],
    [{ remove: true, order: {} }, 'order', 'does not use'],
    [{ trash: true, trashed: 'only' }, 'trashed', 'does not use'],
    [{ trash: [], by: ['a'] }, 'by', 'does not use'],
    [{ by: ['a'] }, 'by', 'needs "add", "fix" or "fixOrAdd"'],
    [{ expect: 1 }, 'expect', 'needs "add"'],
    [{ returning: {} }, 'returning', 'needs "add"'],
    [{ fixOrAdd: [], by: [] }, 'by', 'empty'],
    [{ add: [{}, []] }, 'add.1', 'an object, not a list'],
    [{ add: null }, 'add', 'an object or a list'],
    [{ trash: false }, 'trash', 'list of ids, or true'],
    [{ remove: 1 }, 'remove', 'list of ids, or true'],
    [{ add: [], expect: -1 }, 'expect', 'at least 0'],
    [{ add: [], returning: { where: {} } }, 'returning.where', '"maybeWith"'],
    [{ add: [], returning: { include: [], exclude: [] } }, 'returning.exclude', 'together'],
    [{ include: [], exclude: [] }, 'exclude', 'together'],
    [{ limit: '1' }, 'limit', 'a whole number, not a string'],
    [{ offset: 2 ** 53 }, 'offset', 'at most'],
    [{ groupBy: [] }, 'groupBy', 'empty'],
    [{ groupBy: ['a', 1] }, 'groupBy.1', 'a string'],
    [{ trashed: 'Only' }, 'trashed', 'mean "only"'],
    [{ page: { size: 1 }, limit: 1 }, 'page', '"limit"'],
    [{ page: { size: 1 }, offset: 1 }, 'page', 'inside "page"'],
    [{ page: { szie: 1 } }, 'page', 'mean "size"'],
    [{ page: { size: 0 } }, 'page.size', 'at least 1'],
    [{ page: { size: 1, after: 'a', before: 'b' } }, 'page.before', 'only one'],
    [{ page: { size: 1, after: 'a', last: true } }, 'page.last', 'only one'],
    [{ page: { size: 1, before: 'a', last: true } }, 'page.last', 'only one'],
    [{ recursive: true }, 'recursive', 'in a relation'],
    [{ with: ['state'] }, 'with', 'an object, not a list'],
    [{ with: { a: { args: {} } } }, 'with.a.args', 'top level'],
    [{ with: { a: { add: [] } } }, 'with.a.add', 'not a known key'],
    [{ with: { a: { on: {} } } }, 'with.a.on', 'empty'],
    [{ with: { a: { on: { id: 'a' } } } }, 'with.a.on.id', 'its column'],
    [{ with: { a: { on: { id: ['t', 'a'] }, through: 'b' } } }, 'with.a.through', 'together'],
    [{ with: { a: { recursive: 0 } } }, 'with.a.recursive', 'at least 1'],
    [{ maybeWith: { a: { cases: { b: { limit: 1, page: { size: 1 } } } } } }, 'maybeWith.a.cases.b.page', 'together'],
    [{ include: 'id' }, 'include', 'a list'],
    [{ include: [1] }, 'include.0', 'a string or an object'],
    [{ include: [{ as: 'a' }] }, 'include.0', 'names no column'],
    [{ include: [{ alias: 'b', trim: 'a' }] }, 'include.0.alias', 'Rename with "as"'],
    [{ include: [{ sum: 'a', min: 'a', of: 'b', as: 'c', where: {} }] }, 'include.0.min', 'one function'],
    [{ include: [{ trim: 'a', as: '' }] }, 'include.0.as', 'empty'],
    [{ include: [{ trim: 'a', of: 'b' }] }, 'include.0.trim', 'aggregate'],
    [{ include: [{ cuont: '*', of: 'b' }] }, 'include.0.cuont', 'mean "count"'],
    [{ include: [{ trim: 'a', where: {} }] }, 'include.0.trim', 'aggregate'],
    [{ include: [{ column: { trim: 'a' } }] }, 'include.0.column', 'a string'],
    [{ include: [{ searchRank: 'a' }] }, 'include.0.searchRank', 'must be true'],
    [{ include: [{ custom: true }] }, 'include.0.custom', 'a string or an object'],
    [{ include: [{ uppercase: { trim: 'a', as: 'b' } }] }, 'include.0.uppercase.as', 'outermost'],
    [{ order: 'id' }, 'order', '{"name": "asc"}'],
    [{ order: [{ id: 'DESC NULLS LAST' }] }, 'order.0.id', 'mean "desc nulls last"'],
    [{ order: { id: -1 } }, 'order.id', 'not -1'],
    [{ order: { id: [3, 1] } }, 'order.id.0', '["list"'],
    [{ order: { id: [] } }, 'order.id', '["list"'],
    [{ order: { state: {} } }, 'order.state', 'empty'],
    [{ order: { state: { id: 'up' } } }, 'order.state.id', '"asc"'],
    [{ where: { or: {} } }, 'where.or', 'empty'],
    [{ where: { or: [{ a: 1 }] } }, 'where.or', '"$any"'],
    [{ where: { true: false } }, 'where.true', 'must be true'],
    [{ where: { $or: [] } }, 'where.$or', 'mean "$any"'],
    [{ where: { $nothing: 1 } }, 'where.$nothing', 'reserved'],
    [{ where: { $all: {} } }, 'where.$all', 'a list'],
    [{ where: { $not: [] } }, 'where.$not', 'an object'],
    [{ where: { $every: {} } }, 'where.$every', 'empty'],
    [{ where: { $none: { a: { $any: [{ id: [1, 2] }] } } } }, 'where.$none.a.$any.0.id', '["in"'],
    [{ where: { id: [] } }, 'where.id', '["in"'],
    [{ where: { id: ['a', 'b'] } }, 'where.id', '["in"'],
    [{ where: { id: ['betwen', 1, 2] } }, 'where.id.0', 'mean "between"'],
    [{ where: { id: ['gte', 1] } }, 'where.id.0', 'mean ">="'],
    [{ where: { id: ['between', [1, 2]] } }, 'where.id', 'two values, not 1'],
    [{ having: { n: ['=', 1, 2] } }, 'having.n', 'one value, not 2'],
  ])('the operation %j', (task, path, says) => expectRefused({ task }, `task.${path}`, says));

  test.each([
    ['N', ''],
    ['{"debug":N}', 'debug'],
    ['{"@q":{"where":N}}', '@q.where'],
    ['{"t":N}', 't'],
    ['{"t":{"add":N}}', 't.add'],
    ['{"t":{"add":[N]}}', 't.add.0'],
    ['{"t":{"args":N}}', 't.args'],
    ['{"t":{"limit":N}}', 't.limit'],
    ['{"t":{"where":N}}', 't.where'],
    ['{"t":{"where":{"or":N}}}', 't.where.or'],
    ['{"t":{"include":[N]}}', 't.include.0'],
    ['{"t":{"order":{"a":N}}}', 't.order.a'],
    ['{"t":{"with":{"a":N}}}', 't.with.a'],
  ])('an exact number as N in %s', (text, path) => {
    expect(refusalOf(() => checkDocument(readJson(text.replace('N', '1e400')))).path).toEqual(pathOf(path));
  });

  test('a wrong shape under __proto__', () => {
    const document = readJson('{"__proto__":{"where":{"__proto__":[1]}}}');
    expect(refusalOf(() => checkDocument(document)).path).toEqual(['__proto__', 'where', '__proto__']);
  });

  test('long keys and values without repeating them', () => {
    const long = 'x'.repeat(100_000);
    for (const task of [{ [long]: 1 }, { limit: long }, { where: { a: [long] } }, { order: { [long]: long } }]) {
      const { message, hint = '' } = refusalOf(() => checkDocument({ task }));
      expect(message.length + hint.length).toBeLessThan(500);
    }
  });
});

test('exact numbers pass as values', () => {
  const document = readJson('{"t":{"where":{"a":1e400,"b":[">",1e400]}},"u":{"remove":[1e400]}}');
  expect(() => checkDocument(document)).not.toThrow();
});
