import { isToMany } from '../../catalog/catalog.js';
import { type Path, quoted } from '../../errors.js';
import type { Order } from '../../language/document.js';
import { entriesOf, isList } from '../../language/json-value.js';
import { FLOAT, INTEGER, isOrdered } from '../../values/column-type.js';
import { equalTo } from '../comparison.js';
import { memberOf } from '../conversions.js';
import { findTableRelation } from '../find-relation.js';
import type { Operands } from '../lift.js';
import type { Planner } from '../planner.js';
import { type Expression, field, isNullable, isSameField, number, SCORE, type SortKey } from '../query.js';
import { reachFrom } from '../reach.js';
import { invalid } from '../refusals.js';
import type { Opened, Scope } from '../scope.js';
import { expressionOf, sortable, valueOfParent } from './expressions.js';
import { type Outputs, termNamed } from './outputs.js';
import { columnTerm } from './terms.js';

export function sortKey(planner: Planner, of: Expression, direction = 'asc'): SortKey {
  const descending = direction.startsWith('desc');
  const nullsFirst = direction.includes('nulls')
    ? direction.endsWith('first')
    : descending === planner.settings.nullsSortHigh;
  return { of, descending, nullsFirst, nullable: isNullable(of) };
}

/** Values inside JSON sort by their kind, and then numbers as numbers and text by code point. */
function keysFor(planner: Planner, of: Expression, direction = 'asc'): SortKey[] {
  if (!of.type.isMixed) return [sortKey(planner, of, direction)];
  const way = direction.startsWith('desc') ? 'desc' : 'asc';
  const within = (['number', 'text'] as const).map((form) => sortKey(planner, memberOf(of, form), way));
  return [sortKey(planner, memberOf(of, 'rank'), direction), ...within];
}

/** Lists and objects tie in an order, and yet are groups of their own. */
const tieBreakers = (planner: Planner, of: Expression): SortKey[] => [
  ...(of.type.isMixed ? keysFor(planner, of) : []),
  sortKey(planner, of),
];

/** For `["list", a, b, …]`: sorts rows by their value's position in the list. Other rows come last. */
function placeInList(planner: Planner, subject: Expression, values: Operands, path: Path): SortKey[] {
  const columnAt = (_: unknown, place: Path): never => {
    throw invalid('An order by given values takes no "$column".', place);
  };
  const comparison = { planner, subject, path, columnAt, mustHold: true };
  const cases = values.map((value, index) => [equalTo(comparison, value), number(index)] as const);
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
        { scope: related.scope, outputs: new Map(), toOuter: (value) => toOuter(valueOfParent(related, value)) },
        how as Order,
        place,
      );
    }
    const term = termNamed(planner, scope.access, outputs, name, place, ({ relation, isToMany: many }) =>
      many
        ? { include: ['*', { count: '*', of: relation, as: 'count' }], order: { count: how } }
        : { [`${relation}.column`]: how },
    );
    if (isList(how))
      return placeInList(planner, toOuter(expressionOf(planner, scope, term)), how.slice(1) as Operands, place);
    if (!isOrdered(term.type)) throw invalid('JSON values have no order.', place);
    const plain = term.kind === 'highlight' ? columnTerm(term.column, place) : sortable(term);
    return keysFor(planner, toOuter(expressionOf(planner, scope, plain)), how);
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
  const all = [...keys, ...identity.flatMap((value) => tieBreakers(planner, value))];
  return all.filter((key, index) => all.findIndex((other) => isSameField(other.of, key.of)) === index);
}
