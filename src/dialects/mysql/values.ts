// Values are written into the statement as escaped literals, which is also how mysql2 sends them. Unlike bound
// parameters, literals are unlimited in number, and take the collation of the column that they are compared with.
import driver from 'mysql2';
import { type ColumnType, heldType, isNumeric, type Stored } from '../../values/column-type.js';
import { inUtc, readMoment, wallText } from '../../values/moment.js';
import { exceedsCharset, isLongerThan } from '../../values/texts.js';
import type { Zone } from '../../values/zone.js';
import { joined, parameter, raw, type Sql, sql } from '../fragment.js';
import { quotedName, tupleColumn, withoutOffset } from '../standard-sql.js';
import type { ValueSyntax } from '../syntax.js';

/** A value that is already escaped, to be inserted into the statement as it is. */
export class Literal {
  constructor(
    readonly text: string,
    /** What it was made from, for those who watch the statements. */
    readonly value: unknown,
    readonly isRegex = false,
  ) {}
}

export const textLiteral = (text: string): Sql => raw(driver.escape(text));

const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/;
const isBits = ({ kind, sqlType }: ColumnType): boolean => kind === 'other' && sqlType === 'bit';
const isGeometry = ({ kind, incomparable }: ColumnType): boolean => kind === 'other' && incomparable === true;

/** The value as plain text, or base64 for bytes. An instant is in UTC. */
function textOf(value: NonNullable<Stored>, type: ColumnType, zone: Zone): string {
  if (typeof value === 'object') return type.kind === 'boolean' ? String(value[0]) : value.toString('base64');
  const moment = type.zoned && typeof value === 'string' ? readMoment(value) : undefined;
  return moment ? wallText(inUtc({ ...moment, offset: moment.offset ?? 0 }, zone), ' ') : String(value);
}

/** SQL that raises an error unless `text` is null. Expressions cannot SIGNAL, so it subtracts from an unsigned 0. */
const failureUnlessNull = (text: string): string => `if(cast(0 as unsigned) - char_length(${text}) - 1, null, null)`;

/** Wraps SQL that gives a value's text, as `textOf` writes it, so that it gives a value of the column's type. */
function converted(text: string, type: ColumnType, zone: Zone): string {
  if (type.kind === 'binary') return `from_base64(${text})`;
  if (isBits(type)) return `cast(conv(${text}, 2, 10) as unsigned)`;
  // MariaDB returns null for text that is not a valid geometry, so that is turned into an error.
  if (isGeometry(type))
    return `if(st_geomfromtext(${text}) is null, ${failureUnlessNull(text)}, st_geomfromtext(${text}))`;
  return type.zoned && zone.fixedOffset !== 0 ? `convert_tz(${text}, '+00:00', @@time_zone)` : text;
}

export function literalOf(value: Stored, declared: ColumnType, zone: Zone): string {
  if (value === null) return 'null';
  const type = heldType(declared);
  if (typeof value === 'number' && type.kind === 'integer') return String(value);
  const text = textOf(value, type, zone);
  if ((isNumeric(type) || type.kind === 'boolean') && NUMBER.test(text))
    return type.kind === 'float' && !text.includes('e') ? `${text}e0` : text;
  // The server refuses to compare a column with text that its character set cannot hold, unless the text
  // has an explicit collation.
  return exceedsCharset(type.charset, text)
    ? `${driver.escape(text)} collate ${wideCollation(type)}`
    : converted(driver.escape(text), type, zone);
}

/** The one that compares code points, with no regard to case or to spaces at the end. */
export const binaryCollation = (isMariaDb: boolean): string => (isMariaDb ? 'utf8mb4_nopad_bin' : 'utf8mb4_0900_bin');

export const wideCollation = ({ collation }: ColumnType): string =>
  collation?.endsWith('_ci') ? 'utf8mb4_general_ci' : 'utf8mb4_bin';

const LONGEST_VARCHAR = 2000;
const INT64_MAX = 2n ** 63n - 1n;

/** The type of a JSON_TABLE column. It is as small as possible, so that the derived table stays in memory. */
function declaredType({ kind, max, maxLength, collation, charset }: ColumnType): string {
  switch (kind) {
    case 'integer':
      return max !== undefined && max <= INT64_MAX ? 'bigint' : 'decimal(65, 0)';
    case 'boolean':
      return 'smallint';
    case 'float':
      return 'double';
    case 'date':
      return 'date';
    case 'datetime':
      return 'datetime(6)';
    default: {
      const length =
        kind === 'decimal' ? 100 : kind === 'uuid' ? 36 : kind === 'text' || kind === 'other' ? maxLength : undefined;
      const text = length !== undefined && length <= LONGEST_VARCHAR ? `varchar(${Math.max(length, 1)})` : 'longtext';
      return `${text} character set utf8mb4${charset === 'utf8mb4' && collation ? ` collate ${collation}` : ''}`;
    }
  }
}

function tupleValue(cell: string, type: ColumnType, zone: Zone): string {
  const { kind, charset, collation, scale } = type;
  if (kind === 'decimal') return `cast(${cell} as decimal(65, ${scale ?? 30}))`;
  if (!charset || !collation || charset === 'utf8mb4') return converted(cell, type, zone);
  // A character that the column's character set lacks would silently become "?", and be matched or stored as that.
  // Raise an error instead.
  const narrow = `convert(${cell} using ${charset})`;
  const isLost = `convert(${narrow} using utf8mb4) collate utf8mb4_bin <> ${cell}`;
  return `(if(${isLost}, ${failureUnlessNull(cell)}, ${narrow}) collate ${collation})`;
}

/**
 * A value's text for JSON_TABLE, which truncates and rounds silently. A value that the column could not hold becomes
 * null, so that it matches no row instead of the wrong one.
 */
function tupleText(value: Stored, type: ColumnType, zone: Zone): string | null {
  if (value === null) return null;
  const text = textOf(value, type, zone);
  if (type.kind === 'decimal' && (text.split('.')[1]?.replace(/0+$/, '').length ?? 0) > (type.scale ?? 30)) return null;
  return exceedsCharset(type.charset, text) || (type.maxLength !== undefined && isLongerThan(text, type.maxLength))
    ? null
    : text;
}

export function valueSyntax(zone: Zone): ValueSyntax {
  const literal = (value: Stored, type: ColumnType): Literal => new Literal(literalOf(value, type, zone), value);
  return {
    name: (identifier) => raw(quotedName(identifier, '`')),
    placeholder: () => '?',
    value: (type, read) => parameter((bindings) => literal(read(bindings), type)),

    tuples(declaredTypes, read) {
      const types = declaredTypes.map(heldType);
      const json = parameter((bindings) =>
        JSON.stringify(
          read(bindings).map((tuple) => types.map((type, index) => tupleText(tuple[index] ?? null, type, zone))),
        ),
      );
      const declared = types.map((type, index) => raw(`v${index} ${declaredType(type)} path '$[${index}]'`));
      const columns = types.map(
        (type, index) => sql`${raw(tupleValue(`v${index}`, type, zone))} as ${tupleColumn(index)}`,
      );
      return sql`(select i, ${joined(columns)} from json_table(${json}, '$[*]' columns (i for ordinality, ${joined(declared)})) u)`;
    },

    output({ sql: value, type }) {
      // A FLOAT would be printed to six digits.
      if (type.kind === 'float') return sql`(${value} + 0e0)`;
      // A subquery would send a bit as its digit, where a column sends it as a byte.
      if (type.kind === 'boolean' && type.sqlType === 'bit') return sql`(${value} + 0)`;
      if (isBits(type)) return sql`lpad(bin(${value}), ${type.maxLength ?? 1}, '0')`;
      if (type.labelsAreBytes) return sql`convert(${value} using utf8mb4)`;
      if (isGeometry(type)) return sql`st_astext(${value})`;
      return type.zoned && zone.fixedOffset !== 0
        ? sql`coalesce(convert_tz(${value}, @@time_zone, '+00:00'), cast(${value} as datetime(6)))`
        : value;
    },

    namedValue(value, type = { kind: 'text' }) {
      const local = withoutOffset(value, type);
      return parameter(() => literal(local, type));
    },
  };
}
