import type {
  ColumnDescription,
  Description,
  RelationDescription,
  TableDescription,
} from '../../../src/description.js';

/** `kind`, `kind?` for a nullable column, or `kind!` for one that a new row must give. */
function column(name: string, spec: string | [string, Partial<ColumnDescription>]): ColumnDescription {
  const [text, more] = typeof spec === 'string' ? [spec] : spec;
  const kind = text.replace(/\W/, '') as ColumnDescription['kind'];
  return {
    name,
    kind,
    nullable: text.endsWith('?'),
    required: text.endsWith('!'),
    read: true,
    add: true,
    fix: true,
    ...more,
  };
}

function table(
  name: string,
  columns: Record<string, Parameters<typeof column>[1]>,
  more: Partial<TableDescription> = {},
): TableDescription {
  return {
    name,
    kind: 'table',
    actions: ['read', 'add', 'fix', 'fixOrAdd', 'remove', ...(more.trashColumn ? (['trash', 'restore'] as const) : [])],
    key: ['id'],
    uniqueKeys: [],
    searchable: false,
    columns: Object.entries(columns).map(([name, spec]) => column(name, spec)),
    relations: [],
    ...more,
  };
}

const one = (name: string, table: string, by: string): RelationDescription => ({
  name,
  kind: 'columns',
  many: false,
  table,
  on: { id: by },
});
const many = (table: string, by: string): RelationDescription => ({
  name: table,
  kind: 'columns',
  many: true,
  table,
  on: { [by]: 'id' },
});
const READ_ONLY = { actions: ['read'], key: [] } as const;
const OPEN = { database: 'postgres', timezone: '+00:00', debug: true, queries: [], modifiers: [] } as const;

export const BOARD: Description = {
  ...OPEN,
  tables: [
    table('state', { id: 'integer', name: 'text!' }, { uniqueKeys: [['name']], relations: [many('task', 'state_id')] }),
    table(
      'task',
      {
        id: 'integer',
        name: 'text!',
        state_id: 'integer!',
        parent_id: 'integer?',
        created_at: 'datetime',
        deleted_at: ['datetime?', { add: false, fix: false }],
      },
      {
        trashColumn: 'deleted_at',
        searchable: true,
        relations: [
          one('state', 'state', 'state_id'),
          one('parent', 'task', 'parent_id'),
          many('task', 'parent_id'),
          many('task_tag', 'task_id'),
          { name: 'tag', kind: 'junction', many: true, table: 'tag' },
          { name: 'weather', kind: 'remote', many: false },
        ],
      },
    ),
    table(
      'tag',
      { id: 'integer', label: 'text!' },
      {
        computed: [{ name: 'shout', kind: 'text' }],
        relations: [
          { name: 'namesakes', kind: 'function', many: true, table: 'state' },
          { name: 'namesake', kind: 'function', many: false, table: 'state' },
        ],
      },
    ),
    table('task_tag', { task_id: 'integer!', tag_id: 'integer!' }, { key: ['task_id', 'tag_id'] }),
    table('log', { line: 'text?' }, { key: [], actions: ['read', 'add', 'fix'] }),
    table(
      'note',
      { id: 'integer', subject_type: 'text?', subject_id: 'integer?', steps: 'json?', tag_ids: 'json?' },
      {
        relations: [
          { name: 'subject', kind: 'polymorphic', many: false, cases: ['task', 'tag'] },
          { name: 'steps', kind: 'json', many: true, table: 'note.steps' },
          { name: 'tags', kind: 'array', many: true, table: 'tag' },
        ],
      },
    ),
    table('note.steps', { title: 'text?', done: 'boolean?' }, { ...READ_ONLY, kind: 'json' }),
    table('sample', {
      id: 'integer',
      big: ['integer', { wide: true }],
      price: 'decimal',
      ratio: 'float?',
      flag: 'boolean',
      day: 'date?',
      facts: 'json?',
      bytes: 'binary?',
    }),
    table('account', {
      id: 'integer',
      mood: ['enum', { labels: ['calm', 'busy'] }],
      scores: ['array?', { element: { kind: 'integer' } }],
      seats: ['other?', { range: true }],
      password: ['text?', { read: false }],
    }),
    table('task_names', { name: 'text?' }, { ...READ_ONLY, kind: 'view' }),
    table(
      'tasks_in',
      { id: 'integer?', name: 'text?' },
      { ...READ_ONLY, kind: 'function', args: [{ name: 'state', kind: 'integer', required: true }] },
    ),
  ],
  queries: [
    {
      name: 'taskCount',
      params: [{ name: 'state_id', required: false, schema: { type: 'integer' } }],
      writes: false,
      single: true,
      result: { type: 'object', properties: { count: { type: 'integer' } }, required: ['count'] },
    },
    {
      name: 'named',
      params: [{ name: 'name', required: true, schema: { type: 'string' } }],
      writes: false,
      single: false,
    },
    { name: 'sweep', params: [], writes: true },
  ],
  modifiers: [{ name: 'reversed' }, { name: 'doubled', result: { kind: 'integer' } }],
};

/** The board for a role without aggregates, where registered modifiers have taken two built-in names. */
export const KIOSK: Description = {
  ...BOARD,
  aggregates: false,
  modifiers: [{ name: 'concat' }, { name: 'startOfWeek' }],
};

export const ODD_NAMES = [
  'a"b\'c`',
  '*/ x /*',
  'a/b~c%20#',
  'Ünï 表 😀',
  '__proto__',
  'constructor',
  'a\nb\u2028c\\',
  'x${y}',
  '2024',
  'other.schema',
];

/** Each odd name is a table, a column, a relation, a label, a query and a parameter. */
export const ODD: Description = {
  ...OPEN,
  role: ODD_NAMES.join(),
  tables: ODD_NAMES.map((name) =>
    table(name, { id: 'integer', [name]: ['enum', { labels: [name] }] }, { relations: [one(`${name}!`, name, 'id')] }),
  ),
  queries: ODD_NAMES.map((name) => ({
    name,
    writes: false,
    params: [{ name, required: true, schema: { const: name } }],
  })),
};

/** A ring of tables with fifteen columns each, in which each refers to the next and to the first. */
export function ringOf(size: number): Description {
  const texts = Object.fromEntries(Array.from({ length: 12 }, (_, index) => [`c${index}`, 'text?']));
  const names = Array.from({ length: size }, (_, index) => `t${index}`);
  const tables = names.map((name, index) => {
    const lists = index === 0 ? names.map((other) => many(other, 'hub_id')) : [many(names[index - 1], 'next_id')];
    const relations = [one('next', names[(index + 1) % size], 'next_id'), one('hub', 't0', 'hub_id'), ...lists];
    return table(name, { id: 'integer', next_id: 'integer?', hub_id: 'integer?', ...texts }, { relations });
  });
  return { ...OPEN, tables };
}
