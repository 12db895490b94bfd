import { quoted } from '../../errors.js';
import { choices, type Explainer } from '../explain-schema-error.js';
import { ownValue } from '../json-value.js';
import { type Operator, OPERATORS } from '../operators.js';
import { didYouMean } from '../suggest.js';
import { described, explained, listOf, mapOf, otherKeys, ref, refused, type Schema } from './schema-parts.js';

const OPERATOR_NAMES = Object.keys(OPERATORS);
const LONG_OPERATOR_NAMES = OPERATOR_NAMES.filter((name) => name.length > 2);
/** Edit distance says nothing about a name this short, so these are the near misses of the short operators. */
const OTHER_SPELLINGS: Readonly<Record<string, string>> = {
  '==': '=',
  '===': '=',
  eq: '=',
  '<>': '!=',
  '!==': '!=',
  ne: '!=',
  neq: '!=',
  lt: '<',
  lte: '<=',
  '=<': '<=',
  gt: '>',
  gte: '>=',
  '=>': '>=',
  in: 'in',
  nin: 'notIn',
};
const HINT_AT_IN = 'To match one of several values, write ["in", …values]; to match a list itself, ["=", […]].';

const explainOperator: Explainer = ({ path, value }) => {
  if (typeof value === 'string') {
    const meant = ownValue(OTHER_SPELLINGS, value.toLowerCase());
    const guess = meant ? `Did you mean ${quoted(meant)}?` : didYouMean(value, LONG_OPERATOR_NAMES);
    if (guess) return { message: `${quoted(value)} is not an operator.`, hint: `${guess} ${HINT_AT_IN}` };
  }
  return { path: path.slice(0, -1), message: 'A list in a condition must start with an operator.', hint: HINT_AT_IN };
};

function operandCount(operands: Operator['operands'], count: number): Schema {
  const names = Object.entries(OPERATORS).flatMap(([name, operator]) => (operator.operands === operands ? [name] : []));
  return {
    if: { minItems: 1, items: [{ enum: names }] },
    then: explained({ minItems: count + 1, maxItems: count + 1 }, ({ value }) => {
      const [name, ...given] = value as [string, ...unknown[]];
      return {
        message: `${quoted(name)} takes ${operands} ${count === 1 ? 'value' : 'values'}, not ${given.length}.`,
        hint: `Write [${quoted(name)}, ${count === 1 ? 'value' : 'low, high'}].`,
      };
    }),
  };
}

const operator = explained(
  {
    description: Object.entries(OPERATORS)
      .map(([name, { description }]) => `${name}: ${description}`)
      .join('\n'),
    enum: OPERATOR_NAMES,
  },
  explainOperator,
);

const condition: Schema = {
  description: 'The value that the column must equal, or [operator, …operands]. {"$column": path} is an operand too.',
  if: { type: 'array' },
  then: explained({ minItems: 1, items: [operator], allOf: [operandCount('one', 1), operandCount('two', 2)] }, () => ({
    message: 'A list in a condition must start with an operator.',
    hint: HINT_AT_IN,
  })),
};

const GROUPS = {
  $all: described('Every one of these filters holds.', ref('filters')),
  $any: described('At least one of these filters holds.', ref('filters')),
  $not: described('This filter does not hold.', ref('where')),
  $some: described('Relation → a filter that at least one related row meets.', ref('relationFilters')),
  $none: described('Relation → a filter that no related row meets.', ref('relationFilters')),
  $every: described('Relation → a filter that every related row meets.', ref('relationFilters')),
};
const GROUP_NAMES = Object.keys(GROUPS);
const OTHER_GROUP_NAMES: Readonly<Record<string, string>> = { $and: '$all', $or: '$any' };

const unknownGroup = refused(({ path, subject }) => {
  const key = String(path.at(-1));
  return {
    message: `${subject} is not a known key here: names that start with "$" are reserved.`,
    hint: didYouMean(ownValue(OTHER_GROUP_NAMES, key) ?? key, GROUP_NAMES) ?? `Use ${choices(GROUP_NAMES)}.`,
  };
});

const oneAlternative = explained({ type: 'object', minProperties: 1 }, () => ({
  hint: '"or" takes one object of conditions. For several alternatives, write "$any": [{…}, {…}].',
}));

export const WHERE_DEFINITIONS: Readonly<Record<string, Schema>> = {
  where: {
    description: 'Column or path → its condition. All of them must hold.',
    type: 'object',
    properties: {
      or: described('Conditions that will do in place of all those beside this key.', {
        allOf: [oneAlternative, ref('where')],
      }),
      true: { description: 'Holds for every row: the consent to write to them all.', const: true },
      ...GROUPS,
    },
    patternProperties: { [otherKeys('$', GROUP_NAMES)]: unknownGroup },
    additionalProperties: condition,
  },
  filters: listOf(ref('where')),
  relationFilters: { ...mapOf(ref('where')), minProperties: 1 },
};
