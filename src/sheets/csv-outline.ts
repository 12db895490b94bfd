import { quoted } from '../errors.js';
import { BadCell, type Cell } from './cells/cell.js';
import { CellColumn, settle } from './cells/column-reader.js';
import { RowCheck } from './row-check.js';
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
import { type CsvRecord, isAllQuoted, RecordReader } from './text/records.js';

/** DOS programs end a file with it. */
const END_MARK = '\x1a';

interface Reader {
  readonly column: SheetColumn;
  readonly cells: CellColumn;
}

function rowOf({ line }: CsvRecord, source: readonly Cell[], readers: readonly Reader[]): SheetRow {
  const row: SheetRow = { line, source, values: new Array<unknown>(readers.length), problems: undefined };
  for (let place = 0; place < readers.length; place++) {
    const { column, cells } = readers[place] as Reader;
    const value = cells.readCell(source[column.index] ?? null);
    if (value instanceof BadCell) addProblem(row, { header: column.header, message: value.message });
    row.values[place] = value instanceof BadCell ? ABSENT : value;
  }
  return row;
}

/** Delimited text, whose layout is known. */
export class CsvOutline implements Outline {
  readonly format = 'csv';
  readonly delimiter: string;
  readonly headerLine: number;
  readonly headers: readonly string[];
  readonly notes: string[];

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

  /** Throws for the first column that can be read in two ways. Answers what has been presumed of the others. */
  private settle(readers: readonly Reader[]): string[] {
    const doubts = settle(
      readers.map(({ cells }) => cells),
      this.delimiter.startsWith(','),
    );
    return readers.flatMap(({ column: { header }, cells: { reader } }, index) => {
      const doubt = doubts[index];
      if (doubt) throw new SheetError(describeProblem(doubt.line, { header, message: doubt.message }), doubt.setting);
      return reader.note ? `${header}: ${reader.note}` : [];
    });
  }

  async survey(columns: readonly SheetColumn[], keepsBlankRows: boolean): Promise<Survey> {
    const { headers, settings, layout } = this;
    const readers = columns.map((column) => ({ column, cells: new CellColumn(column.target.type, settings) }));
    const check = new RowCheck(headers, this.delimiter, columns, settings);
    const isRow = (record: CsvRecord): boolean =>
      !isBlank(record) || (keepsBlankRows && record.cells.length === headers.length);
    const withGaps = new Set<SheetColumn>();
    let [rowCount, blankRows, emptyRows, hasEmptyText] = [0, 0, 0, false];
    // A program that quotes every cell has no way to tell null from empty text, unless it has a word for null.
    let quotesAll = layout.isOverquoted && settings.null === undefined;
    for await (const records of this.records()) {
      for (const record of records) {
        const { cells, line } = record;
        if (!isRow(record)) {
          blankRows++;
          continue;
        }
        rowCount++;
        quotesAll &&= isAllQuoted(record);
        if (quotesAll && !cells.some(Boolean)) emptyRows++;
        if (!check.see(record)) continue;
        for (const { column, cells: reader } of readers) {
          const cell = cells[column.index];
          if (cell) reader.seeCell(cell, line);
          else if (cell === '') hasEmptyText ||= column.target.type.kind === 'text';
          else withGaps.add(column);
        }
      }
    }
    const notes = this.settle(readers);
    if (quotesAll && hasEmptyText)
      notes.push('Every cell has quotes, so "" is read as an empty cell, and not as empty text.');

    const read = (record: CsvRecord): SheetRow => {
      const source = quotesAll ? record.cells.map((cell) => cell || null) : record.cells;
      const message = check.faultOf(record);
      return message
        ? { line: record.line, source, values: [], problems: [{ message }] }
        : rowOf(record, source, readers);
    };
    const isKept = (record: CsvRecord): boolean => isRow(record) && (!quotesAll || record.cells.some(Boolean));
    const records = (): AsyncIterable<CsvRecord[]> => this.records();
    return {
      rowCount: rowCount - (quotesAll ? emptyRows : 0),
      blankRows,
      withGaps,
      notes,
      alone: (cells) =>
        cells.length < headers.length || cells.slice(headers.length).some(Boolean)
          ? cells
          : readers.reduce(
              (row, { column: { index }, cells: reader }) => row.with(index, reader.cellAlone(row[index] ?? null)),
              cells,
            ),
      async *rows() {
        for await (const some of records()) yield some.filter(isKept).map(read);
      },
    };
  }
}
