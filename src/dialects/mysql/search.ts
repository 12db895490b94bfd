import { type Alternatives, indexedTerms, onlyExcludes, type SearchTerm, wordsOf } from '../../language/search-text.js';
import { SCORE } from '../../plan/query.js';
import { MATCH_END, MATCH_START } from '../../plan/read/search.js';
import { TEXT } from '../../values/column-type.js';
import { either, joined, raw, type Sql, sql } from '../fragment.js';
import { highlightColumn, joinMatchesByKey, matchColumns, tableName } from '../standard-sql.js';
import type { FromBindings, SearchSyntax, ValueSyntax } from '../syntax.js';
import { textLiteral } from './values.js';

/** InnoDB leaves these out of its index by default, so requiring one would find nothing. */
const STOP_WORDS = new Set(
  'a about an are as at be by com de en for from how i in is it la of on or that the this to was what when where who will with und www'.split(
    ' ',
  ),
);

export function searchSyntax(values: ValueSyntax, shortestWord: number, isMariaDb: boolean): SearchSyntax {
  const isIndexed = (word: string): boolean => word.length >= shortestWord && !STOP_WORDS.has(word.toLowerCase());
  const marked = textLiteral(`${MATCH_START}${isMariaDb ? '\\0' : '$0'}${MATCH_END}`);

  const wanted = ({ text, isPhrase, isPrefix }: SearchTerm, isAlone: boolean): string => {
    const words = wordsOf(text);
    if (isPhrase && words.length > 1) return `${words.some(isIndexed) ? '+' : ''}"${words.join(' ')}"`;
    const each = words.map((word, index) => {
      if (!isPrefix || index < words.length - 1) return isIndexed(word) ? `+${word}` : word;
      return STOP_WORDS.has(word.toLowerCase()) && !isAlone ? `${word}*` : `+${word}*`;
    });
    return each.join(' ');
  };
  const asPhrase = ({ text }: SearchTerm): string =>
    wordsOf(text).length > 1 ? `"${wordsOf(text).join(' ')}"` : wordsOf(text).join();
  const allOf = (terms: readonly SearchTerm[]): string =>
    terms.map((term) => (term.isNegated ? `-${asPhrase(term)}` : wanted(term, terms.length === 1))).join(' ');
  const anyOf = (alternatives: Alternatives): string =>
    alternatives.map((terms) => (alternatives.length > 1 ? `(${allOf(terms)})` : allOf(terms))).join(' ');

  return {
    matches(source, words) {
      const indexed = joined((source.table.search?.columns ?? []).map((column) => values.name(column)));
      const matching = (query: FromBindings<string>): Sql =>
        sql`match (${indexed}) against (${values.value(TEXT, query)} in boolean mode)`;
      const terms: FromBindings<Alternatives> = (bindings) => indexedTerms(words(bindings), source.style);
      const match = matching((bindings) => anyOf(terms(bindings).filter((each) => !onlyExcludes(each))));
      const excluding: FromBindings<Alternatives> = (bindings) => terms(bindings).filter(onlyExcludes);
      const failsAll = matching((bindings) =>
        excluding(bindings)
          .map((each) => `+(${each.map(asPhrase).join(' ')})`)
          .join(' '),
      );
      const filter = source.style.syntax
        ? either((bindings) => excluding(bindings).length > 0, sql`(${match} or not ${failsAll})`, match)
        : match;
      const anyWord = values.value(TEXT, (bindings) => {
        const shown = terms(bindings)
          .flat()
          .filter((term) => !term.isNegated);
        const each = shown.map(({ text, isPrefix }) => wordsOf(text).join('|') + (isPrefix ? '\\w*' : ''));
        return `(?i)\\b(${each.join('|') || '(?!)'})\\b`;
      });
      const highlights = source.highlights.map((column, index) =>
        highlightColumn(
          sql`regexp_replace(convert(${values.name(column.sqlName)} using utf8mb4), ${anyWord}, ${marked})`,
          index,
        ),
      );
      const columns = [...matchColumns(values, source), sql`${match} + 0e0 as ${raw(SCORE)}`, ...highlights];
      return sql`(select ${joined(columns)} from ${tableName(values, source.table)} where ${filter})`;
    },
    joinMatches: (source, matchAlias, tableAlias) => joinMatchesByKey(values, source, matchAlias, tableAlias),
  };
}
