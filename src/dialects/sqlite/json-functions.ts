// JSON equality and containment, by the rules of PostgreSQL's jsonb.
import { ExactNumber, isList, isObject, spellJson } from '../../language/json-value.js';
import { readStoredJson } from '../../language/json/read-json.js';
import type { Stored } from '../../values/column-type.js';
import { digitsOf, plainText } from '../../values/decimal-text.js';

type Value = NonNullable<Stored>;

/** Text that is not valid JSON is treated as a JSON string, as it is in a response. */
function parsed(stored: Value): unknown {
  try {
    return readStoredJson(String(stored));
  } catch {
    return String(stored);
  }
}

function canonicalScalar(value: unknown): string {
  const digits = typeof value === 'number' || value instanceof ExactNumber ? digitsOf(value) : undefined;
  return digits ? plainText(digits) : JSON.stringify(value);
}

const canonical = (value: unknown): string => spellJson(value, (object) => Object.keys(object).sort(), canonicalScalar);

function includes(container: unknown, part: unknown): boolean {
  if (isList(part))
    return isList(container) && part.every((item) => container.some((candidate) => includes(candidate, item)));
  if (!isObject(part)) return !isList(container) && !isObject(container) && canonical(container) === canonical(part);
  return (
    isObject(container) &&
    Object.keys(part).every((key) => Object.hasOwn(container, key) && includes(container[key], part[key]))
  );
}

/** Bytes that are not SQLite's binary JSON are read as base64, and so equal that string. */
export const canonicalJson = (stored: Value): string =>
  canonical(typeof stored === 'object' ? stored.toString('base64') : parsed(stored));

export function jsonIncludes(stored: Value, storedPart: Value): boolean {
  const [container, part] = [parsed(stored), parsed(storedPart)];
  return includes(container, isList(container) && !isList(part) && !isObject(part) ? [part] : part);
}

export function hasJsonKey(stored: Value, key: Value): boolean {
  const container = parsed(stored);
  return isObject(container) ? Object.hasOwn(container, String(key)) : [container].flat().includes(key);
}

/** Words and whole numbers that JSON spells as they are. */
function plainLeavesOf(value: unknown): string[] {
  if (isList(value) || isObject(value)) return Object.values(value).flatMap(plainLeavesOf);
  if (typeof value === 'string') return /^[\w .@:-]+$/.test(value) ? [value] : [];
  return Number.isSafeInteger(value) ? [String(Math.abs(value as number))] : [];
}

/** Text that JSON must hold to include this part, so that SQL can pass over most rows. It may be empty. */
export function clueTo(part: Stored): string {
  const leaves = part === null ? [] : plainLeavesOf(parsed(part));
  return leaves.reduce((longest, leaf) => (leaf.length > longest.length ? leaf : longest), '');
}
