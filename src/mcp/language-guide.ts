// The language, for a model. Its words come from the language's tables, and a test runs its examples.
import type { Description } from '../description.js';
import { AGGREGATES } from '../language/aggregates.js';
import type { KeyDefinition, KeyTable } from '../language/key-definition.js';
import {
  ACTION_KEYS,
  DIRECTIONS,
  NESTED_VERBS,
  PAGE_KEYS,
  READ_KEYS,
  RELATION_KEYS,
  SEARCH_KEYS,
  WRITE_OPTIONS,
} from '../language/keys.js';
import { MODIFIERS } from '../language/modifiers.js';
import { OPERATORS } from '../language/operators.js';
import type { Allowance } from './assistant.js';

const example = (document: object): string => `Example: ${JSON.stringify(document)}`;
const words = (table: object): string => Object.keys(table).join(' ');

function keyLine([name, { description, takes }]: [string, KeyDefinition]): string {
  const choices = takes && 'enum' in takes ? ` (${takes.enum.join('|')})` : '';
  return `- ${name}${choices}: ${description}`;
}

const keyLines = (keys: KeyTable): string[] => Object.entries(keys).map(keyLine);

function modifierNames(takesList: boolean): string[] {
  return Object.entries(MODIFIERS).flatMap(([name, { operands }]) => (Boolean(operands) === takesList ? [name] : []));
}

const DOCUMENTS = [
  '# Documents',
  'A document is a JSON object. Each key names a table and holds what to do with it, and the answer has the same keys. With "from": TABLE, a key can have any name. The examples use made-up tables.',
  'Call a named query as {"@NAME": {"where": {PARAMETER: value}}}, and give a function its "args".',
  'Write dates as ISO 8601 and bytes as base64. Write a number of more than 15 digits as a string, as answers do.',
];

const READS = [
  '## Reading',
  '{} reads every row that is not in the bin. A read takes:',
  ...keyLines(READ_KEYS),
  `Directions: ${DIRECTIONS.join(', ')}. A path such as "category.name" stands for a column, through to-one relations and into JSON.`,
  'A relation takes the same keys, for each parent, and also:',
  ...keyLines(RELATION_KEYS),
  example({
    plant: {
      include: ['id', 'name', { column: 'category.name', as: 'category' }],
      maybeWith: { review: { include: ['stars'], order: { stars: 'desc' }, limit: 3 } },
      order: [{ price: 'desc' }, { name: 'asc' }],
      page: { size: 20 },
    },
  }),
  '"page" takes:',
  ...keyLines(PAGE_KEYS),
  '"search" as an object takes:',
  ...keyLines(SEARCH_KEYS),
];

const FILTERS = [
  '## Filters',
  'In "where", a column takes a value to equal, null, or [operator, …operands], and all keys must hold. {"$column": PATH} is an operand too. "$any" and "$all" take a list of filters, and "$not" one. "$some", "$none" and "$every" take {RELATION: filter}.',
  `Operators: ${words(OPERATORS)}`,
  example({
    plant: {
      where: {
        price: ['between', 1, 5],
        $any: [{ name: ['icontains', 'mint'] }, { id: ['in', 1, 2] }],
        $some: { review: { stars: ['>=', 4] } },
      },
    },
  }),
];

function outputs({ modifiers, aggregates }: Description): string[] {
  const lines = [
    '## Outputs',
    '"include" also takes {FUNCTION: column, "as": name}. Functions nest.',
    `Of one value: ${[...modifierNames(false), ...modifiers.map(({ name }) => name)].join(' ')}`,
    `Of a list of columns, numbers and {"value": constant}: ${modifierNames(true).join(' ')}`,
  ];
  if (aggregates === false) return [...lines, 'This role may use neither aggregates nor "total".'];
  return [
    ...lines,
    `Aggregates, which may have their own "where", and with "of" run over a relation of each row: ${words(AGGREGATES)}`,
    example({
      monthly: {
        from: 'plant',
        include: [{ startOfMonth: 'listed_at', as: 'month' }, { count: '*' }, { sum: { times: ['price', 'stock'] } }],
        groupBy: ['month'],
        having: { count: ['>', 1] },
      },
      plant: { include: ['name', { avg: 'stars', of: 'review', as: 'rating' }], order: { rating: 'desc' }, limit: 5 },
    }),
  ];
}

function writes({ debug }: Description, allowance: Allowance): string[] {
  const isAllowed = (action: string): boolean => allowance === 'remove' || action !== 'remove';
  const options = Object.entries(WRITE_OPTIONS).filter(([, { actions }]) => actions.some(isAllowed));
  return [
    '## Writing',
    'Send writes to the "write" tool. Keys run in order, and if one fails nothing is written. A write answers the ids of its rows, and leaves out an id that matches none. A key holds one action:',
    ...Object.entries(ACTION_KEYS)
      .filter(([action]) => isAllowed(action))
      .map(keyLine),
    'Beside it may stand:',
    ...options.map(([name, option]) =>
      keyLine([`${name}, with ${option.actions.filter(isAllowed).join('/')}`, option]),
    ),
    'To write every row, say "where": {"true": true}. A value may be {"$inc": n}, {"$now": true}, or {"$ref": [KEY, 0]} for part of an earlier key\'s answer.',
    `In a row, a relation takes {VERB: rows or ids}. Under "add": ${NESTED_VERBS.add.join(' ')}. Under "fix": ${NESTED_VERBS.fix.filter(isAllowed).join(' ')}.`,
    ...(isAllowed('remove')
      ? []
      : ['Under "fix", "set" and "unlink" are refused on a junction, whose rows they delete.']),
    example({
      plant: { add: { name: 'Sage', price: 3, tag: { link: [1] }, review: { add: { stars: 5 } } } },
      restock: { from: 'plant', fix: { stock: { $inc: 10 } }, where: { name: 'Mint' }, expect: 1 },
      review: { trash: [2] },
    }),
    ...(debug ? ['With "debug": {"dryRun": true} as a key of the document, it is tried and then undone.'] : []),
  ];
}

export function languageGuide(description: Description, allowance: Allowance): string {
  const sections = [DOCUMENTS, READS, FILTERS, outputs(description)];
  if (allowance !== 'read') sections.push(writes(description, allowance));
  return sections.map((lines) => lines.join('\n')).join('\n\n');
}
