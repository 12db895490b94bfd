import { isToMany } from '../../catalog/catalog.js';
import { type Path, quoted } from '../../errors.js';
import type { Order } from '../../language/document.js';
import { entriesOf, isList } from '../../language/json-value.js';
import { FLOAT, INTEGER, isOrdered } from '../../values/column-type.js';
import { equalTo } from '../comparison.js';
import { findTableRelation } from '../find-relation.js';
import type { Operands } from '../lift.js';
import type { Planner } from '../planner.js';
import { type Expression, field, isNullable, isSameField, number, SCORE, type SortKey } from '../query.js';
import { reachFrom } from '../reach.js';
import { invalid } from '../refusals.js';
import type { Opened, Scope } from '../scope.js';
import { expressionOf, scalarOf, sortable } from './expressions.js';
import { type Outputs, termNamed } from './outputs.js';
import { columnTerm } from './terms.js';

export function sortKey(planner: Planner, of: Expression, direction = 'asc'): SortKey {
  const descending = direction.startsWith('desc');
  const nullsFirst = direction.includes('nulls')
    ? direction.endsWith('first')
    : descending === planner.settings.nullsSortHigh;
  return { of, descending, nullsFirst, nullable: isNullable(of) };
}

/** For `["list", a, b, …]`: sorts rows by their value's position in the list. Other rows come last. */
function placeInList(planner: Planner, subject: Expression, values: Operands): SortKey[] {
  const cases = values.map((value, index) => [equalTo(planner, subject, value), number(index)] as const);
  if (!cases.length) return [];
  return [
    { ...sortKey(planner, { kind: 'case', cases, otherwise: number(cases.length), type: INTEGER }), nullable: false },
  ];
}

interface Ordering {
  readonly scope: Scope;
  readonly outputs: Outputs;
  /** For an order by a related column, wraps the value in the subqueries that lead there from the ordered rows. */
  toOuter(this: void, value: Expression): Expression;
}

function sortKeys(planner: Planner, { scope, outputs, toOuter }: Ordering, order: Order, path: Path): SortKey[] {
  return entriesOf(order).flatMap(([name, how]) => {
    const place = [...path, name];
    if (typeof how !== 'string' && !isList(how)) {
      const relation = findTableRelation(planner, scope.access, name, place);
      if (isToMany(relation))
        throw invalid(`${quoted(name)} leads to many rows.`, place, 'Include an aggregate "of" it, and order by that.');
      const related = reachFrom(planner, scope, relation, place);
      return sortKeys(
        planner,
        { scope: related.scope, outputs: new Map(), toOuter: (value) => toOuter(scalarOf(related, value)) },
        how as Order,
        place,
      );
    }
    if (!outputs.has(name))
      planner.refuseRelationAsColumn(scope.access, name, place, (relation, many) =>
        many
          ? { include: ['*', { count: '*', of: relation, as: 'count' }], order: { count: how } }
          : { [relation]: { [name.split('.')[1] ?? 'column']: how } },
      );
    const term = termNamed(scope.access, outputs, name, place);
    if (isList(how)) return placeInList(planner, toOuter(expressionOf(planner, scope, term)), how.slice(1) as Operands);
    if (!isOrdered(term.type)) throw invalid('JSON values have no order.', place);
    const plain = term.kind === 'highlight' ? columnTerm(term.column, place) : sortable(term);
    return [sortKey(planner, toOuter(expressionOf(planner, scope, plain)), how)];
  });
}

/** Normalises an order to a list with one name in each item: `{a, b}` and `[{a}, {b}]` both give `[{a}, {b}]`. */
export function orderItems(order: Order | readonly Order[] | undefined): Order[] {
  return [order ?? []].flat().flatMap((item) => entriesOf(item).map((entry) => Object.fromEntries([entry])));
}

export function planOrder(
  planner: Planner,
  opened: Opened,
  outputs: Outputs,
  order: Order | readonly Order[] | undefined,
  path: Path,
): SortKey[] {
  const { scope, identity } = opened;
  const ordering: Ordering = { scope, outputs, toOuter: (value) => value };
  const keys = isList(order)
    ? order.flatMap((item, index) => sortKeys(planner, ordering, item, [...path, index]))
    : sortKeys(planner, ordering, order ?? {}, path);
  if (!keys.length && scope.search) keys.push(sortKey(planner, field(scope.search.alias, SCORE, FLOAT, false), 'desc'));
  const all = [...keys, ...identity.map((value) => sortKey(planner, value))];
  return all.filter((key, index) => all.findIndex((other) => isSameField(other.of, key.of)) === index);
}
