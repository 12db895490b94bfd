import { quoted } from '../../errors.js';
import { MODIFIERS } from '../../language/modifiers.js';
import { FLOAT, TEXT } from '../../values/column-type.js';
import type { Planner } from '../planner.js';
import { type Expression, field, highlightName, narrowed, type Rows, SCORE, type SearchSource } from '../query.js';
import { reachFrom } from '../reach.js';
import { invalid, unsupported } from '../refusals.js';
import type { Scope } from '../scope.js';
import { extremeFromIndex } from '../shapes/aggregates.js';
import { planWhere } from '../where.js';
import { markHighlights } from './search.js';
import type { AggregateTerm, Term } from './terms.js';

/** Changes a value after the fetch. It gets the value as the response would show it, and never null. */
export type AfterFetch = (value: unknown) => unknown;

export function scalarOf(rows: Rows, value: Expression): Expression {
  return { kind: 'subquery', type: value.type, select: { joins: rows.joins, where: rows.where, columns: [value] } };
}

export function aggregateOver(planner: Planner, scope: Scope, { aggregate, of, type }: AggregateTerm): Expression {
  const counts = aggregate === 'count' || aggregate === 'countDistinct';
  return {
    kind: 'aggregate',
    name: aggregate,
    of: of && expressionOf(planner, scope, counts ? sortable(of) : of),
    type,
  };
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

function searchOf(scope: Scope, term: Term): SearchSource {
  if (scope.search) return scope.search;
  throw invalid('This needs "search" at its level, and rows that are not grouped.', term.path);
}

function highlightOf(scope: Scope, term: Term & { kind: 'column' | 'highlight' }): Expression {
  const { alias, table, highlights } = searchOf(scope, term);
  const indexed = table.search?.columns ?? [];
  // If a trigger fills the `tsvector`, its source columns may be unknown. Any column may then be highlighted.
  const knowsSources = [...table.columns.values()].some(
    (column) => column.type.kind === 'text' && indexed.includes(column.sqlName),
  );
  if (knowsSources && !indexed.includes(term.column.sqlName))
    throw invalid(`The full-text index does not cover ${quoted(term.name)}.`, term.path);
  return field(alias, highlightName(highlights.push(term.column) - 1), TEXT);
}

/** Plans a term as an SQL expression, for filtering, grouping or ordering. Throws if only JavaScript can compute it. */
export function expressionOf(planner: Planner, scope: Scope, term: Term): Expression {
  const computed = scope.computed?.(term);
  if (computed) return computed;
  switch (term.kind) {
    case 'column':
      return scope.column(term.column, term.path);
    case 'sortProxy':
    case 'modifier':
      if (term.of.kind === 'sortProxy') break;
      return { kind: 'modifier', name: term.modifier, of: expressionOf(planner, scope, term.of), type: term.type };
    case 'function':
      return { kind: 'function', function: term.function, of: expressionOf(planner, scope, term.of), type: term.type };
    case 'related':
      return relatedAggregate(planner, scope, term);
    case 'rank':
      return field(searchOf(scope, term).alias, SCORE, FLOAT);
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

/** Turns a date into the instant of its midnight in the gateway's time zone. */
function startOfDay(planner: Planner): AfterFetch {
  const codec = planner.codec({ kind: 'datetime' });
  return (day): unknown => JSON.parse(codec.toJson(String(day)));
}

/**
 * Plans a term as an output: the expression to select, and the functions to apply to the fetched value. Modifiers run
 * in JavaScript wherever possible, so that they give the same result on every database.
 */
export function outputOf(planner: Planner, scope: Scope, term: Term): { value: Expression; after: AfterFetch[] } {
  if (term.kind === 'highlight') return { value: highlightOf(scope, term), after: [markHighlights] };
  const isDeferrable = term.kind === 'modifier' || term.kind === 'sortProxy' || term.kind === 'registered';
  const ofDays = term.kind === 'sortProxy' && term.type.kind === 'date' ? [startOfDay(planner)] : [];
  if (!isDeferrable || scope.computed?.(term)) return { value: expressionOf(planner, scope, term), after: ofDays };
  const { value, after } = outputOf(planner, scope, term.of);
  if (term.kind === 'registered') return { value, after: [...after, term.apply] };

  const modifier = MODIFIERS[term.modifier];
  return {
    value,
    after: term.kind === 'sortProxy' ? [...after, ...ofDays] : [...after, (fetched) => modifier.apply(String(fetched))],
  };
}
