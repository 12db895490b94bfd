import type { JsonKind } from '../../plan/query.js';
import type { Zone } from '../../values/zone.js';
import { joined, raw, type Sql, sql } from '../fragment.js';
import { arithmetic, isPlainKey, jsonPath, textLiteral } from '../standard-sql.js';
import type { ComputingSyntax, Typed } from '../syntax.js';
import { DateSyntax } from './dates.js';
import { asText } from './patterns.js';
import { valueSyntax } from './values.js';

const TYPE_NAMES: Record<JsonKind, string> = {
  number: "'integer', 'real'",
  text: "'text'",
  false: "'false'",
  true: "'true'",
  container: "'array', 'object'",
};

/** `round` keeps no more. */
const MOST_PLACES = 30;

const withCollation = ({ sql: value, type: { collation } }: Typed): Sql =>
  collation ? sql`(${value} collate ${valueSyntax.name(collation)})` : value;

export function computingSyntax(zone: Zone): ComputingSyntax {
  const dates = new DateSyntax(zone);

  const textOf = (of: Typed): Sql => {
    const { kind } = of.type;
    if (kind === 'decimal' || kind === 'float') return sql`cosmicql_${raw(kind)}_text(${of.sql})`;
    return kind === 'date' ? dates.comparable(of) : asText(of);
  };

  return {
    inJson({ sql: document }, steps) {
      const typeAt = (path: Sql): Sql => sql`json_type(${document}, ${path})`;
      const path = jsonPath(steps, {
        literal: textLiteral,
        key: (key) => (isPlainKey(key) ? key : JSON.stringify(key)),
        concat: (start, end) => sql`(${start} || ${end})`,
        isListAt: (start) => sql`${typeAt(start)} = 'array'`,
      });
      // A column may hold text that is no JSON, on which the other functions fail. The flags take binary JSON too.
      const isValid = sql`json_valid(${document}, 9)`;
      const value = sql`json_extract(${document}, ${path})`;
      const isOf = (kind: JsonKind): Sql => sql`${isValid} and ${typeAt(path)} in (${raw(TYPE_NAMES[kind])})`;
      return {
        json: sql`iif(${isValid}, nullif(${document} -> ${path}, 'null'), null)`,
        rank: sql`(case iif(${isValid}, ${typeAt(path)}, null) when 'integer' then 0 when 'real' then 0 when 'text' then 1 when 'false' then 2 when 'true' then 3 when 'array' then 4 when 'object' then 4 end)`,
        number: sql`iif(${isOf('number')}, ${value}, null)`,
        text: sql`iif(${isOf('text')}, ${value}, null)`,
        indexedNumber: value,
        indexedText: value,
        holds: (kind) =>
          kind === 'true' || kind === 'false'
            ? sql`(${isOf(kind)} and ${value} = ${Number(kind === 'true')})`
            : sql`(${isOf(kind)})`,
      };
    },

    combine(name, operands, { kind, scale = Infinity }) {
      const values = operands.map((operand) => operand.sql);
      if (name === 'concat' || name === 'coalesce') return sql`${raw(name)}(${joined(values)})`;
      const numbers = kind === 'float' ? values.map((value) => sql`cast(${value} as real)`) : values;
      if (name === 'dividedBy') return sql`(${numbers[0] as Sql} / nullif(${numbers[1] as Sql}, 0))`;
      if (kind !== 'decimal' || scale === 0) return arithmetic(name, numbers);
      // Decimals are stored as doubles, so the result is rounded back to the places that it can have.
      return scale <= MOST_PLACES
        ? sql`round(${arithmetic(name, numbers)}, ${scale})`
        : sql`cosmicql_calculate(${textLiteral(name)}, ${joined(values)})`;
    },

    cast(of, type) {
      if (type.kind === 'datetime') return dates.instant(of);
      // Joined with '', a value is plain text to `json_quote`, even if a JSON function gave it.
      if (type.kind === 'json')
        return sql`nullif(json_quote(${of.type.kind === 'text' ? sql`${of.sql} || ''` : of.sql}), 'null')`;
      return withCollation({ sql: textOf(of), type: of.type.collation ? { collation: 'binary', ...type } : type });
    },

    withCollation,
  };
}
