import { quoted } from '../errors.js';
import { ExactNumber, jsonString } from '../language/json-value.js';
import { didYouMean } from '../language/suggest.js';
import { bytesOfText } from './bytes-as-text.js';
import { asStored, badValue, type Codec } from './codec.js';
import type { ColumnType, Stored } from './column-type.js';
import { digitsOf, LARGEST_KEPT_EXPONENT, plainText, withoutTrailingZeros } from './decimal-text.js';
import { INT64_MAX, INT64_MIN } from './numbers.js';

export function readText(value: unknown): string {
  if (typeof value !== 'string') {
    const digits = digitsOf(value, LARGEST_KEPT_EXPONENT);
    if (!digits) throw badValue('Expected text.');
    return plainText(digits);
  }
  if (value.includes('\0')) throw badValue('Text cannot hold the character U+0000.');
  if (!value.isWellFormed()) throw badValue('The text holds half of a surrogate pair.');
  return value;
}

function withoutPadding(text: string): string {
  let end = text.length;
  while (text[end - 1] === ' ') end--;
  return text.slice(0, end);
}

/** Whether this may be what is read of text that is not valid in its encoding. */
export const hasReplacedBytes = (value: Stored): boolean => typeof value === 'string' && value.includes('\ufffd');

export function isLongerThan(text: string, characters: number): boolean {
  return text.length > characters && (text.length > characters * 2 || [...text].length > characters);
}

const BEYOND_CHARSET: Readonly<Record<string, RegExp>> = {
  ascii: /[\u0080-\uffff]/,
  latin1: /(?![€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ])[\u0100-\uffff]/,
  utf8: /[\ud800-\udfff]/,
  utf8mb3: /[\ud800-\udfff]/,
};

/**
 * Whether the text has a character that a MySQL character set cannot store. Only the common narrow sets are checked
 * here. The server checks the others.
 */
export function exceedsCharset(charset: string | undefined, text: string): boolean {
  return charset !== undefined && (BEYOND_CHARSET[charset]?.test(text) ?? false);
}

const textToJson = (stored: NonNullable<Stored>): string =>
  typeof stored === 'object' ? asStored(stored) : jsonString(String(stored));

export function textCodec({ maxLength, maxBytes, padded, charset }: ColumnType): Codec {
  const toCompare = padded ? (value: unknown): string => withoutPadding(readText(value)) : readText;
  return {
    toJson: padded ? (stored) => textToJson(typeof stored === 'string' ? withoutPadding(stored) : stored) : textToJson,
    toCompare,
    toStore(value) {
      const text = toCompare(value);
      if (exceedsCharset(charset, text))
        throw badValue(`The text has a character that the column's character set, ${charset}, lacks.`);
      if (maxLength !== undefined && isLongerThan(text, maxLength)) {
        throw badValue(`The text is too long: the column holds ${maxLength} characters.`);
      }
      if (
        maxBytes !== undefined &&
        (charset?.startsWith('utf8') === false ? text.length : Buffer.byteLength(text)) > maxBytes
      ) {
        throw badValue(`The text is too long: the column holds ${maxBytes} bytes.`);
      }
      return text;
    },
  };
}

function checkedText(check: (text: string) => void): Codec {
  const read = (value: unknown): string => {
    const text = readText(value);
    check(text);
    return text;
  };
  return { toJson: textToJson, toCompare: read, toStore: read };
}

export function enumCodec({ labels = [] }: ColumnType): Codec {
  return checkedText((text) => {
    if (labels.includes(text)) return;
    throw badValue(`Expected one of ${labels.map(quoted).join(', ')}.`, didYouMean(text, labels));
  });
}

export const uuidCodec = checkedText((text) => {
  if (/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text) || /^[\da-f]{32}$/i.test(text)) return;
  throw badValue('Expected a UUID, such as "123e4567-e89b-12d3-a456-426614174000".');
});

export function bitsCodec({ maxLength = Infinity }: ColumnType): Codec {
  return checkedText((text) => {
    if (!/^[01]*$/.test(text) || text.length > maxLength)
      throw badValue('Expected a string of bits that fits the column, such as "101".');
  });
}

/**
 * For `time` columns. The form is checked here because the databases would read "5" as five seconds, and would round or
 * truncate a fraction that is too long.
 */
export function timeCodec({ fractionDigits = 0 }: ColumnType): Codec {
  const checked = (digits: number): Codec =>
    checkedText((text) => {
      const parts = /^-?\d{1,3}:[0-5]\d(?::[0-5]\d(?:\.(\d+))?)?(?:Z|[+-][\d:]+)?$/.exec(text);
      if (!parts) throw badValue('Expected a time, such as "15:59:38".');
      if (withoutTrailingZeros(parts[1] ?? '').length > digits)
        throw badValue(`The column keeps ${digits || 'no'} digits after the second, and would round this time.`);
    });
  return { ...checked(6), toStore: checked(fractionDigits).toStore };
}

function readBase64(value: unknown): Buffer {
  const bytes = Buffer.from(typeof value === 'string' ? value : '', 'base64');
  // Buffer.from skips invalid characters, so the input is validated by encoding the bytes again and comparing.
  const spelling =
    typeof value === 'string'
      ? value
          .replace(/={1,2}$/, '')
          .replaceAll('+', '-')
          .replaceAll('/', '_')
      : undefined;
  if (bytes.toString('base64url') !== spelling) throw badValue('Expected base64.');
  return bytes;
}

/**
 * Decodes PostgreSQL's text for a `bytea`. That is hexadecimal, unless a connection pooler has dropped the session's
 * `bytea_output` setting, in which case it may have octal escapes.
 */
function postgresBytes(text: string): Buffer {
  if (text.startsWith('\\x')) return Buffer.from(text.slice(2), 'hex');
  return Buffer.from(
    text.replace(/\\(\\|\d{3})/g, (_, code: string) => (code === '\\' ? code : String.fromCharCode(parseInt(code, 8)))),
    'latin1',
  );
}

/** The bytes of a binary column, where the driver hands them over as text. */
export const fetchedBytes = (text: string, looselyTyped: boolean): Buffer =>
  looselyTyped ? bytesOfText(text) : postgresBytes(text);

export function binaryCodec({ maxBytes = Infinity, padded }: ColumnType, looselyTyped: boolean): Codec {
  return {
    toJson: (stored) => asStored(typeof stored === 'string' ? fetchedBytes(stored, looselyTyped) : stored),
    toCompare: readBase64,
    toStore(value) {
      const bytes = readBase64(value);
      if (bytes.length > maxBytes) throw badValue(`The value is too long: the column holds ${maxBytes} bytes.`);
      if (padded && bytes.length < maxBytes)
        throw badValue(`The column holds exactly ${maxBytes} bytes, and would pad this value.`);
      return bytes;
    },
  };
}

/** Other programs store a UUID in SQLite as its 16 bytes, which are read as base64 and must be found by that. */
export const uuidOrBytesCodec: Codec = {
  ...uuidCodec,
  toCompare: (value) =>
    typeof value === 'string' && /^[\w+/]{22}==$/.test(value) ? readBase64(value) : uuidCodec.toCompare(value),
};

function readDynamic(value: unknown): NonNullable<Stored> {
  if (typeof value === 'string') return readText(value);
  if (typeof value === 'boolean') return BigInt(value);
  if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : value;
  const integer = value instanceof ExactNumber && /^-?\d{1,19}$/.test(value.text) ? BigInt(value.text) : undefined;
  if (integer !== undefined && integer >= INT64_MIN && integer <= INT64_MAX) return integer;
  throw badValue('Expected text, or a number that the database can keep exact.');
}

export const dynamicCodec: Codec = { toJson: asStored, toCompare: readDynamic, toStore: readDynamic };
