import { describe, expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import {
  NESTED_VERBS,
  optionsOf,
  OUTPUT_KEYS,
  PAGE_KEYS,
  READ_KEYS,
  RELATION_KEYS,
  SEARCH_KEYS,
  WRITE_ACTIONS,
} from '../../src/language/keys.js';
import { typeScriptFor } from '../../src/typegen/index.js';
import { compile, preamble, sourceOf } from './support/compiler.js';
import { BOARD, KIOSK, ODD, ODD_NAMES, ringOf } from './support/descriptions.js';
import { INCONSISTENT, MISSPELT, POSTGRES_READS, READS, WRITES } from './support/documents.js';

function answers(document: Record<string, unknown>, type: string) {
  const key = Object.keys(document).at(-1)!.replace(/^@/, '');
  return `{ const answer = await client.query(${sourceOf(document)}); same<(typeof answer)[${sourceOf(key)}], ${type}>(); }`;
}

const idsOf = (read: string, type: string) =>
  `{ const { state } = await client.query({ state: ${read} }); same<typeof state, ${type}>(); }`;
const refused = (code: string) => `\n// @ts-expect-error\n${code}`;

const VALID = [...READS, ...POSTGRES_READS, ...WRITES];
const WRONG = [...MISSPELT, ...INCONSISTENT];

const PROGRAMS: Record<string, string> = {
  'a limit that is any number': `declare const limit: number;
    ${idsOf(`{ include: ['id'], limit }`, '{ id: number }[] | { id: number } | null')}`,
  'a total that may be asked for': `declare const total: boolean;
    ${idsOf(`{ include: ['id'], page: { size: 2, total } }`, '{ rows: { id: number }[]; next: string | null; previous: string | null; total?: number }')}`,
  'columns that are chosen at run time': `declare const names: 'name'[];
    ${idsOf(`{ include: ['id', ...names] }`, '{ id: number; name?: string }[]')}
    ${idsOf(`{ exclude: names }`, '{ id: number; name?: string }[]')}
    ${refused(`client.query({ state: { include: [] as string[] } });`)}`,
  'keys that are there under a condition': `declare const yes: boolean;
    ${idsOf(`{ include: ['id'], where: { ...(yes && { name: 'a' }) } }`, '{ id: number }[]')}
    ${idsOf(`{ include: ['id'], where: yes ? { name: 'a' } : undefined }`, '{ id: number }[]')}
    ${idsOf(`{ include: [yes ? 'id' : 'name'], limit: 1 }`, '{ id: number } | { name: string } | null')}
    ${idsOf(`{ include: ['id'], ...(yes && { with: { task: { include: ['id'] } } as const }) }`, '{ id: number; task?: { id: number }[] }[]')}
    client.query({ state: yes ? { add: { name: 'a' } } : { fix: { id: 1, name: 'a' } } });
    ${refused(`client.query({ state: { add: { name: 'a' }, remove: [1] } });`)}
    ${idsOf(`{ include: ['id'], ...(yes && { limit: 1 as const }) }`, '{ id: number }[] | { id: number } | null')}`,
  'computed keys': `declare const column: 'id' | 'name';
    ${idsOf(`{ include: ['id'], order: { [column]: 'asc' }, where: { [column]: 1 } }`, '{ id: number }[]')}`,
  'an operand that may be undefined': `declare const name: string | undefined;
    ${refused(`client.query({ state: { where: { name } } });`)}`,
  'values in variables': `declare const ids: number[]; declare const rows: { name: string }[]; declare const cursor: string | null;
    client.query({ state: { where: { id: ['in', ids], $not: { id: ['in', ...ids] } }, page: { size: 1, after: cursor } } });
    client.query({ state: { add: rows }, task: { trash: ids }, tag: { fix: ids.map((id) => ({ id, label: 'a' })) } });
    client.query({ sample: { where: { big: 2n ** 60n } }, task: { where: { created_at: ['<', new Date()] } } });
    ${refused(`client.query({ state: { add: rows.map((row) => ({ ...row, nmae: 'a' })) } });`)}`,
  'Where and Row': `const where: Where<Schema, 'state'> = { name: ['like', 'a%'], $some: { task: { id: 1 } } };
    ${idsOf('{ where }', `Row<Schema, 'state'>[]`)}
    ${idsOf('{ where: { $all: [where, { id: 1 }] } }', '{ id: number; name: string }[]')}
    ${refused(`const misspelt: Where<Schema, 'state'> = { id: 1, nmae: 'a' };`)}
    ${refused(`client.query({ tag: { where } });`)}`,
  'paths in a Where': `const where: Where<Schema, 'task'> = { 'state.name': 'a', $any: [{ id: 1, 'parent.id': ['<', { $column: 'state.id' }] }] };
    client.query({ task: { where } });
    client.query({ task: { where: { ...where, 'parent.name': 'a' } } });
    declare const part: Pick<Where<Schema, 'task'>, 'name'>; client.query({ task: { where: part } });
    interface ByName { name: string } declare const byName: ByName;
    const named: Where<Schema, 'task'> = byName;
    interface Wider extends Where<Schema, 'task'> { id: 1 }
    declare const wider: Wider; client.query({ task: { where: wider } });
    const deep: Where<Schema, 'task', 'parent.state.name'> = { 'parent.state.name': 'a' }; client.query({ task: { where: deep } });
    ${refused(`const lastStep: Where<Schema, 'task'> = { 'state.nmae': 'a' };`)}
    ${refused(`const misspelt: Where<Schema, 'task'> = { id: 1, 'stat.name': 'a' };`)}
    ${refused(`const mistyped: Where<Schema, 'task'> = { id: true, 'state.name': 'a' };`)}`,
  'paths and operands that are chosen at run time': `declare const key: string; declare const path: 'state.name' | 'parent.id';
    declare const operands: ('id' | 'state.id')[];
    const { task, sample } = await client.query({
      task: { include: [path, { plus: operands, as: 'n' }] },
      sample: { include: [{ column: ['facts', key], as: 'a' }, { column: \`facts.\${key}\`, as: 'b' }] },
    });
    same<typeof task, ({ name: string | null; n: number | string | null } | { id: number | null; n: number | string | null })[]>();
    same<typeof sample, { a: Json; b: Json }[]>();
    ${refused(`client.query({ task: { include: [key ? 'state.name' : 'state.nmae'] } });`)}`,
  'a document in a constant': `const document = { state: { include: ['id'] }, '@sweep': {} } as const;
    const answer = await client.query(document);
    same<typeof answer, { state: { id: number }[]; sweep: unknown }>();
    same<Result<Schema, typeof document>, typeof answer>();`,
  'a function of your own around the client': `
    const load = <const D>(document: Document<Schema, D>): Promise<Result<Schema, D>> => client.query(document);
    const { state } = await load({ state: { include: ['id'] } });
    same<typeof state, { id: number }[]>();
    ${refused(`load({ state: { include: ['di'] } });`)}`,
  subscribe: `client.subscribe({ state: { include: ['id'] } }, { onResult: ({ state }) => same<typeof state, { id: number }[]>() });`,
  'values of the type any': `declare const any: any;
    const answers = [await client.query(any), await client.query({ task: any, tag: { include: any, where: any } })];`,
  'a string': `const answer = await client.query('{}'); same<typeof answer, Record<string, unknown>>();`,
  'a client without a schema': `declare const anything: Record<string, unknown> | string;
    const untyped = createClient({ url: '/', fetch });
    const answers = [await untyped.query({ any: { thing: 1 } }), await untyped.query(anything)];
    same<typeof answers, Record<string, unknown>[]>();`,
};

const COMPLETIONS: [string, string[]][] = [
  ['{ | }', ['task', 'state', '"@taskCount"']],
  ['{ task: { | } }', ['include', 'where', 'add', 'trash']],
  [`{ task: { include: ['id', '|'] } }`, ['name', 'state_id', '*']],
  ['{ task: { include: [{ | }] } }', ['uppercase', 'count', 'as']],
  [`{ task: { include: [{ year: '|' }] } }`, ['created_at']],
  ['{ task: { where: { | } } }', ['name', '$any']],
  [`{ task: { where: { name: ['|'] } } }`, ['ilike', 'in']],
  [`{ tag: { include: ['|'] } }`, ['label', 'shout']],
  ['{ task: { include: [{ | }] } }', ['plus', 'concat', 'startOfWeek']],
  [`{ sample: { include: [{ plus: ['id', '|'], as: 'n' }] } }`, ['price']],
  [`{ task: { where: { id: ['<', { $column: '|' }] } } }`, ['state_id']],
  ['{ task: { search: { | } } }', Object.keys(SEARCH_KEYS)],
  ['{ task: { order: { | } } }', ['name', 'state']],
  ['{ task: { with: { | } } }', ['state', 'tag']],
  [`{ task: { with: { tag: { include: ['|'] } } } }`, ['label']],
  [`{ task: { maybeWith: { tag: { where: { | } } } } }`, ['label']],
  [`{ all: { from: '|' } }`, ['task', '@taskCount']],
  [`{ all: { from: 'tag', where: { | } } }`, ['label']],
  ['{ task: { add: [{ | }] } }', ['name', 'tag']],
  ['{ task: { fix: { | } } }', ['name', 'id']],
  // The types spell out the keys that hold columns or relations, and must not miss one.
  ['{ task: { | } }', [...Object.keys(READ_KEYS), ...WRITE_ACTIONS]],
  ['{ task: { page: { | } } }', Object.keys(PAGE_KEYS)],
  [
    '{ task: { with: { tag: { | } } } }',
    Object.keys({ ...READ_KEYS, ...RELATION_KEYS }).filter((key) => key !== 'cases'),
  ],
  ['{ task: { add: [], returning: { | } } }', Object.keys(OUTPUT_KEYS)],
  ['{ task: { add: { name: "a", tag: { | } } } }', [...NESTED_VERBS.add]],
  ['{ task: { fix: { id: 1, parent: { | } } } }', [...NESTED_VERBS.fix]],
  ...WRITE_ACTIONS.map((action): [string, string[]] => [`{ task: { ${action}: [], | } }`, optionsOf([action])]),
];
const completing = (document: string) => `${preamble('board')} client.query(${document});`;

const SUGGESTIONS: [document: string, suggestion: string][] = [
  [`{ task: { include: ['stat.name'] } }`, `'"state.name"'`],
  [`{ task: { include: ['parent.state.naem'] } }`, `'"parent.state.name"'`],
  [`{ task: { include: [{ times: ['id', 'parnt.id'], as: 'n' }] } }`, `'"parent.id"'`],
  [`{ task: { include: [{ column: ['stat', 'name'] }] } }`, `'"state"'`],
  [`{ task: { where: { id: ['<', { $column: 'parent.stateid' }] } } }`, `'"parent.state_id"'`],
  [`{ task: { groupBy: ['state.nam'] } }`, `'"state.name"'`],
  [`{ task: { where: { stateid: 1 } } }`, `to write 'state_id'`],
  [`{ task: { where: { id: 1, $any: [{ id: 2 }, { id: 3, nam: 'a' }] } } }`, `to write 'name'`],
  [`{ task: { with: { state: { where: { $some: { task: { parentid: 1 } } } } } } }`, `to write 'parent_id'`],
  [`{ task: { limt: 1 } }`, `to write 'limit'`],
];

const SHAPES = {
  ...BOARD,
  debug: false,
  queries: [
    {
      name: 'shaped',
      writes: false,
      params: [{ name: 'ids', required: true, schema: { type: 'array', items: { enum: [1, 'two'] } } }],
      result: {
        type: 'array',
        items: { $ref: '#/definitions/node' },
        definitions: {
          node: {
            required: ['label'],
            properties: {
              label: { type: ['string', 'null'] },
              size: { anyOf: [{ type: 'number' }, { const: 'large' }] },
              counts: { type: 'object', additionalProperties: { type: 'integer' } },
              next: { $ref: '#/definitions/node' },
            },
          },
        },
      },
    },
  ],
};

const nestedIn = (depth: number): object => ({
  include: ['id'],
  ...(depth > 0 && { with: { next: nestedIn(depth - 1) } }),
});
const nestedType = (depth: number): string => `{ id: number${depth > 0 ? `; next: ${nestedType(depth - 1)}` : ''} }`;
const lines = (schema: string, code: string[]) => [preamble(schema), ...code].join('\n');

const manual = readFileSync('docs/client.md', 'utf8');
const examples = [...manual.matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) =>
  code.replace('cosmicql/client', '../../../src/client/index.js').replace('./schema.js', './board.js'),
);

const program = compile({
  examples: examples.join(''),
  board: typeScriptFor(BOARD),
  kiosk: typeScriptFor(KIOSK),
  odd: typeScriptFor(ODD),
  ring: typeScriptFor(ringOf(200)),
  shapes: typeScriptFor(SHAPES),
  valid: lines(
    'board',
    VALID.map(([, document, type]) => answers(document, type)),
  ),
  wrong: lines(
    'board',
    WRONG.map(([document]) => `client.query(${sourceOf(document)});`),
  ),
  ...Object.fromEntries(Object.values(PROGRAMS).map((code, index) => [`program${index}`, lines('board', [code])])),
  ...Object.fromEntries(COMPLETIONS.map(([code], index) => [`completion${index}`, completing(code.replace('|', ''))])),
  suggestions: lines(
    'board',
    SUGGESTIONS.map(([document]) => `client.query(${document});`),
  ),
  useKiosk: lines('kiosk', [
    answers({ tag: { include: [{ concat: 'label' }, { startOfWeek: 'id' }] } }, '{ label: unknown; id: unknown }[]'),
    refused(`client.query({ tag: { include: [{ concat: ['label'], as: 'a' }] } });`),
    refused(`client.query({ tag: { include: [{ count: '*' }] } });`),
    refused(`client.query({ tag: { page: { size: 1, total: true } } });`),
  ]),
  useOdd: lines(
    'odd',
    ODD_NAMES.flatMap((name) => [
      answers(
        { [name]: { where: { [name]: name }, with: { [`${name}!`]: { include: ['id'], where: { id: 1 } } } } },
        `{ id: number; ${sourceOf(name)}: ${sourceOf(name)}; ${sourceOf(`${name}!`)}: { id: number } }[]`,
      ),
      answers(
        { [name]: { include: [`${name}!.${name}`], where: { [`${name}!.id`]: 1 } } },
        `{ ${sourceOf(name)}: ${sourceOf(name)} | null }[]`,
      ),
      answers({ [name]: { add: { id: 1 } } }, 'number[]'),
      answers({ [`@${name}`]: { where: { [name]: name } } }, 'unknown'),
    ]),
  ),
  useShapes: lines('shapes', [
    answers(
      { '@shaped': { where: { ids: [1, 'two'] } } },
      `{ label: string | null; size?: number | 'large'; counts?: Record<string, number>; next?: unknown }[]`,
    ),
    refused(`client.query({ '@shaped': { where: { ids: [2] } } });`),
    refused(`client.query({ debug: true });`),
  ]),
  useRing: lines('ring', [
    answers({ t195: nestedIn(8) }, `${nestedType(8)}[]`),
    ...Array.from({ length: 20 }, (_, index) =>
      answers(
        {
          t0: {
            include: ['id'],
            where: { $some: { [`t${index * 9}`]: { c1: 'a' } } },
            with: { [`t${index * 10}`]: { include: ['c3'] } },
          },
        },
        `{ id: number; t${index * 10}: { c3: string | null }[] }[]`,
      ),
    ),
    answers(
      { t198: { include: [`${'next.'.repeat(8)}hub.c1`], where: { 'next.hub.next.c2': 'a' } } },
      '{ c1: string | null }[]',
    ),
    answers({ t7: { add: { c0: 'a', hub: { add: { t9: { add: [{ c1: 'b' }] } } } } } }, 'number[]'),
    `declare const where: Where<Schema, 't0'>; client.query({ t0: { where } });`,
    refused(`client.query({ t199: { with: { next: { with: { t150: { include: ['c12'] } } } } } });`),
  ]),
});

const onLine = (file: string, index: number) => program.complaints(file).filter(({ line }) => line === index + 1);

test("the client's declarations and the generated modules compile for a browser, without the types of Node", () => {
  const declarations = program.declarations();
  expect(Object.keys(declarations)).toContain('../../../src/client/index.d');
  expect(Object.keys(declarations).flatMap(compile(declarations).complaints)).toEqual([]);
  expect(['board', 'kiosk', 'odd', 'ring', 'shapes'].flatMap(program.complaints)).toEqual([]);
});

test("the manual's examples compile", () => {
  expect(examples.length).toBeGreaterThan(0);
  expect(program.complaints('examples')).toEqual([]);
});

describe('the answer is inferred', () => {
  test.each(VALID.map(([title], index) => [title, index] as const))('%s', (_, index) => {
    expect(onLine('valid', index)).toEqual([]);
  });

  test.each(Object.keys(PROGRAMS).map((title, index) => [title, index] as const))('%s', (_, index) => {
    expect(program.complaints(`program${index}`)).toEqual([]);
  });

  test('from the schemas of a named query', () => {
    expect(program.complaints('useShapes')).toEqual([]);
  });

  test('for a role without aggregates, and with registered modifiers under built-in names', () => {
    expect(program.complaints('useKiosk')).toEqual([]);
  });

  test('whatever the names hold', () => {
    expect(program.complaints('useOdd')).toEqual([]);
  });

  test('among 200 tables, with little work for the compiler', () => {
    const before = program.instantiations();
    expect(program.complaints('useRing')).toEqual([]);

    expect(program.instantiations() - before).toBeLessThan(500_000);
  });
});

describe('the compiler points at the mistake', () => {
  test.each(WRONG.map(([document, culprit], index) => [JSON.stringify(document), culprit, index] as const))(
    '%s',
    (document, culprit, index) => {
      const texts = onLine('wrong', index).map(({ text }) => text);
      expect(texts).toEqual([expect.stringContaining(culprit)]);
      expect(texts).not.toContain(document);
    },
  );
});

describe('the compiler suggests the right name', () => {
  test.each(SUGGESTIONS.map(([code, suggestion], index) => [code, suggestion, index] as const))(
    '%s',
    (_, suggestion, index) => {
      const messages = onLine('suggestions', index).map(({ message }) => message);
      expect(messages).toEqual([expect.stringContaining(`Did you mean ${suggestion}?`)]);
    },
  );
});

describe('an editor completes', () => {
  test.each(COMPLETIONS.map(([code, names], index) => [code, names, index] as const))('%s', (code, names, index) => {
    const position = completing(code).lastIndexOf('|');
    expect(program.completions(`completion${index}`, position)).toEqual(expect.arrayContaining(names));
  });
});
