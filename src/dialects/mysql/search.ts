import { SCORE } from '../../plan/query.js';
import { MATCH_END, MATCH_START } from '../../plan/read/search.js';
import { TEXT } from '../../values/column-type.js';
import { joined, raw, sql } from '../fragment.js';
import { highlightColumn, joinMatchesByKey, matchColumns, tableName, wordsOf } from '../standard-sql.js';
import type { SearchSyntax, ValueSyntax } from '../syntax.js';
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
  return {
    matches(source, words) {
      const indexed = joined((source.table.search?.columns ?? []).map((column) => values.name(column)));
      const allWords = values.value(TEXT, (bindings) =>
        wordsOf(words(bindings))
          .map((word) => (isIndexed(word) ? `+${word}` : word))
          .join(' '),
      );
      const anyWord = values.value(TEXT, (bindings) => `(?i)\\b(${wordsOf(words(bindings)).join('|')})\\b`);
      const match = sql`match (${indexed}) against (${allWords} in boolean mode)`;
      const highlights = source.highlights.map((column, index) =>
        highlightColumn(
          sql`regexp_replace(convert(${values.name(column.sqlName)} using utf8mb4), ${anyWord}, ${marked})`,
          index,
        ),
      );
      const columns = [...matchColumns(values, source), sql`${match} + 0e0 as ${raw(SCORE)}`, ...highlights];
      return sql`(select ${joined(columns)} from ${tableName(values, source.table)} where ${match})`;
    },
    joinMatches: (source, matchAlias, tableAlias) => joinMatchesByKey(values, source, matchAlias, tableAlias),
  };
}
