// Finds the rows of delimited text that are no rows of the table, or whose cells may be in the wrong columns.
import { quoted } from '../errors.js';
import type { SheetSettings } from './settings.js';
import type { SheetColumn } from './sheet.js';
import type { CsvRecord } from './text/records.js';

const TOTAL = /^\s*(?:(?:grand |sub-?)?totals?|sum|summe|gesamt)\s*:?\s*$/i;

export class RowCheck {
  /** The number of cells that reach the last header. */
  private readonly width: number;
  private readonly unnamed: readonly number[];
  private leastCells = Infinity;
  private rows = 0;
  private lastLine = 0;

  constructor(
    private readonly headers: readonly string[],
    private readonly delimiter: string,
    private readonly columns: readonly SheetColumn[],
    { ignore }: SheetSettings,
  ) {
    this.width = headers.findLastIndex((header) => header.trim()) + 1;
    this.unnamed = headers.flatMap((header, index) => (header.trim() || ignore?.includes('') ? [] : index));
  }

  /** Call it for every row before `faultOf`. Answers whether the row's cells are in their places. */
  see(record: CsvRecord): boolean {
    this.rows++;
    this.lastLine = record.line;
    if (this.misfit(record, Infinity)) return false;
    this.leastCells = Math.min(this.leastCells, record.cells.length);
    return true;
  }

  /**
   * A delimiter too many or too few moves the later cells into the wrong columns. Empty cells beyond the header are no
   * sign of that only if every row has them.
   */
  private misfit({ cells, isBroken }: CsvRecord, mostCells: number): string | undefined {
    const { headers, width, delimiter } = this;
    if (isBroken) return 'A cell has a line break, and no quotes around it. The file may mix its line endings.';
    if (cells.length < width) return `The row has ${cells.length} of the header's ${width} cells.`;
    const isTooLong =
      cells.length > headers.length &&
      (cells.length > mostCells || cells.slice(headers.length).some((cell) => cell?.trim()));
    if (!isTooLong) return undefined;
    return `The row has ${cells.length} cells, and the header ${width}. A cell that holds ${quoted(delimiter)} needs quotes.`;
  }

  /** A report may end in a row that has such a word, some sums, and nothing in its other columns. */
  private isTotal({ cells, line }: CsvRecord): boolean {
    if (line !== this.lastLine || this.rows < 2) return false;
    const [first, ...others] = this.columns.filter(({ index }) => cells[index]);
    const isSum = ({ target }: SheetColumn): boolean => ['integer', 'decimal', 'float'].includes(target.type.kind);
    const hasGaps = others.length + 1 < this.columns.length;
    return first?.index === 0 && TOTAL.test(cells[0] ?? '') && hasGaps && others.length > 0 && others.every(isSum);
  }

  faultOf(record: CsvRecord): string | undefined {
    const { headers } = this;
    const { cells } = record;
    const misfit = this.misfit(record, this.leastCells);
    if (misfit) return misfit;
    for (const index of this.unnamed)
      if (cells[index]?.trim())
        return `Cell ${index + 1}, ${quoted(cells[index] ?? '')}, is in a column without a header.`;
    if (cells[0] === headers[0] && this.width > 1 && headers.every((header, index) => header === (cells[index] ?? '')))
      return 'The row repeats the header.';
    if (record.line === this.lastLine && cells.length === 1 && /^\(\d+ rows?\)$/.test(cells[0] ?? ''))
      return 'The row looks like the count that psql prints.';
    return this.isTotal(record) ? 'The row looks like a total of the others.' : undefined;
  }
}
