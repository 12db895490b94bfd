import type { Description, TableDescription, TypeDescription } from '../../description.js';
import type { JsonObject } from '../../language/json-value.js';
import { type Operator, OPERATORS } from '../../language/operators.js';
import { FITS_SUBJECT, isContainer, isTextual, TEXT } from '../../values/column-type.js';
import { ACCEPTED } from '../kinds.js';
import { nameableColumns, plainRelations, type Tables } from '../tables.js';
import {
  anyOf,
  arrayOf,
  type Definitions,
  enumOf,
  having,
  type Members,
  objectOf,
  type Schema,
  withPatterns,
} from './definitions.js';
import { firstSteps, pathSchema, startingWith, stepsSchema } from './paths.js';

export interface Context {
  readonly description: Description;
  readonly tables: Tables;

  readonly definitions: Definitions;
}

export const NULL = { type: 'null' };

export function referenceSchema({ definitions }: Context): JsonObject {
  const path = { ...arrayOf({ type: ['string', 'integer'] }), minItems: 1 };
  return definitions.refer(['reference'], () => ({
    description: 'A path into the result of an earlier key.',
    // As a pattern, because many tools take any member called $ref for a link between schemas.
    type: 'object',
    patternProperties: { '^\\$ref$': path },
    additionalProperties: false,
    required: ['$ref'],
  }));
}

/** A value that is not null, or a `$ref` to one. */
export function valueSchema(context: Context, { kind, labels }: TypeDescription): JsonObject {
  if (labels) return anyOf(enumOf(labels), referenceSchema(context));
  return context.definitions.refer(['value', kind], () => anyOf(ACCEPTED[kind], referenceSchema(context)));
}

/** `columnOperands` checks its path, which differs from table to table. */
const COLUMN_OPERAND = objectOf([['$column', { description: 'Another column or path of the same row.' }]], false, [
  '$column',
]);

function operationOf(operators: readonly [string, Operator][], operand: Schema): JsonObject {
  const operator = {
    enum: operators.map(([name]) => name),
    description: operators.map(([name, { description }]) => `${name}: ${description}`).join('\n'),
  };
  // VS Code completes from `items` alone, so the operators stand there too.
  const items = anyOf({ enum: operator.enum }, operand, arrayOf(operand));
  return { type: 'array', minItems: 1, prefixItems: [operator], items };
}

function operationSchema(context: Context, { kind, range }: TypeDescription): JsonObject {
  return context.definitions.refer(['operation', range ? 'range' : kind], () => {
    const type = { kind, bound: range && TEXT };
    const operators = Object.entries(OPERATORS).filter(([, { subject }]) => FITS_SUBJECT[subject](type));
    const value = (): Schema => valueSchema(context, { kind: isTextual(type) ? 'dynamic' : kind });
    return operationOf(operators, isContainer(type) || anyOf(value(), NULL, COLUMN_OPERAND));
  });
}

const NO_LIST = { not: { type: 'array' } };

function conditionSchema(context: Context, type: TypeDescription): JsonObject {
  const bare = isContainer(type) ? NO_LIST : valueSchema(context, type);
  const build = (): JsonObject => anyOf(bare, NULL, COLUMN_OPERAND, operationSchema(context, type));
  return type.labels ? build() : context.definitions.refer(['condition', type.range ? 'range' : type.kind], build);
}

/** A path may end at a value of any kind. */
function pathCondition({ definitions }: Context): JsonObject {
  return definitions.refer(['condition', 'path'], () => anyOf(NO_LIST, operationOf(Object.entries(OPERATORS), true)));
}

/** Checks each `$column` of a condition: bare, after the operator, or in a list there. */
function columnOperands(context: Context, table: TableDescription): JsonObject {
  const { definitions } = context;
  return definitions.refer(['table', table.name, 'columnOperands'], () => ({
    if: having('$column'),
    then: objectOf([['$column', anyOf(pathSchema(definitions, table), stepsSchema(definitions, table))]]),
    else: { if: { type: 'array' }, then: arrayOf(columnOperands(context, table)) },
  }));
}

function groups(filter: Schema): Members {
  return Object.entries({
    or: filter,
    true: { const: true },
    $not: filter,
    $all: arrayOf(filter),
    $any: arrayOf(filter),
  });
}

export function whereSchema(context: Context, table: TableDescription): JsonObject {
  return context.definitions.refer(['table', table.name, 'where'], () => {
    const columns = nameableColumns(table).filter(({ name }) => !/^(or$|true$|\$)/.test(name));
    const related = context.definitions.refer(['table', table.name, 'relationFilters'], () =>
      objectOf(plainRelations(table, context.tables).map(([{ name }, other]) => [name, whereSchema(context, other)])),
    );
    const keys: Members = [
      ...groups(whereSchema(context, table)),
      ...Object.entries({ $some: related, $none: related, $every: related }),
    ];
    const conditions = objectOf([
      ...columns.map((column) => [column.name, conditionSchema(context, column)] as const),
      ...keys,
    ]);
    // A whole JSON column, at which a path may end too, takes `$column` as a value like any other.
    const unchecked = [
      ...columns.filter(({ kind }) => kind === 'json').map(({ name }) => name),
      ...keys.map(([name]) => name),
    ];
    const operands = objectOf(
      unchecked.map((name) => [name, true]),
      columnOperands(context, table),
    );
    const paths = startingWith(firstSteps(table));
    return { ...withPatterns(conditions, paths, pathCondition(context)), allOf: [withPatterns(operands, paths, true)] };
  });
}

/** Output names are the document's own, so any name passes. */
export function havingSchema(context: Context): JsonObject {
  return context.definitions.refer(['having'], () => objectOf(groups(havingSchema(context)), true));
}
