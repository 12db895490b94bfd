// A database may hold one value in many spellings, of which the gateway writes one: 2 or 't' for true, a date-time as a
// number, JSON with its own spacing. Another program may depend on its spelling.
import { spellJson, writeJson } from '../language/json-value.js';
import { readStoredJson } from '../language/json/read-json.js';
import { type Codec, storedToJson, type ValueTraits } from './codec.js';
import { type ColumnType, isContainer, type Stored } from './column-type.js';
import { hasReplacedBytes } from './texts.js';

/**
 * Whether other stored text is fetched as this text too: bytes that are not UTF-8, or MySQL's value for a wrong label.
 */
export function mayStandForOtherText({ kind, charset }: ColumnType, text: Stored): boolean {
  if (typeof text !== 'string' || kind === 'binary') return false;
  const isLossless = charset === undefined || /^(utf|ascii|latin1)/.test(charset);
  return !isLossless || hasReplacedBytes(text) || (kind === 'enum' && text === '');
}

/** Whether a column of this type may hold the value in another spelling than the one that the gateway writes. */
export function hasSpellings(type: ColumnType, value: Stored, { looselyTyped }: ValueTraits): boolean {
  if (looselyTyped || (type.held && !type.stored) || mayStandForOtherText(type, value)) return true;
  switch (type.kind) {
    case 'json':
    case 'array':
    case 'other':
    case 'float':
      return true;
    case 'decimal':
      return type.scale === undefined;
    case 'boolean':
      return type.sqlType === 'tinyint';
    default:
      return type.padded === true && type.maxLength === undefined;
  }
}

/** As it comes back from a JavaScript client, which puts an object's numbered keys first. */
export const compactJson = (json: string): string => spellJson(readStoredJson(json), Object.keys, writeJson);

interface Typed {
  readonly type: ColumnType;
  readonly codec: Codec;
}

/** Answers a test of whether a read would show a value as it shows this one. */
function readingAs({ type, codec }: Typed, value: Stored): (other: Stored) => boolean {
  const json = storedToJson(codec, value);
  let compacted: string | undefined;
  return (other) => {
    const otherJson = storedToJson(codec, other);
    // A large whole double is shown as a number, and comes back as an integer, which would be shown as a string.
    if (typeof value === 'bigint' && typeof other === 'number' && otherJson === String(value)) return true;
    return json === otherJson || (isContainer(type) && (compacted ??= compactJson(json)) === compactJson(otherJson));
  };
}

export const readAlike = (column: Typed, one: Stored, other: Stored): boolean => readingAs(column, one)(other);

function isIdentical(type: ColumnType, fetched: Stored, given: Stored): boolean {
  if (fetched === null || given === null) return fetched === given;
  const { kind, incomparable } = type;
  // These are converted as they are fetched, which hides how they are stored.
  if (kind === 'json' || incomparable || mayStandForOtherText(type, given)) return false;
  if (typeof fetched === 'object') return typeof given === 'object' && fetched.equals(given);
  if (kind === 'dynamic' || kind === 'other' || typeof given === 'object') return fetched === given;
  return String(fetched) === String(given);
}

/**
 * Answers a test of whether writing `given` would change how the fetched value is stored, and nothing that a read
 * shows. It remembers the last given value, since a `fix` by condition gives the same for every row.
 */
export function respellingTest(column: Typed): (fetched: Stored, given: Stored) => boolean {
  let last: { readonly given: Stored; readonly readsAsIt: (other: Stored) => boolean } | undefined;
  return (fetched, given) => {
    if (isIdentical(column.type, fetched, given)) return false;
    if (last?.given !== given) last = { given, readsAsIt: readingAs(column, given) };
    return last.readsAsIt(fetched);
  };
}
