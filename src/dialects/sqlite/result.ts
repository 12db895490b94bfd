import type { Collector, StatementResult } from '../dialect.js';
import { columnType } from './column-types.js';

/** What a statement tells besides its rows. */
export interface Ending {
  /** Only for one that answers no rows. */
  readonly changes?: number;
  readonly columns: readonly { readonly name: string; readonly type: string | null }[];
}

export function resultOf({ rows, count }: Collector, { changes, columns }: Ending): StatementResult {
  return {
    rows,
    affected: changes ?? count,
    names: columns.map(({ name }) => name),
    types: () => Promise.resolve(columns.map(({ type }) => columnType(type ?? ''))),
  };
}
