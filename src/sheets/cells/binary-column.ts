import { quoted } from '../../errors.js';
import { BadCell } from './cell.js';
import type { ColumnReader } from './column-reader.js';

const HEXADECIMAL = /^[0\\]x[\da-fA-F]*$/;
const isHexadecimal = (text: string): boolean => HEXADECIMAL.test(text) && text.length % 2 === 0;

const base64Of = (digits: string): string =>
  btoa(digits.replace(/../g, (pair) => String.fromCharCode(parseInt(pair, 16))));

/** Bytes are base64, or hexadecimal as psql and mysql print them. `0x12` is both. */
export class BinaryColumn implements ColumnReader {
  readonly isVerbatim = true;
  private hasBase64 = false;
  private hasHexadecimal = false;

  see(text: string): void {
    if (isHexadecimal(text)) this.hasHexadecimal ||= text.length > 8 || text.length % 4 > 0;
    else this.hasBase64 ||= text !== '';
  }

  read(text: string): unknown {
    if (!isHexadecimal(text)) return text;
    if (text.startsWith('\\') || (this.hasHexadecimal && !this.hasBase64)) return base64Of(text.slice(2));
    if (this.hasBase64 && !this.hasHexadecimal) return text;
    return new BadCell(`${quoted(text)} may be base64 or hexadecimal. Start it with \\x if it is hexadecimal.`);
  }

  alone(_: string, value: unknown): string {
    return value as string;
  }
}
