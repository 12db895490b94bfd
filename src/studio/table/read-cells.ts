// The studio's way into src/sheets, which reads numbers, dates and words as people and spreadsheets write them.
import { BadCell, type Cell, type Doubt } from '../../sheets/cells/cell.js';
import { CellColumn, settle } from '../../sheets/cells/column-reader.js';
import type { CellSettings } from '../../sheets/settings.js';
import { jsonCellOf } from '../../sheets/write-csv.js';
import { JsonNumber, readJson } from '../data/json.js';
import { type Column, isNumeric } from '../data/tables.js';
import type { Entry } from './line.js';

export interface GivenColumn {
  readonly column: Column;
  readonly cells: readonly Cell[];
  readonly settings?: CellSettings;
}

export interface ReadColumn {
  /** Undefined for an empty cell. With a doubt there are none. */
  readonly entries: readonly (Entry | undefined)[];
  readonly doubt?: Doubt;
  /** What was presumed about the column. */
  readonly note?: string;
}

const PLAIN_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?$/;

function entryOf(column: Column, cell: Cell, read: unknown): Entry | undefined {
  if (read === undefined) return undefined;
  if (read instanceof BadCell) return { value: cell, mistake: read.message };
  if (typeof read !== 'string') return { value: readJson(jsonCellOf(read) ?? 'null', 'stored') };
  if (!isNumeric(column) || !PLAIN_NUMBER.test(read)) return { value: read };
  // As the gateway answers it, so that 2.50 over 2.5 is no change.
  return { value: new JsonNumber(read.includes('.') ? read.replace(/\.?0+$/, '') : read) };
}

/** Reads each column as a whole. `firstLine` is the number that messages give to the first cells. */
export function readColumns(given: readonly GivenColumn[], firstLine = 1): ReadColumn[] {
  const readers = given.map(({ column, cells, settings }) => {
    const reader = new CellColumn(column, settings);
    cells.forEach((cell, index) => reader.seeCell(cell, firstLine + index));
    return reader;
  });
  const doubts = settle(readers, false);
  return given.map(({ column, cells }, index) => {
    const [reader, doubt] = [readers[index] as CellColumn, doubts[index]];
    const entries = doubt ? [] : cells.map((cell) => entryOf(column, cell, reader.readCell(cell)));
    return { entries, doubt, note: reader.reader.note };
  });
}
