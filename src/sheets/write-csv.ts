import { ExactNumber, writeJson } from '../language/json-value.js';
import type { Cell } from './cells/cell.js';
import { guarded, LIKE_A_NUMBER } from './cells/formula-guard.js';

/** Also the delimiters of other countries, by which a spreadsheet may split the line. */
const SPLITS = /[",;\t\r\n]/;
const needsQuotes = (cell: string): boolean => !cell || SPLITS.test(cell) || cell.trim().length < cell.length;

/** Tells a spreadsheet that the file is in UTF-8. */
export const BYTE_ORDER_MARK = '\ufeff';

/** A value of an answer as a cell. `isUntyped` is for a SQLite column without a type. */
export function cellOf(value: unknown, isUntyped = false): Cell {
  if (value === null || value === undefined) return null;
  if (typeof value === 'string') return isUntyped && LIKE_A_NUMBER.test(value) ? `'${value}` : guarded(value);
  return value instanceof ExactNumber ? value.text : writeJson(value);
}

/** A cell of a JSON column holds JSON, so that the text "5" and the number differ. */
export const jsonCellOf = (value: unknown): Cell =>
  value === null || value === undefined ? null : guarded(writeJson(value));

export function csvField(cell: Cell, delimiter = ','): string {
  if (cell === null) return '';
  const isQuoted = needsQuotes(cell) || (delimiter !== ',' && cell.includes(delimiter));
  return isQuoted ? `"${cell.replaceAll('"', '""')}"` : cell;
}

/** With its line ending. */
export const csvLine = (cells: readonly Cell[], delimiter = ','): string =>
  `${cells.map((cell) => csvField(cell, delimiter)).join(delimiter)}\r\n`;
