// The foreign keys and polymorphic relations that only the application knows of.
import type { Column, Table } from '../catalog/catalog.js';
import { canJoin } from '../catalog/relations.js';
import { ownValue } from '../language/json-value.js';
import { snake, stemOf, WORDPRESS_KEYS, wordsIn } from './names.js';
import { ofTable, type Proposal, type Survey } from './proposal.js';

/** Finds tables by the stem of their names, also without a prefix such as `wp_` that most of them share. */
class TableFinder {
  private readonly byStem = new Map<string, Table[]>();

  constructor(tables: readonly Table[]) {
    const firstWords = tables
      .map(({ sqlName }) => wordsIn(sqlName))
      .map((words) => (words.length > 1 ? words[0] : undefined));
    const counts = new Map<string | undefined, number>();
    for (const word of firstWords) counts.set(word, (counts.get(word) ?? 0) + 1);
    tables.forEach((table, index) => {
      const words = wordsIn(table.sqlName);
      const hasPrefix =
        firstWords[index] !== undefined && (counts.get(firstWords[index]) ?? 0) > Math.max(1, tables.length / 2);
      for (const stem of [stemOf(words), ...(hasPrefix ? [stemOf(words.slice(1))] : [])])
        this.byStem.set(stem, [...(this.byStem.get(stem) ?? []), table]);
    });
  }

  /** Only a table with a key of one column. One in the same schema comes first. */
  find(words: readonly string[], near: Table): Table | undefined {
    const all = (this.byStem.get(stemOf(words)) ?? []).filter(({ key }) => key.length === 1);
    const own = all.filter(({ schema }) => schema === near.schema);
    const [table, ...others] = own.length ? own : all;
    return others.length ? undefined : table;
  }
}

/** For `commentable_type`, the column `commentable_id`. */
export function idBeside(table: Table, typeColumn: Column): Column | undefined {
  const stem = /^(.+)_type$/.exec(snake(typeColumn))?.[1];
  if (stem === undefined || !['text', 'enum'].includes(typeColumn.type.kind)) return undefined;
  const id = [...table.columns.values()].find((column) => snake(column) === `${stem}_id`);
  return table.foreignKeys.some(({ columns }) => columns.some((column) => column === id)) ? undefined : id;
}

function polymorphic(survey: Survey, finder: TableFinder, table: Table, typeColumn: Column, id: Column): Proposal[] {
  const name = typeColumn.name.replace(/_?type$/i, '');
  const types = [...new Set(survey.valuesOf(typeColumn).map(String))].sort();
  const cases = new Map<Table, string>();
  for (const type of types) {
    const words = wordsIn(type);
    // `App\Models\Post` is in `posts`, and `Blog::Post` in `blog_posts`.
    const className = wordsIn(type.split(/\\|::|\./).at(-1) ?? '');
    const target = finder.find(words, table) ?? finder.find(className, table);
    if (target && !cases.has(target) && canJoin(id.type, (target.key[0] as Column).type)) cases.set(target, type);
  }
  const settings = { kind: 'polymorphic', type: typeColumn.name, id: id.name };
  const path = ofTable(table, 'relations', name);
  if (!cases.size) {
    const reason = `${typeColumn.name} beside ${id.name}, but no value seen there names a table`;
    return [
      { path, value: { ...settings, cases: { TABLE: 'what the type column holds for it' } }, reason, isDoubtful: true },
    ];
  }
  const unknown = types.length - cases.size;
  const reason = `the values seen in ${typeColumn.name}${unknown ? `, of which ${unknown} more name no table` : ''}`;
  const value = { ...settings, cases: Object.fromEntries([...cases].map(([target, type]) => [target.name, type])) };
  const farSides = [...cases].map(([target, type]): Proposal => {
    const isTaken =
      target.referencedBy.some((key) => key.table === table) || target.foreignKeys.some((key) => key.target === table);
    const hasSeveral = [...table.columns.values()].filter((column) => idBeside(table, column)).length > 1;
    return {
      path: ofTable(
        target,
        'relations',
        isTaken || hasSeveral || target === table ? `${table.name}_by_${name}` : table.name,
      ),
      value: { from: table.name, on: { [id.name]: target.key[0]?.name }, match: { [typeColumn.name]: type } },
      reason: `the far side of ${table.name}.${name}`,
    };
  });
  return [{ path, value, reason }, ...farSides];
}

/** Before these, an id is another system's. */
const FOREIGN_SYSTEM = /^(external|remote|legacy|old|original|source|provider|stripe|github|google|oauth)$/;

function reference(finder: TableFinder, table: Table, column: Column): Proposal | undefined {
  const words = wordsIn(column.name);
  const name = words.join('_');
  const isLinkToPosts = name === 'object_id' && stemOf(wordsIn(table.sqlName)).endsWith('termrelationship');
  const wordPress = isLinkToPosts ? 'post' : ownValue(WORDPRESS_KEYS, name);
  if (!wordPress && (words.at(-1) !== 'id' || words.length < 2)) return undefined;
  const stem = wordPress ? [wordPress] : words.slice(0, -1);
  // `approver_user_id` refers to a user.
  const start = stem.findIndex((_, index) => finder.find(stem.slice(index), table));
  const target = start < 0 ? (name === 'parent_id' ? table : undefined) : finder.find(stem.slice(start), table);
  const [key, ...more] = target?.key ?? [];
  if (!target || !key || more.length || key === column || target.keyStandsIn) return undefined;
  const isAlike =
    column.type.kind === key.type.kind ||
    [column, key].every(({ type }) => type.kind === 'text' || type.kind === 'uuid');
  if (!isAlike || !canJoin(column.type, key.type)) return undefined;
  return {
    path: ofTable(table, 'references', column.name),
    value: target.name,
    reason: wordPress
      ? 'as WordPress uses it, with no foreign key'
      : `named after ${target === table ? 'a row of its own table' : target.name}, with no foreign key`,
    isDoubtful: stem.slice(0, Math.max(start, 0)).some((word) => FOREIGN_SYSTEM.test(word)),
  };
}

export function proposeRelations(survey: Survey): Proposal[] {
  const finder = new TableFinder(survey.tables);
  return survey.tables.flatMap((table) => {
    const columns = [...table.columns.values()];
    const pairs = columns.flatMap((typeColumn) => {
      const id = idBeside(table, typeColumn);
      return id ? [{ id, proposals: polymorphic(survey, finder, table, typeColumn, id) }] : [];
    });
    const references = columns
      .filter((column) => !table.foreignKeys.some((key) => key.columns.includes(column)))
      .flatMap((column) => {
        const found = reference(finder, table, column);
        const pair = pairs.find(({ id }) => id === column);
        // `user_type` beside `user_id` may just say what kind of user that is.
        if (!found || (pair && !pair.proposals[0]?.isDoubtful)) return [];
        pair?.proposals.splice(0);
        return [found];
      });
    return [...references, ...pairs.flatMap(({ proposals }) => proposals)];
  });
}
