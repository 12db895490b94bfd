// Terms as SQL expressions, for filters, groups and orders.
import type { Path } from '../../errors.js';
import { MODIFIERS } from '../../language/modifiers.js';
import { FLOAT, MIXED } from '../../values/column-type.js';
import { converted, memberOf } from '../conversions.js';
import { isUnmasked } from '../masks.js';
import type { Planner } from '../planner.js';
import {
  constant,
  type Expression,
  field,
  narrowed,
  number,
  onlyWhere,
  type Rows,
  SCORE,
  type SearchSource,
  TRUE,
} from '../query.js';
import { reachFrom } from '../reach.js';
import { differsWithinGroup, invalid, unsupported } from '../refusals.js';
import type { Scope } from '../scope.js';
import { extremeFromIndex } from '../shapes/aggregates.js';
import { planWhere, relatedRows } from '../where.js';
import { rowExpression } from './computed.js';
import type { AggregateTerm, Term } from './terms.js';
import { checkWeight } from './weight.js';

export function scalarOf(rows: Rows, value: Expression): Expression & { kind: 'subquery' } {
  return { kind: 'subquery', type: value.type, select: { joins: rows.joins, where: rows.where, columns: [value] } };
}

/** A value of the row that a to-one relation leads to, or null without one. */
export const valueOfParent = (rows: Rows, value: Expression): Expression => ({
  ...scalarOf(rows, value),
  isOfParent: true,
});

/** Inside JSON, numbers sort before text. Other values have no part in a least or a greatest. */
function extremeOfMixed(name: 'min' | 'max', json: Expression, counted: (value: Expression) => Expression): Expression {
  const operands = (name === 'min' ? (['number', 'text'] as const) : (['text', 'number'] as const)).map((form) => {
    const of = counted(memberOf(json, form));
    return converted({ kind: 'aggregate', name, of, type: of.type }, MIXED);
  });
  return { kind: 'combined', name: 'coalesce', operands, type: MIXED };
}

export function aggregateOver(planner: Planner, scope: Scope, term: AggregateTerm): Expression {
  const { aggregate: name, of, where, type, path } = term;
  const counts = name === 'count' || name === 'countDistinct';
  const value = of && expressionOf(planner, scope, counts ? sortable(of) : of);
  const isCounted = where ? planWhere(planner, scope, where, [...path, 'where']) : TRUE;
  if (value?.type.isMixed && (name === 'min' || name === 'max'))
    return extremeOfMixed(name, value, (each) => onlyWhere(isCounted, each));
  return { kind: 'aggregate', name, of: isCounted === TRUE ? value : onlyWhere(isCounted, value ?? number(1)), type };
}

/** An aggregate that is both shown and sorted by is one expression, so that a shape can replace both at once. */
const planned = new WeakMap<Scope, Map<Term, Expression>>();

function relatedAggregate(planner: Planner, scope: Scope, term: Term & { kind: 'related' }): Expression {
  const ofScope = planned.get(scope) ?? new Map<Term, Expression>();
  const known = ofScope.get(term);
  if (known) return known;
  const related = reachFrom(planner, scope, term.relation, term.path);
  const { joins, where } = narrowed(
    related,
    planWhere(planner, related.scope, term.where ?? {}, [...term.path, 'where']),
  );
  const total = aggregateOver(planner, related.scope, term.total);
  const select = extremeFromIndex(planner.settings, { joins, where, columns: [total] });
  const expression: Expression = { kind: 'subquery', type: total.type, select };
  planned.set(scope, ofScope.set(term, expression));
  return expression;
}

export function searchOf(scope: Scope, path: Path): SearchSource {
  if (scope.search) return scope.search;
  throw invalid('This needs "search" at its level, through the full-text index, and rows that are not grouped.', path);
}

function combinedExpression(planner: Planner, scope: Scope, term: Term & { kind: 'combined' }): Expression {
  const { combiner: name, type } = term;
  const isArithmetic = MODIFIERS[name].subject === 'number';
  const inner = isArithmetic && scope.admitted ? { ...scope, admitted: undefined } : scope;
  const values = term.operands.map((operand) => expressionOf(planner, inner, operand));
  if (isArithmetic) return onlyWhere(scope.admitted ?? TRUE, { kind: 'combined', name, operands: values, type });
  const operands = values.map((value) => converted(value, type));
  return { kind: 'combined', name, operands, type };
}

/** Plans a term as an SQL expression, for filtering, grouping or ordering. Throws if only JavaScript can compute it. */
export function expressionOf(planner: Planner, scope: Scope, term: Term): Expression {
  const computed = scope.computed?.(term);
  if (computed) return computed;
  checkWeight(planner, term);
  switch (term.kind) {
    case 'column':
      return scope.column(term.column, term.path);
    case 'sortProxy':
    case 'modifier':
      if (term.of.kind === 'sortProxy') break;
      return { kind: 'modifier', name: term.modifier, of: expressionOf(planner, scope, term.of), type: term.type };
    case 'combined':
      return combinedExpression(planner, scope, term);
    case 'constant':
      return constant(term.value, term.type);
    case 'parent': {
      const related = relatedRows(planner, scope, term.relation, term.path);
      return valueOfParent(related, expressionOf(planner, related.scope, term.of));
    }
    case 'member':
      return memberOf(expressionOf(planner, scope, term.of), term.form, term.steps);
    case 'item':
      return { kind: 'item', of: expressionOf(planner, scope, term.of), indexes: term.indexes, type: term.type };
    case 'masked':
      if (scope.isGrouped) throw differsWithinGroup(term.name, term.path);
      return onlyWhere(isUnmasked(planner, scope, term.mask), expressionOf(planner, scope, term.of));
    case 'ofRow':
      return rowExpression(planner, scope, term);
    case 'function':
      return { kind: 'function', function: term.function, of: expressionOf(planner, scope, term.of), type: term.type };
    case 'related':
      return relatedAggregate(planner, scope, term);
    case 'rank':
      return field(searchOf(scope, term.path).alias, SCORE, FLOAT);
    case 'aggregate':
      throw invalid('An aggregate cannot stand here.', term.path);
    case 'highlight':
    case 'registered':
      break;
  }
  const hint = 'Give it another name with "as", and use the column itself.';
  throw unsupported(
    'This is computed after the fetch, so the database cannot filter, group, order or aggregate by it.',
    term.path,
    hint,
  );
}

/** The term to sort or group by in place of this one: its `sortProxy` if it has one, or else the term itself. */
export function sortable(term: Term): Term {
  return term.kind === 'modifier' && term.of.kind === 'sortProxy' ? term.of : term;
}
