import type { Caller, Config, RoleConfig } from '../../../src/settings.js';
import { wordsOf } from './check.js';
import { isTrashed, STEP, type Data, type Row, type Schema } from './schema.js';

type Rule = (row: Row, data: Data) => boolean;

/** A role's grants, and beside them the same rules in plain code, by which the tests judge. */
export interface Role {
  grants: NonNullable<RoleConfig['tables']>;
  sees: Record<string, Rule>;
  /** Where that is less than it sees. */
  changes?: Record<string, Rule>;
  /** Rows that it may fix but not read. It can tell that they are there, and so they count among those that it sees. */
  blindTo?: Record<string, Rule>;
  /** The rows in which it sees the columns that have a mask. */
  unmasked?: Record<string, Rule>;
}

export const CLAIMS = { sub: '1' };

const MINE = { owner: { $claim: 'sub' } };
const isMine: Rule = (row) => row.owner === 1;
const always: Rule = () => true;
const either =
  (a: Rule, b: Rule): Rule =>
  (row, data) =>
    a(row, data) || b(row, data);

/** Whether the row's parent by this relation is the caller's. */
function underMine(schema: Schema, own: string, relation: string): Rule {
  const { table, near, far } = schema[own].relations[relation];
  return (row, data) => row[near] !== null && data[table].some((it) => it[far] === row[near] && isMine(it, data));
}

/** Every action, but these columns can only be written. */
function writeOnly(schema: Schema, table: string, ...secrets: string[]) {
  const columns = Object.keys(schema[table].columns).filter((name) => !secrets.includes(name));
  return { read: { columns }, '*': true };
}

/** Every action, with these columns masked in the rows of others. It cannot make a row its own, to lift the mask. */
function masking(schema: Schema, table: string, ...names: string[]) {
  const masks = Object.fromEntries(names.filter((name) => name in schema[table].columns).map((name) => [name, MINE]));
  return { hide: ['owner'], read: { masks }, add: { set: MINE }, '*': true };
}

const OF_MY_TASK = { 'task.owner': { $claim: 'sub' } };

/** A `set` on a part of the primary key. */
const FIRST_PLACE = { set: { place: { $claim: 'sub' } } };

export const ROLE_NAMES = ['clerk', 'owner', 'member', 'guest', 'porter', 'visitor'] as const;

export const rolesOf = (schema: Schema): Record<(typeof ROLE_NAMES)[number], Role> => ({
  // Every row, and write-only columns, among them those that foreign keys refer to.
  clerk: {
    grants: {
      team: writeOnly(schema, 'team', 'code', 'budget'),
      tag: writeOnly(schema, 'tag', 'code', 'label'),
      task: writeOnly(schema, 'task', 'code', 'score', 'title', 'facts', 'meta'),
      note: { '*': true },
      cover: writeOnly(schema, 'cover', 'colour'),
      line: { fix: FIRST_PLACE, '*': true },
      task_tag: { '*': true },
    },
    sees: Object.fromEntries(Object.keys(schema).map((table) => [table, always])),
  },

  // Rules by claim, hidden columns and a hidden table.
  owner: {
    grants: {
      team: { where: MINE, hide: ['budget', 'meta'], '*': true },
      task: { where: MINE, hide: ['score', 'seen_at', 'facts'], '*': true },
      note: { where: MINE, '*': true },
      tag: { where: MINE, hide: ['label'], '*': true },
      task_tag: { where: MINE, '*': true },
      line: { where: { $some: { task: MINE } }, fix: FIRST_PLACE, '*': true },
    },
    sees: {
      team: isMine,
      task: isMine,
      note: isMine,
      tag: isMine,
      task_tag: isMine,
      line: underMine(schema, 'line', 'task'),
    },
  },

  // Rules by relation and with alternatives, which read a hidden column; and rows that it may read but not change.
  member: {
    grants: {
      team: { where: MINE, '*': true },
      task: { where: { $some: { team: MINE }, or: MINE }, hide: ['owner', 'price'], '*': true },
      note: { where: { $some: { task: MINE } }, '*': true },
      tag: { read: true, add: { where: MINE }, fix: { where: MINE }, trash: { where: MINE }, restore: { where: MINE } },
      task_tag: { where: OF_MY_TASK, '*': true },
      cover: { where: { $some: { task: MINE } }, read: true },
    },
    sees: {
      team: isMine,
      task: either(underMine(schema, 'task', 'team'), isMine),
      note: underMine(schema, 'note', 'task'),
      tag: always,
      task_tag: underMine(schema, 'task_tag', 'task'),
      cover: underMine(schema, 'cover', 'task'),
    },
    changes: { tag: isMine, cover: () => false },
  },

  // Hidden foreign keys, a hidden junction, hidden special relations, a hidden indexed text, and no bin.
  guest: {
    grants: {
      team: { where: MINE, hide: ['parent_id', 'watched', 'mentions'], read: true, add: true, fix: true, trash: true },
      task: {
        where: MINE,
        hide: ['team_id', 'watchers', 'watching', 'steps', 'step'],
        read: true,
        fix: true,
        trash: true,
      },
      note: { where: MINE, hide: ['body', 'about', 'subject'], read: true, add: { set: MINE }, remove: true },
      tag: { hide: ['code'], read: true },
      cover: { '*': true },
    },
    sees: {
      team: (row, data) => isMine(row, data) && !isTrashed(schema.team, row),
      task: (row, data) => isMine(row, data) && !isTrashed(schema.task, row),
      note: isMine,
      tag: (row) => !row.archived,
      cover: always,
    },
    changes: { tag: () => false },
  },

  // A wider rule for writing than for reading.
  porter: {
    grants: {
      team: { read: { where: MINE }, fix: { columns: ['name', 'budget', 'parent_id'] } },
      tag: { read: { where: MINE }, fix: { columns: ['label'] } },
      task: { '*': true },
      note: { '*': true },
      task_tag: { '*': true },
    },
    sees: { team: always, tag: always, task: always, note: always, task_tag: always },
    blindTo: { team: (row) => row.owner !== 1, tag: (row) => row.owner !== 1 },
  },

  // Masks, on both ends of foreign keys too, and rules by paths.
  visitor: {
    grants: {
      team: masking(schema, 'team', 'code', 'parent_id', 'name', 'budget', 'meta'),
      tag: masking(schema, 'tag', 'code', 'label'),
      task: masking(
        schema,
        'task',
        ...['team_id', 'tag_id', 'main_tag_id', 'title', 'points', 'price', 'done', 'due', 'seen_at'],
        ...['facts', 'meta', 'watchers', 'steps'],
      ),
      note: { where: { ...OF_MY_TASK, or: MINE }, ...masking(schema, 'note', 'body', 'about', 'about_type') },
      line: { where: OF_MY_TASK, read: { masks: { hours: { place: ['<', { $column: 'task.id' }] } } }, '*': true },
      cover: { '*': true },
      task_tag: { '*': true },
    },
    sees: {
      ...{ team: always, tag: always, task: always, cover: always, task_tag: always },
      note: either(underMine(schema, 'note', 'task'), isMine),
      line: underMine(schema, 'line', 'task'),
    },
    unmasked: {
      ...{ team: isMine, tag: isMine, task: isMine, note: isMine },
      line: (row, data) =>
        data.task.some((task) => task[schema.line.relations.task.far] === row.task_id && row.place < task.id),
    },
  },
});

export const isHidden = ({ grants }: Role, table: string, name: string) =>
  !grants[table] || Boolean(grants[table].hide?.includes(name));

export function isUnreadable(role: Role, table: string, column: string) {
  const read = role.grants[table]?.read;
  return isHidden(role, table, column) || (typeof read === 'object' && read.columns?.includes(column) === false);
}

export function hasMask({ grants }: Role, table: string, column: string) {
  const read = grants[table]?.read;
  return typeof read === 'object' && read.masks?.[column] !== undefined;
}

/** The role's tables, without the columns that it `lacks` and the relations that need those. It has every computed column still. */
export function schemaFor(schema: Schema, role: Role, lacks: typeof isHidden): Schema {
  const narrow = <T>(parts: Record<string, T>, keep: (name: string, part: T) => boolean) =>
    Object.fromEntries(Object.entries(parts).filter(([name, part]) => keep(name, part)));
  const tables = Object.keys(role.grants).map((table) => {
    const columns = narrow(schema[table].columns, (name) => !lacks(role, table, name));
    const relations = narrow(schema[table].relations, (name, { table: related, near, far, through, special }) => {
      if (special) return !isHidden(role, table, name);
      return near in columns && !lacks(role, related, far) && (!through || through[0] in role.grants);
    });
    return [table, { ...schema[table], columns, relations }];
  });
  return { ...Object.fromEntries(tables), step: STEP };
}

/** The narrowed schema without the computed columns that have any name in them which it lacks in some table. */
export function withSeenComputed(narrowed: Schema, whole: Schema): Schema {
  const lost = Object.entries(whole).flatMap(([name, { columns, relations }]) =>
    Object.keys({ ...columns, ...relations }).filter(
      (it) => narrowed[name] && !(it in narrowed[name].columns || it in narrowed[name].relations),
    ),
  );
  const isSeen = ([, { entry }]: [string, Row]) =>
    wordsOf(entry).every((word) => word.split('.').every((step) => !lost.includes(step)));
  const tables = Object.entries(narrowed).map(([name, table]) => [
    name,
    { ...table, computed: Object.fromEntries(Object.entries(table.computed ?? {}).filter(isSeen)) },
  ]);
  return Object.fromEntries(tables);
}

/** Every role has every grant, but `picky` lacks the claim that its `restore` rule asks for. */
export const PICKY_ROLES: Config = {
  roles: {
    anon: { tables: { '*': { '*': true } } },
    picky: {
      tables: Object.fromEntries([
        ['*', { '*': true }],
        ...['team', 'tag', 'task', 'note', 'task_tag'].map((table) => [
          table,
          { '*': true, restore: { where: { owner: { $claim: 'moderates' } } } },
        ]),
      ]),
    },
  },
};

/** `picky`, unless the document asks for the bin. Nothing else should bring that rule in. */
export const callerFor = (document: Row): Caller => ({
  role: /"(trashed|restore|remove)"/.test(JSON.stringify(document)) ? 'anon' : 'picky',
  claims: CLAIMS,
});
