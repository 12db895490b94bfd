// From a file's bytes to its text.
import { quoted } from '../../errors.js';
import { SheetError } from '../settings.js';
import { occurrences, rowTooLong } from './records.js';
import { foreignWord } from './western.js';

/** Gives the bytes from their start, each time that it is called. */
export type ByteSource = () => AsyncIterable<Uint8Array>;

export const WESTERN = 'windows-1252';

const SAVE_AS_CSV = 'Save its sheet as CSV, and import that.';
const SIGNATURES: readonly [start: string, what: string][] = [
  ['PK\x03\x04', `The file is a workbook, such as .xlsx or .ods, or a ZIP archive. ${SAVE_AS_CSV}`],
  ['\xd0\xcf\x11\xe0', `The file is a workbook in Excel's older format. ${SAVE_AS_CSV}`],
  ['\x1f\x8b', 'The file is compressed with gzip. Unpack it first.'],
  ['%PDF-', 'The file is a PDF document, and not CSV.'],
  ['SQLite format 3\0', 'The file is a SQLite database, and not CSV.'],
  ['\xff\xfe\0\0', 'The file is in UTF-32. Save it as UTF-8.'],
  ['\0\0\xfe\xff', 'The file is in UTF-32. Save it as UTF-8.'],
];
const MARKS = { '\xef\xbb\xbf': 'utf-8', '\xff\xfe': 'utf-16le', '\xfe\xff': 'utf-16be' };
const START_BYTES = 256;

/** The first bytes, as one character each. */
async function startOf(source: ByteSource): Promise<string> {
  let start = '';
  for await (const bytes of source()) {
    start += String.fromCharCode(...bytes.subarray(0, START_BYTES));
    if (start.length >= START_BYTES) break;
  }
  return start;
}

/** In UTF-16 every delimiter and line ending has a zero byte, always on the same side. */
function unmarkedUtf16(start: string): string | undefined {
  const zeros = [0, 1].map((side) => [...start].filter((byte, index) => byte === '\0' && index % 2 === side).length);
  const [even = 0, odd = 0] = zeros;
  if (Math.max(even, odd) * 8 < start.length || Math.min(even, odd) * 4 >= Math.max(even, odd)) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

function encodingNamed(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw new SheetError(`The encoding ${quoted(label)} is not known.`, 'encoding');
  }
}

/** Without any byte-order mark. */
export async function* decoded(source: ByteSource, encoding: string, fatal = true): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding, { fatal });
  for await (const bytes of source()) yield decoder.decode(bytes, { stream: true });
  yield decoder.decode();
}

class Place {
  private feeds = 0;
  private returns = 0;
  /** The characters since the last line ending. */
  column = 0;

  get line(): number {
    return (this.feeds || this.returns) + 1;
  }

  pass(text: string): this {
    this.feeds += occurrences(text, '\n');
    if (!this.feeds) this.returns += occurrences(text, '\r');
    const end = Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r')) + 1;
    this.column = (end ? 0 : this.column) + text.length - end;
    return this;
  }
}

const isBadByte = (error: unknown): boolean => (error as Error).name === 'TypeError';

async function isValid(source: ByteSource, encoding: string, longestRow: number): Promise<boolean> {
  const place = new Place();
  try {
    for await (const text of decoded(source, encoding)) {
      const zero = text.indexOf('\0');
      if (zero >= 0) {
        const { line } = place.pass(text.slice(0, zero));
        throw new SheetError(`line ${line}: The file has a zero byte, so it is damaged or is not text.`);
      }
      if (place.pass(text).column > longestRow) throw rowTooLong(place.line, longestRow);
    }
    return true;
  } catch (error) {
    if (isBadByte(error)) return false;
    throw error;
  }
}

/** The first line in which `find` finds something, and what that is. No word is cut in two on its way there. */
async function firstLineWith(
  texts: AsyncIterable<string>,
  find: (text: string) => { word: string; index: number } | undefined,
): Promise<{ line: number; word: string } | undefined> {
  const place = new Place();
  const search = (text: string): { line: number; word: string } | undefined => {
    const found = find(text);
    place.pass(text.slice(0, found?.index));
    return found && { line: place.line, word: found.word };
  };
  let rest = '';
  for await (const piece of texts) {
    const end = Math.max(piece.lastIndexOf('\n'), piece.lastIndexOf('\r'), piece.lastIndexOf(' ')) + 1;
    const found = end ? search(rest + piece.slice(0, end)) : undefined;
    if (found) return found;
    rest = (end ? '' : rest) + piece.slice(end);
  }
  return search(rest);
}

const matching =
  (pattern: RegExp) =>
  (text: string): { word: string; index: number } | undefined => {
    const match = pattern.exec(text);
    return match ? { word: match[0], index: match.index } : undefined;
  };

async function badByte(source: ByteSource, encoding: string, advice = ''): Promise<SheetError> {
  const bad = await firstLineWith(decoded(source, encoding, false), matching(/\ufffd/));
  return new SheetError(`line ${bad?.line}: The text is not valid ${encoding.toUpperCase()}${advice}.`, 'encoding');
}

/** Reads the whole file, since one byte anywhere may show that it is not UTF-8. A byte-order mark wins over `given`. */
export async function encodingOf(source: ByteSource, longestRow: number, given?: string): Promise<string> {
  const start = await startOf(source);
  const [, what] = SIGNATURES.find(([signature]) => start.startsWith(signature)) ?? [];
  if (what) throw new SheetError(what);
  const [, marked] = Object.entries(MARKS).find(([mark]) => start.startsWith(mark)) ?? [];
  const known = marked ?? (given === undefined ? unmarkedUtf16(start) : encodingNamed(given));
  if (await isValid(source, known ?? 'utf-8', longestRow)) return known ?? 'utf-8';
  if (known) throw await badByte(source, known);

  await isValid(source, WESTERN, longestRow);
  const foreign = await firstLineWith(decoded(source, WESTERN), foreignWord);
  if (!foreign) return WESTERN;
  // UTF-8 that is read as Windows-1252 has such pairs.
  if (/[ÂÃ][\u0080-\u00bf\u0152-\u2122]|â€/.test(foreign.word))
    throw await badByte(source, 'utf-8', `, though line ${foreign.line} is`);
  throw new SheetError(
    `line ${foreign.line}: The file is not in UTF-8, and may not be in Windows-1252 either, which gives ${quoted(foreign.word)}.`,
    'encoding',
  );
}
