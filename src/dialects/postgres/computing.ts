import { isIndexStep, type JsonKind } from '../../plan/query.js';
import { DEPENDS_ON_VALUES, joined, NOTHING, raw, type Sql, sql } from '../fragment.js';
import { arithmetic, textLiteral } from '../standard-sql.js';
import type { ComputingSyntax, Typed } from '../syntax.js';
import { asJsonb, asText } from './expressions.js';
import { castOf } from './values.js';

/** A key comes from the request, so its literal must mean the same whatever `standard_conforming_strings` is. */
const keyLiteral = (key: string): Sql =>
  key.includes('\\') ? sql`E${textLiteral(key.replaceAll('\\', '\\\\'))}` : textLiteral(key);

/** `#>` takes a number for an index in a list and for a key in an object. A second `>` gives text. */
function stepSql(step: string | undefined, more: '' | '>'): Sql {
  if (step !== undefined && !isIndexStep(step)) return sql` ->${raw(more)} ${keyLiteral(step)}`;
  return sql` #>${raw(more)} ${textLiteral(`{${step ?? ''}}`)}`;
}

const TYPE_NAMES = { number: "'number'", text: "'string'", container: "'array', 'object'" };

/** Without its fraction's last zeros, as a response shows it. `trim_scale` needs version 13. */
const decimalText = (value: Sql): Sql => sql`regexp_replace(${value}::text, '[.]0*$|([.][0-9]*[1-9])0+$', E'\\\\1')`;

function textOf(of: Typed): Sql {
  if (of.type.kind === 'decimal') return decimalText(of.sql);
  return of.type.kind === 'date' ? sql`(to_jsonb(${of.sql}) #>> '{}')` : asText(of);
}

export const computingSyntax: ComputingSyntax = {
  inJson(document, steps) {
    const start = sql`${asJsonb(document)}${joined(
      steps.slice(0, -1).map((step) => stepSql(step, '')),
      '',
    )}`;
    const value = sql`(${start}${steps.length ? stepSql(steps.at(-1), '') : NOTHING})`;
    const text = sql`(${start}${stepSql(steps.at(-1), '>')})`;
    const type = sql`jsonb_typeof(${value})`;
    return {
      json: sql`nullif(${value}, 'null')`,
      rank: sql`(case ${type} when 'number' then 0 when 'string' then 1 when 'boolean' then 2 + ${value}::bool::int when 'array' then 4 when 'object' then 4 end)`,
      number: sql`(case when ${type} = 'number' then ${value}::numeric end)`,
      text: sql`(case when ${type} = 'string' then ${text} end)`,
      indexedNumber: sql`${value}${DEPENDS_ON_VALUES}`,
      indexedText: sql`${text}${DEPENDS_ON_VALUES}`,
      // The planner would take a bare test of the type for one that few rows pass.
      holds: (kind: JsonKind) =>
        kind === 'true' || kind === 'false'
          ? sql`${value} = ${textLiteral(kind)}`
          : sql`coalesce(${type} in (${raw(TYPE_NAMES[kind])}), false)`,
    };
  },

  combine(name, operands, type) {
    if (name === 'concat') return sql`concat(${joined(operands.map((operand) => operand.sql))})`;
    const isNumber = name !== 'coalesce' || type.kind === 'float';
    const values = operands.map(({ sql: value }) => (isNumber ? sql`${value}::${castOf(type)}` : value));
    if (name === 'coalesce') return sql`coalesce(${joined(values)})`;
    return name === 'dividedBy'
      ? sql`(${values[0] as Sql} / nullif(${values[1] as Sql}, 0))`
      : arithmetic(name, values);
  },

  cast(of, { kind, collation }) {
    if (kind === 'json') return sql`to_jsonb(${of.sql})`;
    if (kind === 'datetime') return sql`${of.sql}::timestamp`;
    const isCollated = collation ?? of.type.collation;
    return isCollated ? sql`(${textOf(of)} collate ${raw(collation ?? '"default"')})` : textOf(of);
  },

  asType: (of) => sql`${of.sql}::${castOf(of.type)}`,
};
