// Terms as outputs. Modifiers and expressions run in JavaScript wherever possible, so that they give the same result on
// every database.
import { quoted } from '../../errors.js';
import { readStoredJson } from '../../language/json/read-json.js';
import { MODIFIERS } from '../../language/modifiers.js';
import { storedToJson } from '../../values/codec.js';
import { isTextual, TEXT } from '../../values/column-type.js';
import { converted } from '../conversions.js';
import type { Planner } from '../planner.js';
import { type Expression, field, highlightName } from '../query.js';
import { invalid } from '../refusals.js';
import type { Scope } from '../scope.js';
import { expressionOf, searchOf } from './expressions.js';
import { markHighlights } from './search.js';
import type { Term } from './terms.js';

/** Changes a value after the fetch. It gets the value as the response would show it, and never null. */
export type AfterFetch = (value: unknown) => unknown;

/** Makes one value of several, which may be null. */
export type Combine = (values: readonly unknown[]) => unknown;

/** What to select for an output, and the functions to apply to what is fetched. */
export type Output = { readonly after: readonly AfterFetch[] } & (
  { readonly value: Expression } | { readonly parts: readonly Output[]; readonly combine: Combine }
);

const followedBy = (output: Output, ...after: AfterFetch[]): Output => ({
  ...output,
  after: [...output.after, ...after],
});

function highlightOf(scope: Scope, term: Term & { kind: 'column' | 'highlight' }): Expression {
  const { alias, table, highlights } = searchOf(scope, term.path);
  const indexed = table.search?.columns ?? [];
  // If a trigger fills the `tsvector`, its source columns may be unknown. Any column may then be highlighted.
  const knowsSources = [...table.columns.values()].some(
    (column) => column.type.kind === 'text' && indexed.includes(column.sqlName),
  );
  if (knowsSources && !indexed.includes(term.column.sqlName))
    throw invalid(`The full-text index does not cover ${quoted(term.name)}.`, term.path);
  return field(alias, highlightName(highlights.push(term.column) - 1), TEXT);
}

/** Turns a date into the instant of its midnight in the gateway's time zone. */
function startOfDay(planner: Planner): AfterFetch {
  const codec = planner.codec({ kind: 'datetime' });
  return (day): unknown => JSON.parse(codec.toJson(String(day)));
}

function combinedOutput(
  planner: Planner,
  scope: Scope,
  { combiner, operands, type }: Term & { kind: 'combined' },
): Output {
  const { subject, result } = MODIFIERS[combiner];
  // A response shows these in another form than the text that a filter or an order has of them.
  const needsText = ({ type: own }: Term): boolean =>
    result === 'text' ? !isTextual(own) && own.kind !== 'integer' : type.kind === 'json' && own.kind === 'datetime';
  const parts = operands.map((operand) =>
    needsText(operand)
      ? { value: converted(expressionOf(planner, scope, operand), TEXT), after: [] }
      : outputOf(planner, scope, operand),
  );
  const codec = planner.codec(type);
  const asShown: AfterFetch = (number) => readStoredJson(codec.toJson(number as string | number));
  const combine: Combine = (values) => MODIFIERS[combiner].combine(values, type.kind !== 'float');
  return { parts, combine, after: subject === 'number' ? [asShown] : [] };
}

export function outputOf(planner: Planner, scope: Scope, term: Term): Output {
  const ofDays = term.kind === 'sortProxy' && term.type.kind === 'date' ? [startOfDay(planner)] : [];
  const held = scope.computed?.(term);
  if (held) return { value: held, after: ofDays };
  switch (term.kind) {
    case 'highlight':
      return { value: highlightOf(scope, term), after: [markHighlights] };
    case 'registered':
      return followedBy(outputOf(planner, scope, term.of), term.apply);
    case 'sortProxy':
      return followedBy(outputOf(planner, scope, term.of), ...ofDays);
    case 'modifier':
      return followedBy(outputOf(planner, scope, term.of), (value) => MODIFIERS[term.modifier].apply(String(value)));
    case 'constant': {
      // SQLite would round a long number on its way there and back.
      const shown = readStoredJson(storedToJson(planner.codec(term.type), term.value));
      return { parts: [], combine: () => shown, after: [] };
    }
    case 'combined':
      return combinedOutput(planner, scope, term);
    default:
      return { value: expressionOf(planner, scope, term), after: [] };
  }
}
