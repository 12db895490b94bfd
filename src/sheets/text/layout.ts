// Finds how delimited text is laid out: its delimiter, its line endings, and which row is the header.
import { unguarded } from '../cells/formula-guard.js';
import { SheetError, type SheetSettings } from '../settings.js';
import { type CsvRecord, type CsvStyle, isAllQuoted, RecordReader } from './records.js';

export interface Layout {
  readonly style: CsvStyle;
  readonly headerLine: number;
  /** Empty for a column without one. */
  readonly headers: readonly string[];
  /** Whether the header has quotes that it does not need, as from a program that quotes every cell. */
  readonly isOverquoted: boolean;
  /** The rows with content above the header. */
  readonly titles: readonly CsvRecord[];
}

const DELIMITERS = [',', ';', '\t', '|'];
const MOST_ROWS_ABOVE = 100;
const SEPARATOR_LINE = /^"?sep=([^\r\n])"?\1*[ \t]*[\r\n]/i;

export const isBlank = ({ cells, quotedCells }: CsvRecord): boolean =>
  !quotedCells && cells.every((cell) => cell === null || /^ +$/.test(cell));
const headersOf = ({ cells }: CsvRecord): string[] => cells.map((cell) => unguarded(cell ?? ''));
const widthOf = ({ cells }: CsvRecord): number => cells.filter((cell) => cell?.trim()).length;

/** By the first line ending outside quotes. Old Mac programs end lines with a carriage return alone. */
function newlineOf(sample: string): CsvStyle['newline'] {
  const ending = /\r*\n|\r/.exec(sample.replace(/"[^"]*"/g, ''))?.[0];
  return ending === '\r' ? '\r' : '\n';
}

/** The first rows, as far as they can be read in this style. */
function firstRecords(sample: string, style: CsvStyle, lastLine: number): CsvRecord[] {
  const reader = new RecordReader(style);
  const records: CsvRecord[] = [];
  const lines = sample.split(style.newline, lastLine + MOST_ROWS_ABOVE);
  try {
    for (const line of lines) records.push(...reader.push(line + style.newline));
    records.push(...reader.end());
  } catch (error) {
    if (!(error instanceof SheetError)) throw error;
  }
  return records.filter((record) => !isBlank(record));
}

/** Text typed by hand may have a space after each delimiter, or columns that are lined up. */
function withPadding(style: CsvStyle, sample: string, { line, cells }: CsvRecord): CsvStyle {
  const later = cells.slice(1).filter((cell) => cell !== null);
  const isSpaced = later.length > 0 && later.every((cell) => cell.startsWith(' '));
  const headerText = sample.split(style.newline, line).at(-1) ?? '';
  if (!isSpaced || !headerText.includes(`${style.delimiter} `)) return style;
  // The library finds a quote only right after the delimiter.
  const delimiter = sample.includes(`${style.delimiter} "`) ? `${style.delimiter} ` : style.delimiter;
  return { ...style, delimiter, isPadded: true };
}

/** The header is the row that names the most columns, or else the first of the widest. `sample` starts the file. */
export function layoutOf(sample: string, settings: SheetSettings, isKnown: (header: string) => boolean): Layout {
  const declared = SEPARATOR_LINE.exec(sample)?.[1];
  const given = settings.delimiter ?? declared;
  if (given !== undefined && (!given || /["\r\n]/.test(given)))
    throw new SheetError('A delimiter cannot be empty, a quote or a line ending.', 'delimiter');
  const newline = newlineOf(sample);
  const rowsIn = (style: CsvStyle): CsvRecord[] =>
    firstRecords(sample, style, settings.headerLine ?? 0).slice(declared ? 1 : 0);
  const candidates = (given === undefined ? DELIMITERS : [given]).flatMap((delimiter) =>
    rowsIn({ delimiter, newline })
      .filter(({ line }) => line === (settings.headerLine ?? line))
      .map((record) => {
        const known = new Set(headersOf(record).filter((header) => isKnown(header.replace(/^ +"(.*)"$/, '$1')))).size;
        // A later row that names as many columns is data, however wide it is.
        return { delimiter, record, known, rank: known ? -record.line : widthOf(record) };
      }),
  );
  const [best] = candidates.sort(
    (one, other) => other.known - one.known || other.rank - one.rank || widthOf(other.record) - widthOf(one.record),
  );
  if (!best) {
    if (settings.headerLine) throw new SheetError(`line ${settings.headerLine}: No header starts here.`, 'headerLine');
    // A broken quote in the first line says what is wrong better than its absence.
    const reader = new RecordReader({ delimiter: given ?? ',', newline });
    reader.push(sample);
    reader.end();
    throw new SheetError('The file is empty: it has not even a header.');
  }
  const style = withPadding({ delimiter: best.delimiter, newline }, sample, best.record);
  const rows = rowsIn(style);
  const { line } = best.record;
  const header = rows.find((record) => record.line === line) ?? best.record;
  const headers = headersOf(header);
  const isOverquoted = isAllQuoted(header) && headers.some((name) => /^\w+$/.test(name));
  const titles = rows.filter((record) => record.line < line);
  // One word can be a value as well as a header, and all the rows above it would be lost.
  const rival = best.known === 1 && !settings.headerLine && titles.find((title) => widthOf(title) >= widthOf(header));
  if (rival)
    throw new SheetError(`The header may be line ${rival.line}, or line ${line}, which names a column.`, 'headerLine');
  return { style, headerLine: line, headers, isOverquoted, titles };
}
