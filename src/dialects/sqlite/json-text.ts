// SQLite writes an answer's JSON several times as fast as its driver hands over the rows. Any column may hold anything,
// so SQL spells only the values of which it is sure, and calls the column's codec for the others.
import { joined, raw, type Sql, sql } from '../fragment.js';
import { textLiteral } from '../standard-sql.js';
import type { JsonSyntax, Typed } from '../syntax.js';

const LONGEST_PLAIN_TEXT = 4096;
const MOST_ARGUMENTS = 100;

/** The WHEN clauses for values whose JSON is just what the codec would give. */
function plainCases({ sql: value, type }: Typed): Sql[] {
  const when = (stored: string, test: Sql, text: Sql): Sql =>
    sql`when typeof(${value}) = ${textLiteral(stored)} and ${test} then ${text}`;
  const whole = when('integer', sql`${value} between -999999999999999 and 999999999999999`, value);
  switch (type.kind) {
    case 'integer':
      return [whole];
    case 'decimal': {
      const hasFourPlaces = sql`abs(${value}) between 0.0001 and 1e10 and round(${value} * 10000) / 10000 = ${value}`;
      return [when('real', hasFourPlaces, sql`format('%.15g', ${value})`), whole];
    }
    case 'boolean':
      return [when('integer', raw('1'), sql`iif(${value}, 'true', 'false')`)];
    case 'text':
    case 'uuid':
      // Text that a JSON function has computed would not be quoted, until something is joined to it.
      return type.padded
        ? []
        : [when('text', sql`octet_length(${value}) < ${LONGEST_PLAIN_TEXT}`, sql`json_quote(${value} || '')`)];
    default:
      return [];
  }
}

function concat(parts: readonly Sql[]): Sql {
  if (parts.length <= MOST_ARGUMENTS) return sql`concat(${joined(parts)})`;
  return concat([concat(parts.slice(0, MOST_ARGUMENTS)), ...parts.slice(MOST_ARGUMENTS)]);
}

export const jsonSyntax: JsonSyntax = {
  value: (of, codec) =>
    sql`case ${joined([...plainCases(of), sql`when ${of.sql} is null then 'null'`], ' ')} else cosmicql_encode(${codec}, ${of.sql}) end`,
  concat,
  joinRows: (row) => sql`group_concat(${row}, ',')`,
};
