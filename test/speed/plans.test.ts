import { describe, expect, test } from '@jest/globals';
import { describeOn, ENGINES } from '../support/engines.js';
import { type Fixture, useFixture } from '../support/gateway.js';
import { BOOKS, DECLARED_DATES, librarySchema, ROLES } from './library.js';
import { rowsRead } from './rows-read.js';

/** A plan that goes wrong here reads half of a table at least. */
const FEW = BOOKS / 10;

const NEWEST = { order: { added_at: 'desc', id: 'desc' }, limit: 20 };
const books = (read: object) => ({ book: { include: ['id'], ...read } });
const FIRST_BRANCHES = { include: ['id'], where: { id: ['in', 1, 2, 3] } };

const BY_DATE: [string, object][] = [
  ['the latest of each parent', { branch: { ...FIRST_BRANCHES, maybeWith: books({ ...NEWEST, limit: 5 }) } }],
  [
    'the latest of each parent, with ties the other way',
    { branch: { ...FIRST_BRANCHES, maybeWith: books({ order: { added_at: 'desc' }, limit: 5 }) } },
  ],
  ["a relation's greatest value", { branch: { ...FIRST_BRANCHES, include: [{ max: 'added_at', of: 'book' }] } }],
  ['the newest, after an offset', books({ ...NEWEST, offset: 20 })],
  ['the newest, with ties the other way', books({ order: { added_at: 'desc' }, page: { size: 20 } })],
  ["the table's least and greatest value", books({ include: [{ min: 'added_at' }, { max: 'added_at' }] })],
  ['a day', books({ where: { added_at: '2024-06-01' } })],
];

const SCREENS: [string, object, object?][] = [
  ...BY_DATE,
  ['the newest with their parents', books({ ...NEWEST, with: { branch: {} } })],
  ['the newest that have children', books({ ...NEWEST, with: { loan: { include: ['id'] } } })],
  ['a rare relation', books({ ...NEWEST, where: { $some: { subject: { name: 's9' } } } })],
  ['a common relation', books({ ...NEWEST, where: { $some: { subject: { name: 's1' } } } })],
  ['a column or a relation', books({ where: { donor: 5, or: { $some: { loan: { reader: 5 } } } } })],
  ['a rule by membership', books(NEWEST), { sub: 9 }],
  ['a count under that rule', books({ include: [{ count: '*' }] }), { sub: 9 }],
  ["an order by a parent's column", books({ order: { branch: { name: 'asc' } }, limit: 20 })],
  ['an order by a path', books({ order: { 'branch.name': 'asc' }, page: { size: 20 } })],
  ['a filter by a path', books({ ...NEWEST, where: { 'branch.name': 'b950' } })],
  ['a filter by a path that no index serves', books({ where: { 'branch.name': ['endsWith', '950'] } })],
  ['a filter by two steps', { loan: { include: ['id'], where: { 'book.branch.name': ['in', 'b950', 'b951'] } } }],
  ...['asc nulls last', 'desc nulls last', 'asc nulls first'].map((due): [string, object] => [
    `an order by ${due}`,
    books({ order: { due }, limit: 20 }),
  ]),
  [
    'the first of each parent, with nulls last',
    { branch: { ...FIRST_BRANCHES, maybeWith: books({ order: { due: 'desc nulls last' }, limit: 5 }) } },
  ],
  [
    'counts of a few rows in an order that has no index',
    {
      branch: {
        include: [
          { count: '*', of: 'book' },
          { length: 'name', as: 'n' },
        ],
        order: { n: 'asc', id: 'desc' },
        limit: 5,
      },
    },
  ],
  ['the start of a text', books({ where: { title: ['startsWith', 'kite1234'] } })],
  ['the start of a text in any case', books({ where: { title: ['ilike', 'KITE1234%'] }, limit: 10 })],
  ['a rare word, newest first', books({ ...NEWEST, search: 'kite1234' })],
  ['the bin', books({ trashed: 'only', order: { deleted_at: 'desc', id: 'desc' }, limit: 20 })],
];

const INSIDE_JSON: [string, object][] = [
  ['a text inside JSON', books({ where: { 'details.ticket': 'T1234' } })],
  ['a list of texts inside JSON', books({ where: { 'details.ticket': ['in', 'T1234', 'T99'] } })],
  ['a list of numbers inside JSON', books({ where: { 'details.points': ['in', 1234, 99] } })],
  ['a range of numbers inside JSON', books({ where: { 'details.points': ['between', 1234, 1250] } })],
  ['an order inside JSON', books({ order: { 'details.points': 'desc' }, page: { size: 20 } })],
];
const BY_GENERATED_COLUMN: [string, object][] = [['a generated column', books({ where: { ticket: 'T1234' } })]];

async function check(library: Fixture, document: object, claims?: object) {
  const read = async () => Object.values<any>(await library.run(document, { claims }))[0];
  // The first run also probes.
  const answer = await read();
  expect((answer.rows ?? answer).length).toBeGreaterThan(0);
  const rows = await rowsRead(library.db.engine, read);
  expect(rows).toBeGreaterThan(0);
  expect(rows).toBeLessThan(FEW);
}

describe.each(ENGINES)('on %s, few rows are read for', (engine) => {
  const library = useFixture(engine, librarySchema(engine), {
    roles: ROLES,
    tables: engine === 'sqlite' ? DECLARED_DATES : {},
  });

  test.each(SCREENS.map(([name, document, claims]) => [name, document, claims]))('%s', (_, document, claims) =>
    check(library, document, claims),
  );

  test.each(engine === 'mysql' ? BY_GENERATED_COLUMN : INSIDE_JSON)('%s', (_, document) => check(library, document));

  test('no filter that lacks an index, which shows that rows are counted', async () => {
    expect(await rowsRead(engine, () => library.run(books({ where: { title: ['endsWith', 'x'] } })))).toBeGreaterThan(
      FEW,
    );
  });
});

describeOn(['sqlite'], 'with dates of any spelling on %s, few rows are read for', (engine) => {
  const library = useFixture(engine, librarySchema(engine));

  test.each(BY_DATE)('%s', (_, document) => check(library, document));
});
