// Converts between a cell's value and the text that the user edits.
import { problemOf } from '../data/api.js';
import { clockText } from '../data/clock.js';
import { isList, type Json, JsonNumber, plainText, prettyJson, readJson } from '../data/json.js';
import { type Column, isContainer, isNumeric } from '../data/tables.js';
import { type Entry, type Line, valueAt } from './line.js';
import { mistakeIn } from './mistakes.js';
import { readColumns } from './read-cells.js';

export interface Notation {
  readonly hint: string;
  readonly isJson?: boolean;
  write(value: Json): string;
  /** Throws if the text cannot be parsed. Whether the column accepts the value is left to the server. */
  read(text: string): Json;
}

const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
const HINTS: Partial<Record<Column['kind'], string>> = {
  date: 'Date, as 2024-06-23',
  datetime: 'Date and time, as 2024-06-23 14:41',
  binary: 'Base64',
};

function jsonNotation(hint: string, { kind }: Column): Notation {
  return {
    hint,
    isJson: true,
    write: prettyJson,
    read(text) {
      const value = text.trim() ? readJson(text) : null;
      if (kind === 'array' && value !== null && !isList(value)) throw new Error('Expected a list, such as [1, 2].');
      return value;
    },
  };
}

/** With a `timezone`, date-times are written as its clock shows them. */
type ZonedColumn = Column & { readonly timezone?: string };

export function notationOf(column: ZonedColumn, current?: Json): Notation {
  // An untyped SQLite column is edited as JSON too, since 5 and "5" are different values there.
  if (isContainer(column) || column.kind === 'dynamic') return jsonNotation('JSON', column);
  // A text box would turn every line ending into a line feed.
  if (typeof current === 'string' && current.includes('\r'))
    return jsonNotation('Quoted, to keep its line endings', column);

  const hint = HINTS[column.kind] ?? column.kind;
  if (['text', 'enum', 'binary', 'other'].includes(column.kind))
    return { hint, write: plainText, read: (text) => text };
  return {
    hint,
    write: (value) =>
      column.kind === 'datetime' && column.timezone ? clockText(plainText(value), column.timezone) : plainText(value),
    read(typed) {
      const text = typed.trim();
      if (!text) return null;
      if (column.kind === 'boolean' && (text === 'true' || text === 'false')) return text === 'true';
      return isNumeric(column) && JSON_NUMBER.test(text) ? new JsonNumber(text) : text;
    },
  };
}

export const choicesOf = ({ kind, labels }: Column): readonly (string | boolean)[] | undefined =>
  kind === 'boolean' ? [true, false] : labels;

/** The notation in which a cell is edited. Text that could not be read stays in the one that it was typed in. */
export const notationAt = (line: Line, column: ZonedColumn): Notation =>
  notationOf(column, line.mistakes.has(column.name) ? line.stored?.get(column.name) : valueAt(line, column.name));

/** The text that a cell's editor starts with. */
export function textAt(line: Line, column: ZonedColumn): string {
  const value = valueAt(line, column.name);
  if (value === undefined || value === null) return '';
  return line.mistakes.has(column.name) ? plainText(value) : notationAt(line, column).write(value);
}

/** Reads 12,5 or 31.12.2024, if that can mean only one thing. */
function localEntry(column: Column, text: string): Entry | undefined {
  if (!isNumeric(column) && column.kind !== 'date' && column.kind !== 'datetime') return undefined;
  const [entry] = readColumns([{ column, cells: [text] }])[0]?.entries ?? [];
  return entry?.mistake ? undefined : entry;
}

/** Reads typed text. The stored value's own text is no change, even where the column would refuse it today. */
export function typedEntry(line: Line, column: Column, notation: Notation, text: string): Entry {
  const stored = line.stored?.get(column.name) ?? null;
  if (stored !== null && notation.write(stored) === text) return {};
  try {
    const value = notation.read(text);
    return (mistakeIn(column, value) && localEntry(column, text)) || { value };
  } catch (error) {
    return { value: text, mistake: problemOf(error).message };
  }
}
