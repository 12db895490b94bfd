// Stored values that differ, and are read as the same.
import type { ColumnType } from '../../values/column-type.js';
import { hasReplacedBytes } from '../../values/texts.js';
import { type Sql, sql } from '../fragment.js';
import type { LossyRead } from '../syntax.js';
import { textLiteral } from './values.js';

/** In order. Afterwards each backslash starts an escape, and those that JSON needs have one spelling. */
const NEEDED_ESCAPES = Object.entries({
  '\\\\': '\\u005c',
  '\\"': '\\u0022',
  '\\b': '\\u0008',
  '\\t': '\\u0009',
  '\\n': '\\u000a',
  '\\f': '\\u000c',
  '\\r': '\\u000d',
});

const replaced = (text: Sql, [from, to]: readonly [string, string]): Sql =>
  sql`replace(${text}, ${textLiteral(from)}, ${textLiteral(to)})`;

/**
 * MariaDB compares JSON strings as they are spelt, and PHP writes "/" as `\/` and "é" as `\u00e9`. So the document is
 * put in quotes, with the escapes that it needs escaped again, and unquoting it decodes all the others.
 */
export function withoutSpareEscapes(json: Sql): Sql {
  const uniform = NEEDED_ESCAPES.reduce(replaced, sql`convert(json_compact(${json}) using utf8mb4)`);
  const needed = textLiteral(String.raw`\\(u00(?:22|5[cC]|[01].))`);
  const kept = sql`regexp_replace(${uniform}, ${needed}, ${textLiteral(String.raw`\\\\\1`)})`;
  const decoded = sql`json_unquote(concat('"', ${replaced(kept, ['"', '\\"'])}, '"'))`;
  return sql`if(locate(${textLiteral('\\')}, ${json}), coalesce(convert(${decoded} using utf8mb4) collate utf8mb4_bin, ${json}), ${json})`;
}

/** Whether every writer of JSON spells this key as it is, and MariaDB's paths find it. */
export const hasOneSpelling = (key: string): boolean => /^(?!-)[\w .:@$*-]*$/.test(key);

/** A path of MariaDB finds a key only as it is spelt, and none that starts with a plain "-". */
export const withUniformKeys = (json: Sql): Sql => replaced(withoutSpareEscapes(json), ['"-', '"\\u002d']);

/** A key as `withUniformKeys` spells it, in quotes. */
export function uniformKey(key: string): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `"${key.replace(/^-|["\\]|[^ -\uffff]/g, escaped)}"`;
}

const asBytes = (text: Sql): Sql => sql`cast(convert(${text} using utf8mb4) as binary)`;

/** Half of a surrogate pair, which the server takes for UTF-8 and a read shows as three U+FFFD. Both are in latin1. */
const HALF_PAIR = textLiteral('\u00ed[\u00a0-\u00bf].');
const REPLACEMENTS = textLiteral(Buffer.from('\ufffd'.repeat(3)).toString('latin1'));

function withHalfPairsReplaced(text: Sql): Sql {
  const bytes = sql`convert(${asBytes(text)} using latin1) collate latin1_bin`;
  return sql`cast(regexp_replace(${bytes}, ${HALF_PAIR}, ${REPLACEMENTS}) as binary)`;
}

export function lossyRead({ kind, charset = '', labels }: ColumnType): LossyRead | undefined {
  // A wrong label that a lax program wrote is stored as an error value, which is read as the empty one.
  if (labels) return labels.includes('') ? { isAmbiguous: (label) => label === '', asRead: asBytes } : undefined;
  if (kind !== 'text') return undefined;
  if (charset.startsWith('utf8')) return { isAmbiguous: hasReplacedBytes, asRead: withHalfPairsReplaced };
  // These two have a narrow and a wide backslash.
  if (charset !== 'sjis' && charset !== 'ujis') return undefined;
  return { isAmbiguous: (text) => String(text).includes('\\'), asRead: asBytes };
}
