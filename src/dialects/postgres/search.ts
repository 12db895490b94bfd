import { SCORE } from '../../plan/query.js';
import { MATCH_END, MATCH_START } from '../../plan/read/search.js';
import { either, joined, NOTHING, raw, sql } from '../fragment.js';
import { highlightColumn, joinMatchesByKey, matchColumns, tableName, textLiteral } from '../standard-sql.js';
import type { SearchSyntax } from '../syntax.js';
import { textQuery } from './text-query.js';
import { valueSyntax } from './values.js';

const MARKS = textLiteral(`HighlightAll=true, StartSel=${MATCH_START}, StopSel=${MATCH_END}`);

export const searchSyntax: SearchSyntax = {
  matches(source, words) {
    const { vector = '', language } = source.table.search ?? {};
    const configuration = language === undefined ? NOTHING : sql`${textLiteral(language)}::regconfig, `;
    const { query, isMatch } = textQuery(source, configuration, words);
    const highlights = source.highlights.map((column, index) =>
      highlightColumn(
        sql`ts_headline(${configuration}${valueSyntax.name(column.sqlName)}::text, ${query}, ${MARKS})`,
        index,
      ),
    );
    const outputs = [sql`ts_rank((${raw(vector)}), ${query})::float8 as ${raw(SCORE)}`, ...highlights];
    const matching = sql`from ${tableName(valueSyntax, source.table)} where ${isMatch}`;
    const { soleTable, probe, table } = source;
    if (soleTable === undefined)
      return sql`(select ${joined([...matchColumns(valueSyntax, source), ...outputs])} ${matching})`;

    // The vector's column names then lead to the searched table itself, which need not be read twice.
    const [key, ...otherParts] = table.key.map(({ sqlName }) => valueSyntax.name(sqlName));
    // The planner expects too many matches of a rare word, and would look for them in the order of another index.
    const filter =
      probe && key && !otherParts.length
        ? either(
            ({ few }) => few?.has(probe) ?? false,
            sql`${raw(soleTable)}.${key} = any(array(select ${key} ${matching}))`,
            isMatch,
          )
        : isMatch;
    return sql`lateral (select ${joined(outputs)} where ${filter})`;
  },
  joinMatches: (source, matchAlias, tableAlias) =>
    source.soleTable === undefined ? joinMatchesByKey(valueSyntax, source, matchAlias, tableAlias) : raw('true'),
};
