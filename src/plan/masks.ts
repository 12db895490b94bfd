// A mask makes a column null in the rows that fail its filter, wherever a document uses the column.
import type { Rule, TableAccess } from '../access/view.js';
import type { Column } from '../catalog/catalog.js';
import type { Path } from '../errors.js';
import { meets } from './open-table.js';
import type { Planner } from './planner.js';
import type { Condition, Expression } from './query.js';
import { computedTerm } from './read/computed.js';
import { expressionOf } from './read/expressions.js';
import { columnTerm, type Term } from './read/terms.js';
import type { Scope } from './scope.js';

/** Puts the role's mask, if it has one, over the term of a column or of a computed column. */
export function withMask({ masks }: TableAccess, term: Term): Term {
  const mask = masks.get(term.name);
  if (!mask) return term;
  const { name, type, signature, path } = term;
  return { kind: 'masked', mask, of: term, name, type, signature, path };
}

export const shownTerm = (access: TableAccess, column: Column, path: Path): Term =>
  withMask(access, columnTerm(column, path));

/** The columns' values as the role sees them. One may stand for a computed column. */
export function shownValues(planner: Planner, scope: Scope, columns: readonly Column[], path: Path): Expression[] {
  const { access } = scope;
  return columns.map((column) =>
    expressionOf(planner, scope, computedTerm(planner, access, column.name, path) ?? shownTerm(access, column, path)),
  );
}

export const isUnmasked = (planner: Planner, scope: Scope, mask: Rule): Condition =>
  meets(planner, scope, [mask], scope.origin?.use ?? {});
