// One row with its unsaved changes. Nothing here changes a line: each function returns another.
import { type Json, type Row, writeJson } from '../data/json.js';
import { type Column, keyIdentity } from '../data/tables.js';
import { mistakeIn } from './mistakes.js';

/** A row at the far end of a many-to-many relation. */
export interface FarRow {
  readonly key: Row;
  readonly label: string;
}

export interface LinkChange extends FarRow {
  readonly verb: 'link' | 'unlink';
}

/** A row of the grid. */
export interface Line {
  readonly id: string;
  /** The row as it was read from the database. Undefined for a new row. */
  readonly stored?: Row;
  readonly key?: Row;
  readonly changes: Row;
  /** The changes to its many-to-many relations, by their names. */
  readonly links: ReadonlyMap<string, readonly LinkChange[]>;
  /** Why a changed cell cannot be sent, by column. Its change holds the text as it was given. */
  readonly mistakes: ReadonlyMap<string, string>;
  /** What the gateway has refused, or is expected to: by column, by relation, or under `WHOLE_ROW`. */
  readonly problems: ReadonlyMap<string, string>;
}

/** What goes into a cell. Without a value, the cell goes back to what is stored, or to its default. */
export interface Entry {
  readonly value?: Json;
  readonly mistake?: string;
}

export const WHOLE_ROW = '';
export const REQUIRED = 'A new row needs a value here.';

const NONE: ReadonlyMap<string, never> = new Map<string, never>();
let lastNewRow = 0;

export const untouched = (id: string, stored?: Row, key?: Row): Line => ({
  id,
  stored,
  key,
  changes: NONE,
  links: NONE,
  mistakes: NONE,
  problems: NONE,
});
export const newLine = (): Line => untouched(`new ${++lastNewRow}`);

export const isChanged = ({ changes, links }: Line): boolean => changes.size > 0 || links.size > 0;

/** A cell's value, with any unsaved change. Undefined for a new row's column that is left to its default. */
export const valueAt = ({ stored, changes }: Line, column: string): Json | undefined =>
  (changes.has(column) ? changes : stored)?.get(column);

function replaced<T>(map: ReadonlyMap<string, T>, name: string, value: T | undefined): ReadonlyMap<string, T> {
  if (map.get(name) === value) return map;
  const next = new Map(map);
  if (value === undefined) next.delete(name);
  else next.set(name, value);
  return next;
}

export const withProblem = (line: Line, name: string, message: string): Line => ({
  ...line,
  problems: replaced(line.problems, name, message),
});

/** Any change may have mended what was wrong with the row as a whole. */
const problemsAfterChange = ({ problems }: Line, name: string): Line['problems'] =>
  replaced(replaced(problems, name, undefined), WHOLE_ROW, undefined);

/** Returns the line with one cell changed, or the same line if that cell holds the entry already. */
export function withEntry(line: Line, column: Column, entry: Entry): Line {
  const { name } = column;
  const isStored = !entry.mistake && line.stored && writeJson(line.stored.get(name)) === writeJson(entry.value);
  const isDefault = !line.stored && entry.value === null && !column.nullable;
  const value = isStored || isDefault ? undefined : entry.value;
  const mistake = value === undefined ? undefined : (entry.mistake ?? mistakeIn(column, value));
  if (writeJson(line.changes.get(name)) === writeJson(value) && line.mistakes.get(name) === mistake) return line;
  return {
    ...line,
    changes: replaced(line.changes, name, value),
    mistakes: replaced(line.mistakes, name, mistake),
    problems: problemsAfterChange(line, name),
  };
}

/** What an emptied cell holds. Undefined if a stored row cannot do without its value. */
export function emptyEntry(line: Line, column: Column): Entry | undefined {
  if (column.nullable || !line.stored) return { value: null };
  return column.kind === 'text' ? { value: '' } : undefined;
}

/** Links or unlinks a row. The opposite of an unsaved change takes that change back. */
export function withLink(line: Line, relation: string, change: LinkChange): Line {
  const changes = line.links.get(relation) ?? [];
  const earlier = changes.find(({ key }) => keyIdentity(key) === keyIdentity(change.key));
  if (earlier?.verb === change.verb) return line;
  const next = earlier ? changes.filter((other) => other !== earlier) : [...changes, change];
  return {
    ...line,
    links: replaced(line.links, relation, next.length ? next : undefined),
    problems: problemsAfterChange(line, relation),
  };
}
