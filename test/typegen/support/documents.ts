// Documents for the board. The compiler, the JSON Schema and a real gateway are each held to the same ones.
import { INCONSISTENT_PATHS, MISSPELT_PATHS, PATH_READS, PATH_WRITES, POSTGRES_PATH_READS } from './path-documents.js';

const ID = { include: ['id'] };
const TASK = 'id: number; name: string; state_id: number; parent_id: number | null; created_at: string';
const STATE = '{ id: number; name: string }';
const IDS = '{ id: number }[]';
const CURSORS = 'next: string | null; previous: string | null';

/** A title, a document, and the type of the answer to its last key. */
export type Valid = [title: string, document: Record<string, unknown>, type: string];

export const READS: Valid[] = [
  ['default columns', { task: {} }, `{ ${TASK} }[]`],
  ['include', { task: { include: ['name', 'parent_id'] } }, '{ name: string; parent_id: number | null }[]'],
  ['exclude', { state: { exclude: ['id'] } }, '{ name: string }[]'],
  [
    '* beside a renamed column',
    { state: { include: ['*', { column: 'name', as: 'title' }] } },
    '{ id: number; name: string; title: string }[]',
  ],
  ['the trash column by name', { task: { include: ['deleted_at'] } }, '{ deleted_at: string | null }[]'],
  ['the trash column with trashed', { task: { trashed: 'include' } }, `{ ${TASK}; deleted_at: string | null }[]`],
  ['from', { state: { from: 'tag' } }, '{ id: number; label: string }[]'],
  ['a view', { task_names: {} }, '{ name: string | null }[]'],
  ['limit 1', { state: { limit: 1 } }, `${STATE} | null`],
  ['another limit', { state: { limit: 2, offset: 1 } }, `${STATE}[]`],
  ['a page', { state: { ...ID, page: { size: 1, after: null } } }, `{ rows: ${IDS}; ${CURSORS} }`],
  ['a total', { state: { ...ID, page: { size: 1, total: true } } }, `{ rows: ${IDS}; ${CURSORS}; total: number }`],
  [
    'every kind of value',
    { sample: { exclude: ['id'] } },
    '{ big: number | string; price: number; ratio: number | null; flag: boolean; day: string | null; facts: Json; bytes: string | null }[]',
  ],
  [
    'modifiers',
    {
      task: {
        include: [
          { uppercase: { trim: 'name' } },
          { year: 'created_at', as: 'year' },
          { timestamp: 'deleted_at' },
          { decodeBase64: 'name', as: 'plain' },
        ],
      },
    },
    '{ name: string; year: number; deleted_at: string | null; plain: string | null }[]',
  ],
  ['a registered modifier', { state: { include: [{ reversed: 'name' }] } }, '{ name: unknown }[]'],
  [
    'aggregates',
    {
      sample: {
        include: [{ count: '*' }, { sum: 'big' }, { sum: 'ratio', as: 'ratios' }, { avg: 'price' }, { max: 'day' }],
      },
    },
    '{ count: number; sum: number | string | null; ratios: number | null; avg: number | null; max: string | null }[]',
  ],
  ['an aggregate of a modifier', { task: { include: [{ max: { length: 'name' } }] } }, '{ max: number | null }[]'],
  ['a modifier of an aggregate', { task: { include: [{ date: { min: 'created_at' } }] } }, '{ min: string | null }[]'],
  [
    'output names in groupBy, having and order',
    {
      task: {
        include: [
          { year: 'created_at', as: 'year' },
          { count: 'id', as: 'n' },
        ],
        groupBy: ['year'],
        having: { n: ['>', 0], or: { n: 0 } },
        order: [{ n: 'desc' }, { year: 'asc nulls last' }],
      },
    },
    '{ year: number; n: number }[]',
  ],
  [
    'of',
    {
      state: {
        include: [
          'id',
          { count: '*', of: 'task', as: 'n' },
          { max: 'created_at', of: 'task', where: { parent_id: null } },
        ],
      },
    },
    '{ id: number; n: number; max: string | null }[]',
  ],
  [
    'filters',
    {
      task: {
        ...ID,
        where: {
          id: ['in', 1, '2', null],
          state_id: ['notIn', [9]],
          name: ['ilike', '%a%'],
          created_at: ['between', '2018-01-01', '2030-01-01'],
          $any: [{ parent_id: ['!=', null] }, { $not: { id: 7 } }],
          $some: { state: { $every: { task: { name: ['startsWith', ''] } } } },
          or: { true: true },
        },
      },
    },
    IDS,
  ],
  [
    'JSON filters',
    {
      sample: {
        ...ID,
        where: { $any: [{ facts: ['hasKey', 'a'] }, { facts: ['includes', { a: [1] }] }, { facts: null }] },
      },
    },
    IDS,
  ],
  [
    'order through a relation, and by a list',
    { task: { ...ID, order: { state: { name: 'desc' }, id: ['list', 2, 1] } } },
    IDS,
  ],
  ['with, to one', { task: { ...ID, with: { state: {} } } }, `{ id: number; state: ${STATE} }[]`],
  [
    'maybeWith, to one',
    { task: { ...ID, maybeWith: { parent: ID } } },
    '{ id: number; parent: { id: number } | null }[]',
  ],
  [
    'to many, nested',
    { state: { ...ID, maybeWith: { task: { ...ID, maybeWith: { tag: ID } } } } },
    `{ id: number; task: { id: number; tag: ${IDS} }[] }[]`,
  ],
  [
    'limit 1 in a relation',
    { state: { ...ID, with: { task: { ...ID, limit: 1 } }, maybeWith: { last: { from: 'task', ...ID, limit: 1 } } } },
    '{ id: number; task: { id: number }; last: { id: number } | null }[]',
  ],
  [
    'an offset past the only match',
    { state: { ...ID, with: { task: { ...ID, limit: 1, offset: 9 } } } },
    '{ id: number; task: { id: number } | null }[]',
  ],
  [
    'a page in a relation',
    { state: { ...ID, with: { task: { ...ID, page: { size: 1 } } } } },
    `{ id: number; task: { rows: ${IDS}; ${CURSORS} } }[]`,
  ],
  [
    'a relation in place of a column',
    { state: { maybeWith: { name: { from: 'task', ...ID } } } },
    `{ id: number; name: ${IDS} }[]`,
  ],
  [
    'recursive',
    { task: { ...ID, maybeWith: { parent: { ...ID, recursive: true } } } },
    `{ id: number; parent: ${IDS} }[]`,
  ],
  [
    'on a key',
    { task: { ...ID, with: { tag: { ...ID, on: { id: ['task', 'state_id'] } } } } },
    '{ id: number; tag: { id: number } }[]',
  ],
  [
    'on a unique column',
    { tag: { ...ID, maybeWith: { state: { on: { name: ['tag', 'label'] } } } } },
    `{ id: number; state: ${STATE} | null }[]`,
  ],
  [
    'on another column, under other keys',
    { tags: { from: 'tag', ...ID, with: { same: { from: 'task', ...ID, on: { state_id: ['tags', 'id'] } } } } },
    `{ id: number; same: ${IDS} }[]`,
  ],
  [
    'on, under the name of a relation',
    { task: { ...ID, maybeWith: { up: { from: 'parent', ...ID, on: { id: ['task', 'parent_id'] } } } } },
    '{ id: number; up: { id: number } | null }[]',
  ],
  [
    'a limit on a relation to one',
    { task: { ...ID, with: { state: { ...ID, limit: 5 } } } },
    `{ id: number; state: ${IDS} }[]`,
  ],
  [
    'a relation that only filters the rows of a total',
    { task: { include: [{ count: '*' }], with: { state: { where: { id: 1 } } } } },
    `{ count: number; state?: ${STATE} }[]`,
  ],
  [
    'a relation of each group',
    { task: { include: [{ count: '*' }], groupBy: ['state_id'], having: { state_id: 1 }, with: { state: ID } } },
    '{ count: number; state: { id: number } }[]',
  ],
  [
    'a modifier of a related aggregate',
    { state: { include: [{ year: { max: 'created_at', of: 'task' }, as: 'year' }] } },
    '{ year: number | null }[]',
  ],
  [
    'a polymorphic relation without cases',
    { note: { ...ID, with: { subject: {} } } },
    `{ id: number; subject: { ${TASK} } | { id: number; label: string } }[]`,
  ],
  ['through', { tag: { ...ID, with: { task: { ...ID, through: 'task_tag' } } } }, `{ id: number; task: ${IDS} }[]`],
  [
    'a polymorphic relation',
    {
      note: { ...ID, maybeWith: { subject: { cases: { task: { include: ['name'] }, tag: { include: ['label'] } } } } },
    },
    '{ id: number; subject: { name: string } | { label: string } | null }[]',
  ],
  [
    'a remote relation',
    { task: { ...ID, maybeWith: { weather: {}, sky: { from: 'weather' } } } },
    '{ id: number; weather: unknown; sky: unknown }[]',
  ],
  [
    'a JSON table and an array of ids',
    { note: { ...ID, maybeWith: { steps: { where: { done: true } }, tags: ID } } },
    `{ id: number; steps: { title: string | null; done: boolean | null }[]; tags: ${IDS} }[]`,
  ],
  [
    'search',
    {
      task: {
        search: 'plan',
        include: [{ searchRank: true, as: 'rank' }, { searchRank: true }, { searchHighlight: 'name' }],
      },
    },
    '{ rank: number; searchRank: number; name: string }[]',
  ],
  ['a named query with a result schema', { '@taskCount': { where: { state_id: 1 } } }, '{ count: number }'],
  ['a named query without one', { found: { from: '@named', where: { name: 'plan' } } }, 'Record<string, Json>[]'],
  ['debug', { state: {}, debug: { dryRun: true } }, '{ statements: { sql: string; ms: number }[] }'],
  ...PATH_READS,
];

export const POSTGRES_READS: Valid[] = [
  [
    'enums and arrays',
    { account: { include: ['mood', 'scores'], where: { mood: 'calm', scores: ['includes', [1]] } } },
    '{ mood: "calm" | "busy"; scores: (number | null)[] | null }[]',
  ],
  ['a function as a table', { tasks_in: { args: { state: 1 }, ...ID } }, '{ id: number | null }[]'],
  [
    'a function as a relation',
    {
      tag: { include: [{ count: '*', of: 'namesakes' }], where: { $some: { namesakes: {} } }, with: { namesakes: ID } },
    },
    `{ count: number; namesakes: ${IDS} }[]`,
  ],
  ['a function as a modifier', { state: { include: [{ doubled: 'id' }] } }, '{ id: number | null }[]'],
  ...POSTGRES_PATH_READS,
];

export const WRITES: Valid[] = [
  [
    'add',
    {
      task: {
        add: [
          { name: 'a', state_id: 1 },
          { name: 'b', state_id: '1', created_at: { $now: true } },
        ],
      },
    },
    'number[]',
  ],
  ['set', { task: { fix: { id: 1, tag: { set: [1] }, parent: { set: null } } } }, 'number[]'],
  ['a row sent back', { task: { fix: { id: 1, name: 'a', deleted_at: null } } }, 'number[]'],
  ['new rows in an upsert', { state: { fixOrAdd: [{ name: 'new' }, { id: null, name: 'newer' }] } }, 'number[]'],
  ['skipExisting', { state: { add: { id: 1, name: 'a' }, skipExisting: true } }, 'number[]'],
  ['values from a form', { sample: { fix: { id: 1, flag: 'true', day: '', ratio: '' } } }, 'number[]'],
  ['delete forever', { task: { remove: [99], cascade: true, trashed: 'top' } }, 'number[]'],
  ['a write by condition without a key', { log: { fix: { line: 'x' }, where: { line: 'y' } } }, 'null[]'],
  ['a composite id', { task_tag: { add: { task_id: 2, tag_id: 2 } } }, '{ task_id: number; tag_id: number }[]'],
  ['no key', { log: { add: [{ line: null }, {}] } }, 'null[]'],
  ['fix by id', { sample: { fix: [{ id: 1, big: { $inc: 1 }, facts: [{ any: 'thing' }] }], expect: 1 } }, 'number[]'],
  ['fix by a condition', { task: { fix: { parent_id: null }, where: { id: 2 } } }, 'number[]'],
  ['fixOrAdd by a unique key', { state: { fixOrAdd: [{ name: 'open' }], by: ['name'] } }, 'number[]'],
  ['trash and restore', { gone: { from: 'task', trash: [2] }, task: { restore: true, where: { id: 2 } } }, 'number[]'],
  ['returning from trash', { task: { trash: [2], returning: {} } }, `{ ${TASK} }[]`],
  [
    'remove by a composite id',
    { task_tag: { remove: [{ task_id: 1, tag_id: 1 }] } },
    '{ task_id: number; tag_id: number }[]',
  ],
  [
    'returning',
    { task: { add: { name: 'a', state_id: 1 }, returning: { ...ID, with: { state: {} } } } },
    `{ id: number; state: ${STATE} }[]`,
  ],
  [
    '$ref',
    {
      state: { add: { name: 'new' } },
      added: { from: 'task', add: { name: 'a', state_id: { $ref: ['state', 0] } } },
      task: { ...ID, where: { id: ['in', { $ref: ['added'] }], state_id: { $ref: ['state', 0] } } },
    },
    IDS,
  ],
  [
    'nested children, whose key is filled in',
    { state: { add: { name: 'new', task: { add: [{ name: 'a', tag: { link: [1] } }] } } } },
    'number[]',
  ],
  [
    'a nested parent',
    {
      task: {
        add: [
          { name: 'a', state: { add: { name: 'new' } } },
          { name: 'b', state_id: 1 },
        ],
      },
    },
    'number[]',
  ],
  [
    'nested writes under fix',
    { task: { fix: { id: 1, tag: { unlink: [1] }, task: { fix: [{ id: 2, name: 'b' }] } } } },
    'number[]',
  ],
  ...PATH_WRITES,
];

/** A document, and the text at which the compiler must complain. */
export type Wrong = [document: Record<string, unknown>, culprit: string];

/** The JSON Schema refuses these too. */
export const MISSPELT: Wrong[] = [
  [{ taks: {} }, 'taks'],
  [{ state: {}, all: { from: 'taks' } }, 'from'],
  [{ 'note.steps': {} }, 'note.steps'],
  [{ task: { limit: 2, inclde: ['id'] } }, 'inclde'],
  [{ task: { include: ['id', 'nmae'] } }, 'nmae'],
  [{ task: { include: [{ uppercase: { trim: 'nmae' } }] } }, 'trim'],
  [{ task: { include: [{ upercase: 'name', as: 'n' }] } }, 'upercase'],
  [{ state: { include: [{ count: '*', of: 'taks' }] } }, 'of'],
  [{ state: { include: [{ max: 'label', of: 'task' }] } }, 'max'],
  [{ state: { include: [{ count: '*', of: 'task', where: { id: 1, nmae: 'a' } }] } }, 'nmae'],
  [{ task: { exclude: ['nmae'] } }, 'nmae'],
  [{ account: { include: ['password'] } }, 'password'],
  [{ task: { where: { id: 1, nmae: 'a' } } }, 'nmae'],
  [{ task: { where: { or: { $any: [{ id: 1 }, { id: 2, nmae: 'a' }] } } } }, 'nmae'],
  [{ task: { where: { $some: { tag: {}, stat: {} } } } }, 'stat'],
  [{ task: { where: { $some: { state: { id: 1, label: 'a' } } } } }, 'label'],
  [{ task: { where: { id: ['==', 1] } } }, 'id'],
  [{ task: { where: { id: ['like', '1%'] } } }, 'id'],
  [{ task: { where: { name: true } } }, 'name'],
  [{ account: { where: { mood: 'clam' } } }, 'mood'],
  [{ task: { order: { id: 'up' } } }, 'id'],
  [{ task: { page: { size: 1, totl: true } } }, 'totl'],
  [{ task: { with: { tag: {}, stat: {} } } }, 'stat'],
  [{ task: { with: { s: { from: 'stat' } } } }, 'from'],
  [{ task: { with: { state: { with: { task: { include: ['label'] } } } } } }, 'label'],
  [{ task: { with: { state: { limit: 1, wher: {} } } } }, 'wher'],
  [{ tag: { with: { t: { from: 'task', on: { id: ['tag', 'id'], nmae: ['tag', 'id'] } } } } }, 'nmae'],
  [{ note: { maybeWith: { subject: { cases: { tag: {}, state: {} } } } } }, 'state'],
  [{ task: { maybeWith: { weather: { limit: 1 } } } }, 'limit'],
  [{ state: { search: 'a' } }, 'search'],
  [{ state: { trashed: 'only' } }, 'trashed'],
  [{ state: { trash: [1] } }, 'trash'],
  [{ task_names: { add: {} } }, 'add'],
  [{ tasks_in: {} }, 'tasks_in'],
  [{ tasks_in: { args: { state: 1, stat: 1 } } }, 'stat'],
  [{ state: { add: [{ name: 'a' }, { name: 'b', nmae: 'b' }] } }, 'nmae'],
  [{ state: { add: [{ name: 'a' }, { id: 5 }] } }, '"id":5'],
  [{ state: { add: { name: null } } }, 'name'],
  [{ task: { fix: [{ id: 1 }, { id: 2, nmae: 'a' }] } }, 'nmae'],
  [{ task: { fix: { id: 1, tag: { sett: [1] } } } }, 'sett'],
  [{ state: { add: { name: 'a', task: { add: [{ name: 'a', nmae: 'a' }] } } } }, 'nmae'],
  [{ state: { add: { name: 'a', task: { unlink: [1] } } } }, 'unlink'],
  [{ state: { add: { name: 'a' }, returning: { include: ['nmae'] } } }, 'nmae'],
  [{ task_tag: { remove: [1] } }, '1'],
  [{ '@taskCont': {} }, '@taskCont'],
  [{ '@named': {} }, '@named'],
  [{ '@taskCount': { where: { state_id: 1, state: 1 } } }, '"state"'],
  [{ '@taskCount': { where: { state_id: true } } }, 'state_id'],
  ...MISSPELT_PATHS,
];

/** These depend on other parts of the document, which the JSON Schema leaves to the server. */
export const INCONSISTENT: Wrong[] = [
  [{ task: { trash: [1], cascade: true } }, 'cascade'],
  [{ task: { order: { id: 'asc', nmae: 'asc' } } }, 'nmae'],
  [{ task: { order: [{ id: 'asc' }, { state: { id: 'asc', label: 'asc' } }] } }, 'label'],
  [{ task: { include: [{ count: '*', as: 'n' }], groupBy: ['nmae'] } }, 'nmae'],
  [{ task: { include: [{ count: '*', as: 'n' }], having: { n: 1, m: 1 } } }, '"m"'],
  [{ task: { include: [{ year: 'name' }] } }, 'year'],
  [{ task: { include: ['id'], exclude: ['id'] } }, 'exclude'],
  [{ task: { limit: 2, page: { size: 2 } } }, 'limit'],
  [{ task: { with: { weather: {} } } }, 'weather'],
  [{ tag: { with: { task: { on: { id: ['state', 'id'] } } } } }, 'state'],
  [{ task: { add: [{ name: 'a', state: { link: [1] } }, { name: 'b' }] } }, '"b"'],
  [{ task: { add: { name: 'a', state_id: 1 }, limit: 1 } }, 'limit'],
  [{ task: { fix: { name: 'a' } } }, 'fix'],
  [{ task: { remove: true } }, 'remove'],
  ...INCONSISTENT_PATHS,
];
