// Expressions: checks their operands, and works out the type of each constant and of the result.
import type { TableAccess } from '../../access/view.js';
import { located, type Path, quoted } from '../../errors.js';
import type { Included } from '../../language/document.js';
import { ExactNumber, isList, isObject, writeJson } from '../../language/json-value.js';
import { type CombinerName, MODIFIERS } from '../../language/modifiers.js';
import { badValue } from '../../values/codec.js';
import {
  BOOLEAN,
  type ColumnType,
  FLOAT,
  INTEGER,
  isNumeric,
  isTextual,
  MIXED,
  TEXT,
} from '../../values/column-type.js';
import { digitsOf, plainText } from '../../values/decimal-text.js';
import { commonType, hasText, mayBeNumber, numberType, textType } from '../conversions.js';
import type { Planner } from '../planner.js';
import { invalid } from '../refusals.js';
import { operandOf } from '../slots.js';
import { takenAs, type Term, termOf, withItsType } from './terms.js';

/** An operand that is a constant, whose type depends on the others. */
interface Given {
  readonly kind: 'given';
  readonly value: unknown;
  readonly path: Path;
}

type Operand = Term | Given;

/** On either side of the point. Every database holds such a number exactly. */
const MOST_DIGITS = 30;

const isNumber = (value: unknown): boolean =>
  ['number', 'bigint'].includes(typeof value) || value instanceof ExactNumber;

function constantTerm(planner: Planner, { value, path }: Given, typeOf: (value: unknown) => ColumnType): Term {
  try {
    const type = typeOf(value);
    const digits = isNumeric(type) ? digitsOf(value) : undefined;
    const stored = value === null ? null : planner.codec(type).toCompare(digits ? plainText(digits) : value);
    return { kind: 'constant', value: stored, name: '', type, signature: `=${writeJson(value)}`, path };
  } catch (error) {
    throw located(error, path);
  }
}

function typeOfNumber(value: unknown): ColumnType {
  if (value === null) return INTEGER;
  const digits = digitsOf(value);
  if (!digits) throw badValue('Expected a number.');
  const { whole, fraction } = digits;
  if (whole.length > MOST_DIGITS || fraction.length > MOST_DIGITS) return FLOAT;
  return fraction ? { kind: 'decimal', scale: fraction.length } : INTEGER;
}

function ownTypeOf(value: unknown): ColumnType {
  if (isNumber(value)) return typeOfNumber(value);
  if (typeof value === 'boolean') return BOOLEAN;
  return isList(value) || isObject(value) ? MIXED : TEXT;
}

const withConstants = (operands: readonly Operand[], make: (given: Given) => Term): Term[] =>
  operands.map((operand) => (operand.kind === 'given' ? make(operand) : operand));

const typesOf = (terms: readonly Term[]): ColumnType[] => terms.map(({ type }) => type);

type Typing = (planner: Planner, name: CombinerName, operands: readonly Operand[], path: Path) => [Term[], ColumnType];

function checkEach(terms: readonly Term[], fits: (type: ColumnType) => boolean, demand: string): void {
  const unfit = terms.find(({ type }) => !fits(type));
  if (unfit) throw invalid(`${demand}, and ${withItsType(unfit)}.`, unfit.path);
}

const ofNumbers: Typing = (planner, name, operands) => {
  const given = withConstants(operands, (each) => constantTerm(planner, each, typeOfNumber));
  const terms = given.map((term) => takenAs('number', term));
  checkEach(terms, mayBeNumber, `${quoted(name)} applies to numbers`);
  return [terms, MODIFIERS[name].result === 'float' ? FLOAT : numberType(typesOf(terms), name === 'times')];
};

const ofTexts: Typing = (planner, name, operands) => {
  const asText = ({ value, ...given }: Given): Given => {
    const digits = isNumber(value) ? digitsOf(value) : undefined;
    return { ...given, value: digits ? plainText(digits) : typeof value === 'boolean' ? String(value) : value };
  };
  const terms = withConstants(operands, (each) => constantTerm(planner, asText(each), () => TEXT));
  const isScalar = (type: ColumnType): boolean => hasText(type) && (type.kind !== 'json' || type.isMixed === true);
  checkEach(terms, isScalar, `${quoted(name)} applies to values that have a text`);
  return [terms, textType(typesOf(terms))];
};

/** A constant is read as a value of the other operands' type, as in a filter. Text need not be one of an enum's labels. */
const ofOneType: Typing = (planner, name, operands, path) => {
  const typeOfAll = (terms: readonly Term[]): ColumnType => {
    const type = commonType(typesOf(terms));
    if (type) return type;
    const kinds = [...new Set(terms.map((term) => term.type.kind))].join(' and ');
    throw invalid(`${quoted(name)} needs operands of one type, and these are of the types ${kinds}.`, path);
  };
  const named = operands.filter((operand) => operand.kind !== 'given');
  const others = named.length ? typeOfAll(named) : undefined;
  const typeOf = (value: unknown): ColumnType => {
    if (!others || others.kind === 'dynamic') return ownTypeOf(value);
    return isNumeric(others) && !others.single ? typeOfNumber(value) : isTextual(others) ? TEXT : others;
  };
  const terms = withConstants(operands, (each) => constantTerm(planner, each, typeOf));
  const isNull = (term: Term): boolean => term.kind === 'constant' && term.value === null;
  const type = typeOfAll(terms.every(isNull) ? terms : terms.filter((term) => !isNull(term)));
  return [terms.map((term) => (isNull(term) ? { ...term, type } : term)), type];
};

export function combinedTerm(
  planner: Planner,
  access: TableAccess,
  name: CombinerName,
  given: unknown,
  path: Path,
): Term {
  const { operands: count, leastOperands, subject, result } = MODIFIERS[name];
  if (!isList(given) || given.length < leastOperands || (count === 'two' && given.length > 2)) {
    const wanted = count === 'two' ? 'two operands' : `${leastOperands === 1 ? 'one operand' : 'two operands'} or more`;
    throw invalid(`${quoted(name)} takes a list of ${wanted}.`, path);
  }
  const operands = given.map((item, index): Operand => {
    const place = [...path, index];
    const value = isNumber(item) ? item : operandOf(item, 'value');
    if (value === undefined) return termOf(planner, access, item as Included, place);
    return { kind: 'given', value, path: isNumber(item) ? place : [...place, 'value'] };
  });
  const typing = subject === 'number' ? ofNumbers : result === 'text' ? ofTexts : ofOneType;
  const [terms, type] = typing(planner, name, operands, path);
  const signature = `${name}(${terms.map((term) => term.signature).join()})`;
  return { kind: 'combined', combiner: name, operands: terms, name: '', type, signature, path };
}
