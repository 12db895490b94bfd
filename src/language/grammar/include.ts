import { quoted } from '../../errors.js';
import { AGGREGATES } from '../aggregates.js';
import { choices, type Explainer } from '../explain-schema-error.js';
import { keysOf } from '../json-value.js';
import { isCombinerName, MODIFIERS } from '../modifiers.js';
import { didYouMean } from '../suggest.js';
import { described, explained, listOf, otherKeys, ref, type Schema, STRING, without } from './schema-parts.js';

const AGGREGATE_NAMES = Object.keys(AGGREGATES);

const OPTIONS = {
  as: { description: 'The name in the answer.', type: 'string', minLength: 1 },
  of: described('The to-many relation that an aggregate runs over, for each row.', STRING),
  where: described('Which rows to aggregate.', ref('where')),
};
const OPTION_NAMES = Object.keys(OPTIONS);

const STEPS: Schema = {
  type: ['string', 'array'],
  minItems: 1,
  items: { type: ['string', 'integer'], minimum: 0, maximum: Number.MAX_SAFE_INTEGER },
};

const SPECIAL_FUNCTIONS = {
  column: described('A column or a path as it is, to rename with "as".', STEPS),
  searchRank: { description: 'How well the row matches "search".', const: true },
  searchHighlight: described('A column as HTML, with the words of "search" marked.', STRING),
};

const FUNCTIONS = {
  ...SPECIAL_FUNCTIONS,
  ...Object.fromEntries(
    Object.entries({ ...MODIFIERS, ...AGGREGATES }).map(([name, { description }]) => [name, { description }]),
  ),
};

const explainFunctionCount: Explainer = ({ path, subject, value }) => {
  const names = keysOf(value as object).filter((key) => !OPTION_NAMES.includes(key));
  const kept = names.find((name) => Object.hasOwn(FUNCTIONS, name)) ?? names[0];
  const extra = names.find((name) => name !== kept);
  if (kept === undefined || extra === undefined) {
    return {
      message: `${subject} names no column, modifier or aggregate.`,
      hint: 'Write {"column": "name", "as": "title"}.',
    };
  }
  return {
    path: [...path, extra],
    message: `${quoted(extra)} cannot stand beside ${quoted(kept)}: an output has one function.`,
    hint: didYouMean(extra, OPTION_NAMES) ?? 'Rename with "as", and nest modifiers: {"uppercase": {"trim": "name"}}.',
  };
};

/**
 * A server may register any name as a modifier, so the one function is found by counting the keys that are not options.
 */
function oneFunctionBeside([option, ...others]: readonly string[], keys = 1): Schema {
  if (option === undefined) return explained({ minProperties: keys, maxProperties: keys }, explainFunctionCount);
  return {
    if: { required: [option] },
    then: oneFunctionBeside(others, keys + 1),
    else: oneFunctionBeside(others, keys),
  };
}

const aggregatesOnly = (option: string): Schema => ({
  propertyNames: explained({ enum: [...AGGREGATE_NAMES, ...OPTION_NAMES] }, ({ key = '' }) => ({
    message: `${quoted(option)} goes with an aggregate, and ${quoted(key)} is not one.`,
    hint: didYouMean(key, AGGREGATE_NAMES) ?? `Use ${choices(AGGREGATE_NAMES)}.`,
  })),
});

const columnOr = (call: Schema): Schema => ({ type: ['string', 'object'], if: { type: 'object' }, then: call });

const innerCall: Schema = { allOf: [without('as', 'Only the outermost function takes "as".'), ref('function')] };
const argument = ref('inner');

/** As many as a function of PostgreSQL takes. */
const MOST_OPERANDS = 100;

const CONSTANT: Schema = { type: 'object', required: ['value'], maxProperties: 1 };

const operand: Schema = {
  description: 'A path, a number, another function, or {"value": …} for any other constant.',
  if: { type: 'object' },
  then: { if: CONSTANT, else: innerCall },
  else: explained({ not: { type: ['boolean', 'array', 'null'] } }, ({ subject }) => ({
    message: `${subject} is no path, number or function.`,
    hint: 'Write any other constant as {"value": …}.',
  })),
};

/** A server may have registered a modifier of one value under the same name, so the planner counts the operands. */
const operands: Schema = {
  if: { type: 'array' },
  then: { maxItems: MOST_OPERANDS, items: ref('operand') },
  else: argument,
};
const COMBINER_NAMES = Object.keys(MODIFIERS).filter(isCombinerName);

export const INCLUDE_DEFINITIONS: Readonly<Record<string, Schema>> = {
  include: listOf(columnOr(ref('function'))),
  function: {
    description: 'One modifier or aggregate, of a column or of another function.',
    type: 'object',
    ...oneFunctionBeside(OPTION_NAMES),
    dependencies: { of: aggregatesOnly('of'), where: aggregatesOnly('where') },
    properties: { ...OPTIONS, ...FUNCTIONS },
    patternProperties: {
      [`^(?:${COMBINER_NAMES.join('|')})$`]: operands,
      [otherKeys('', [...OPTION_NAMES, ...Object.keys(SPECIAL_FUNCTIONS), ...COMBINER_NAMES])]: argument,
    },
  },
  inner: columnOr(innerCall),
  operand,
};
