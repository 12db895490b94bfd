// From the text of a search to a `tsquery`, and to the condition that a row matches it.
import { type Alternatives, indexedTerms, type SearchTerm } from '../../language/search-text.js';
import type { SearchSource } from '../../plan/query.js';
import { TEXT } from '../../values/column-type.js';
import { DEPENDS_ON_VALUES, either, joined, raw, type Sql, sql } from '../fragment.js';
import type { FromBindings } from '../syntax.js';
import { valueSyntax } from './values.js';

/** In quotes, text is split into words as the indexed text was, and they must follow one another. */
function termQuery({ text, isNegated, isPrefix }: SearchTerm): string {
  return `${isNegated ? '!' : ''}'${text.replace(/['\\]/g, '\\$&')}'${isPrefix ? ':*' : ''}`;
}

const anyOf = (alternatives: Alternatives, spell = termQuery): string =>
  alternatives.map((terms) => terms.map(spell).join(' & ')).join(' | ');

/** An unfinished word that may have gone past the end of its stem. */
const mayPassStem = ({ text, isPrefix }: SearchTerm): boolean => isPrefix === true && /^\p{L}{4,40}$/u.test(text);

const LONGEST_ENDING = 7;

/** The index holds "run" for "running", which "runni" is no prefix of. So these are the stems that it may have. */
function stemsQuery(term: SearchTerm): string {
  if (!mayPassStem(term)) return termQuery(term);
  const letters = [...term.text];
  const starts = letters
    .map((_, end) => letters.slice(0, end).join(''))
    .slice(Math.max(2, letters.length - LONGEST_ENDING));
  return `(${starts
    .flatMap((text) => [text, `${text}e`])
    .map((text) => termQuery({ text }))
    .join(' | ')})`;
}

export function textQuery(
  { table, style }: SearchSource,
  configuration: Sql,
  words: FromBindings<string | null>,
): { query: Sql; isMatch: Sql } {
  const { vector = '', columns = [], language } = table.search ?? {};
  const matches = (query: Sql): Sql => sql`(${raw(vector)}) @@ ${query}${DEPENDS_ON_VALUES}`;
  const alone = (query: Sql): { query: Sql; isMatch: Sql } => ({ query, isMatch: matches(query) });
  if (!style.syntax && !style.prefix)
    return alone(sql`plainto_tsquery(${configuration}${valueSyntax.value(TEXT, words)})`);

  const terms: FromBindings<Alternatives> = (bindings) => indexedTerms(words(bindings), style);
  const text = valueSyntax.value(TEXT, (bindings) => anyOf(terms(bindings)));
  const stemmed = sql`to_tsquery(${configuration}${text})`;
  if (!style.prefix) return alone(stemmed);
  // A stop word leaves nothing to look for, and yet "the" is the start of "theory".
  const query = sql`coalesce(nullif(${stemmed}, ''), to_tsquery('simple', ${text}))`;
  const sources = [...table.columns.values()].filter(
    ({ sqlName, type }) => type.kind === 'text' && columns.includes(sqlName),
  );
  if (!sources.length || language === 'simple') return alone(query);

  // A row that only a stem has found must hold the letters that were typed.
  const unfinished: FromBindings<string | null> = (bindings) => terms(bindings).flat().find(mayPassStem)?.text ?? null;
  const stems = valueSyntax.value(TEXT, (bindings) => anyOf(terms(bindings), stemsQuery));
  const wider = sql`(${query} || to_tsquery(${configuration}${stems}))`;
  const whole = sql`concat_ws(' ', ${joined(sources.map(({ sqlName }) => valueSyntax.name(sqlName)))}) collate "default"`;
  const isTyped = sql`${whole} ~* ${valueSyntax.value(TEXT, (bindings) => `\\m${unfinished(bindings)}`)}`;
  const isLong: FromBindings<boolean> = (bindings) => unfinished(bindings) !== null;
  return {
    query: either(isLong, wider, query),
    isMatch: either(isLong, sql`(${matches(wider)} and (${isTyped} or ${matches(query)}))`, matches(query)),
  };
}
