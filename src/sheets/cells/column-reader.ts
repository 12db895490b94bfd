// Turns the cells of one column into the values of a document. A column is judged as a whole: show a `CellColumn` every
// cell with `seeCell`, call `settle`, and only then `readCell`. What fits the database's column is left to the gateway.
import type { TypeDescription } from '../../description.js';
import { quoted } from '../../errors.js';
import { readJson } from '../../language/json/read-json.js';
import { readNumber } from '../../language/json/read-number.js';
import { type CellSettings, type DecimalMark, JSON_LIMITS } from '../settings.js';
import { BinaryColumn } from './binary-column.js';
import { BadCell, type Cell, type Doubt } from './cell.js';
import { DateColumn } from './date-column.js';
import { LIKE_A_NUMBER, unguarded } from './formula-guard.js';
import { NumberColumn } from './number-column.js';
import { OtherColumn } from './other-column.js';

export type CellType = Pick<TypeDescription, 'kind' | 'labels' | 'scale'>;

/** What the rest of the file says about a column's numbers. */
export interface Surroundings {
  /** Whether it is written as programs write, with commas between the cells. */
  readonly isStandard: boolean;
  /** The decimal marks that its columns prove. */
  readonly marks: ReadonlySet<DecimalMark>;
}

export interface ColumnReader {
  see?(text: string, line: number): void;
  settle?(surroundings: Surroundings): Doubt | undefined;
  /** Answers the value, or a `BadCell`. */
  read(text: string): unknown;
  /** For a cell that has been read as this value: a spelling that means the same without the rest of its column. */
  alone?(text: string, value: unknown): string;
  /** Whether spaces are part of the value, and empty text is one. */
  readonly isVerbatim?: boolean;
  /** The one that its cells prove. */
  readonly decimalMark?: DecimalMark;
  /** What `settle` has presumed, for the person to know. */
  readonly note?: string;
}

const wordsFor = (value: boolean, words: string): [string, boolean][] => words.split(' ').map((word) => [word, value]);

/** A spreadsheet saves TRUE and FALSE in the language of its menus. */
const BOOLEANS = new Map([
  ...wordsFor(true, 'true t yes y on 1 wahr ja vrai oui verdadero sí si sì vero verdadeiro sim waar'),
  ...wordsFor(false, 'false f no n off 0 falsch nein faux non falso não onwaar nee'),
]);

const readBoolean = (text: string): unknown =>
  BOOLEANS.get(text) ?? BOOLEANS.get(text.trim().toLowerCase()) ?? new BadCell(`${quoted(text)} is not true or false.`);

function readLabel(labels: readonly string[], text: string): unknown {
  if (labels.includes(text)) return text;
  const [only, other] = labels.filter((label) => label.toLowerCase() === text.trim().toLowerCase());
  if (only !== undefined && other === undefined) return only;
  return new BadCell(`${quoted(text)} is not one of ${labels.map(quoted).join(', ')}.`);
}

function readJsonCell(text: string): unknown {
  try {
    return readJson(text, JSON_LIMITS);
  } catch (error) {
    return new BadCell(`The cell must hold JSON, with any text in double quotes. ${(error as Error).message}`);
  }
}

function readUntyped(text: string): unknown {
  if (!LIKE_A_NUMBER.test(text)) return text;
  return text.startsWith("'") ? text.slice(1) : readNumber(text);
}

function readerOf(type: CellType, settings: CellSettings): ColumnReader {
  const { kind, labels = [] } = type;
  switch (kind) {
    case 'integer':
    case 'decimal':
    case 'float':
      return new NumberColumn(type, settings);
    case 'date':
    case 'datetime':
      return new DateColumn(settings);
    case 'boolean':
      return { read: readBoolean };
    case 'enum':
      return { read: (text) => readLabel(labels, text), isVerbatim: labels.some((label) => !label.trim()) };
    case 'uuid':
      return { read: (text) => text.trim() };
    case 'json':
    case 'array':
      return { read: readJsonCell };
    case 'dynamic':
      return { read: readUntyped, isVerbatim: true };
    case 'binary':
      return new BinaryColumn();
    case 'other':
      return new OtherColumn();
    case 'text':
      return { read: (text) => text, isVerbatim: true };
  }
}

/** The cells of one column. */
export class CellColumn {
  readonly reader: ColumnReader;

  constructor(
    private readonly type: CellType,
    private readonly settings: CellSettings = {},
  ) {
    this.reader = readerOf(type, settings);
  }

  private textOf(cell: Cell): string | undefined {
    if (cell === null || cell === this.settings.null) return undefined;
    if (!this.reader.isVerbatim && !cell.trim()) return undefined;
    return this.type.kind === 'dynamic' && LIKE_A_NUMBER.test(cell) ? cell : unguarded(cell);
  }

  seeCell(cell: Cell, line: number): void {
    const text = this.reader.see && this.textOf(cell);
    if (text !== undefined) this.reader.see?.(text, line);
  }

  /** The cell as it has to be written in a file that lacks the other cells of its column. */
  cellAlone(cell: Cell): Cell {
    const text = this.textOf(cell);
    if (text === undefined) return null;
    const value = this.reader.read(text);
    return value instanceof BadCell || !this.reader.alone ? cell : this.reader.alone(text, value);
  }

  /** Answers the value, a `BadCell`, or undefined for an empty cell. A number may be a string or an `ExactNumber`. */
  readCell(cell: Cell): unknown {
    const text = this.textOf(cell);
    return text === undefined ? undefined : this.reader.read(text);
  }
}

/** Answers each column's doubt, if it has one. Such a column must not be read. */
export function settle(columns: readonly CellColumn[], isStandard: boolean): (Doubt | undefined)[] {
  const marks = new Set(columns.flatMap(({ reader }) => reader.decimalMark ?? []));
  return columns.map(({ reader }) => reader.settle?.({ isStandard, marks }));
}
