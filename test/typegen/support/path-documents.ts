// Documents for the board with paths, expressions, computed columns and searches.
import type { Valid, Wrong } from './documents.js';

const ID = { include: ['id'] };
const IDS = '{ id: number }[]';
const TOTAL = 'number | string';

const named = (outputs: Record<string, object>) => ({
  include: Object.entries(outputs).map(([as, output]) => ({ ...output, as })),
});

export const PATH_READS: Valid[] = [
  [
    'paths through relations',
    { task: { include: ['state.name', 'parent.parent.state.id', { column: 'parent.created_at', as: 'since' }] } },
    '{ name: string | null; id: number | null; since: string | null }[]',
  ],
  [
    'paths into JSON',
    { sample: { include: ['facts.a', 'facts.a.0', { column: ['facts', 'b.c'] }, { column: ['facts', 'a', 1] }] } },
    '{ a: Json; 0: Json; "b.c": Json; 1: Json }[]',
  ],
  ['a list of steps', { task: { include: [{ column: ['state', 'name'] }] } }, '{ name: string | null }[]'],
  [
    'paths under modifiers',
    {
      task: { include: [{ uppercase: 'state.name' }, { startOfWeek: 'created_at' }, { year: 'parent.deleted_at' }] },
    },
    '{ name: string | null; created_at: string; deleted_at: number | null }[]',
  ],
  [
    'functions of a value inside JSON',
    { sample: { include: [{ sum: 'facts.a.0' }, { min: 'facts.a.0' }, { max: { length: 'facts.b' } }] } },
    `{ sum: ${TOTAL} | null; min: Json; max: number | null }[]`,
  ],
  [
    'paths in filters and orders',
    {
      task: {
        ...ID,
        where: { 'state.name': ['startsWith', 'o'], $any: [{ 'parent.id': null }, { 'parent.state.id': ['>', 1] }] },
        order: [{ 'state.name': 'desc' }, { parent: { 'state.id': 'asc' } }],
      },
    },
    IDS,
  ],
  [
    'filters inside JSON',
    {
      sample: {
        ...ID,
        where: {
          'facts.a.0': ['between', 0, 2],
          $any: [{ 'facts.a': ['=', [1]] }, { 'facts.b': ['like', 'x%'] }, { 'facts.c': ['hasKey', 'd'] }],
          or: { 'facts.a.0': { $column: 'id' }, 'facts.e': true },
        },
        order: { 'facts.a.0': 'desc' },
      },
    },
    IDS,
  ],
  [
    'groups by a path',
    {
      task: {
        include: ['state.name', { count: '*' }],
        groupBy: ['state.name', 'state.id'],
        having: { 'state.id': ['>', 0], count: ['<=', { $column: 'state.id' }] },
      },
    },
    '{ name: string | null; count: number }[]',
  ],
  [
    'arithmetic',
    {
      sample: named({
        exact: { times: ['big', 'price', 2] },
        float: { plus: ['ratio', { minus: ['id', 1] }] },
        inner: { minus: ['facts.a.0', { value: 1 }] },
        share: { dividedBy: ['price', 'id'] },
      }),
    },
    `{ exact: ${TOTAL}; float: number | null; inner: ${TOTAL} | null; share: number | null }[]`,
  ],
  [
    'coalesce and concat',
    {
      task: named({
        sure: { coalesce: ['parent_id', 0] },
        unsure: { coalesce: ['parent.name', 'state.name'] },
        title: { coalesce: ['parent.name', { value: 'none' }] },
        label: { uppercase: { concat: ['parent.name', { value: ' #' }, 'id'] } },
        year: { year: { coalesce: ['deleted_at', 'created_at'] } },
      }),
    },
    '{ sure: number; unsure: string | null; title: string; label: string; year: number }[]',
  ],
  [
    'a value inside JSON, or a constant',
    { sample: { ...named({ a: { coalesce: ['facts.nothing', 0] } }), order: { a: 'asc' } } },
    '{ a: NonNullable<Json> }[]',
  ],
  [
    'an aggregate of an expression, and an expression of aggregates',
    {
      sample: {
        include: [{ sum: { times: ['price', 'id'] } }, { dividedBy: [{ sum: 'price' }, { count: '*' }], as: 'mean' }],
      },
    },
    `{ sum: ${TOTAL} | null; mean: number | null }[]`,
  ],
  [
    'a relation that only filters the rows of an expression of aggregates',
    { task: { ...named({ n: { plus: [{ count: '*' }, 1] } }), with: { state: { where: { id: 1 } } } } },
    `{ n: ${TOTAL}; state?: { id: number; name: string } }[]`,
  ],
  [
    'an aggregate with its own filter',
    { task: { include: [{ count: '*' }, { count: '*', where: { 'state.name': 'open' }, as: 'open' }] } },
    '{ count: number; open: number }[]',
  ],
  [
    'a path in a related aggregate',
    { state: { include: [{ max: 'parent.name', of: 'task', where: { id: ['>', { $column: 'parent.id' }] } }] } },
    '{ max: string | null }[]',
  ],
  [
    'one column against another',
    {
      task: {
        ...ID,
        where: {
          id: { $column: 'state_id' },
          name: ['!=', { $column: ['state', 'name'] }],
          state_id: ['between', 0, { $column: 'state.id' }],
          or: { id: ['in', [1, { $column: 'parent_id' }]], 'parent.id': ['notIn', { $column: 'id' }, 5] },
        },
      },
    },
    IDS,
  ],
  ['$column as a JSON value', { sample: { ...ID, where: { facts: { $column: 'no column' } } } }, IDS],
  [
    'computed columns',
    {
      tag: { include: ['*', 'shout', { length: 'shout', as: 'n' }], where: { shout: 'OPEN' }, order: { shout: 'asc' } },
    },
    '{ id: number; label: string; shout: string | null; n: number | null }[]',
  ],
  ['a search object', { task: { ...ID, search: { text: 'plan -x', syntax: 'web', prefix: true } } }, IDS],
  [
    'a search without an index',
    {
      tag: { ...ID, search: { text: 'op', in: ['label', 'shout'] } },
      task: { ...ID, search: { text: 'op', in: ['state.name'] } },
    },
    IDS,
  ],
];

export const POSTGRES_PATH_READS: Valid[] = [
  [
    "an array's item",
    { account: { include: [{ column: 'scores.0', as: 'first' }], where: { 'scores.1': ['>', 0], or: { id: 1 } } } },
    '{ first: number | null }[]',
  ],
  ['an item of a further dimension', { account: { include: ['scores.0.1'] } }, '{ 1: number | null }[]'],
  [
    'an array or a constant',
    { account: named({ all: { coalesce: ['scores', { value: [] }] } }) },
    '{ all: (number | null)[] }[]',
  ],
  ['a path through a function', { tag: { include: ['namesake.name'] } }, '{ name: string | null }[]'],
  [
    'ranges and overlaps',
    {
      account: {
        include: ['seats'],
        where: {
          scores: ['overlaps', [1, 2]],
          $any: [
            { seats: ['includes', 5] },
            { seats: ['includedIn', '[1,9)'] },
            { seats: ['overlaps', { $column: 'seats' }] },
            { scores: ['includes', { $column: 'scores' }] },
          ],
        },
      },
    },
    '{ seats: string | null }[]',
  ],
];

export const PATH_WRITES: Valid[] = [
  [
    'a fix of keys inside JSON',
    {
      sample: {
        fix: [
          { id: 1, 'facts.n': { $inc: 1 }, 'facts.a': { $unset: true }, 'facts.b.c': [1, { d: null }] },
          { id: 2, 'facts.n': 'one', 'facts.e': null },
        ],
        returning: { include: ['facts.n'] },
      },
    },
    '{ n: Json }[]',
  ],
  ['a path in an upsert', { note: { fixOrAdd: { id: 99, 'steps.at': { $now: true } } } }, 'number[]'],
];

/** The JSON Schema refuses these too. */
export const MISSPELT_PATHS: Wrong[] = [
  [{ task: { include: ['stat.name'] } }, 'stat.name'],
  [{ task: { include: ['tag.label'] } }, 'tag.label'],
  [{ task: { include: ['name.first'] } }, 'name.first'],
  [{ task: { include: [{ column: ['stat', 'name'] }] } }, 'stat'],
  [{ task: { include: [{ uppercase: 'stat.name' }] } }, 'uppercase'],
  [{ task: { include: [{ plus: ['id', 'stat.id'], as: 'n' }] } }, 'stat.id'],
  [{ task: { include: [{ plus: ['id'], as: 'n' }] } }, 'plus'],
  [{ task: { include: [{ dividedBy: ['id', 1, 2], as: 'n' }] } }, '2'],
  [{ task: { include: [{ concat: ['name', { vaule: 'a' }], as: 'n' }] } }, 'vaule'],
  [{ task: { include: [{ uppercase: 'name', where: { id: 1 } }] } }, 'where'],
  [{ task: { include: [{ count: '*', where: { id: 1, nmae: 'a' } }] } }, 'nmae'],
  [{ task: { where: { 'stat.name': 'a' } } }, 'stat.name'],
  [{ task: { where: { id: { $column: 'stat.id' } } } }, '"id"'],
  [{ task: { where: { id: ['<', { $column: 'parent_di' }] } } }, '"id"'],
  [{ task: { where: { name: ['overlaps', 'a'] } } }, 'name'],
  [{ sample: { where: { facts: ['overlaps', [1]] } } }, 'facts'],
  [{ account: { where: { id: ['<', { $column: 'password' }] } } }, '"id"'],
  [{ tag: { exclude: ['shout'] } }, 'shout'],
  [{ tag: { add: { label: 'a', shout: 'A' } } }, 'shout'],
  [{ tag: { search: { text: 'a' } } }, 'search'],
  [{ task: { search: { text: 'a', in: ['stat.name'] } } }, 'stat.name'],
  [{ task: { search: { text: 'a', syntax: 'wbe' } } }, 'syntax'],
  [{ sample: { fix: { id: 1, 'fatcs.a': 1 } } }, 'fatcs.a'],
  [{ sample: { fix: { id: 1, 'facts.a': { $unset: false } } } }, '$unset'],
  [{ note: { add: { 'steps.a': 1 } } }, 'steps.a'],
];

/** The JSON Schema looks no further than a path's first step, and not at its kind. */
export const INCONSISTENT_PATHS: Wrong[] = [
  [{ task: { include: ['parent.stat.name'] } }, 'parent.stat.name'],
  [{ task: { include: [{ column: ['state', 'nmae'] }] } }, 'nmae'],
  [{ task: { where: { 'state.nmae': 'a' } } }, 'state.nmae'],
  [{ task: { where: { 'state.name': true } } }, 'state.name'],
  [{ task: { order: { 'state.nmae': 'asc' } } }, 'state.nmae'],
  [{ task: { include: [{ count: '*' }], groupBy: ['state.nmae'] } }, 'state.nmae'],
  [{ task: { include: [{ count: '*' }], having: { 'state.nmae': 'a' } } }, 'state.nmae'],
  [{ task: { include: [{ times: ['id', 'state.name'], as: 'n' }] } }, 'state.name'],
  [{ task: { include: [{ times: ['id', 2] }] } }, 'times'],
  [{ task: { include: [{ trim: { concat: ['name'] } }] } }, 'trim'],
  [{ sample: { include: [{ concat: ['facts.a', 'bytes'], as: 'a' }] } }, 'concat'],
  [{ sample: { search: { text: 'a', in: ['facts'] } } }, 'facts'],
  [{ sample: { include: [{ year: 'facts.a' }] } }, 'year'],
  [{ sample: { where: { 'facts.a': ['overlaps', [1]] } } }, 'facts.a'],
  [{ sample: { where: { 'facts.a': { $column: 'di' } } } }, 'facts.a'],
  [{ account: { include: ['scores.first'] } }, 'scores.first'],
];
