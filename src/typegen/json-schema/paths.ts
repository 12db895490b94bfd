// A pattern cannot follow cyclic relations, so only the first step of a path is checked.
import type { TableDescription } from '../../description.js';
import type { JsonObject } from '../../language/json-value.js';
import { isContainer } from '../../values/column-type.js';
import { nameableColumns } from '../tables.js';
import { anyOf, type Definitions, enumOf, type Schema } from './definitions.js';

const escapePattern = (text: string): string => text.replace(/[$()*+./?[\\\]^{|}]/g, '\\$&');

/** The pattern of the paths that start with one of these names. A list, since there is none without names. */
export function startingWith(names: readonly string[]): string[] {
  return names.length ? [`^(?:${[...new Set(names)].map(escapePattern).join('|')})\\.`] : [];
}

/** The names that a further step may follow. */
export function firstSteps(table: TableDescription): string[] {
  const toOne = table.relations.filter((relation) => relation.table !== undefined && !relation.many);
  return [...toOne, ...nameableColumns(table).filter(isContainer)].map(({ name }) => name);
}

const columnNames = (table: TableDescription): string[] => nameableColumns(table).map(({ name }) => name);

/** A column's name, or a dotted path. */
export function pathSchema(definitions: Definitions, table: TableDescription): JsonObject {
  return definitions.refer(['table', table.name, 'path'], () =>
    anyOf(
      enumOf(columnNames(table)),
      ...startingWith(firstSteps(table)).map((pattern) => ({ type: 'string', pattern })),
    ),
  );
}

/** A path as a list. */
export function stepsSchema(definitions: Definitions, table: TableDescription): Schema {
  return definitions.refer(['table', table.name, 'steps'], () => ({
    type: 'array',
    minItems: 1,
    prefixItems: [enumOf([...columnNames(table), ...firstSteps(table)])],
    items: { type: ['string', 'integer'] },
  }));
}
