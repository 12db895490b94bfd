// Splits delimited text into rows of cells, a piece at a time.
import Papa from 'papaparse';
import type { Cell } from '../cells/cell.js';
import { SheetError } from '../settings.js';

export interface CsvRecord {
  /** Where it starts, from 1. A quoted cell may take several lines. */
  readonly line: number;
  readonly cells: readonly Cell[];
  /** Set if a cell has a line break outside quotes. */
  readonly isBroken?: boolean;
  readonly quotedCells: number;
}

export const isAllQuoted = ({ cells, quotedCells }: CsvRecord): boolean => quotedCells === cells.length;

export interface CsvStyle {
  readonly delimiter: string;
  /** A carriage return before a line feed is dropped. */
  readonly newline: '\n' | '\r';
  /** Whether the spaces around a cell without quotes are only there to line the cells up. */
  readonly isPadded?: boolean;
}

/** As many as a spreadsheet has columns. */
const MOST_CELLS = 16_384;
const QUOTE = 34;
/** Text full of delimiters or stray quotes takes many times its size once parsed, so it is looked at this often. */
const LONGEST_STEP = 1_000_000;
/** A piece that ends just after a closing quote can look like a stray quote and an open one. */
const FAULTS_OF_A_CUT = 2;

export const rowTooLong = (line: number, longestRow: number, advice = ''): SheetError =>
  new SheetError(`line ${line}: The row is longer than ${longestRow} characters (limits.bodyBytes).${advice}`);

export function occurrences(text: string, character: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}

function checkWidth(cells: readonly Cell[], line: number): void {
  if (cells.length > MOST_CELLS) throw new SheetError(`line ${line}: The row has more than ${MOST_CELLS} cells.`);
}

export class RecordReader {
  private pending = '';
  private line = 1;
  /** A long row is parsed again only when the text has grown by much. */
  private parseAt = 0;

  constructor(
    private readonly style: CsvStyle,
    private readonly longestRow = Infinity,
  ) {}

  /** Answers the rows that this piece completes. */
  push(piece: string): CsvRecord[] {
    this.pending += piece;
    if (this.pending.length < this.parseAt) return [];
    const records = this.take(false);
    if (this.pending.length > this.longestRow)
      throw rowTooLong(this.line, this.longestRow, ' It may have a quote that is never closed.');
    this.parseAt = Math.min(2 * this.pending.length, this.pending.length + LONGEST_STEP, this.longestRow + 1);
    return records;
  }

  /** Answers the last rows. */
  end(): CsvRecord[] {
    const { newline } = this.style;
    if (this.pending && !this.pending.endsWith(newline)) this.pending += newline;
    return this.take(true);
  }

  /**
   * The library does not tell which cells had quotes, nor where a row starts. Both follow from walking along the text by
   * the lengths of its cells.
   */
  private take(isLast: boolean): CsvRecord[] {
    const { delimiter, newline, isPadded } = this.style;
    // The empty line keeps the library from taking a first character for a byte-order mark.
    const text = newline + this.pending;
    const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline });
    const [fault] = errors;
    const otherBreak = newline === '\n' ? '\r' : '\n';
    const mayBreak = (newline === '\n' ? /\r(?!\n)/ : /\n/).test(text);
    const records: CsvRecord[] = [];
    let at = 1;
    // The last row is not complete yet, or is the nothing after the last line ending.
    for (const cells of data.slice(1, fault?.row ?? -1) as Cell[][]) {
      const { line } = this;
      const start = at;
      let isBroken: true | undefined;
      let quotedCells = cells.length;
      checkWidth(cells, line);
      for (let index = 0; index < cells.length; index++) {
        let cell = cells[index] as string;
        const ending = index === cells.length - 1 ? newline : delimiter;
        if (text.charCodeAt(at) === QUOTE) {
          at = text.indexOf(ending, at + cell.length + occurrences(cell, '"') + 2) + ending.length;
          this.line += occurrences(cell, newline);
          continue;
        }
        at += cell.length + ending.length;
        quotedCells--;
        if (ending === newline) while (cell.endsWith('\r')) cell = cell.slice(0, -1);
        if (mayBreak && cell.includes(otherBreak)) isBroken = true;
        cells[index] = (isPadded ? cell.trim() : cell) || null;
      }
      if (at - start > this.longestRow) throw rowTooLong(line, this.longestRow);
      this.line++;
      records.push({ line, cells, isBroken, quotedCells });
    }
    checkWidth(data.at(-1) ?? [], this.line);
    const mayBeCut = !isLast && fault?.row === data.length - 1 && errors.length <= FAULTS_OF_A_CUT;
    if (fault?.code === 'InvalidQuotes' && !mayBeCut) {
      throw new SheetError(
        `line ${this.line}: A cell goes on after its closing quote, or has none. Inside quotes, a quote is written as "".`,
      );
    }
    if (fault && isLast) throw new SheetError(`line ${this.line}: A quote is opened here and never closed.`);
    this.pending = this.pending.slice(at - 1);
    return records;
  }
}
