import type { UnaryName } from '../../language/modifiers.js';
import { type ColumnType, DATETIME, TEXT } from '../../values/column-type.js';
import { arrayElementText } from '../../values/containers.js';
import { DEPENDS_ON_VALUES, joined, raw, type Sql, sql } from '../fragment.js';
import { BASE64_FORM, textLiteral } from '../standard-sql.js';
import type { ExpressionSyntax, LossyRead, Typed } from '../syntax.js';
import { type Collations, patternSql } from './patterns.js';
import { arrayOf, castOf } from './values.js';

/** Casting an `inet` to text adds a netmask that its normal output leaves out, so it goes through `abbrev`. */
export const asText = ({ sql: value, type }: Typed): Sql =>
  type.sqlType === 'inet' ? sql`abbrev(${value})` : sql`${value}::text`;

/** Matches what `asJsonb` has to look at more closely. */
const MAY_BE_ODD = textLiteral(String.raw`\\u(0000|d[89a-f])|e[-+]?\d{5}`);
const HUGE_EXPONENT = textLiteral(String.raw`^([^"]|"([^"\\]|\\.)*")*e[-+]?0*[1-9]\d{4}`);
/** U+0000, or half of a surrogate pair, in text whose every backslash starts an escape. */
const ODD_ESCAPE = textLiteral(String.raw`\\u(0000|d[89ab]..(?!\\ud[c-f]))|(?<!\\ud[89ab]..)\\ud[c-f]..`);

/**
 * A `json` column holds values that `jsonb` refuses, and one of them would fail the statement for all rows. So an odd
 * escape counts as U+FFFD, and a value with a number that no `numeric` holds counts as its text.
 */
export function asJsonb({ sql: value, type }: Typed): Sql {
  if (type.sqlType !== 'json') return type.sqlType === 'jsonb' ? value : sql`${value}::jsonb`;
  const text = sql`(${value}::text)`;
  const mended = sql`regexp_replace(replace(${text}, '\\\\', '\\u005c'), ${ODD_ESCAPE}, '\\\\ufffd', 'gi')`;
  return sql`(case when ${text} !~* ${MAY_BE_ODD} then ${value}::jsonb when ${text} ~* ${HUGE_EXPONENT} then to_jsonb(${text}) else ${mended}::jsonb end)`;
}

export function comparable({ sql: value, type }: Typed, use?: 'equality' | 'order'): Sql {
  if (type.inJson && type.kind === 'text' && use === 'order') return sql`(${value} collate "C")`;
  if (type.kind === 'json') return asJsonb({ sql: value, type });
  if (type.incomparable) return sql`${value}::text`;
  // A domain over an enum has no operators of its own.
  return type.kind === 'enum' ? sql`${value}::${castOf(type)}` : value;
}

function lossyRead({ kind, sqlType, element }: ColumnType): LossyRead | undefined {
  // The type's output leaves out a declaration that says nothing, and its cast to text does not.
  if (sqlType === 'xml')
    return { isAmbiguous: () => true, asRead: (xml) => sql`(case when ${xml} is not null then concat(${xml}) end)` };
  if (kind !== 'array' || element?.kind !== 'json') return undefined;
  return {
    // A read shows JSON's null as it shows SQL's, and `json` has any spacing.
    isAmbiguous: (array) => element.sqlType === 'json' || String(array).includes('NULL'),
    asRead: (array) => asJsonb({ sql: sql`to_json(${array})`, type: { kind: 'json', sqlType: 'json' } }),
  };
}

const CONTINUATION = '[89ab].';
/** Matches the hex of valid UTF-8 without NUL. `convert_from` would fail the whole statement on any other bytes. */
const UTF8_IN_HEX = `^(0[^0]|[1-7].|(c[^01]|d.|e0[ab].|e[^0d]${CONTINUATION}|ed[89].|(f0[9ab].|f[1-3]${CONTINUATION}|f48.)${CONTINUATION})${CONTINUATION})*$`;

/** Matches text that is made of JSON's tokens. Before version 16 nothing can tell more without failing. */
const JSON_TOKENS = textLiteral(
  String.raw`^\s*(([][{},:]|"([^"\\\x01-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*"|-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?(?![\d\s]*\d)|true|false|null)\s*)+$`,
);

function asDeclared({ sql: value, type: { kind, stored } }: Typed): Typed {
  if (kind === 'datetime') {
    const unit = raw(stored === 'seconds' ? 'second' : 'millisecond');
    return { sql: sql`(to_timestamp(0) + ${value} * interval '1 ${unit}')::timestamp`, type: DATETIME };
  }
  if (kind === 'json') {
    const text = sql`(${value}::text)`;
    const json = sql`(case when ${text} ~ ${JSON_TOKENS} then ${text}::json else to_json(${text}) end)`;
    return { sql: json, type: { kind, sqlType: 'json' } };
  }
  const isText = sql`encode(${value}, 'hex') ~ ${textLiteral(UTF8_IN_HEX)}`;
  return {
    sql: sql`(case when ${isText} then convert_from(${value}, 'UTF8') else encode(${value}, 'escape') end)`,
    type: TEXT,
  };
}

function extreme(name: 'min' | 'max', of: Typed): Sql {
  const { kind, sqlType } = of.type;
  if (kind === 'boolean') return sql`${raw(name === 'min' ? 'bool_and' : 'bool_or')}(${of.sql})`;
  // These types can be sorted, but have no min() or max(). Arrays of any type do, so each value is wrapped in one.
  if (kind === 'uuid' || kind === 'binary' || (kind === 'other' && sqlType && !of.type.incomparable)) {
    return sql`(${raw(name)}(array[${of.sql}]) filter (where ${of.sql} is distinct from null))[1]`;
  }
  return sql`${raw(name)}(${comparable(of, 'order')})`;
}

const STATISTICS = { stddev: 'stddev_samp', stddevPop: 'stddev_pop', variance: 'var_samp', variancePop: 'var_pop' };

/** Casts a JSON item to a type. The item may be anything, so its form is tested first, and a mismatch gives null. */
function fromJson(item: Sql, type: ColumnType): Sql {
  const text = sql`(${item} #>> '{}')`;
  const guarded = (form: string): Sql =>
    sql`(case when ${text} ~ ${textLiteral(form)} then ${text}::${castOf(type)} end)`;
  switch (type.kind) {
    case 'json':
      return sql`nullif(${item}, 'null')`;
    case 'integer':
      return sql`(case when ${text} ~ '^-?[0-9]{1,19}$' then case when abs(${text}::numeric) <= 9223372036854775807 then ${text}::int8 end end)`;
    case 'float':
    case 'decimal':
      return sql`(case when ${text} ~ '^-?[0-9]+([.][0-9]+)?$' and length(${text}) <= 308 then ${text}::${castOf(type)} end)`;
    case 'boolean':
      return sql`(case when jsonb_typeof(${item}) = 'boolean' then ${text}::bool end)`;
    case 'uuid':
      return guarded('^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$');
    default:
      return sql`(case when jsonb_typeof(${item}) in ('string', 'number') then ${text}::${castOf(type)} end)`;
  }
}

export function expressionSyntax(collations: Collations): ExpressionSyntax {
  const foldable = (of: Typed): Sql => sql`(${asText(of)} collate ${collations.folding})`;
  // The session uses the gateway's time zone, so casting to `timestamp` gives wall-clock time in that zone.
  const part = (unit: string) => (of: Typed) =>
    sql`(case when isfinite(${of.sql}) then floor(extract(${raw(unit)} from ${of.sql}::timestamp))::int4 end)`;
  const startOf = (unit: string) => (of: Typed) =>
    sql`(case when isfinite(${of.sql}) then date_trunc(${textLiteral(unit)}, ${of.sql}::timestamp)::date end)`;

  const modifiers: Record<UnaryName, (of: Typed) => Sql> = {
    uppercase: (of) => sql`upper(${foldable(of)})`,
    lowercase: (of) => sql`lower(${foldable(of)})`,
    wordcase: (of) => sql`lower(${foldable(of)})`,
    trim: (of) => sql`btrim(${asText(of)})`,
    encodeBase64: (of) => sql`translate(encode(convert_to(${asText(of)}, 'UTF8'), 'base64'), chr(10), '')`,
    decodeBase64(of) {
      const bytes = sql`decode(${asText(of)}, 'base64')`;
      const text = sql`case when encode(${bytes}, 'hex') ~ ${textLiteral(UTF8_IN_HEX)} then convert_from(${bytes}, 'UTF8') end`;
      return sql`(case when ${foldable(of)} ~ ${textLiteral(BASE64_FORM)} then ${text} end)`;
    },
    length: (of) => sql`char_length(${asText(of)})`,
    timestamp: (of) => (of.type.kind === 'date' ? of.sql : sql`date_trunc('second', ${of.sql})`),
    year: part('year'),
    month: part('month'),
    day: part('day'),
    hour: part('hour'),
    minute: part('minute'),
    second: part('second'),
    time: (of) => sql`to_char(${of.sql}::timestamp, 'HH24:MI:SS')`,
    date: (of) => sql`(case when isfinite(${of.sql}) then ${of.sql}::date end)`,
    startOfWeek: startOf('week'),
    startOfMonth: startOf('month'),
    startOfQuarter: startOf('quarter'),
    startOfYear: startOf('year'),
  };

  return {
    comparable,
    lossyRead,
    asText,
    asDeclared,
    onOneClock: (of) => sql`${of.sql}::timestamp`,
    showsAnyOfGroup: false,
    inOneCollation: (left, right) => [left.sql, sql`(${right.sql} collate ${raw(left.type.collation ?? '"default"')})`],
    // IS NULL is also true of a composite value whose fields are all null.
    isNull: (of) => (of.type.kind === 'other' ? sql`${of.sql} is not distinct from null` : undefined),

    inList(subject, read, isLong) {
      const { kind, incomparable } = subject.type;
      // Integers are bound as int8. Against a smaller integer column, PostgreSQL hashes a long list only if it is a
      // subquery, and not in `= any(…)`.
      if (kind === 'json' || kind === 'array' || kind === 'other' || incomparable || (kind === 'integer' && isLong))
        return undefined;
      return sql`${comparable(subject)} = any(${arrayOf(subject.type, (bindings) => read(bindings).map(arrayElementText)).list})`;
    },

    pattern: (subject, style, read) => patternSql(subject, asText(subject), style, read, collations),

    hasKey: (container, key) =>
      container.type.kind === 'array'
        ? sql`${container.sql}::text[] @> array[${key}]`
        : sql`${comparable(container)} ? ${key}${DEPENDS_ON_VALUES}`,
    includes(container, part) {
      // A range takes an element only of its bounds' very type.
      const bound = part.type.bound ? undefined : container.type.bound?.sqlType;
      return sql`${comparable(container)} @> ${bound ? sql`${part.sql}::${raw(bound)}` : comparable(part)}${DEPENDS_ON_VALUES}`;
    },
    overlaps: (one, other) => sql`${one.sql} && ${other.sql}${DEPENDS_ON_VALUES}`,
    arrayItem: (array, indexes) =>
      sql`(${array})${joined(
        indexes.map((index, dimension) => sql`[array_lower(${array}, ${dimension + 1}) + ${index}]`),
        '',
      )}`,
    modifier: (name, of) => modifiers[name](of),

    aggregate(name, of) {
      const value = of.type.single ? sql`${of.sql}::float8` : of.sql;
      if (name === 'min' || name === 'max') return extreme(name, of);
      if (name === 'sum') return sql`sum(${value})`;
      return name === 'avg'
        ? sql`(sum(${value})::float8 / count(${value}))`
        : sql`${raw(STATISTICS[name])}(${value}::float8)`;
    },

    elements(list, alias) {
      const json = asJsonb(list);
      const items =
        list.type.kind === 'array'
          ? sql`unnest(${list.sql})`
          : sql`jsonb_array_elements(case when jsonb_typeof(${json}) = 'array' then ${json} end)`;
      return sql`${items} with ordinality ${alias}(item, i)`;
    },
    element(list, alias, member, type) {
      if (list.kind === 'array') return sql`${alias}.item`;
      return fromJson(member === undefined ? sql`${alias}.item` : sql`(${alias}.item -> ${textLiteral(member)})`, type);
    },
    position: (alias) => sql`${alias}.i`,
  };
}
