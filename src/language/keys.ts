// The keys of reads and writes. The document's types, its JSON Schema, the generated schemas, the client's types and
// the studio's completion are all built from these tables. The studio bundles this file, so it holds data alone.
import type { KeyDefinition, KeyTable } from './key-definition.js';

const FLAG = { type: 'boolean' } as const;
const TEXT = { type: 'string' } as const;
const COUNT = { type: 'integer', minimum: 0 } as const;
/** Null is the same as absent, so that a client can pass on what it was given. */
const CURSOR = { type: ['string', 'null'] } as const;

/** What a read, or a write's `returning`, shows of each row. */
export const OUTPUT_KEYS = {
  include: {
    description: 'Columns, modifiers and aggregates, in output order. "*" is the default columns.',
    summary: 'columns, modifiers, aggregates',
  },
  exclude: { description: 'Columns to leave out of the default ones.', summary: 'columns to leave out' },
  with: { description: 'Relations to read. A row without a match is dropped.', summary: 'relations that must match' },
  maybeWith: {
    description: 'Relations to read. A row without a match is kept.',
    summary: 'relations that may be absent',
  },
} as const satisfies KeyTable;

export const READ_KEYS = {
  ...OUTPUT_KEYS,
  where: { description: 'Which rows.', summary: 'filter', needs: 'read' },
  order: { description: 'Name → direction, or a list of such objects.', summary: 'sort' },
  limit: {
    description: 'The most rows. 1 answers an object or null in place of a list.',
    summary: '1 answers an object',
    takes: COUNT,
  },
  offset: { description: 'Rows to skip.', summary: 'rows to skip', takes: COUNT },
  page: { description: 'Answer {rows, next, previous} in place of a list.', summary: 'pages with cursors' },
  groupBy: { description: 'Columns, paths or output names to group by.', summary: 'columns to group by' },
  having: { description: 'A filter on output names.', summary: 'filter by output names' },
  distinct: { description: 'Answer equal rows once.', summary: 'without repeats', takes: FLAG },
  search: {
    description: 'Words to find through the full-text index, best match first, or an object that says how and where.',
    summary: 'search for words',
  },
  trashed: {
    description: 'Take the rows in the bin, alone or with the others. "top" leaves out those that went with a parent.',
    summary: 'read the bin',
    takes: { enum: ['only', 'include', 'top'] },
    needs: 'bin',
  },
} as const satisfies KeyTable;

/** What a read takes besides, when it stands under `with` or `maybeWith`. */
export const RELATION_KEYS = {
  on: {
    description: 'Joins without a foreign key: related column → [the enclosing key or table, its column].',
    summary: 'join without a foreign key',
  },
  through: { description: 'The junction table.', summary: 'the junction table' },
  recursive: {
    description: 'Follows a self relation to its end, or this many steps.',
    summary: 'to any depth',
    takes: { type: ['boolean', 'integer'], minimum: 1 },
  },
  cases: {
    description: 'For a polymorphic relation: table → what to read of it.',
    summary: 'what to read of each table',
  },
} as const satisfies KeyTable;

export const PAGE_KEYS = {
  size: { description: 'The most rows on the page.', takes: { type: 'integer', minimum: 1 } },
  after: { description: 'The "next" cursor of another page.', summary: 'a cursor', takes: CURSOR },
  before: { description: 'The "previous" cursor of another page.', summary: 'a cursor', takes: CURSOR },
  offset: { description: 'Rows to skip.', takes: COUNT },
  last: { description: 'Answer the last page.', summary: 'the last page', takes: FLAG },
  total: { description: 'Also count all the rows.', summary: 'count all rows', takes: FLAG },
} as const satisfies KeyTable;

export const SEARCH_KEYS = {
  text: { description: 'The words.', summary: 'the words', takes: TEXT },
  syntax: {
    description: 'With "web", the text may hold a "quoted phrase", a -word to do without, and "or".',
    summary: 'phrases, -word, or',
    takes: { enum: ['web'] },
  },
  prefix: { description: 'The last word may be the start of a longer one.', summary: 'as you type', takes: FLAG },
  in: { description: 'Columns or paths to look in, in place of the full-text index.', summary: 'where to look' },
} as const satisfies KeyTable;

export const ACTION_KEYS = {
  add: { description: 'Inserts a row, or a list of rows.', summary: 'insert rows' },
  fix: {
    description: 'Changes rows given with their ids, or applies one object of changes "where".',
    summary: 'change rows',
  },
  fixOrAdd: { description: 'Changes each row if it exists, and else inserts it.', summary: 'change or insert rows' },
  trash: {
    description: 'Moves rows to the bin: a list of ids, or true with "where".',
    summary: 'move rows to the bin',
  },
  restore: {
    description: 'Brings rows back from the bin: a list of ids, or true with "where".',
    summary: 'take rows out of the bin',
  },
  remove: {
    description: 'Deletes rows for good: a list of ids, or true with "where".',
    summary: 'delete rows for good',
  },
} as const satisfies KeyTable;

export type WriteAction = keyof typeof ACTION_KEYS;
export const WRITE_ACTIONS = Object.keys(ACTION_KEYS) as readonly WriteAction[];

/** What stands beside a write's action, and which actions each goes with. */
export const WRITE_OPTIONS = {
  where: { ...READ_KEYS.where, actions: ['fix', 'trash', 'restore', 'remove'] },
  trashed: { ...READ_KEYS.trashed, actions: ['remove'] },
  by: {
    description: 'The unique key that rows are matched on, in place of the primary key.',
    summary: 'the unique key to match',
    actions: ['add', 'fix', 'fixOrAdd'],
  },
  skipExisting: {
    description: 'Leaves out the rows whose primary key, or "by", is taken.',
    summary: 'leave out what is there',
    takes: FLAG,
    actions: ['add'],
  },
  cascade: {
    description: 'Also removes the trashed rows below, along the configured cascade, and the junction rows of all.',
    summary: 'with what is below',
    takes: FLAG,
    actions: ['remove'],
  },
  expect: {
    description: 'Any other number of affected rows is a conflict.',
    summary: 'how many rows must change',
    takes: COUNT,
    actions: WRITE_ACTIONS,
  },
  returning: {
    description: 'Answer the written rows in place of their ids.',
    summary: 'rows in place of ids',
    needs: 'read',
    actions: WRITE_ACTIONS,
  },
} as const satisfies Record<string, KeyDefinition & { readonly actions: readonly WriteAction[] }>;

/** The names of the options that go with at least one of these actions. */
export function optionsOf(actions: readonly string[]): string[] {
  return Object.entries(WRITE_OPTIONS)
    .filter(([, option]) => option.actions.some((action) => actions.includes(action)))
    .map(([name]) => name);
}

/**
 * The verbs that a relation takes inside a row to add, and inside a row to fix. They run in this order, which frees a
 * unique value before another row takes it.
 */
export const NESTED_VERBS = {
  add: ['set', 'add', 'link'],
  fix: ['fix', 'set', 'unlink', 'trash', 'remove', 'link', 'add'],
} as const;

export type NestedVerb = (typeof NESTED_VERBS.fix)[number];

export const DIRECTIONS = ['asc', 'desc'].flatMap((way) => [way, `${way} nulls first`, `${way} nulls last`]);
