// What a file is once it has been read: rows of values for a table.
import type { Cell } from './cells/cell.js';
import type { Target } from './targets.js';

/** The header under which rejected rows get their reasons. An import passes over it. */
export const REASON_HEADER = '_rejected';

/** An empty cell, whose meaning depends on whether its row is new. */
export const EMPTY = undefined;
/** A bad cell, or in JSON Lines a member that this row lacks. It is text that no column takes, so it survives JSON. */
export const ABSENT = '\0absent\0';

export const isGiven = (value: unknown): boolean =>
  value !== EMPTY && value !== null && value !== ABSENT && value !== '';

export interface Problem {
  /** Absent if it concerns the whole row. */
  readonly header?: string;
  readonly message: string;
}

export interface SheetRow {
  readonly line: number;
  /** What the file has: the cells, or a line of JSON. */
  readonly source: readonly Cell[] | string;
  /** One for each of the sheet's `columns`. A bad cell's is `ABSENT`. Empty if the whole row cannot be read. */
  readonly values: unknown[];
  problems?: Problem[];
  /** For a row that has had to wait: whether its key found no stored row before. */
  readonly wasNew?: boolean;
}

export interface SheetColumn {
  readonly header: string;
  /** Its place among the file's headers. */
  readonly index: number;
  readonly target: Target;
}

/** What a first look at a file finds, whatever its headers mean. */
export interface Outline {
  readonly format: 'csv' | 'jsonl';
  readonly encoding: string;
  readonly delimiter?: string;
  readonly headerLine?: number;
  readonly headers: readonly string[];
  /** What has been presumed or passed over, for the person to know. */
  readonly notes: readonly string[];
  /** Goes through the whole file to judge these columns, and answers how to read its rows. */
  survey(columns: readonly SheetColumn[], keepsBlankRows: boolean): Promise<Survey>;
}

export interface Survey {
  readonly rowCount: number;
  readonly blankRows: number;
  /** The columns with an empty cell. */
  readonly withGaps: ReadonlySet<SheetColumn>;
  readonly notes: readonly string[];
  /** Reads the file again, and gives its rows some at a time. */
  rows(this: void): AsyncIterable<SheetRow[]>;
  /** A row's cells, spelt so that they mean the same in a file without the other rows. */
  alone?(this: void, cells: readonly Cell[]): readonly Cell[];
}

export function addProblem(row: SheetRow, problem: Problem): void {
  (row.problems ??= []).push(problem);
}

export const describeProblem = (line: number, { header, message }: Problem): string =>
  `line ${line}${header === undefined ? '' : `, ${header}`}: ${message}`;
