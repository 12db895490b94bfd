import type { Table } from '../data/tables.js';
import type { Store } from '../state/store.js';
import type { GridColumn } from './columns.js';
import type { Draft } from './drafts.js';
import type { CellRange } from './grid/use-range.js';
import type { Line } from './line.js';
import type { Labels } from './relations/use-labels.js';

/** A table as it is being worked on: what the grid, the clipboard, the form and the save bar share. */
export interface Sheet {
  readonly table: Table;
  readonly columns: readonly GridColumn[];
  /** The rows in the grid, with their unsaved changes. */
  readonly lines: readonly Line[];
  readonly draft: Store<Draft>;
  readonly labels: Labels;
  readonly range: CellRange;
}
