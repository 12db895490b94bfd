// Brings values of different types into one, so that they can be compared or stand in for one another.
import {
  BOOLEAN,
  type ColumnType,
  DATE,
  DATETIME,
  DECIMAL,
  FLOAT,
  INTEGER,
  isNumeric,
  isTextual,
  MIXED,
  TEXT,
} from '../values/column-type.js';
import {
  compare,
  type Condition,
  constant,
  type Expression,
  isNull,
  type JsonKind,
  type MemberForm,
  not,
  onlyWhere,
} from './query.js';

export const MEMBER_TYPES: Readonly<Record<MemberForm, ColumnType>> = {
  json: MIXED,
  rank: INTEGER,
  number: DECIMAL,
  text: { kind: 'text', inJson: true },
  indexedNumber: { kind: 'decimal', inJson: true },
  indexedText: { kind: 'text', inJson: true },
};

/** Where a JSON value is: the document, and the steps into it. */
const placeOf = (json: Expression): { of: Expression; steps: readonly string[] } =>
  json.kind === 'member' ? { of: json.of, steps: json.steps } : { of: json, steps: [] };

/** A JSON value, or one further inside it, in the given form. */
export function memberOf(json: Expression, form: MemberForm, further: readonly string[] = []): Expression {
  const type = MEMBER_TYPES[form];
  // The SQL of a form repeats its document, and a subquery should run once.
  if (json.kind === 'subquery' && json.isOfParent) {
    const columns = json.select.columns.map((value) => memberOf(value, form, further));
    return { ...json, select: { ...json.select, columns }, type };
  }
  const { of, steps } = placeOf(json);
  return { kind: 'member', of, steps: [...steps, ...further], form, type };
}

export const holds = (json: Expression, what: JsonKind): Condition => ({ kind: 'holds', ...placeOf(json), what });

/** A SQLite column without a type may hold numbers. */
export const mayBeNumber = (type: ColumnType): boolean => isNumeric(type) || type.kind === 'dynamic';

const scaleOf = ({ kind, scale }: ColumnType): number => (kind === 'integer' ? 0 : Math.max(scale ?? Infinity, 0));

/** The type of a sum of these numbers or, with `isProduct`, of their product. */
export function numberType(types: readonly ColumnType[], isProduct = false): ColumnType {
  if (types.some(({ kind }) => kind === 'float')) return FLOAT;
  if (types.every(({ kind }) => kind === 'integer')) return INTEGER;
  const scale = types.map(scaleOf).reduce((one, other) => (isProduct ? one + other : Math.max(one, other)));
  return Number.isFinite(scale) ? { kind: 'decimal', scale } : DECIMAL;
}

/** Text that is made of several values compares as the first column of text among them does. */
export function textType(types: readonly ColumnType[]): ColumnType {
  const collation = types.find(({ kind, collation }) => kind === 'text' && collation)?.collation;
  return collation ? { kind: 'text', collation } : TEXT;
}

const traitsOf = ({ kind, sqlType, collation, zoned, stored, held, labels, inJson }: ColumnType): string =>
  JSON.stringify([kind, sqlType, collation, zoned, stored, held?.kind, labels, inJson]);

/** Whether the database compares values of the two with each other as it does those of one. */
export const isSameType = (one: ColumnType, other: ColumnType): boolean => traitsOf(one) === traitsOf(other);

export const hasText = ({ kind }: ColumnType): boolean => kind !== 'binary' && kind !== 'array';

const PLAIN_TYPES: Partial<Record<ColumnType['kind'], ColumnType>> = {
  boolean: BOOLEAN,
  date: DATE,
  datetime: DATETIME,
};

/** The type that holds the values of all these, if there is one. */
export function commonType(types: readonly ColumnType[]): ColumnType | undefined {
  const [first] = types as [ColumnType];
  if (types.some(({ kind }) => kind === 'json')) return types.every(hasText) ? MIXED : undefined;
  if (types.every(({ single }) => single)) return first;
  if (types.every(mayBeNumber) && types.some(isNumeric)) return numberType(types);
  const isKept = first.kind !== 'text' && first.kind !== 'boolean' && !first.stored;
  if (isKept && types.every((type) => isSameType(type, first))) return first;
  if (types.every(isTextual)) return textType(types);
  if (!types.every(({ kind }) => kind === first.kind)) return undefined;
  return first.kind === 'binary' ? first : PLAIN_TYPES[first.kind];
}

function eitherOf(flag: Expression, ifTrue: Expression, ifFalse: Expression): Expression {
  const is = (value: number): Condition => compare(flag, '=', constant(value, flag.type));
  const cases = [[is(1), ifTrue] as const, [is(0), ifFalse] as const];
  return { kind: 'case', cases, type: ifTrue.type };
}

const cast = (of: Expression, type: ColumnType): Expression => ({ kind: 'cast', of, type });

/** A list or an object has no text. */
function textOfJson(json: Expression, type: ColumnType): Expression {
  const cases: [Condition, Expression][] = [
    [holds(json, 'text'), cast(memberOf(json, 'text'), type)],
    [holds(json, 'number'), cast(memberOf(json, 'number'), type)],
    [holds(json, 'true'), constant('true', TEXT)],
    [holds(json, 'false'), constant('false', TEXT)],
  ];
  return { kind: 'case', cases, type };
}

function textOf(value: Expression, type: ColumnType): Expression {
  const { kind } = value.type;
  if (kind === 'json') return textOfJson(value, type);
  if (kind === 'boolean') return cast(eitherOf(value, constant('true', TEXT), constant('false', TEXT)), type);
  if (kind !== 'datetime') return cast(value, type);
  const day: Expression = { kind: 'modifier', name: 'date', of: value, type: DATE };
  const time: Expression = { kind: 'modifier', name: 'time', of: value, type: TEXT };
  const operands = [day, constant(' ', TEXT), time].map((part) => cast(part, type));
  return onlyWhere(not(isNull(day)), { kind: 'combined', name: 'concat', operands, type });
}

function jsonOf(value: Expression): Expression {
  const { kind, isMixed } = value.type;
  if (kind === 'json') return isMixed ? value : memberOf(value, 'json');
  if (kind === 'boolean') return eitherOf(value, constant('true', MIXED), constant('false', MIXED));
  return cast(isNumeric(value.type) ? value : textOf(value, TEXT), MIXED);
}

/** `type` is text, or one that `commonType` gave for the value's own among others. */
export function converted(value: Expression, type: ColumnType): Expression {
  if (type.kind === 'text') return textOf(value, type);
  if (type.kind === 'json') return jsonOf(value);
  if (type.kind === 'boolean') return eitherOf(value, constant(1, type), constant(0, type));
  return type.kind === 'datetime' && !isSameType(value.type, type) ? cast(value, type) : value;
}
