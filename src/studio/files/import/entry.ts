import type { JsonObject } from '../../../sheets/exact-json.js';
import type { Problem, SheetRow } from '../../../sheets/sheet.js';

/** A row of the file on its way to the database. */
export interface Entry {
  readonly source: SheetRow;
  row: JsonObject;
  /** Also where that is unknown, since the row is then written like a new one. */
  isNew: boolean;
  /** Whether it has a value in each column of the key to match by. */
  hasKey: boolean;
  readonly problems: Problem[];
  /** Its parents that are new rows of the file and have no id yet, by the column that is to get that id. */
  awaits?: Map<string, Entry>;
}

export const isGood = ({ problems }: Entry): boolean => !problems.length;

/** A cell keeps its first problem: a bad one is left out of its row, which the gateway then reports as missing. */
export function note({ problems }: Entry, problem: Problem): void {
  const isKnown = problems.some(
    ({ header, message }) => header === problem.header && (header !== undefined || message === problem.message),
  );
  if (!isKnown) problems.push(problem);
}
