import type { Description, QueryDescription, TableDescription } from '../../description.js';
import type { JsonObject } from '../../language/json-value.js';
import { byName } from '../tables.js';
import { anyOf, chosenBy, Definitions, having, type Members, objectOf, STRING } from './definitions.js';
import { type Context, NULL, referenceSchema, valueSchema } from './filters.js';
import { readKeys } from './reads.js';
import { writeKeys } from './writes.js';

/** JSON Schema 2020-12 of the documents that this role may send. It passes every valid one; the server is stricter. */
export function jsonSchemaFor(description: Description): object {
  const definitions = new Definitions('#/$defs/');
  return {
    $schema: 'https://json-schema.org/draft/2020-12/schema',
    title: 'CosmicQL document',
    ...documentSchema(description, definitions),
    $defs: definitions.build(),
  };
}

export function documentSchema(description: Description, definitions: Definitions): JsonObject {
  const tables = byName(description.tables);
  const context = { description, definitions, tables };
  const sources: Members = [
    ...description.tables
      .filter(({ kind, name }) => kind !== 'json' && !name.startsWith('@'))
      .map((table) => [table.name, operationSchema(context, table)] as const),
    ...description.queries.map((query) => [`@${query.name}`, callSchema(context, query)] as const),
  ];
  const renamed = definitions.refer(['renamed'], () => chosenBy('from', sources));
  const keys = sources
    .filter(([name]) => name !== 'debug')
    .map(([name, schema]) => [name, { if: having('from'), then: renamed, else: schema }] as const);
  const debug = description.debug
    ? anyOf({ type: 'boolean' }, objectOf([['dryRun', { type: 'boolean' }]]))
    : { const: false };
  return objectOf([...keys, ['debug', debug]], renamed);
}

function operationSchema(context: Context, table: TableDescription): JsonObject {
  return context.definitions.refer(['table', table.name], () => {
    const reading = table.actions.includes('read') ? readKeys(context, table) : [];
    const keys: Members = [['from', STRING], ...reading, ...writeKeys(context, table)];
    if (!table.args) return objectOf(keys);
    const args = table.args.map((arg) => [arg.name, anyOf(valueSchema(context, arg), NULL)] as const);
    const required = requiredNames(table.args);
    return objectOf([...keys, ['args', objectOf(args, false, required)]], false, required.length ? ['args'] : []);
  });
}

function callSchema(context: Context, query: QueryDescription): JsonObject {
  return context.definitions.refer(['query', query.name], () => {
    const params = query.params.map((param) => {
      const schema = paramSchema(context.definitions, query, param);
      return [param.name, anyOf(schema, referenceSchema(context), ...(param.required ? [] : [NULL]))] as const;
    });
    const required = requiredNames(query.params);
    const keys = Object.entries({ from: STRING, where: objectOf(params, false, required) });
    return objectOf(keys, false, required.length ? ['where'] : []);
  });
}

export function paramSchema(
  definitions: Definitions,
  query: QueryDescription,
  { name, schema }: QueryDescription['params'][number],
): JsonObject {
  return definitions.embed(['query', query.name, 'param', name], schema);
}

function requiredNames(members: readonly { name: string; required: boolean }[]): string[] {
  return members.filter(({ required }) => required).map(({ name }) => name);
}
