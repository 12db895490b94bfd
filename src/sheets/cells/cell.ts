import type { SheetSettings } from '../settings.js';

/** Null is a cell with nothing in it. Empty text is written as `""`. */
export type Cell = string | null;

/** Stands in place of the value of a cell that cannot be read. */
export class BadCell {
  constructor(readonly message: string) {}
}

/** What keeps a column from being read, although each of its cells could be. */
export interface Doubt {
  readonly line: number;
  readonly message: string;
  readonly setting: keyof SheetSettings;
}
