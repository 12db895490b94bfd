import driver from 'mysql2';
import type { UnaryName } from '../../language/modifiers.js';
import { type ColumnType, DATETIME, isMoment, JSON_VALUE, TEXT } from '../../values/column-type.js';
import { transitionsOf, type Zone } from '../../values/zone.js';
import { joined, parameter, raw, type Sql, sql } from '../fragment.js';
import { BASE64_FORM } from '../standard-sql.js';
import type { ExpressionSyntax, Typed, ValueSyntax } from '../syntax.js';
import { indexedStart } from './patterns.js';
import { lossyRead, withoutSpareEscapes } from './spellings.js';
import { binaryCollation, Literal, literalOf, textLiteral } from './values.js';

const TIMESTAMP_END_MS = 2 ** 31 * 1000;

/**
 * Gives the minutes by which the gateway's clock is ahead of UTC at some Unix seconds. The server may have no time zone
 * tables, so every change of offset is listed in the SQL.
 */
function offsetsOf(zone: Zone): (seconds: Sql) => Sql {
  const { fixedOffset } = zone;
  if (fixedOffset !== undefined) return () => raw(String(fixedOffset));
  let changes: { times: Sql; offsets: Sql } | undefined;
  return (seconds) => {
    if (!changes) {
      const transitions = transitionsOf(zone, 0, TIMESTAMP_END_MS);
      const steps = [{ atMs: -TIMESTAMP_END_MS * 100, offset: zone.offsetAt(0) }, ...transitions];
      const [first, ...later] = steps.map(({ offset }) => offset);
      changes = {
        times: raw(steps.map(({ atMs }) => atMs / 1000).join()),
        // MariaDB copies a condition into a derived table, where `interval()` then reads the wrong row. It copies none
        // that holds a subquery.
        offsets: raw([`(select ${first} from dual where true)`, ...later].join()),
      };
    }
    return sql`elt(interval(floor(${seconds}), ${changes.times}), ${changes.offsets})`;
  };
}

const STATISTICS = { stddev: 'stddev_samp', stddevPop: 'stddev_pop', variance: 'var_samp', variancePop: 'var_pop' };

/** Casts a JSON item to a type. The item may be anything, so its form is tested first, and a mismatch gives null. */
function fromJson(item: Sql, type: ColumnType, binary: string): Sql {
  const text = sql`json_unquote(${item})`;
  switch (type.kind) {
    case 'json':
      return sql`if(json_type(${item}) = 'NULL', null, ${item})`;
    case 'integer':
      return sql`if(${text} regexp '^-?[0-9]{1,20}$', cast(${text} as decimal(20, 0)), null)`;
    case 'float':
    case 'decimal':
      return sql`if(${text} regexp '^-?[0-9]+([.][0-9]+)?([eE][-+]?[0-9]+)?$', ${text} + 0e0, null)`;
    case 'boolean':
      return sql`if(json_type(${item}) = 'BOOLEAN', ${text} = 'true', null)`;
    default: {
      const { charset = 'utf8mb4', collation = binary } = type;
      return sql`if(json_type(${item}) in ('OBJECT', 'ARRAY', 'NULL', 'BOOLEAN'), null, convert(${text} using ${raw(charset)}) collate ${raw(collation)})`;
    }
  }
}

export function expressionSyntax(values: ValueSyntax, zone: Zone, isMariaDb: boolean): ExpressionSyntax {
  const asText = (of: Typed): Sql =>
    of.type.kind === 'text' && !of.type.labelsAreBytes ? of.sql : sql`concat(${values.output(of)})`;
  const unicode = (of: Typed): Sql => sql`convert(${asText(of)} using utf8mb4)`;
  const binary = binaryCollation(isMariaDb);
  const exact = (text: Sql): Sql => sql`(${text} collate ${raw(binary)})`;
  // The default collations only know the upper and lower case of Unicode 3.
  const folded = (text: Sql): Sql => exact(sql`lower(${text} collate utf8mb4_unicode_520_ci)`);
  const offsetAt = offsetsOf(zone);
  const clock = ({ sql: value, type }: Typed): Sql =>
    type.zoned
      ? sql`(convert_tz(${value}, @@time_zone, '+00:00') + interval ${offsetAt(sql`unix_timestamp(${value})`)} minute)`
      : value;
  // A zero date (0000-00-00) has no year, month or day, so these give null.
  const dated = (of: Typed, value: Sql): Sql => sql`if(month(${of.sql}) and dayofmonth(${of.sql}), ${value}, null)`;
  const part = (name: string) => (of: Typed) => dated(of, sql`${raw(name)}(cast(${clock(of)} as datetime(6)))`);
  const startOf = (start: (day: Sql) => Sql) => (of: Typed) =>
    dated(of, sql`cast(${start(sql`date(${clock(of)})`)} as date)`);
  const newYear = (day: Sql): Sql => sql`${day} - interval (dayofyear(${day}) - 1) day`;

  const modifiers: Record<UnaryName, (of: Typed) => Sql> = {
    uppercase: (of) => sql`upper(${asText(of)})`,
    lowercase: (of) => sql`lower(${asText(of)})`,
    wordcase: (of) => sql`lower(${asText(of)})`,
    trim: (of) => sql`trim(${asText(of)})`,
    encodeBase64: (of) => exact(sql`convert(replace(to_base64(${unicode(of)}), '\\n', '') using utf8mb4)`),
    decodeBase64(of) {
      const bytes = sql`from_base64(${asText(of)})`;
      const text = sql`convert(${bytes} using utf8mb4)`;
      return exact(
        sql`if(${unicode(of)} regexp ${textLiteral(BASE64_FORM)} and cast(${text} as binary) = ${bytes}, ${text}, null)`,
      );
    },
    length: (of) => sql`char_length(${asText(of)})`,
    timestamp: (of) =>
      of.type.kind === 'date' ? of.sql : sql`(${of.sql} - interval microsecond(${of.sql}) microsecond)`,
    year: part('year'),
    month: part('month'),
    day: part('dayofmonth'),
    hour: part('hour'),
    minute: part('minute'),
    second: part('second'),
    time: (of) => dated(of, sql`date_format(${clock(of)}, '%H:%i:%s')`),
    date: part('date'),
    startOfWeek: startOf((day) => sql`${day} - interval weekday(${day}) day`),
    startOfMonth: startOf((day) => sql`${day} - interval (dayofmonth(${day}) - 1) day`),
    startOfQuarter: startOf((day) => sql`${newYear(day)} + interval (quarter(${day}) - 1) quarter`),
    startOfYear: startOf(newYear),
  };

  const comparable = (of: Typed, use: 'equality' | 'order'): Sql => {
    const { kind, labels, incomparable, sqlType } = of.type;
    // MySQL sorts JSON lists by their length, but compares them by their items.
    if (kind === 'json' && !isMariaDb && use === 'order')
      return exact(sql`convert(cast(${of.sql} as json) using utf8mb4)`);
    if (kind === 'json')
      return isMariaDb
        ? exact(sql`convert(json_normalize(${withoutSpareEscapes(of.sql)}) using utf8mb4)`)
        : sql`cast(${of.sql} as json)`;
    // Without the cast, an IN list would compare a float(m,d) as a double, and not as a decimal.
    if (of.type.approximate) return sql`cast(${of.sql} as decimal(65, ${of.type.scale ?? 30}))`;
    // A tinyint(1) may hold 2.
    if (kind === 'boolean') return sql`(${of.sql} <> 0)`;
    // ORDER BY sorts an enum in its declared order, but `<` compares it as text. Use its position for both.
    if (labels && use === 'order')
      return sql`if(${of.sql} is null, null, field(${of.sql}, ${joined(labels.map(textLiteral))}))`;
    if ((sqlType === 'set' || sqlType === 'enum') && use === 'order') return sql`concat(${of.sql})`;
    return incomparable ? sql`st_astext(${of.sql})` : of.sql;
  };

  return {
    comparable,
    lossyRead,
    asText,
    onOneClock: clock,

    asDeclared({ sql: value, type: { kind, stored } }) {
      if (kind === 'json') return { sql: value, type: JSON_VALUE };
      if (kind !== 'datetime') return { sql: exact(sql`convert(${value} using utf8mb4)`), type: TEXT };
      const seconds = stored === 'seconds' ? value : sql`(${value} * 0.001)`;
      const utc = sql`timestamp'1970-01-01 00:00:00.000' + interval ${seconds} second`;
      return { sql: sql`(${utc} + interval ${offsetAt(seconds)} minute)`, type: DATETIME };
    },

    // Such text ranks no higher than a literal, and the server refuses to choose between their collations.
    asColumn: ({ sql: field, type: { weaklyCollated, charset, collation } }) =>
      weaklyCollated && charset && collation
        ? sql`cast(${field} as char character set ${raw(charset)} collate ${raw(collation)})`
        : field,

    showsAnyOfGroup: true,
    // On a NOT NULL column, IS NULL also matches zero dates. `<=> null` does not.
    isNull: (of) => (isMoment(of.type) && !of.nullable ? sql`(${of.sql} <=> null)` : undefined),

    inOneCollation(left, right) {
      const wider = left.type.charset === 'utf8mb4' || left.type.charset === right.type.charset ? left : right;
      const { charset = 'utf8mb4', collation = 'utf8mb4_general_ci' } =
        wider.type.charset === 'utf8mb4' || wider === left ? wider.type : {};
      const converted = (side: Typed): Sql =>
        side.type.collation === collation
          ? side.sql
          : sql`(convert(${side.sql} using ${raw(charset)}) collate ${raw(collation)})`;
      return [converted(left), converted(right)];
    },

    indexHint(column, comparator, value) {
      if (column.type.kind !== 'boolean' || comparator !== '=') return undefined;
      return sql`(${value} = 0 and ${column.sql} = 0 or ${value} <> 0 and ${column.sql} <> 0)`;
    },

    inList(subject, read) {
      const { type } = subject;
      if (type.kind === 'json' || type.incomparable) return undefined;
      // The list may be empty when the statement runs. `in ()` is not valid SQL, so a subquery without rows is used.
      const list = parameter((bindings) => {
        const items = read(bindings);
        const text = items.map((value) => literalOf(value, type, zone)).join(',');
        return new Literal(text || 'select null from dual where false', items);
      });
      return sql`${comparable(subject, 'equality')} in (${list})`;
    },

    pattern(subject, style, read) {
      const given = values.value(TEXT, read);
      if (style === 'similar') return undefined;
      const start = (): Sql => indexedStart(values, subject, style, read);
      if (style === 'like') return sql`(${start()}${exact(unicode(subject))} like ${given})`;
      if (style === 'ilike')
        return sql`(${start()}${folded(unicode(subject))} like ${folded(sql`convert(${given} using utf8mb4)`)})`;
      const regex = parameter((bindings) => {
        const pattern = read(bindings);
        const flagged = pattern === null ? null : `(?s${style === 'iregex' ? 'i' : '-i'})${pattern}`;
        return new Literal(driver.escape(flagged), flagged, true);
      });
      return sql`${exact(unicode(subject))} regexp ${regex}`;
    },

    hasKey: ({ sql: json }, key) =>
      sql`json_contains(if(json_type(${json}) = 'OBJECT', json_keys(${json}), ${json}), json_quote(${key}))`,
    includes: (container, part) => sql`json_contains(${container.sql}, ${part.sql})`,
    modifier: (name, of) => modifiers[name](of),

    aggregate(name, of) {
      const { labels } = of.type;
      if (name === 'min' || name === 'max') {
        const extreme = sql`${raw(name)}(${comparable(of, 'order')})`;
        if (labels) return sql`elt(${extreme}, ${joined(labels.map(textLiteral))})`;
        return of.type.incomparable ? sql`st_geomfromtext(${extreme})` : extreme;
      }
      if (name === 'sum') return sql`sum(${of.sql}${raw(of.type.kind === 'float' ? ' + 0e0' : '')})`;
      // AVG would keep only four decimal places.
      return name === 'avg'
        ? sql`((sum(${of.sql}) + 0e0) / count(${of.sql}))`
        : sql`${raw(STATISTICS[name])}(${of.sql} + 0e0)`;
    },

    elements: (list, alias) =>
      sql`json_table(if(json_type(${list.sql}) = 'ARRAY', ${list.sql}, '[]'), '$[*]' columns (i for ordinality, item json path '$')) ${alias}`,
    element: (_, alias, member, type) =>
      fromJson(
        member === undefined ? sql`${alias}.item` : sql`json_extract(${alias}.item, ${textLiteral(`$."${member}"`)})`,
        type,
        binary,
      ),
    position: (alias) => sql`${alias}.i`,
  };
}
