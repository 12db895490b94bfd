import { ExactNumber } from '../language/json-value.js';
import { asStored, badValue, type Codec, type ValueContext } from './codec.js';
import type { ColumnType } from './column-type.js';
import { type Digits, digitsOf, LARGEST_KEPT_EXPONENT, plainText, significantDigits } from './decimal-text.js';

export const INT64_MIN = -(2n ** 63n);
export const INT64_MAX = 2n ** 63n - 1n;
/** A double holds any decimal of up to this many significant digits without loss. */
export const DOUBLE_DIGITS = 15;
/** The most digits that an integer can have and still be compared exactly on all three databases. */
const LONGEST_INTEGER = 65;

const isSpecial = (value: unknown, context: ValueContext): value is string =>
  (value === 'NaN' || value === 'Infinity' || value === '-Infinity') && context.specialValues.includes(value);

function readInteger(value: unknown): number | bigint {
  if (typeof value === 'number' && Number.isSafeInteger(value)) return value + 0;
  if (typeof value === 'number' && Number.isInteger(value)) {
    throw badValue('This number is too large for JavaScript to have kept exact.', 'Send it as a string of digits.');
  }
  const digits = typeof value === 'string' && !/^[+-]?\d+$/.test(value) ? undefined : digitsOf(value);
  if (!digits || digits.fraction) throw badValue('Expected a whole number.');
  if (digits.whole.length > LONGEST_INTEGER) throw badValue('The number is out of range.');
  const integer = BigInt(plainText(digits));
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
}

const SHORT_INTEGER = /^-?[1-9]\d{0,14}$/;

export function integerCodec({ min, max }: ColumnType): Codec {
  const within = (low: bigint | undefined, high: bigint | undefined) => {
    const [lowest, highest] = [Number(low ?? -Infinity), Number(high ?? Infinity)];
    return (value: unknown): number | bigint => {
      const integer = readInteger(value);
      const fits =
        typeof integer === 'number'
          ? integer >= lowest && integer <= highest
          : integer >= (low ?? integer) && integer <= (high ?? integer);
      if (!fits) throw badValue(`The number is out of range: the column holds ${min} to ${max}.`);
      return integer;
    };
  };
  return {
    toJson(stored) {
      if (typeof stored !== 'string') return asStored(stored);
      // Even a server may send other text: with leading zeros (ZEROFILL), or from a column whose type has just changed.
      if (SHORT_INTEGER.test(stored)) return stored;
      return asStored(/^-?\d+$/.test(stored) ? BigInt(stored) : stored);
    },
    // A comparison may go beyond the column's own range: `< 1e12` is a valid filter on a smallint.
    toCompare: max === undefined ? within(undefined, undefined) : within(INT64_MIN, max > INT64_MAX ? max : INT64_MAX),
    toStore: within(min, max),
  };
}

function checkDecimalFits(digits: Digits, { precision, scale = 0, approximate, min }: ColumnType): void {
  if (precision !== undefined) {
    const roundsWhole = scale < 0 && /[^0]/.test(digits.whole.slice(scale));
    if (digits.fraction.length > Math.max(scale, 0) || roundsWhole) {
      throw badValue(`The column keeps ${scale} decimal places, and would round this number.`);
    }
    if (digits.whole.length > Math.max(precision - scale, 0)) {
      throw badValue(`The number is out of range: the column holds ${precision - scale} digits before the point.`);
    }
  }
  if (min === 0n && digits.negative) throw badValue('The column holds no negative numbers.');
  const isInt64 = !digits.fraction && digits.whole.length < String(INT64_MAX).length;
  if (approximate && !isInt64 && significantDigits(digits) > DOUBLE_DIGITS) {
    throw badValue(
      `The column keeps ${DOUBLE_DIGITS} digits, and would round this number.`,
      'Use a text column for longer ones.',
    );
  }
}

const SHORT_DECIMAL = /^(-?[1-9]\d*|0|-0(?=\.0*[1-9]))(\.\d+)?$/;

/**
 * Fast path for nearly every decimal: returns its plain text without splitting it into `Digits`. Returns undefined for
 * a value that is long or written unusually.
 */
function shortDecimal(value: unknown): string | undefined {
  const text = typeof value === 'number' || typeof value === 'bigint' ? String(value) : value;
  if (typeof text !== 'string' || text.length > DOUBLE_DIGITS || !SHORT_DECIMAL.test(text)) return undefined;
  return text.endsWith('0') && text.includes('.') ? text.replace(/\.?0+$/, '') : text;
}

function surelyFits(text: string, { precision = Infinity, scale }: ColumnType): boolean {
  const point = text.indexOf('.');
  const [whole, fraction] = point < 0 ? [text.length, 0] : [point, text.length - point - 1];
  return !text.startsWith('-') && fraction <= (scale ?? Infinity) && whole <= precision - (scale ?? 0);
}

export function decimalCodec(type: ColumnType, context: ValueContext): Codec {
  const read = (value: unknown, toStore: boolean): string => {
    const short = shortDecimal(value);
    if (short !== undefined && surelyFits(short, type)) return short;
    if (isSpecial(value, context) && !type.approximate) return value;
    const digits = digitsOf(value, LARGEST_KEPT_EXPONENT);
    if (!digits && digitsOf(value))
      throw badValue(`The exponent is beyond ±${LARGEST_KEPT_EXPONENT}.`, 'Write the digits out, in a string.');
    if (!digits) throw badValue('Expected a number.');
    if (toStore) checkDecimalFits(digits, type);
    return plainText(digits);
  };
  return {
    toJson(stored) {
      const short = shortDecimal(stored);
      if (short !== undefined) return short;
      // The decimal was stored as a double, whose digits beyond the fifteenth are rounding noise.
      const digits = digitsOf(typeof stored === 'number' ? stored.toPrecision(DOUBLE_DIGITS) : stored);
      if (!digits) return asStored(stored);
      const fitsDouble = significantDigits(digits) <= DOUBLE_DIGITS && digits.fraction.length <= LARGEST_KEPT_EXPONENT;
      return fitsDouble ? plainText(digits) : `"${plainText(digits)}"`;
    },
    toCompare: (value) => read(value, false),
    toStore: (value) => read(value, true),
  };
}

/** The shortest decimal that gives this four-byte float: 1.1, not 1.100000023841858. */
function shortestSingle(value: number): number {
  const single = Math.fround(value);
  for (let digits = 1; digits < 9; digits++) {
    const candidate = Number(single.toPrecision(digits));
    if (Math.fround(candidate) === single) return candidate;
  }
  return Number(single.toPrecision(9));
}

export function floatCodec({ single }: ColumnType, context: ValueContext): Codec {
  const toCompare = (value: unknown): number => {
    if (isSpecial(value, context)) return Number(value);
    const digits = digitsOf(value);
    if (!digits) throw badValue('Expected a finite number.');
    const double = Number(value instanceof ExactNumber ? value.text : value);
    const float = single ? Math.fround(double) : double;
    if (!Number.isFinite(float) || (float === 0 && significantDigits(digits) > 0))
      throw badValue('The number is out of range.');
    return float;
  };
  return {
    toJson(stored) {
      const float = typeof stored === 'string' && !context.looselyTyped ? Number(stored) : stored;
      return asStored(single && typeof float === 'number' ? shortestSingle(float) : float);
    },
    toCompare,
    toStore: toCompare,
  };
}

/** How PostgreSQL prints booleans, and how other programs commonly store them in SQLite. */
const TRUE_WORDS = ['t', 'true', 'TRUE', 'True', '1'];
export const FALSE_WORDS = ['f', 'false', 'FALSE', 'False', '0'];

function readBoolean(value: unknown): number {
  if (value === true || value === 1) return 1;
  if (value === false || value === 0) return 0;
  throw badValue('Expected true or false.');
}

export const booleanCodec: Codec = {
  toJson(stored) {
    if (typeof stored === 'object') return String(stored.some((byte) => byte !== 0));
    if (typeof stored !== 'string') return String(Number(stored) !== 0);
    if (FALSE_WORDS.includes(stored)) return 'false';
    return TRUE_WORDS.includes(stored) || SHORT_INTEGER.test(stored) ? 'true' : asStored(stored);
  },
  toCompare: readBoolean,
  toStore: readBoolean,
};
