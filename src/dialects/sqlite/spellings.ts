// Any SQLite column may hold a value of any type, so stored values that differ may be read as the same. A value that
// was read must find its row all the same, through the column's index.
import type { Comparator } from '../../plan/query.js';
import { bytesAsText } from '../../values/bytes-as-text.js';
import type { ColumnType, Stored } from '../../values/column-type.js';
import { DOUBLE_DIGITS, INT64_MAX, INT64_MIN } from '../../values/numbers.js';
import { hasReplacedBytes, isLongerThan } from '../../values/texts.js';
import { either, raw, type Sql, sql } from '../fragment.js';
import { tableName, textLiteral } from '../standard-sql.js';
import type { ExpressionSyntax, FromBindings, Operand, Subject, Tuple, Typed } from '../syntax.js';
import { valueSyntax } from './values.js';

type Value = NonNullable<Stored>;

/** The number that is read as this string, since JSON has no exact number for it. */
function numberReadAs(text: string): number | bigint | undefined {
  if (/^-?Infinity$/.test(text)) return Number(text);
  if (!/^-?[1-9]\d{15,18}$/.test(text) || Number.isSafeInteger(Number(text))) return undefined;
  const integer = BigInt(text);
  return integer >= INT64_MIN && integer <= INT64_MAX ? integer : undefined;
}

function bytesReadAs(text: string): Buffer | undefined {
  if (text.length % 4) return undefined;
  const bytes = Buffer.from(text, 'base64');
  return bytes.toString('base64') === text ? bytes : undefined;
}

/** The other stored value that a column of this kind reads as the given one, or else the given one. */
export function otherSpelling(value: Value, kind: Value): Value {
  if (Buffer.isBuffer(value)) return numberReadAs(value.toString('base64')) ?? bytesAsText(value);
  // A large whole double is shown in the shortest digits that identify it, which come back as an integer.
  if (typeof value === 'bigint') return String(Number(value)) === String(value) ? Number(value) : value;
  if (typeof value !== 'string') return value;
  return (kind === 'text' ? undefined : numberReadAs(value)) ?? bytesReadAs(value) ?? value;
}

/** A decimal is read without the digits that are the rounding noise of its double, so 0.1 + 0.2 as 0.3. */
export function decimalAsRead(stored: Value): Value {
  return typeof stored === 'number' ? Number(stored.toPrecision(DOUBLE_DIGITS)) : stored;
}

const hasOtherSpellings = ({ kind }: ColumnType): boolean => ['binary', 'text', 'dynamic', 'other'].includes(kind);

/**
 * Text sorts below all bytes, so the index has two ranges of values. It is scanned from the first to the second, or in
 * just one if the column holds only one of the two types, as most do.
 */
function bytesInRange({ sql: column, home }: Subject, comparator: Comparator, value: Sql): Sql {
  const exact = sql`iif(typeof(${column}) = 'text', cast(${column} as blob), ${column}) ${raw(comparator)} ${value}`;
  if (!home) return exact;
  const own = valueSyntax.name(home.column.sqlName);
  const holds = (test: Sql): Sql => sql`exists (select 1 from ${tableName(valueSyntax, home.table)} where ${test})`;
  // A column that is declared `binary` would take a bound of digits for a number. The letter keeps the upper one text.
  const bound = comparator.startsWith('>')
    ? sql`>= iif(${holds(sql`${own} >= '' and ${own} < x''`)}, cast(${value} as text), ${value})`
    : sql`<= iif(${holds(sql`${own} >= x''`)}, ${value}, cast(${value} as text) || 'x')`;
  return sql`(${column} ${bound} collate binary and ${exact})`;
}

const below = (value: Sql): Sql => sql`${value} - abs(${value} * 1e-14)`;
const above = (value: Sql): Sql => sql`${value} + abs(${value} * 1e-14)`;

function compareDecimal(column: Sql, comparator: Comparator, value: Sql): Sql {
  const exact = sql`${column} ${raw(comparator)} ${value}`;
  const isNear = sql`${column} between ${below(value)} and ${above(value)}`;
  const isReadAsIt = sql`${isNear} and cosmicql_decimal(${column}) = ${value}`;
  if (!comparator.includes('=')) return sql`(${exact} and not (${isReadAsIt}))`;
  const indexed =
    comparator === '=' ? isNear : sql`${column} ${raw(comparator)} ${(comparator === '>=' ? below : above)(value)}`;
  return sql`(${indexed} and (${exact} or ${isReadAsIt}))`;
}

/** Whole numbers have no noise. A computed decimal has no `sqlType`, and no index to keep. */
const mayHaveNoise = ({ kind, sqlType, scale = 1 }: ColumnType): boolean =>
  kind === 'decimal' && sqlType !== undefined && scale > 0;

/** All the doubles that are read as this decimal: a hundred at most. */
function doublesReadAs(value: Value): number[] {
  const double = new Float64Array([Number(value)]);
  const bits = new BigInt64Array(double.buffer);
  const [start = 0n] = bits;
  const found: number[] = [];
  for (const step of [1n, -1n])
    for (bits[0] = start + step; decimalAsRead(double[0] as number) === Number(value); bits[0] += step)
      found.push(double[0] as number);
  return found;
}

const mayBePadded = ({ maxLength = 0 }: ColumnType, value: Stored): boolean =>
  typeof value === 'string' && !isLongerThan(value, maxLength - 1);

/** Only a value that is shorter than its column pays for the range, in which an index no longer gives an order. */
function orPadded({ sql: column, type }: Subject, { sql: value, values }: Operand, equality: Sql): Sql {
  const isPadded = sql`${column} > ${value} and ${column} < ${value} || '!' and rtrim(${column}) = ${value}`;
  const isShort: FromBindings<boolean> = (bindings) => values(bindings).some((each) => mayBePadded(type, each));
  return either(isShort, sql`(${equality} or ${isPadded})`, equality);
}

function paddingsOf(value: Value, { maxLength = 0 }: ColumnType): string[] {
  const text = String(value);
  return Array.from({ length: maxLength - [...text].length }, (_, index) => text + ' '.repeat(index + 1));
}

/** To look up more spellings than these would cost more than to read the table. */
const MOST_SPELLINGS = 50_000;

export function isListed(
  { sql: subject, type }: Typed,
  read: FromBindings<Tuple>,
  spell: (value: Value) => Value[],
): Sql {
  const items = valueSyntax.tuples([type], (bindings) =>
    read(bindings)
      .flatMap((value) => (value === null ? [] : [...new Set([value, ...spell(value)])]))
      .map((spelling) => [spelling]),
  );
  return sql`${subject} in (select c0 from ${items})`;
}

/** For values with many spellings: looks up each of them, or for a long list tests what is read of each row. */
function isListedInAnySpelling(
  subject: Typed,
  read: FromBindings<Tuple>,
  spellings: { readonly most: number; of(value: Value): Value[]; readonly asRead: Sql },
): Sql {
  const others = (value: Value): Value[] => [otherSpelling(value, subject.type.kind)];
  const spell = hasOtherSpellings(subject.type) ? others : (): Value[] => [];
  return either(
    (bindings) => read(bindings).length * spellings.most <= MOST_SPELLINGS,
    isListed(subject, read, (value) => [...spell(value), ...spellings.of(value)]),
    sql`(${isListed(subject, read, spell)} or ${isListed({ ...subject, sql: spellings.asRead }, read, () => [])})`,
  );
}

type SpellingSyntax = Pick<Required<ExpressionSyntax>, 'compareAsRead' | 'lossyRead' | 'otherKeySpelling' | 'inList'>;

export const spellingSyntax: SpellingSyntax = {
  compareAsRead(subject, comparator, operand, isId) {
    const { sql: column, type } = subject;
    const { sql: value } = operand;
    if (mayHaveNoise(type)) return compareDecimal(column, comparator, value);
    if (comparator !== '=')
      return type.kind === 'binary' && comparator !== '<>' ? bytesInRange(subject, comparator, value) : undefined;
    if (!hasOtherSpellings(type)) return undefined;
    const other = sql`cosmicql_other_spelling(${value}, ${textLiteral(type.kind)})`;
    if (type.kind === 'binary') return sql`${column} in (${value}, cast(${value} as text), ${other})`;
    // With two values to look up, an index no longer gives the order of its next column. Filters on text are too common
    // to pay that for the rare bytes among it.
    const equality = type.kind === 'text' && !isId ? sql`${column} = ${value}` : sql`${column} in (${value}, ${other})`;
    return type.padded ? orPadded(subject, operand, equality) : equality;
  },

  // On its way through JavaScript, broken text gets the U+FFFD that a read shows.
  lossyRead: ({ kind, padded }) =>
    kind === 'text' || kind === 'dynamic' || kind === 'other'
      ? {
          isAmbiguous: hasReplacedBytes,
          asRead: (value) => sql`cosmicql_decoded(${padded ? sql`rtrim(${value})` : value})`,
        }
      : undefined,

  otherKeySpelling: ({ sql: key, type }) =>
    type.kind === 'binary'
      ? sql`(case typeof(${key}) when 'text' then cast(${key} as blob) when 'blob' then cast(${key} as text) end)`
      : undefined,

  inList(subject, read) {
    const { sql: column, type } = subject;
    if (mayHaveNoise(type)) {
      const asRead = sql`iif(typeof(${column}) = 'real', cosmicql_decimal(${column}), ${column})`;
      return isListedInAnySpelling(subject, read, { most: 100, of: doublesReadAs, asRead });
    }
    if (type.padded) {
      const of = (value: Value): Value[] => paddingsOf(value, type);
      return isListedInAnySpelling(subject, read, { most: type.maxLength ?? 0, of, asRead: sql`rtrim(${column})` });
    }
    return hasOtherSpellings(type) ? isListed(subject, read, (value) => [otherSpelling(value, type.kind)]) : undefined;
  },
};
