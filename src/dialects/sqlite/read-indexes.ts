import type { Index, OtherKey, StoredColumn } from '../../catalog/stored-schema.js';
import { fold } from './read-search.js';
import { tokensOf, unquote } from './tokens.js';

export interface IndexRow {
  readonly name: string;
  readonly origin: string;
  readonly unique: 0 | 1;
  readonly partial: 0 | 1;
  /** An indexed expression has no `column`. */
  readonly parts: { readonly column: string | null; readonly descending: 0 | 1; readonly collation: string }[];
  readonly sql: string | null;
}

const wordsOf = (sql: string): string[] => tokensOf(sql).map(([text]) => fold(text));

/** By folded name. It goes by the words of each index's SQL, so it also holds some that are no columns. */
export function nullIndexes(indexes: readonly IndexRow[]): Map<string, StoredColumn['nullIndex']> {
  const found = new Map<string, StoredColumn['nullIndex']>();
  for (const { sql } of indexes) {
    const words = wordsOf(sql ?? '').filter((word) => word !== 'asc' && word !== 'desc');
    words.forEach((word, at) => {
      if (words[at + 1] === 'is' && words[at + 2] === 'null') found.set(unquote(word), 'partial');
      else if (words[at + 1] === ',' && !found.has(unquote(word))) found.set(unquote(word), 'composite');
    });
  }
  return found;
}

/** The collations that a CREATE TABLE gives its columns, by folded name. The default, `binary`, is left out. */
export function collationsIn(sql: string): Map<string, string> {
  const found = new Map<string, string>();
  const words = /collate/i.test(sql) ? wordsOf(sql) : [];
  let [depth, column] = [0, ''];
  words.forEach((word, at) => {
    depth += Number(word === '(') - Number(word === ')');
    const next = unquote(words[at + 1] ?? '');
    if (depth === 1 && (word === '(' || word === ',')) column = next;
    if (depth === 1 && word === 'collate' && next !== 'binary') found.set(column, next);
  });
  return found;
}

export function hasCaselessIndex(indexes: readonly IndexRow[], name: string): boolean {
  return indexes.some(({ parts: [first] }) => first?.column === name && fold(first.collation) === 'nocase');
}

/** The column of a partial index whose whole condition is `… is null`. */
function nullColumnOf({ sql }: IndexRow, columns: readonly string[]): string | undefined {
  const words = wordsOf(sql ?? '').filter((word) => word !== '(' && word !== ')');
  const [name = '', ...test] = words.slice(words.lastIndexOf('where') + 1);
  return test.join(' ') === 'is null' ? columns.find((column) => fold(column) === unquote(name)) : undefined;
}

export function sortedIndexes(
  indexes: readonly IndexRow[],
  columns: readonly string[],
  collations: ReadonlyMap<string, string>,
): Index[] {
  return indexes.flatMap((index) => {
    const whereNull = index.partial ? nullColumnOf(index, columns) : undefined;
    if (index.partial && whereNull === undefined) return [];
    const end = index.parts.findIndex(
      ({ column, collation }) => column === null || fold(collation) !== (collations.get(fold(column)) ?? 'binary'),
    );
    const parts = index.parts
      .slice(0, end < 0 ? undefined : end)
      .map(({ column, descending }) => ({ column: column as string, descending: descending === 1 }));
    return [{ name: index.name, parts, whereNull }];
  });
}

/** The items in an index's brackets, and its condition. Each is a list of words, without brackets. */
function clausesOf(sql: string): { items: string[][]; condition: string[] } {
  const [items, condition]: [string[][], string[]] = [[], []];
  let depth = 0;
  for (const word of wordsOf(sql)) {
    const isInList = depth > 0 && !condition.length;
    depth += Number(word === '(') - Number(word === ')');
    if (!condition.length && depth === 1 && (word === ',' || (word === '(' && !isInList))) items.push([]);
    else if (word === '(' || word === ')') continue;
    else if (isInList) items.at(-1)?.push(word);
    else if (items.length) condition.push(word);
  }
  return { items, condition: condition.slice(1) };
}

const IS_UNSET = /^(is null|(=|= =|is) (0|false)|is not true)$/;

/** The unique indexes that have a condition, or `lower` or `coalesce` of a column. */
export function otherKeys(indexes: readonly IndexRow[], names: readonly string[]): OtherKey[] {
  const named = (word = ''): string | undefined => names.find((name) => fold(name) === unquote(word));
  return indexes.flatMap(({ name, unique, partial, parts, sql }) => {
    if (!unique || !sql || (!partial && parts.every(({ column }) => column !== null))) return [];
    const { items, condition } = clausesOf(sql);
    const argumentsOf = (form: RegExp): (string | undefined)[] =>
      items.map((words) => (form.test(words.toSpliced(1, 1, 'x').join(' ')) ? named(words[1]) : undefined));
    const [lowered, coalesced] = [argumentsOf(/^lower x( asc| desc)?$/), argumentsOf(/^(coalesce|ifnull) x , /)];
    const columns = parts.map(({ column }, index) => column ?? lowered[index] ?? coalesced[index]);

    const [first, ...rest] = condition[1] === '.' ? condition.slice(2) : condition;
    const unless =
      first === 'not' && rest.length === 1 ? named(rest[0]) : IS_UNSET.test(rest.join(' ')) ? named(first) : undefined;
    const isForAllValues = !partial || (rest.join(' ') === 'is not null' && columns.includes(named(first)));
    if (!columns.every((column) => column !== undefined) || !(unless ?? isForAllValues)) return [];
    const found = (list: (string | undefined)[]): string[] => list.filter((column) => column !== undefined);
    return [{ name, columns, unless, lowered: found(lowered), equalNulls: found(coalesced) }];
  });
}
