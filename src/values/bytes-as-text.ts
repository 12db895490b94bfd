// PHP's PDO binds bytes as text, so a SQLite blob column may hold text that is no UTF-8, which the driver would garble.
// Such a value travels as a mark and its hexadecimal digits, in both directions.
import { isUtf8 } from 'node:buffer';
import type { Stored } from './column-type.js';

export const HEX_MARK = '\ufffd';

/** The form in which text with these bytes is fetched from a blob column. */
export function bytesAsText(bytes: Buffer): string {
  const isPlain = isUtf8(bytes) && !bytes.includes(HEX_MARK);
  return isPlain ? bytes.toString() : HEX_MARK + bytes.toString('hex');
}

export const isMarkedHex = (value: Stored): value is string =>
  typeof value === 'string' && /^\ufffd([\da-f]{2})+$/.test(value);

export const bytesOfText = (text: string): Buffer =>
  isMarkedHex(text) ? Buffer.from(text.slice(HEX_MARK.length), 'hex') : Buffer.from(text);
