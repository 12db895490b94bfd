import type { Path } from '../errors.js';
import type { Steps } from '../language/document.js';
import { isObject } from '../language/json-value.js';
import { type OperatorName, OPERATORS, type OperatorSubject } from '../language/operators.js';
import { badValue } from '../values/codec.js';
import { type ColumnType, DATE, FITS_SUBJECT, isMoment, type Stored, TEXT } from '../values/column-type.js';
import { clockValue } from '../values/dates.js';
import { checkedLikePattern, literalPattern } from '../values/like.js';
import { endOfDay, isDayText } from '../values/moment.js';
import { checkedRegex } from '../values/regex.js';
import { readText } from '../values/texts.js';
import { compareColumns } from './column-comparison.js';
import { holds, isSameType, memberOf } from './conversions.js';
import { amongInJson, compareInJson } from './json-comparison.js';
import type { LiftedComparison, LiftedList, Operands } from './lift.js';
import type { Planner } from './planner.js';
import {
  and,
  type Comparator,
  compare,
  type Condition,
  type Expression,
  FALSE,
  isNull,
  not,
  or,
  type PatternStyle,
  UNKNOWN,
} from './query.js';
import { invalid, unsupported } from './refusals.js';
import { ColumnSlot, columnStepsOf, ListSlot, operandOf, type RequestInput, type Slot } from './slots.js';

/** What a filter tests. */
interface Subject {
  readonly planner: Planner;
  readonly subject: Expression;
  readonly path: Path;
  /** Resolves the path of a `$column`. */
  columnAt(this: void, steps: Steps, path: Path): Expression;
  /** Whether false and unknown are all the same to the caller, which allows for a form that an index serves. */
  readonly mustHold: boolean;
}

interface Comparison extends Subject {
  readonly operands: Operands;
}

const SUBJECT_NAMES: Record<OperatorSubject, string> = {
  any: 'any value',
  ordered: 'values that have an order',
  text: 'text',
  container: 'JSON and arrays',
  span: 'arrays and ranges',
  collection: 'JSON, arrays and ranges',
};

const isWholeJson = ({ kind, isMixed }: ColumnType): boolean => kind === 'json' && !isMixed;

/** For a whole JSON column, `{"$column": …}` is a value like any other. */
const namesColumn = ({ subject }: Subject, slot: Slot | null | undefined): slot is ColumnSlot =>
  slot instanceof ColumnSlot && !isWholeJson(subject.type);

/**
 * Binds a slot's value as an operand of the given type. A date without a time that is compared with a date-time stands
 * for the whole day, and `end` picks its first or last instant. For other values `end` makes no difference. A value
 * that `takes` refuses is bound as null.
 */
function valueOf(
  planner: Planner,
  type: ColumnType,
  slot: Slot,
  end: 'first' | 'last' = 'first',
  takes?: (value: unknown) => boolean,
): Expression {
  const codec = planner.codec(type);
  const { zone } = planner.view.catalog.values;
  const convert = (value: unknown, { nowMs }: RequestInput): Stored => {
    if (takes && !takes(value)) return null;
    if (type.kind === 'json' || !isObject(value))
      return codec.toCompare(end === 'last' && type.kind === 'datetime' ? endOfDay(value, zone) : value);
    if (isMoment(type) && operandOf(value, '$now') === true)
      return codec.toCompare(clockValue(nowMs, { kind: type.kind, zoned: type.zoned }, zone));
    throw badValue(
      'The column holds no objects.',
      'A condition is written as [operator, value], such as ["like", "a%"].',
    );
  };
  return planner.input(type, (request) => slot.read(request, convert, isWholeJson(type)));
}

function bound(comparison: Subject, comparator: Comparator, slot: Slot | null | undefined): Condition {
  const { planner, subject, columnAt } = comparison;
  if (!slot) return UNKNOWN;
  if (namesColumn(comparison, slot))
    return compareColumns(subject, comparator, columnAt(slot.steps, slot.path), slot.path);
  if (subject.type.isMixed) return compareInJson(comparison, comparator, slot);
  const end = comparator === '>' || comparator === '<=' ? 'last' : 'first';
  return compare(subject, comparator, valueOf(planner, subject.type, slot, end));
}

export function equalTo(comparison: Subject, slot: Slot | null | undefined): Condition {
  const { subject } = comparison;
  if (!slot) return isNull(subject);
  if (subject.type.kind !== 'datetime' || slot instanceof ColumnSlot) return bound(comparison, '=', slot);
  return and(bound(comparison, '>=', slot), bound(comparison, '<=', slot));
}

const negated = (plan: (comparison: Comparison) => Condition) => (comparison: Comparison) =>
  not(plan({ ...comparison, mustHold: false }));
const equal = (comparison: Comparison): Condition => equalTo(comparison, comparison.operands[0]);
const ordering = (comparator: Comparator) => (comparison: Comparison) =>
  bound(comparison, comparator, comparison.operands[0]);
const between = (comparison: Comparison): Condition =>
  and(bound(comparison, '>=', comparison.operands[0]), bound(comparison, '<=', comparison.operands[1]));

function amongValues({ planner, subject }: Subject, list: ListSlot): Condition {
  const { mayHaveDays, isLong } = list.form;
  const isLiteral = isWholeJson(subject.type);
  const within = (of: Expression, takes: (value: unknown) => boolean): Condition => {
    const codec = planner.codec(of.type);
    const isTaken = (value: unknown): boolean => takes(value) && (isLiteral || columnStepsOf(value) === undefined);
    const input = planner.addInput((request) =>
      list.read(request, (value) => (isTaken(value) ? codec.toCompare(value) : undefined), isLiteral),
    );
    return { kind: 'in', subject: of, input, isLong };
  };
  if (subject.type.kind !== 'datetime' || !mayHaveDays) return within(subject, () => true);
  const day: Expression = { kind: 'modifier', name: 'date', of: subject, type: DATE };
  return or(
    within(subject, (value) => !isDayText(value)),
    within(day, isDayText),
  );
}

function among(comparison: Subject, list: ListSlot): Condition {
  const { subject } = comparison;
  const { hasNull, hasValues, columns = [] } = list.form;
  const values = hasValues ? (subject.type.isMixed ? amongInJson : amongValues)(comparison, list) : FALSE;
  const others = columns.flatMap((slot) => (namesColumn(comparison, slot) ? equalTo(comparison, slot) : []));
  return or(...(values.kind === 'or' ? values.of : [values]), ...others, hasNull ? isNull(subject) : FALSE);
}

function refuseColumn(comparison: Subject, slot: Slot): void {
  if (namesColumn(comparison, slot)) throw unsupported('This operator takes a value, and no "$column".', slot.path);
}

function pattern(style: PatternStyle, prepare: (text: string) => string) {
  return (comparison: Comparison): Condition => {
    const { planner, subject, operands, path, mustHold } = comparison;
    const [slot] = operands;
    if (!slot) return UNKNOWN;
    refuseColumn(comparison, slot);
    const input = planner.addInput((request) => slot.read(request, (value) => prepare(readText(value))));
    const matches = (text: Expression): Condition => ({ kind: 'pattern', subject: text, style, path, input });
    if (!subject.type.isMixed) return matches(subject);
    return mustHold
      ? and(holds(subject, 'text'), matches(memberOf(subject, 'indexedText')))
      : matches(memberOf(subject, 'text'));
  };
}

function keyTests(comparison: Comparison): Condition[] {
  const { planner, subject, operands } = comparison;
  return operands.map((slot) => {
    if (!slot) return UNKNOWN;
    refuseColumn(comparison, slot);
    return { kind: 'hasKey', container: subject, part: valueOf(planner, TEXT, slot) };
  });
}

/** The operand of `includes`, `includedIn` or `overlaps`. `element` is a further type that a column may have. */
function collectionOf(comparison: Subject, slot: Slot, element?: ColumnType): Expression {
  const { planner, subject, columnAt } = comparison;
  if (!namesColumn(comparison, slot)) return valueOf(planner, subject.type, slot);
  const column = columnAt(slot.steps, slot.path);
  const { kind } = column.type;
  if (kind === 'json' ? subject.type.kind === kind : isSameType(column.type, subject.type) || kind === element?.kind)
    return column;
  throw invalid('The two columns must be of one type.', slot.path);
}

const isRangeText = (value: unknown): boolean => typeof value === 'string' && /^\s*([[({]|empty\s*$)/i.test(value);

/** A range includes another range or one element, and the value says which it is. */
function rangeIncludes({ planner, subject: container }: Subject, slot: Slot, element: ColumnType): Condition {
  const options = [element, container.type].map((type, index): Condition => {
    const part = valueOf(planner, type, slot, 'first', (value) => Number(isRangeText(value)) === index);
    return { kind: 'includes', container, part };
  });
  const input = planner.addInput((request) => (slot.read(request, isRangeText) ? 0b10 : 0b01));
  return { kind: 'anyChosen', input, options };
}

function includes(comparison: Comparison): Condition {
  const { subject, operands } = comparison;
  const [[slot], element] = [operands, subject.type.bound];
  if (!slot) return UNKNOWN;
  if (element && !namesColumn(comparison, slot)) return rangeIncludes(comparison, slot, element);
  return { kind: 'includes', container: subject, part: collectionOf(comparison, slot, element) };
}

function asPart(kind: 'includes' | 'overlaps') {
  return (comparison: Comparison): Condition => {
    const [slot] = comparison.operands;
    return slot ? { kind, container: collectionOf(comparison, slot), part: comparison.subject } : UNKNOWN;
  };
}

const like = pattern('like', checkedLikePattern);

const PLANS: Record<Exclude<OperatorName, 'in' | 'notIn'>, (comparison: Comparison) => Condition> = {
  '=': equal,
  '!=': negated(equal),
  '<': ordering('<'),
  '<=': ordering('<='),
  '>': ordering('>'),
  '>=': ordering('>='),
  between,
  notBetween: negated(between),
  like,
  notLike: negated(like),
  ilike: pattern('ilike', checkedLikePattern),
  contains: pattern('like', (text) => `%${literalPattern(text)}%`),
  icontains: pattern('ilike', (text) => `%${literalPattern(text)}%`),
  startsWith: pattern('like', (text) => `${literalPattern(text)}%`),
  endsWith: pattern('like', (text) => `%${literalPattern(text)}`),
  regex: pattern('regex', checkedRegex),
  iregex: pattern('iregex', checkedRegex),
  similar: pattern('similar', (text) => text),
  hasKey: (comparison) => and(...keyTests(comparison)),
  hasAnyKey: (comparison) => or(...keyTests(comparison)),
  hasAllKeys: (comparison) => and(...keyTests(comparison)),
  includes,
  includedIn: asPart('includes'),
  overlaps: asPart('overlaps'),
};

const takesList = (lifted: LiftedComparison): lifted is LiftedList => lifted[1] instanceof ListSlot;

/** Whether the comparison is sure not to hold for null, whatever the request's values are. */
export function failsOnNull(lifted: LiftedComparison): boolean {
  if (takesList(lifted)) return lifted[0] === 'in' && !lifted[1].form.hasNull;
  const [operator, first] = lifted;
  return operator === '!=' || (first !== null && first !== undefined);
}

export function planComparison(comparison: Subject, lifted: LiftedComparison): Condition {
  const { subject, path } = comparison;
  const [operator] = lifted;
  const needs = OPERATORS[operator].subject;
  if (!FITS_SUBJECT[needs](subject.type)) {
    throw invalid(
      `"${operator}" applies to ${SUBJECT_NAMES[needs]}, and this is of the type ${subject.type.kind}.`,
      path,
    );
  }
  if (takesList(lifted))
    return operator === 'in' ? among(comparison, lifted[1]) : not(among({ ...comparison, mustHold: false }, lifted[1]));
  const [name, ...operands] = lifted;
  return PLANS[name]({ ...comparison, operands });
}
