import type { TableAccess } from '../../access/view.js';
import { maySelect } from '../../catalog/catalog.js';
import { type Path, quoted } from '../../errors.js';
import { readSearchText, type SearchStyle } from '../../language/search-text.js';
import { badValue } from '../../values/codec.js';
import { isTextual, TEXT } from '../../values/column-type.js';
import { literalPattern } from '../../values/like.js';
import { readText } from '../../values/texts.js';
import { converted, hasText } from '../conversions.js';
import type { LiftedSearch } from '../lift.js';
import type { Planner } from '../planner.js';
import { type Condition, narrowed, type SearchSource, type WordsInput } from '../query.js';
import { invalid, unsupported } from '../refusals.js';
import type { Opened, Scope } from '../scope.js';
import { expressionOf } from './expressions.js';
import { pathTerm } from './paths.js';
import { withItsType } from './terms.js';

/**
 * The database wraps each match in these Unicode noncharacters. They become `<mark>` tags after the text
 * has been HTML-escaped.
 */
export const MATCH_START = '\ufdd0';
export const MATCH_END = '\ufdd1';

const LONGEST_SEARCH = 1000;
const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

export function markHighlights(text: unknown): string {
  return String(text)
    .replace(/[&<>"']/g, (character) => ESCAPES[character] ?? character)
    .replace(/\ufdd0([^\ufdd0\ufdd1]*)\ufdd1/g, '<mark>$1</mark>');
}

function readWords(value: unknown): string {
  const words = readText(value);
  if (words.length > LONGEST_SEARCH) throw badValue(`A search may have ${LONGEST_SEARCH} characters at most.`);
  return words;
}

/**
 * An index that covers a column which the role may not read counts as none, since searching would reveal the column.
 */
export function isSearchable({ table, readable }: TableAccess): boolean {
  const shown = new Set([...readable.values()].map((column) => column.sqlName));
  const revealsNothingHidden = (sqlName: string): boolean =>
    shown.has(sqlName) ||
    (table.search?.columns.length !== 1 &&
      [...table.columns.values()].some((column) => column.sqlName === sqlName && column.type.sqlType === 'tsvector'));
  return table.search?.columns.every(revealsNothingHidden) ?? false;
}

const INDEXES =
  'It needs a tsvector column or index (PostgreSQL), a FULLTEXT index (MySQL) or an FTS5 table with content= (SQLite). Without one, say where to look: {"text": "…", "in": ["name"]}.';

/** Each word is tested against each column of each row. */
const MOST_TESTS = 2000;

function wordsInput(text: string, style: SearchStyle, columns: number): WordsInput {
  const alternatives = readSearchText(text, style);
  const most = Math.floor(MOST_TESTS / columns);
  if (alternatives.flat().length > most)
    throw badValue(`A search in ${columns} columns may have ${most} words at most.`);
  const layout = alternatives.map((terms) => terms.map((term) => (term.isNegated ? '-' : '+')).join('')).join('|');
  return [layout, ...alternatives.flat().map((term) => `%${literalPattern(term.text)}%`)];
}

function foundIn(
  planner: Planner,
  scope: Scope,
  names: readonly string[],
  search: LiftedSearch,
  path: Path,
): Condition {
  const subjects = names.map((name, index) => {
    const place = [...path, 'in', index];
    const term = pathTerm(planner, scope.access, name, place, ({ relation, rest = 'column' }) => ({
      with: { [relation]: { search: { text: '…', in: [rest] } } },
    }));
    const { type } = term;
    if (!hasText(type) || (type.kind === 'json' && !type.isMixed))
      throw invalid(`"in" takes values that have a text, and ${withItsType(term)}.`, place);
    const value = expressionOf(planner, scope, term);
    return isTextual(type) ? value : converted(value, TEXT);
  });
  const input = planner.addInput(
    (request) => search.text.read(request, (text) => wordsInput(readWords(text), search, subjects.length)) ?? [''],
  );
  return { kind: 'words', subjects, input };
}

export function withSearch(planner: Planner, opened: Opened, search: LiftedSearch, path: Path): Opened {
  if (search.in) return narrowed(opened, foundIn(planner, opened.scope, search.in, search, path));
  const { text, ...style } = search;
  const { access } = opened.scope;
  const { table } = access;
  if (!isSearchable(access)) throw unsupported(`${quoted(table.name)} has no full-text index.`, path, INDEXES);
  const input = planner.addInput((request) => text.read(request, readWords));
  const source: SearchSource = { kind: 'search', alias: planner.alias(), table, input, style, highlights: [] };
  // Matches are joined to their rows by key, except on SQLite, whose index is a table that has the row ids.
  if (!table.key.length && table.search?.table === undefined) {
    const ownColumns = [...table.columns.values()].filter((column) =>
      maySelect(table, [column], planner.role.databaseRole),
    );
    const whole = { ...source, alias: opened.alias, ownColumns };
    const joins = opened.joins.map((join) => (join.source.alias === opened.alias ? { ...join, source: whole } : join));
    return { ...opened, joins, scope: { ...opened.scope, search: whole } };
  }
  return {
    ...opened,
    joins: [...opened.joins, { source, on: { kind: 'searchJoin', source, alias: opened.alias } }],
    scope: { ...opened.scope, search: source },
  };
}
