import { type Alternatives, indexedTerms, onlyExcludes, type SearchTerm, wordsOf } from '../../language/search-text.js';
import { SCORE } from '../../plan/query.js';
import { MATCH_END, MATCH_START } from '../../plan/read/search.js';
import { TEXT } from '../../values/column-type.js';
import { either, joined, raw, type Sql, sql } from '../fragment.js';
import { highlightColumn, textLiteral } from '../standard-sql.js';
import type { FromBindings, SearchSyntax } from '../syntax.js';
import { valueSyntax } from './values.js';

/** Each word is quoted, so that FTS5 does not take it for an operator such as NOT. */
function termQuery({ text, isPhrase, isNegated, isPrefix }: SearchTerm): string {
  return `"${wordsOf(text).join(isPhrase || isNegated ? ' ' : '" "')}"${isPrefix ? '*' : ''}`;
}

function allOf(terms: readonly SearchTerm[]): string {
  const [wanted, unwanted] = [false, true].map((isNegated) =>
    terms.filter((term) => !term.isNegated !== isNegated).map(termQuery),
  ) as [string[], string[]];
  return unwanted.length ? `(${wanted.join(' ')}) NOT (${unwanted.join(' OR ')})` : wanted.join(' ');
}

export const searchSyntax: SearchSyntax = {
  matches({ table: { search }, style, highlights, isBare }, words) {
    const index = valueSyntax.name(search?.table ?? '');
    const matching = (query: FromBindings<string>): Sql =>
      sql`from ${index} where ${index} match ${valueSyntax.value(TEXT, query)}`;
    const terms: FromBindings<Alternatives> = (bindings) => indexedTerms(words(bindings), style);
    const found = matching(
      (bindings) =>
        terms(bindings)
          .filter((each) => !onlyExcludes(each))
          .map((each) => `(${allOf(each)})`)
          .join(' OR ') || '""',
    );
    const marked = highlights.map((column, position) =>
      highlightColumn(
        sql`highlight(${index}, ${search?.columns.indexOf(column.sqlName) ?? 0}, ${textLiteral(MATCH_START)}, ${textLiteral(MATCH_END)})`,
        position,
      ),
    );
    const columns = joined([sql`rowid as c0`, ...(isBare ? [] : [sql`-bm25(${index}) as ${raw(SCORE)}`, ...marked])]);
    // The OFFSET keeps SQLite from flattening this subquery. bm25() and highlight() would not work outside it.
    const matches = sql`(select ${columns} ${found}${raw(isBare ? '' : ' limit -1 offset 0')})`;
    if (!style.syntax) return matches;

    const excluding: FromBindings<Alternatives> = (bindings) => terms(bindings).filter(onlyExcludes);
    const failingAll = matching((bindings) =>
      excluding(bindings)
        .map((each) => `(${each.map(termQuery).join(' OR ')})`)
        .join(' AND '),
    );
    const unmarked = joined([
      raw('rowid'),
      ...(isBare ? [] : [raw('0.0'), ...highlights.map((column) => valueSyntax.name(column.sqlName))]),
    ]);
    const others = sql`select ${unmarked} from ${index} where rowid not in (select rowid ${failingAll} union all select rowid ${found})`;
    return either(
      (bindings) => excluding(bindings).length > 0,
      sql`(select * from ${matches} union all ${others})`,
      matches,
    );
  },
  joinMatches: ({ table }, matchAlias, tableAlias) =>
    sql`${matchAlias}.c0 = ${tableAlias}.${valueSyntax.name(table.search?.rowId ?? 'rowid')}`,
};
