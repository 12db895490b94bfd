import type { TableAccess } from '../access/view.js';
import type { Column } from '../catalog/catalog.js';
import type { Path } from '../errors.js';
import type { Use } from './open-table.js';
import { type Condition, type Expression, field, type Rows, type SearchSource } from './query.js';
import type { Term } from './read/terms.js';

/** Resolves the columns of one level of a document to expressions in its query. */
export interface Scope {
  readonly access: TableAccess;
  /** The stored value, whatever its mask. Throws if the rows are grouped, but not by this column. */
  column(column: Column, path: Path): Expression;
  has(column: Column): boolean;
  /** For grouped rows: the expression for a group or an aggregate. Returns undefined for any other term. */
  computed?(term: Term): Expression | undefined;
  readonly isGrouped?: boolean;
  readonly search?: SearchSource;
  /** Where the rows are those of a table: its alias, and what they were opened for. */
  readonly origin?: { readonly alias: string; readonly use: Use };
  /**
   * Set where a filter may hold arithmetic. The database may run that on rows which it has yet to drop, and an overflow
   * would tell of them. So it is computed only where this holds.
   */
  readonly admitted?: Condition;
}

/** A table's FROM and WHERE with the role's row rules and the soft delete filter applied. See `openTable`. */
export interface Opened extends Rows {
  readonly scope: Scope;
  readonly alias: string;
  /**
   * The values that tell rows apart, usually the primary key. They also break ties in every order. Empty
   * for a table without a key.
   */
  readonly identity: readonly Expression[];
  /** When the rows of many parents are fetched at once, the values that identify each row's parent. Otherwise empty. */
  readonly tags: readonly Expression[];
}

export const fieldOf = (alias: string, { sqlName, type, nullable }: Column): Expression =>
  field(alias, sqlName, type, nullable);

export function tableScope(access: TableAccess, alias: string, use: Use = {}): Scope {
  return { access, column: (column) => fieldOf(alias, column), has: () => true, origin: { alias, use } };
}

export function columnsOf(scope: Scope, columns: readonly Column[], path: Path = []): Expression[] {
  return columns.map((column) => scope.column(column, path));
}
