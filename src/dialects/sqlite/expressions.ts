import { MODIFIERS } from '../../language/modifiers.js';
import { type ColumnType, TEXT } from '../../values/column-type.js';
import { FALSE_WORDS } from '../../values/numbers.js';
import type { Zone } from '../../values/zone.js';
import { joined, raw, type Sql, sql } from '../fragment.js';
import { textLiteral } from '../standard-sql.js';
import type { ExpressionSyntax, Typed } from '../syntax.js';
import { DateSyntax } from './dates.js';
import { clueTo } from './json-functions.js';
import { asText, pattern } from './patterns.js';
import { isListed, spellingSyntax } from './spellings.js';
import { valueSyntax } from './values.js';

const json = (of: Typed): Sql => valueSyntax.output(of);

const VARIANCES = { variance: 'samp', stddev: 'samp', variancePop: 'pop', stddevPop: 'pop' };

/** Casts a JSON item to a type. The item may be anything, so its form is tested first, and a mismatch gives null. */
function fromJson(kind: Sql, value: Sql, text: Sql, type: ColumnType): Sql {
  switch (type.kind) {
    case 'json':
      return sql`nullif(${text}, 'null')`;
    case 'integer':
      return sql`iif(${kind} in ('integer', 'text') and cast(cast(${value} as integer) as text) = cast(${value} as text), cast(${value} as integer), null)`;
    case 'float':
    case 'decimal':
      return sql`iif(${kind} in ('integer', 'real') or ${kind} = 'text' and cosmicql_regexp(${value}, '^-?[0-9]+([.][0-9]+)?$'), cast(${value} as real), null)`;
    case 'boolean':
      return sql`iif(${kind} in ('true', 'false'), ${value}, null)`;
    default:
      return sql`iif(${kind} in ('text', 'integer', 'real'), cast(${value} as text), null)`;
  }
}

export function expressionSyntax(zone: Zone): ExpressionSyntax {
  const dates = new DateSyntax(zone);

  const comparable = (of: Typed): Sql => {
    const { sql: value, type } = of;
    switch (type.kind) {
      case 'datetime':
      case 'date':
        return dates.comparable(of);
      case 'boolean':
        return sql`iif(typeof(${value}) = 'blob', ${value} <> zeroblob(length(${value})), ${value} not in (0, ${joined(FALSE_WORDS.map(textLiteral))}))`;
      case 'json':
        return sql`cosmicql_json_canonical(${json(of)})`;
      default:
        return value;
    }
  };

  return {
    ...spellingSyntax,
    comparable,
    asText,
    // Only text is held in another type here.
    asDeclared: (of) => ({ sql: sql`cast(${of.sql} as text)`, type: TEXT }),
    showsAnyOfGroup: true,

    indexHint: (column, comparator, value) => dates.indexHint(column, comparator, value),
    compareAsRead: (subject, comparator, value, isId) =>
      subject.type.stored
        ? dates.compareDeclared(subject, comparator, value.sql)
        : spellingSyntax.compareAsRead(subject, comparator, value, isId),
    inList: (subject, read, isLong) =>
      subject.type.stored
        ? isListed(subject, read, (value) => dates.spellingsOf(value, subject.type))
        : spellingSyntax.inList(subject, read, isLong),
    pattern,

    hasKey: (container, key) => sql`cosmicql_json_has_key(${json(container)}, ${key})`,

    includes(container, part) {
      const exact = sql`cosmicql_json_includes(${json(container)}, ${json(part)})`;
      const { values } = part;
      if (!values) return exact;
      const clue = valueSyntax.value(TEXT, (bindings) => clueTo(values(bindings)[0] ?? null));
      // Only an escape or an exponent can spell the clue in another way, and binary JSON does not spell it at all.
      const text = container.sql;
      const mayHold = sql`instr(${text}, ${clue}) or instr(${text}, '\\') or typeof(${text}) <> 'text' or ${clue} glob '[0-9]*' and ${text} glob '*[0-9][eE]*'`;
      return sql`iif(${mayHold}, ${exact}, 0)`;
    },

    modifier: (name, of) =>
      MODIFIERS[name].subject === 'text'
        ? sql`cosmicql_modify(${textLiteral(name === 'wordcase' ? 'lowercase' : name)}, ${asText(of)})`
        : dates.modifier(name, of),

    aggregate(name, of) {
      const { kind, scale } = of.type;
      if (name === 'min' || name === 'max') return sql`${raw(name)}(${comparable(of)})`;
      // Decimals are stored as doubles, so their sum is rounded back to the column's scale.
      const total =
        kind === 'decimal' && scale !== undefined ? sql`round(sum(${of.sql}), ${scale})` : sql`sum(${of.sql})`;
      if (name === 'sum')
        return kind === 'integer'
          ? sql`cosmicql_sum(total(${of.sql}), sum(${of.sql} >> 32), sum(${of.sql} & 4294967295))`
          : total;
      if (name === 'avg')
        return sql`(${kind === 'decimal' ? sql`cast(${total} as real)` : sql`total(${of.sql})`} / count(${of.sql}))`;
      const variance = sql`cosmicql_var_${raw(VARIANCES[name])}(${of.sql})`;
      return name.startsWith('stddev') ? sql`sqrt(${variance})` : variance;
    },

    elements: ({ sql: list }, alias) =>
      sql`json_each(iif(json_valid(${list}, 9) and json_type(${list}) = 'array', ${list}, '[]')) ${alias}`,
    element(_, alias, member, type) {
      if (member === undefined)
        return fromJson(sql`${alias}.type`, sql`${alias}.value`, sql`json_quote(${alias}.value)`, type);
      const [object, path] = [sql`iif(${alias}.type = 'object', ${alias}.value, '{}')`, textLiteral(`$."${member}"`)];
      return fromJson(
        sql`json_type(${object}, ${path})`,
        sql`(${object} ->> ${path})`,
        sql`(${object} -> ${path})`,
        type,
      );
    },
    position: (alias) => sql`${alias}.key`,
  };
}
