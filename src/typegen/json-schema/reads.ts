import type { RelationDescription, TableDescription } from '../../description.js';
import type { JsonObject } from '../../language/json-value.js';
import type { ForNestedKeys } from '../../language/key-definition.js';
import { DIRECTIONS, OUTPUT_KEYS, PAGE_KEYS, READ_KEYS, RELATION_KEYS, SEARCH_KEYS } from '../../language/keys.js';
import { nameableColumns, plainRelations, readableColumns } from '../tables.js';
import {
  anyOf,
  arrayOf,
  chosenBy,
  enumOf,
  having,
  type Members,
  merged,
  objectOf,
  oneOrMany,
  type Schema,
  STRING,
} from './definitions.js';
import { type Context, havingSchema, whereSchema } from './filters.js';
import { membersOf } from './keys.js';
import { outputSchema } from './outputs.js';
import { pathSchema } from './paths.js';

function columnName({ definitions }: Context, table: TableDescription): JsonObject {
  return definitions.refer(['table', table.name, 'column'], () =>
    enumOf(readableColumns(table).map(({ name }) => name)),
  );
}

function orderSchema(context: Context, table: TableDescription): JsonObject {
  const direction = context.definitions.refer(['direction'], () =>
    anyOf({ enum: DIRECTIONS }, { type: 'array', minItems: 1, prefixItems: [{ const: 'list' }] }),
  );
  return context.definitions.refer(['table', table.name, 'order'], () => {
    const columns = nameableColumns(table).map(({ name }) => [name, direction] as const);
    const relations = plainRelations(table, context.tables)
      .filter(([{ many }]) => !many)
      .map(([{ name }, related]) => [name, anyOf(orderSchema(context, related), direction)] as const);
    // Any other name may be a path, or an output's.
    return objectOf(merged([...columns, ...relations]), direction);
  });
}

function pageSchema({ definitions, description }: Context, table: TableDescription): JsonObject {
  return definitions.refer(['page'], () => {
    const keys = new Map(membersOf(PAGE_KEYS, table, {}));
    if (description.aggregates === false) keys.set('total', { const: false });
    return objectOf([...keys], false, ['size']);
  });
}

/** Without a full-text index, a search must say where to look. */
function searchSchema({ definitions }: Context, table: TableDescription): JsonObject {
  return definitions.refer(['table', table.name, 'search'], () => {
    const keys = membersOf(SEARCH_KEYS, table, {
      in: () => ({ ...arrayOf(pathSchema(definitions, table)), minItems: 1 }),
    });
    return table.searchable ? anyOf(STRING, objectOf(keys, false, ['text'])) : objectOf(keys, false, ['text', 'in']);
  });
}

function outputSchemas(context: Context, table: TableDescription): ForNestedKeys<typeof OUTPUT_KEYS, () => Schema> {
  return {
    include: () => arrayOf(outputSchema(context, table)),
    exclude: () => arrayOf(columnName(context, table)),
    with: () => relationsSchema(context, table),
    maybeWith: () => relationsSchema(context, table),
  };
}

export function outputKeys(context: Context, table: TableDescription): Members {
  return membersOf(OUTPUT_KEYS, table, outputSchemas(context, table));
}

export function readKeys(context: Context, table: TableDescription): Members {
  const keys = membersOf(READ_KEYS, table, {
    ...outputSchemas(context, table),
    where: () => whereSchema(context, table),
    order: () => oneOrMany(orderSchema(context, table)),
    page: () => pageSchema(context, table),
    groupBy: () => arrayOf(anyOf(pathSchema(context.definitions, table), STRING)),
    having: () => havingSchema(context),
    search: () => searchSchema(context, table),
  });
  return [['from', STRING], ...keys];
}

function relatedRead(context: Context, table: TableDescription): JsonObject {
  return context.definitions.refer(['table', table.name, 'related'], () => {
    const pair = { ...arrayOf(STRING), minItems: 2, maxItems: 2 };
    const joinKeys = membersOf(RELATION_KEYS, table, {
      on: () => ({ type: 'object', propertyNames: columnName(context, table), additionalProperties: pair }),
      through: () => STRING,
      // Only a polymorphic relation takes it, and that leads to no one table.
      cases: () => false,
    });
    return objectOf([...readKeys(context, table), ...joinKeys.filter(([, schema]) => schema)]);
  });
}

function relationSchema(context: Context, relation: RelationDescription): Schema {
  const read = (name: string): Schema => {
    const table = context.tables.get(name);
    return table !== undefined && relatedRead(context, table);
  };
  if (relation.table !== undefined) return read(relation.table);
  const cases = relation.cases && objectOf(relation.cases.map((name) => [name, read(name)]));
  return objectOf(Object.entries({ from: STRING, ...(cases && { cases }) }));
}

/** With `on` or `through` any table can be joined. Naming each under each other's `with` would grow with the square. */
function joinSchema(context: Context): JsonObject {
  return context.definitions.refer(['join'], () => {
    const tables = context.description.tables.filter(
      ({ actions, kind }) => kind !== 'json' && actions.includes('read'),
    );
    return {
      if: having('from'),
      then: chosenBy(
        'from',
        tables.map((table) => [table.name, relatedRead(context, table)]),
        // It may also name a relation of the enclosing table.
        { isOpen: true },
      ),
    };
  });
}

function relationsSchema(context: Context, table: TableDescription): JsonObject {
  return context.definitions.refer(['table', table.name, 'relations'], () => {
    const declared = table.relations.map((relation) => [relation.name, relationSchema(context, relation)] as const);
    const renamed = context.definitions.refer(['table', table.name, 'renamedRelation'], () => ({
      if: having('on', 'through'),
      then: joinSchema(context),
      else: chosenBy('from', declared),
    }));
    const isRenamed = context.definitions.refer(['isRenamed'], () => having('from', 'on', 'through'));
    return objectOf(
      declared.map(([name, schema]) => [name, { if: isRenamed, then: renamed, else: schema }]),
      renamed,
    );
  });
}
