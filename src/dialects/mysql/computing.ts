import type { JsonKind } from '../../plan/query.js';
import type { ColumnType } from '../../values/column-type.js';
import { joined, raw, type Sql, sql } from '../fragment.js';
import { arithmetic, isPlainKey, jsonPath } from '../standard-sql.js';
import type { ComputingSyntax, ExpressionSyntax, Typed } from '../syntax.js';
import { hasOneSpelling, uniformKey, withUniformKeys } from './spellings.js';
import { binaryCollation, textLiteral, wideCollation } from './values.js';

const TYPE_NAMES = {
  number: "'INTEGER', 'DOUBLE', 'UNSIGNED INTEGER', 'DECIMAL'",
  text: "'STRING'",
  container: "'ARRAY', 'OBJECT'",
};

/** Without its fraction's last zeros, as a response shows it. */
const decimalText = (text: Sql): Sql =>
  sql`if(locate('.', ${text}), trim(trailing '.' from trim(trailing '0' from ${text})), ${text})`;

const MOMENT_TYPES: Partial<Record<ColumnType['kind'], string>> = { date: 'date', datetime: 'datetime(6)' };

export function computingSyntax(expressions: ExpressionSyntax, isMariaDb: boolean): ComputingSyntax {
  const binary = binaryCollation(isMariaDb);
  const collated = (text: Sql, collation = binary): Sql =>
    sql`(convert(${text} using utf8mb4) collate ${raw(collation)})`;

  /** Whole numbers would overflow at 64 bits, and unsigned ones below zero. */
  const asNumber = (of: Typed, { kind }: ColumnType): Sql => {
    if (kind === 'float') return sql`(${of.sql} + 0e0)`;
    return of.type.kind === 'integer' ? sql`cast(${of.sql} as decimal(65, 0))` : expressions.comparable(of, 'order');
  };

  const textOf = (of: Typed): Sql => {
    // A column with ZEROFILL is printed with its zeros.
    if (of.type.kind === 'integer') return sql`concat(${of.sql} + 0)`;
    if (of.type.kind === 'float') return sql`concat(${of.sql})`;
    return of.type.kind === 'decimal' ? decimalText(sql`concat(${of.sql} + 0)`) : expressions.asText(of);
  };

  return {
    inJson({ sql: stored }, steps) {
      const isRespelt = isMariaDb && !steps.every(hasOneSpelling);
      const document = isRespelt ? withUniformKeys(stored) : stored;
      const at = (path: Sql): Sql => sql`json_extract(${document}, ${path})`;
      const value = at(
        jsonPath(steps, {
          literal: textLiteral,
          key: (key) => (isPlainKey(key) ? key : isRespelt ? uniformKey(key) : JSON.stringify(key)),
          concat: (start, end) => sql`concat(${start}, ${end})`,
          isListAt: (path) => sql`json_type(${at(path)}) = 'ARRAY'`,
        }),
      );
      const [type, unquoted] = [sql`json_type(${value})`, sql`json_unquote(${value})`];
      const holds = (kind: JsonKind): Sql =>
        kind === 'true' || kind === 'false'
          ? sql`(${type} = 'BOOLEAN' and ${unquoted} = ${textLiteral(kind)})`
          : sql`${type} in (${raw(TYPE_NAMES[kind])})`;
      const number = sql`cast(if(${holds('number')}, ${unquoted}, null) as decimal(65, 30))`;
      return {
        json: sql`if(${type} = 'NULL', null, ${value})`,
        rank: sql`(case ${type} when 'STRING' then 1 when 'BOOLEAN' then 2 + (${unquoted} = 'true') when 'ARRAY' then 4 when 'OBJECT' then 4 else if(${holds('number')}, 0, null) end)`,
        number,
        text: collated(sql`if(${holds('text')}, ${unquoted}, null)`),
        indexedNumber: number,
        indexedText: collated(unquoted),
        holds,
      };
    },

    combine(name, operands, type) {
      const values = operands.map((operand) => operand.sql);
      if (name === 'concat') return sql`concat_ws('', ${joined(values)})`;
      if (name === 'coalesce' && type.kind !== 'decimal') {
        // A constant is written as text, and would make text of the result.
        const [first, moment] = [sql`coalesce(${joined(values)})`, MOMENT_TYPES[type.kind]];
        return moment ? sql`cast(${first} as ${raw(moment)})` : first;
      }
      const numbers = operands.map((operand) => asNumber(operand, type));
      if (name === 'coalesce') return sql`coalesce(${joined(numbers)})`;
      return name === 'dividedBy'
        ? sql`(${numbers[0] as Sql} / nullif(${numbers[1] as Sql}, 0))`
        : arithmetic(name, numbers);
    },

    cast(of, type) {
      if (type.kind === 'datetime') return expressions.onOneClock?.(of) ?? of.sql;
      if (type.kind === 'json')
        return collated(of.type.kind === 'text' ? sql`json_quote(${collated(of.sql)})` : textOf(of), 'utf8mb4_bin');
      const { collation } = type;
      return collated(textOf(of), !collation || collation.startsWith('utf8mb4') ? collation : wideCollation(type));
    },
  };
}
