import { quoted } from '../errors.js';
import { BadCell } from './cells/cell.js';
import { CellColumn, settle } from './cells/column-reader.js';
import { SheetError, type SheetSettings } from './settings.js';
import {
  ABSENT,
  addProblem,
  describeProblem,
  type Outline,
  type SheetColumn,
  type SheetRow,
  type Survey,
} from './sheet.js';
import { isBlank, type Layout } from './text/layout.js';
import { type CsvRecord, RecordReader } from './text/records.js';

const TOTAL = /^\s*(?:(?:grand |sub-?)?totals?|sum|summe|gesamt)\s*:?\s*$/i;
/** DOS programs end a file with it. */
const END_MARK = '\x1a';

/** Delimited text, whose layout is known. */
export class CsvOutline implements Outline {
  readonly format = 'csv';
  readonly delimiter: string;
  readonly headerLine: number;
  readonly headers: readonly string[];
  readonly notes: string[];
  /** The number of cells that reach the last header. */
  private readonly width: number;

  constructor(
    private readonly texts: () => AsyncIterable<string>,
    readonly encoding: string,
    private readonly layout: Layout,
    private readonly settings: SheetSettings,
    private readonly longestRow: number,
  ) {
    const { style, headerLine, headers, titles } = layout;
    this.delimiter = style.delimiter;
    this.headerLine = headerLine;
    this.headers = headers;
    this.width = headers.findLastIndex((header) => header.trim()) + 1;
    const title = titles[0]?.cells.filter(Boolean).join(' ');
    this.notes =
      title === undefined || settings.headerLine
        ? []
        : [`The header is in line ${headerLine}. The lines above it are passed over, from ${quoted(title)} on.`];
  }

  private async *records(): AsyncGenerator<CsvRecord[]> {
    const reader = new RecordReader(this.layout.style, this.longestRow);
    const below = (records: CsvRecord[]): CsvRecord[] =>
      (records[0]?.line ?? 0) > this.headerLine ? records : records.filter(({ line }) => line > this.headerLine);
    for await (const text of this.texts()) yield below(reader.push(text));
    yield below(reader.end()).filter(({ cells }) => cells.length > 1 || cells[0] !== END_MARK);
  }

  /**
   * A delimiter too many or too few moves the later cells into the wrong columns. Empty cells at the end are no sign of
   * that only if every row has them.
   */
  private faultOf({ cells, isBroken }: CsvRecord, leastCells = Infinity): string | undefined {
    const { headers, width, delimiter } = this;
    if (isBroken) return 'A cell has a line break, and no quotes around it. The file may mix its line endings.';
    if (cells.length < width) return `The row has ${cells.length} of the header's ${width} cells.`;
    const isTooLong =
      cells.length > headers.length &&
      (cells.length > leastCells || cells.slice(headers.length).some((cell) => cell?.trim()));
    if (!isTooLong) return undefined;
    return `The row has ${cells.length} cells, and the header ${width}. A cell that holds ${quoted(delimiter)} needs quotes.`;
  }

  async survey(columns: readonly SheetColumn[], keepsBlankRows: boolean): Promise<Survey> {
    const { headers, settings } = this;
    const readers = columns.map((column) => ({ column, cells: new CellColumn(column.target.type, settings) }));
    const unnamed = headers.flatMap((header, index) => (header.trim() || settings.ignore?.includes('') ? [] : index));
    const isRow = (record: CsvRecord): boolean =>
      !isBlank(record) || (keepsBlankRows && record.cells.length === headers.length);
    const withGaps = new Set<SheetColumn>();
    let [rowCount, blankRows, leastCells] = [0, 0, Infinity];
    let last: CsvRecord | undefined;
    for await (const records of this.records()) {
      for (const record of records) {
        if (!isRow(record)) {
          blankRows++;
          continue;
        }
        rowCount++;
        last = record;
        if (this.faultOf(record)) continue;
        const { cells, line } = record;
        leastCells = Math.min(leastCells, cells.length);
        for (const { column, cells: reader } of readers) {
          const cell = cells[column.index] ?? null;
          if (cell === null) withGaps.add(column);
          else reader.seeCell(cell, line);
        }
      }
    }
    const doubts = settle(
      readers.map(({ cells }) => cells),
      this.delimiter.startsWith(','),
    );
    readers.forEach(({ column: { header } }, index) => {
      const doubt = doubts[index];
      if (doubt) throw new SheetError(describeProblem(doubt.line, { header, message: doubt.message }), doubt.setting);
    });

    const rowFault = (record: CsvRecord): string | undefined => {
      const { cells } = record;
      const stray = unnamed.find((index) => cells[index]?.trim());
      if (stray !== undefined)
        return `Cell ${stray + 1}, ${quoted(cells[stray] ?? '')}, is in a column without a header.`;
      if (
        cells[0] === this.layout.headers[0] &&
        cells.length > 1 &&
        headers.every((each, at) => each === (cells[at] ?? ''))
      )
        return 'The row repeats the header.';
      if (record.line === last?.line && rowCount > 1 && isTotal(record, columns))
        return 'The row looks like a total of the others.';
      return this.faultOf(record, Math.max(leastCells, headers.length));
    };
    const rowOf = (record: CsvRecord): SheetRow => {
      const { line, cells: source } = record;
      const message = rowFault(record);
      if (message) return { line, source, values: [], problems: [{ message }] };
      const row: SheetRow = { line, source, values: new Array<unknown>(readers.length), problems: undefined };
      readers.forEach(({ column, cells }, place) => {
        const value = cells.readCell(source[column.index] ?? null);
        if (value instanceof BadCell) addProblem(row, { header: column.header, message: value.message });
        row.values[place] = value instanceof BadCell ? ABSENT : value;
      });
      return row;
    };
    const records = (): AsyncIterable<CsvRecord[]> => this.records();
    return {
      rowCount,
      blankRows,
      withGaps,
      notes: readers.flatMap(({ column, cells: { reader } }) =>
        reader.note ? `${column.header}: ${reader.note}` : [],
      ),
      async *rows() {
        for await (const some of records()) yield some.filter(isRow).map(rowOf);
      },
    };
  }
}

/** A report may end in a row that has such a word, some sums, and nothing in its other columns. */
function isTotal({ cells }: CsvRecord, columns: readonly SheetColumn[]): boolean {
  const [first, ...others] = columns.filter(({ index }) => cells[index] !== null);
  const isSum = ({ target }: SheetColumn): boolean => ['integer', 'decimal', 'float'].includes(target.type.kind);
  const hasGaps = others.length + 1 < columns.length;
  return first?.index === 0 && TOTAL.test(cells[0] ?? '') && hasGaps && others.length > 0 && others.every(isSum);
}
