// A block of cells on the clipboard. Spreadsheets get text with tabs, and the studio also the exact values.
import type { Cell } from '../../../sheets/cells/cell.js';
import { RecordReader } from '../../../sheets/text/records.js';
import { cellOf, csvField } from '../../../sheets/write-csv.js';
import { isList, type Json, readJson, writeJson } from '../../data/json.js';
import type { Column } from '../../data/tables.js';
import { type Line, valueAt } from '../line.js';

export interface BlockCell {
  readonly text: Cell;
  /** What the cell held, if it was copied in the studio. */
  readonly exact?: { readonly kind: string; readonly value: Json };
}

/** Its rows are equally long. */
export type Block = readonly (readonly BlockCell[])[];

const EXACT_TYPE = 'application/x-cosmicql-cells';
/** A cell that starts with a quote: first as one that is quoted whole, and else up to its end. */
const OPENS_WITH_QUOTE = /(?<=^|[\t\n])(?:"([^"]*(?:""[^"]*)*)"(?=[\t\n]|$)|"[^\t\n]*)/g;
/** Spreadsheets put quotes around no other cell. Empty text gets them here, to tell it from null. */
const NEEDS_QUOTES = /["\t\r\n]|^$/;

/** A cell's text in a spreadsheet. */
export function copiedText(line: Line, { name, kind }: Column): Cell {
  const value = valueAt(line, name) ?? null;
  if (value === null) return null;
  const isText = typeof value === 'string' && (kind !== 'json' || line.mistakes.has(name));
  return isText ? cellOf(value, kind === 'dynamic') : writeJson(value);
}

export function writeBlock(clipboard: DataTransfer, lines: readonly Line[], columns: readonly Column[]): void {
  const field = (cell: Cell): string =>
    cell !== null && NEEDS_QUOTES.test(cell) ? csvField(cell, '\t') : (cell ?? '');
  const rows = lines.map((line) => columns.map((column) => field(copiedText(line, column))).join('\t'));
  // A last row that is empty would be taken for the end of the one before it.
  clipboard.setData('text/plain', rows.join('\n') + (rows.at(-1) ? '' : '\n'));
  const exact = lines.map((line) =>
    columns.map(({ name, kind }) => {
      const value = valueAt(line, name);
      return value === undefined || line.mistakes.has(name) ? null : [kind, value];
    }),
  );
  clipboard.setData(EXACT_TYPE, writeJson(exact));
}

function exactIn(rows: Json, row: number, column: number): BlockCell['exact'] {
  const itemOf = (list: Json | undefined, index: number): Json | undefined => (isList(list) ? list[index] : undefined);
  const cell = itemOf(itemOf(rows, row), column);
  const [kind, value] = [itemOf(cell, 0), itemOf(cell, 1)];
  return typeof kind === 'string' && value !== undefined ? { kind, value } : undefined;
}

/** Empty if the clipboard holds no text. */
export function readBlock(clipboard: DataTransfer): Block {
  const text = clipboard
    .getData('text/plain')
    .replace(/\r\n?/g, '\n')
    // A spreadsheet copies `"Best" Ltd` and `"yes"` as they are, and those quotes belong to the text.
    .replace(OPENS_WITH_QUOTE, (cell, inner?: string) =>
      inner !== undefined && NEEDS_QUOTES.test(inner) ? cell : csvField(cell, '\t'),
    );
  const reader = new RecordReader({ delimiter: '\t', newline: '\n' });
  const records = [...reader.push(text), ...reader.end()];
  const exact = readJson(clipboard.getData(EXACT_TYPE) || 'null', 'stored');
  const length = records.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  return records.map(({ cells }, row) =>
    Array.from({ length }, (_, column) => ({ text: cells[column] ?? null, exact: exactIn(exact, row, column) })),
  );
}
