// Every schema has the same seven tables, so that roles and special relations can name them. What differs is how they
// are joined, and how each keeps its bin.
import type { Dice } from '../support/dice.js';
import {
  type Column,
  isUnique,
  NOW,
  type Reference,
  referencesOf,
  type Relation,
  type Schema,
  type Table,
  YEAR_ONE,
} from '../support/schema.js';
import { addComputed } from './computed.js';
import { MIXED_DOCUMENTS } from './data.js';
import { declareTypes } from './declared.js';

const id: Column = { kind: 'integer', required: true };
const owner: Column = { kind: 'integer', pool: [1, 1, 1, 1, 2] };
/** A new row carries a number here, by which the id that the database gave it is found. */
const mark: Column = { kind: 'integer', pool: [0] };
const meta: Column = { kind: 'json', pool: MIXED_DOCUMENTS };

const STEP_LISTS = [
  [],
  [{ what: 'a', hours: 1, team: 1 }],
  [{ what: 'b', hours: 2, team: 2 }, { what: 'a', team: 3 }, { hours: 5 }],
];

const SPECIAL_RELATIONS: Record<string, Record<string, Relation>> = {
  team: {
    watched: { table: 'task', many: true, near: 'id', far: 'watchers', special: 'array' },
    mentions: { table: 'note', many: true, near: 'id', far: 'about', special: 'match' },
  },
  task: {
    watching: { table: 'team', many: true, near: 'watchers', far: 'id', special: 'array' },
    step: { table: 'step', many: true, near: 'steps', far: 'steps', special: 'json' },
  },
  note: { subject: { table: 'team', many: false, near: 'about', far: 'id', special: 'polymorphic' } },
};

const LIVE_DEFAULTS = ['1970-01-01T00:00:01+00:00', '9999-12-31T23:59:59+00:00', YEAR_ONE];
const EVERY_RULE: Reference['rule'][] = ['no action', 'cascade', 'set null', 'declared', 'declared'];

function withBin(dice: Dice, table: Table): Table {
  const name = dice.pick(['deleted_at', 'deleted_at', 'trashed_at']);
  const fallback = dice.pick([undefined, undefined, undefined, ...LIVE_DEFAULTS, LIVE_DEFAULTS[0], NOW]);
  const column: Column = { kind: 'stamp', fallback, zeroDates: dice.chance(0.5) };
  return { ...table, columns: { ...table.columns, [name]: column }, bin: fallback === NOW ? undefined : name };
}

function drawTables(dice: Dice, rules: Reference['rule'][]): Schema {
  // A second unique key, which a foreign key may refer to and, unlike the id, a write may change.
  const drawCode = (): Column => ({ kind: dice.pick(['integer', 'text']), unique: true, required: dice.chance(0.5) });
  const keys = {
    team: { id, code: drawCode() },
    tag: { id: { kind: 'text', required: true } as Column, code: drawCode() },
    task: { id, code: drawCode() },
  };
  const refer = (table: keyof typeof keys, required: boolean, ...without: Reference['rule'][]): Column => {
    const column = dice.chance(0.6) ? 'code' : 'id';
    const bringsNull = (rule: string) => rule === 'set null' || (rule === 'cascade' && !keys[table].code.required);
    const fitting = rules.filter((rule) => !without.includes(rule) && !(required && bringsNull(rule)));
    const rule = column === 'id' ? 'no action' : dice.pick(fitting);
    return { kind: keys[table][column].kind, required, refers: { table, column, rule } };
  };
  const table = (key: string[], columns: Table['columns']): Table => ({ key, columns, relations: {} });
  const besideJunction = () => ({
    [dice.pick(['tag_id', 'main_tag_id'])]: { ...refer('tag', false, 'declared'), unique: dice.chance(0.3) },
  });

  const team = table(['id'], {
    ...keys.team,
    // MariaDB refuses to cascade within one table.
    parent_id: refer('team', false, 'cascade', 'set null'),
    name: { kind: 'text', required: true, unique: true },
    budget: { kind: 'decimal' },
    meta,
    owner,
    mark,
  });
  const tag = table(['id'], {
    ...keys.tag,
    label: { kind: 'text' },
    owner,
    archived: { kind: 'boolean', required: true, fallback: false },
  });
  const task = table(['id'], {
    ...keys.task,
    team_id: refer('team', false),
    ...dice.maybe(0.7, besideJunction),
    title: { kind: 'text' },
    points: { kind: 'integer', required: true, fallback: 3 },
    score: { kind: 'integer' },
    price: { kind: 'decimal' },
    weight: { kind: 'float' },
    done: { kind: 'boolean', fallback: false },
    due: { kind: 'date' },
    seen_at: { kind: 'datetime' },
    touched_at: { kind: 'stamp' },
    facts: { kind: 'json' },
    meta,
    watchers: { kind: 'json', pool: [[], [1], [2, 1], [3, 3, 4], [5, 2, 9]] },
    steps: { kind: 'json', pool: STEP_LISTS },
    owner,
    mark,
  });
  const note = table(['id'], {
    id,
    task_id: refer('task', dice.chance(0.6)),
    body: { kind: 'text', pool: ['red fox', 'blue fox', 'red <b>hen</b>', 'fox fox', 'É', 'a', ''] },
    about_type: { kind: 'text', pool: ['Team', 'Task', 'Team', 'Task', 'Other'] },
    about: { kind: 'integer', pool: [1, 2, 3, 4, 5] },
    owner,
    mark,
  });
  const cover = table(['task_id'], {
    task_id: refer('task', true, 'declared'),
    colour: { kind: 'text', fallback: 'grey' },
    serial: { kind: 'integer', unique: true },
  });
  const line = table(dice.some(['task_id', 'place'], 2, 2), {
    task_id: refer('task', true),
    place: id,
    hours: { kind: 'integer' },
  });
  const junction = table(['task_id', 'tag_id'], {
    task_id: refer('task', true, 'declared'),
    tag_id: refer('tag', true, 'declared'),
    owner: { ...owner, fallback: 1 },
  });
  return {
    team: withBin(dice, team),
    tag: { ...tag, bin: 'archived' },
    task: withBin(dice, task),
    note: withBin(dice, note),
    cover,
    line: dice.chance(0.3) ? withBin(dice, line) : line,
    task_tag: withBin(dice, junction),
  };
}

/** Named as the manual says. A junction whose name is taken goes by its long name, or is declared under the plural. */
function relationsOf(schema: Schema, own: string, hasLongNames: boolean) {
  const references = referencesOf(schema);
  const relations: Record<string, Relation> = {};
  for (const { name, refers } of references.filter(({ from }) => from === own)) {
    const parent = { table: refers.table, many: false, near: name, far: refers.column, toParent: true };
    relations[name.replace(/_id$/, '')] = parent;
    if (refers.table !== own) relations[refers.table] = parent;
  }
  const children = references.filter(({ refers }) => refers.table === own);
  for (const { from, name, refers } of children) {
    relations[from] = { table: from, many: !isUnique(schema[from], name), near: refers.column, far: name };
    if (hasLongNames) relations[`${from}_by_${name.replace(/_id$/, '')}`] = relations[from];
  }
  for (const { from, name, refers } of children) {
    const { key } = schema[from];
    const other = references.find((it) => it.from === from && it.name !== name && key.includes(it.name));
    if (!other || !key.includes(name)) continue;
    const { table, column: far } = other.refers;
    const direct = relations[table];
    if (direct) relations[table] = { ...direct, hidesJunction: true };
    const through: Relation['through'] = [from, name, other.name];
    const otherName = hasLongNames ? `${table}_via_${from}` : `${table}s`;
    relations[direct ? otherName : table] = { table, many: true, near: refers.column, far, through };
  }
  return { ...relations, ...SPECIAL_RELATIONS[own] };
}

export const sortableNames = ({ columns }: Table) =>
  Object.keys(columns).filter((name) => !['json', 'boolean', 'stamp'].includes(columns[name].kind) && name !== 'mark');

/** On most columns, and on each foreign key with some other column behind it. */
function drawIndexes(dice: Dice, table: Table) {
  const names = sortableNames(table);
  const links = names.filter((name) => table.columns[name].refers);
  const others = names.filter((name) => !links.includes(name));
  const pairs = links.flatMap((link) => dice.some(others, 2, 3).map((name) => [link, name]));
  return [...names.filter((name) => links.includes(name) || dice.chance(0.8)).map((name) => [name]), ...pairs];
}

export function drawSchema(dice: Dice, rules = EVERY_RULE, isIndexed = dice.chance(0.4)): Schema {
  const schema = drawTables(dice, rules);
  const hasLongNames = dice.chance(0.4);
  for (const [name, table] of Object.entries(schema)) table.relations = relationsOf(schema, name, hasLongNames);
  for (const [name, children] of Object.entries({ team: ['team', 'task'], task: ['note', 'line'] })) {
    schema[name].cascade = children.filter((child) => schema[name].bin && schema[child].bin && dice.chance(0.8));
  }
  for (const table of [schema.team, schema.task]) table.sealed = Boolean(table.cascade?.length) && dice.chance(0.3);
  schema.task_tag.unlink = schema.task_tag.bin !== undefined && dice.chance(0.4);
  if (dice.chance(0.4)) {
    const inBin = schema.task.bin && { trash: { points: 10 }, restore: { points: 0 } };
    schema.task.stamps = { add: { touched_at: NOW }, fix: { touched_at: NOW }, ...inBin };
  }
  const hasReferences = dice.chance(0.5);
  const hasOneSpelling = dice.chance(0.4);
  for (const table of Object.values(schema))
    Object.assign(table, { hasOneSpelling, hasReferences, indexes: isIndexed ? drawIndexes(dice, table) : [] });
  if (dice.chance(0.6)) declareTypes(dice, schema, 0.6);
  // A tag's code would do as well as its id, if it is never null.
  const { cover, line, task_tag, tag } = schema;
  for (const table of [cover, line, task_tag, ...(tag.columns.code.required ? [] : [tag])])
    table.keyStandsIn = dice.chance(0.3);
  addComputed(dice, schema);
  return schema;
}
