import { SCORE } from '../../plan/query.js';
import { MATCH_END, MATCH_START } from '../../plan/read/search.js';
import { TEXT } from '../../values/column-type.js';
import { joined, raw, sql } from '../fragment.js';
import { highlightColumn, textLiteral, wordsOf } from '../standard-sql.js';
import type { SearchSyntax } from '../syntax.js';
import { valueSyntax } from './values.js';

export const searchSyntax: SearchSyntax = {
  matches({ table: { search }, highlights, isBare }, words) {
    const index = valueSyntax.name(search?.table ?? '');
    // Each word is quoted, so that FTS5 does not take it for an operator such as NOT.
    const query = valueSyntax.value(TEXT, (bindings) => `"${wordsOf(words(bindings)).join('" "')}"`);
    if (isBare) return sql`(select rowid as c0 from ${index} where ${index} match ${query})`;
    const marked = highlights.map((column, position) =>
      highlightColumn(
        sql`highlight(${index}, ${search?.columns.indexOf(column.sqlName) ?? 0}, ${textLiteral(MATCH_START)}, ${textLiteral(MATCH_END)})`,
        position,
      ),
    );
    const columns = [sql`rowid as c0`, sql`-bm25(${index}) as ${raw(SCORE)}`, ...marked];
    // The OFFSET keeps SQLite from flattening this subquery. bm25() and highlight() would not work outside it.
    return sql`(select ${joined(columns)} from ${index} where ${index} match ${query} limit -1 offset 0)`;
  },
  joinMatches: ({ table }, matchAlias, tableAlias) =>
    sql`${matchAlias}.c0 = ${tableAlias}.${valueSyntax.name(table.search?.rowId ?? 'rowid')}`,
};
