// Several levels of a read as one statement. Each is a CTE, from which the levels below it take their parents' keys.
import { joined, NOTHING, raw, type Sql, sql } from '../dialects/fragment.js';
import { tupleColumn } from '../dialects/standard-sql.js';
import type { Select } from '../plan/query.js';
import { type Rendering, selectSql } from './select.js';

export interface Part {
  /** The rows of each in turn, until there are `limit`. */
  readonly selects: readonly Select[];
  readonly limit?: number;
  /** Which column of an earlier part holds the keys, and in how many of its first rows. */
  readonly parents?: { readonly part: number; readonly column: number; readonly limit?: number };
}

const limitOf = (limit: number | undefined): Sql => (limit === undefined ? NOTHING : sql` limit ${limit}`);

/** A key stands for its own number, so each row of a related level starts with its parent's key. */
function keysOf({ part, column, limit }: NonNullable<Part['parents']>): Sql {
  return sql`(select distinct parent as i, parent as c0 from (select ${tupleColumn(column)} as parent from cosmicql_part${part}${limitOf(limit)}) parents)`;
}

/** All rows have the width of the widest part, and end in the number of their own. */
export function levelsTogetherSql(rendering: Rendering, parts: readonly Part[]): Sql {
  const { asFetchedText } = rendering.syntax;
  const columnsOf = ({ selects }: Part): Select['columns'] => selects[0]?.columns ?? [];
  const width = Math.max(...parts.map((part) => columnsOf(part).length));
  const definitions = parts.map(({ selects, limit, parents }, index) => {
    const own = { ...rendering, keysFrom: parents && keysOf(parents) };
    const each = selects.map((select) => sql`(${selectSql(own, select, true)})`);
    return sql`cosmicql_part${index} as (${joined(each, ' union all ')}${each.length > 1 ? limitOf(limit) : NOTHING})`;
  });
  const outputs = parts.map((part, index) => {
    const cells = Array.from({ length: width }, (_, place) => {
      const type = columnsOf(part)[place]?.type;
      return (type && asFetchedText?.({ sql: tupleColumn(place), type })) ?? raw('null::text');
    });
    return sql`select ${joined([...cells, sql`${index}`])} from cosmicql_part${index}`;
  });
  return sql`with ${joined(definitions)} ${joined(outputs, ' union all ')}`;
}
