// What stands in `include`.
import type { TableDescription } from '../../description.js';
import { AGGREGATES } from '../../language/aggregates.js';
import { OUTPUT_OPTIONS, SPECIAL_FUNCTIONS } from '../../language/document.js';
import type { JsonObject } from '../../language/json-value.js';
import { MODIFIERS } from '../../language/modifiers.js';
import { plainRelations } from '../tables.js';
import { anyOf, arrayOf, chosenBy, enumOf, having, type Members, merged, objectOf, STRING } from './definitions.js';
import { type Context, whereSchema } from './filters.js';
import { pathSchema, stepsSchema } from './paths.js';

/** The keys of a computed output, which are the same for every table. */
function functionKeys({ definitions, description }: Context): JsonObject {
  return definitions.refer(['function'], () => {
    const builtIn = Object.entries({ ...MODIFIERS, ...(description.aggregates !== false && AGGREGATES) });
    const others = [...SPECIAL_FUNCTIONS, ...OUTPUT_OPTIONS];
    const keys = merged([
      ...builtIn.map(([name, { description }]) => [name, { description }] as const),
      ...[...others, ...description.modifiers.map(({ name }) => name)].map((name) => [name, {}] as const),
    ]);
    const isAggregate = having(...Object.keys(AGGREGATES));
    return { ...objectOf(keys), dependentSchemas: { of: isAggregate, where: isAggregate } };
  });
}

/** The functions of several operands, but for those whose name a registered modifier has taken. */
function expressionKeys(context: Context, table: TableDescription): Members {
  const operands = context.definitions.refer(['table', table.name, 'operands'], () =>
    arrayOf(anyOf(outputSchema(context, table), { type: 'number' }, objectOf([['value', true]], false, ['value']))),
  );
  return Object.entries(MODIFIERS).flatMap(([name, modifier]) => {
    if (!modifier.operands || context.description.modifiers.some((registered) => registered.name === name)) return [];
    const count = { minItems: modifier.leastOperands, ...(modifier.operands === 'two' && { maxItems: 2 }) };
    return [[name, { ...operands, type: 'array', ...count }]];
  });
}

/** A column, a path, or a function of those. */
export function outputSchema(context: Context, table: TableDescription): JsonObject {
  const { definitions } = context;
  return definitions.refer(['table', table.name, 'output'], () => {
    const lists = plainRelations(table, context.tables).filter(([{ many }]) => many);
    const ofRelation = lists.map(([{ name }, related]) => {
      const keys = Object.entries({ as: STRING, of: STRING, where: whereSchema(context, related) });
      return [name, objectOf(keys, outputSchema(context, related))] as const;
    });
    const ownKeys = Object.entries({
      as: STRING,
      of: enumOf(lists.map(([{ name }]) => name)),
      where: whereSchema(context, table),
      column: anyOf(pathSchema(definitions, table), stepsSchema(definitions, table)),
      searchRank: table.searchable && { const: true },
    });
    const own = objectOf([...ownKeys, ...expressionKeys(context, table)], outputSchema(context, table));
    const computed = { allOf: [functionKeys(context)], if: having('of'), then: chosenBy('of', ofRelation), else: own };
    return anyOf(pathSchema(definitions, table), { const: '*' }, computed);
  });
}
