import type { Stored } from '../../../values/column-type.js';
import type { Overflow } from '../../dialect.js';
import type { Ending } from '../result.js';

/** `more` asks for the running statement's next rows. */
export type Request =
  | { readonly text: string; readonly values: readonly unknown[]; readonly msLeft: number; readonly describe?: boolean }
  | 'more';

export interface Reply {
  readonly rows: Stored[][];
  /** Set on the last reply to a statement that has succeeded. */
  readonly ending?: Ending;
  readonly failure?: { readonly message: string; readonly code?: string; readonly overflow?: Overflow['of'] };
  readonly isInTransaction: boolean;
}

export interface Greeting {
  readonly journalMode: string;
}
