// A value inside JSON against a request's values. Their types decide what is compared, and a `$ref` or a `$claim` has
// none before the request, so the plan has a test for each kind and an input that chooses among them.
import { ExactNumber } from '../language/json-value.js';
import { badValue } from '../values/codec.js';
import type { Stored } from '../values/column-type.js';
import { holds, memberOf } from './conversions.js';
import type { Planner } from './planner.js';
import {
  and,
  type Comparator,
  compare,
  type Condition,
  type Expression,
  JSON_KINDS,
  type JsonKind,
  notTrue,
  or,
  UNKNOWN,
} from './query.js';
import { columnStepsOf, type ListSlot, type Slot } from './slots.js';

interface JsonComparison {
  readonly planner: Planner;
  readonly subject: Expression;
  readonly mustHold: boolean;
}

function kindOf(value: unknown): JsonKind {
  if (typeof value === 'string') return 'text';
  if (typeof value === 'boolean') return value ? 'true' : 'false';
  return typeof value === 'number' || typeof value === 'bigint' || value instanceof ExactNumber
    ? 'number'
    : 'container';
}

const bitOf = (kind: JsonKind): number => 1 << JSON_KINDS.indexOf(kind);
/** Chooses the last option, which makes the comparison unknown for a value of a kind that no operand has. */
const OTHERS_UNKNOWN = 1 << JSON_KINDS.length;

const FORMS = { number: 'indexedNumber', text: 'indexedText', container: 'json' } as const;

type Convert = (value: unknown) => NonNullable<Stored> | undefined;

/** `test` compares the value, in the form for one kind, with the operands that `convert` does not pass over. */
function byKind(
  { planner, subject, mustHold }: JsonComparison,
  input: number,
  test: (value: Expression, convert: Convert) => Condition,
): Condition {
  const tests = JSON_KINDS.map((kind) => {
    if (kind === 'true' || kind === 'false') return holds(subject, kind);
    const value = memberOf(subject, FORMS[kind]);
    const codec = planner.codec(value.type);
    const convert: Convert = (given) => (kindOf(given) === kind ? codec.toCompare(given) : undefined);
    return and(holds(subject, kind), test(value, convert));
  });
  if (mustHold) return { kind: 'anyChosen', input, options: tests };
  const isFlag = or(holds(subject, 'true'), holds(subject, 'false'));
  const options = JSON_KINDS.map((kind) => (kind === 'true' || kind === 'false' ? isFlag : holds(subject, kind)));
  return {
    kind: 'anyChosen',
    input,
    options: [...tests, and(notTrue({ kind: 'anyChosen', input, options }), UNKNOWN)],
  };
}

export function compareInJson(comparison: JsonComparison, comparator: Comparator, slot: Slot): Condition {
  const { planner } = comparison;
  const chosenBy = (value: unknown): number => {
    const kind = kindOf(value);
    if (comparator === '=' || kind === 'number' || kind === 'text') return bitOf(kind);
    throw badValue('Inside JSON, only a number or text is less or greater than another.');
  };
  const input = planner.addInput((request) => (slot.read(request, chosenBy) ?? 0) | OTHERS_UNKNOWN);
  return byKind(comparison, input, (value, convert) =>
    compare(
      value,
      comparator,
      planner.input(value.type, (request) => slot.read(request, convert) ?? null),
    ),
  );
}

export function amongInJson(comparison: JsonComparison, list: ListSlot): Condition {
  const { planner } = comparison;
  const ofValues =
    <T>(convert: (value: unknown) => T) =>
    (value: unknown): T | undefined =>
      columnStepsOf(value) === undefined ? convert(value) : undefined;
  const input = planner.addInput((request) =>
    list.read(request, ofValues(kindOf)).reduce((bits, kind) => bits | bitOf(kind) | OTHERS_UNKNOWN, 0),
  );
  return byKind(comparison, input, (subject, convert) => ({
    kind: 'in',
    subject,
    input: planner.addInput((request) => list.read(request, ofValues(convert))),
    isLong: list.form.isLong,
  }));
}
