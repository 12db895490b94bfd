import { describe, expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { typeScriptFor } from '../../src/typegen/index.js';
import { compile, preamble, sourceOf } from './support/compiler.js';
import { BOARD } from './support/descriptions.js';
import { INCONSISTENT, MISSPELT, POSTGRES_READS, READS, WRITES } from './support/documents.js';

const VALID = [...READS, ...POSTGRES_READS, ...WRITES];
const WRONG = [...MISSPELT, ...INCONSISTENT];

const START = [
  preamble('board'),
  `import { createGateway, type ExecuteOptions, type Gateway } from '../../../src/index.js';`,
  `const gateway = await createGateway<Schema>({ database: 'a' }); const plain = await createGateway({ database: 'a' });`,
].join(' ');
const lines = (code: string[]) => [START, ...code].join('\n');
const refused = (code: string) => `\n// @ts-expect-error\n${code}`;

const PROGRAMS: Record<string, string> = {
  'a call that names its answer takes any document': `declare const document: object;
    const answers = [await gateway.execute<{ a: 1 }>(document), await plain.execute<{ a: 1 }>({ any: 1 }, { role: 'a' })];
    same<typeof answers, { a: 1 }[]>();
    const anything = await gateway.execute<any>({ any: 1 }); same<typeof anything, any>();`,
  'the type that is expected does not switch the checks off': `
    ${refused(`const misspelt: { state: unknown } = await gateway.execute({ state: { include: ['di'] } });`)}
    ${refused(`const other: { state: string } = await gateway.execute({ state: {} });`)}
    const { state } = await gateway.execute({ state: { include: ['id'] } }); same<typeof state, { id: number }[]>();`,
  'a string is no document': refused(`gateway.execute('{}');`) + refused(`plain.execute('{}');`),
  'a function of your own around execute': `
    const load = <const D extends object>(document: Document<Schema, D>): Promise<Result<Schema, D>> => gateway.execute(document);
    const { state } = await load({ state: { include: ['id'] } }); same<typeof state, { id: number }[]>();`,
  'a gateway without a schema is typed as it always was': `
    same<typeof plain, Gateway>(); same<Awaited<ReturnType<typeof createGateway>>['execute'], Gateway['execute']>();
    same<Gateway['execute'], <R = Record<string, unknown>>(document: object, options?: ExecuteOptions) => Promise<R>>();
    const expected: { n: number } = await plain.execute({});
    interface Narrower extends Gateway { execute<R>(document: { state: object }): Promise<R> }`,
  'a gateway with a schema goes where any gateway does': `
    const named: Gateway<Schema> = gateway; const loose: Gateway = gateway;`,
  'a fetch handler takes what remoteAddress does': `
    const simple = gateway.fetchHandler({ path: '/api' }); same<Parameters<typeof simple>, [request: Request]>();
    const route: (request: Request, context: { params: Promise<object> }) => Promise<Response> = simple;
    const handle = gateway.fetchHandler({ remoteAddress: (_, server: { ip: string }) => server.ip });
    handle(new Request('/'), { ip: 'a' });
    ${refused(`handle(new Request('/'));`)}`,
};

// The examples for Next.js start with their file's name.
const EXAMPLES = Object.fromEntries(
  [...readFileSync('docs/other-servers.md', 'utf8').matchAll(/^```ts\n(.*?)^```/gms)].map(([, code], index) => [
    code.startsWith('// lib/gateway.ts') ? 'gateway' : `example${index}`,
    code.replace(`'cosmicql'`, `'../../../src/index.js'`).replace('./schema.js', './board.js').replace('@/lib/', './'),
  ]),
);

const program = compile({
  ...EXAMPLES,
  board: typeScriptFor(BOARD),
  valid: lines(
    VALID.map(([, document, type]) => {
      const key = sourceOf(Object.keys(document).at(-1)!.replace(/^@/, ''));
      return `{ const answer = await gateway.execute(${sourceOf(document)}); same<(typeof answer)[${key}], ${type}>(); }`;
    }),
  ),
  wrong: lines(WRONG.map(([document]) => `gateway.execute(${sourceOf(document)});`)),
  completion: lines([`gateway.execute({ task: { include: [''] } });`]),
  ...Object.fromEntries(Object.values(PROGRAMS).map((code, index) => [`program${index}`, lines([code])])),
});

test("the manual's examples compile", () => {
  expect(Object.keys(EXAMPLES)).toContain('gateway');
  expect(Object.keys(EXAMPLES).flatMap(program.complaints)).toEqual([]);
});

describe('execute', () => {
  test('infers the answers that the client does', () => {
    expect(program.complaints('valid')).toEqual([]);
  });

  test('has the same mistakes pointed at', () => {
    expect(program.complaints('wrong').map(({ line, text }) => [line, text])).toEqual(
      WRONG.map(([, culprit], index) => [index + 1, expect.stringContaining(culprit)]),
    );
  });

  test('has names completed', () => {
    const position = lines([`gateway.execute({ task: { include: ['`]).length;
    expect(program.completions('completion', position)).toEqual(expect.arrayContaining(['name', 'state_id']));
  });
});

test.each(Object.keys(PROGRAMS).map((title, index) => [title, index] as const))('%s', (_, index) => {
  expect(program.complaints(`program${index}`)).toEqual([]);
});
