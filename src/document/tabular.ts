// A read of one key can be answered as a table, such as CSV.
import type { Step } from '../actions/dispatch.js';
import { isList, isObject, type JsonObject } from '../language/json-value.js';
import type { Field, Fields, ValueField } from '../plan/read/level.js';
import { unsupported } from '../plan/refusals.js';
import type { RowShape } from '../sheets/spread.js';
import type { PreparedKeys } from './prepare-keys.js';

/** Why the document has no answer in rows, if it has none. */
export function refusalOfTable({ keys, writes }: PreparedKeys, hasDebug: boolean): Error | undefined {
  const [only, other] = keys;
  if (!only || other || writes || hasDebug)
    return unsupported('Only a document of one key that reads can be answered as CSV, or exported.', []);
  if (only.step.action !== 'select' || only.step.level.answer !== 'page') return undefined;
  return unsupported(
    'A table of rows has no place for the cursors of a page.',
    [only.entry.key, 'page'],
    'Use "limit" and "offset".',
  );
}

export function formOf(field: ValueField): 'plain' | 'json' | 'untyped' {
  if (field.kind !== 'value' || field.after.length) return 'plain';
  const { kind, isMixed } = field.type;
  return kind === 'dynamic' ? 'untyped' : kind === 'json' && !isMixed ? 'json' : 'plain';
}

function memberOf(field: Field): ReturnType<RowShape['get']> {
  switch (field.kind) {
    case 'value':
    case 'combined':
      return formOf(field);
    case 'joined':
      return shapeOfFields(field.fields);
    case 'batch':
      return field.level.answer === 'one' ? shapeOfFields(field.level.fields) : 'plain';
    case 'firstOf':
      return new Map(field.options.map(memberOf).flatMap((option) => (typeof option === 'object' ? [...option] : [])));
    case 'remote':
      return 'plain';
  }
}

const shapeOfFields = (fields: Fields): RowShape =>
  new Map([...fields].map(([name, field]) => [name, memberOf(field) ?? 'plain']));

/** What the plan knows of the rows, so that the header is the same whatever they hold. */
export function shapeOf(step: Step): RowShape {
  if (step.action === 'select') return step.level.answer === 'page' ? new Map() : shapeOfFields(step.level.fields);
  const stored = step.action === 'namedQuery' && step.body.form === 'document' ? step.body : undefined;
  const inner = stored?.isLoneOperation ? stored.prepared.keys[0]?.step : undefined;
  return inner ? shapeOf(inner) : new Map();
}

/** One row or none is a list too. A named query may answer plain values, which get a column of their own. */
export function rowsIn(result: unknown): JsonObject[] {
  const items = isList(result) ? result : result === null ? [] : [result];
  return items.map((value) => (isObject(value) ? value : { value }));
}
