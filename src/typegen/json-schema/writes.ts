import type { ColumnDescription, TableDescription } from '../../description.js';
import type { JsonObject } from '../../language/json-value.js';
import { ACTION_KEYS, NESTED_VERBS, optionsOf, WRITE_OPTIONS, type WriteAction } from '../../language/keys.js';
import { isMoment, isNumeric } from '../../values/column-type.js';
import { EMPTY_AS_NULL } from '../../values/forms.js';
import { filledBy, matchKeys, plainRelations } from '../tables.js';
import {
  anyOf,
  arrayOf,
  enumOf,
  having,
  type Members,
  merged,
  objectOf,
  oneOrMany,
  type Schema,
  withPatterns,
} from './definitions.js';
import { type Context, NULL, referenceSchema, valueSchema, whereSchema } from './filters.js';
import { membersOf } from './keys.js';
import { startingWith } from './paths.js';
import { outputKeys } from './reads.js';

type RowAction = 'add' | 'fix' | 'fixOrAdd';

function cellSchema(context: Context, column: ColumnDescription, isOptional: boolean): JsonObject {
  const build = (): JsonObject =>
    anyOf(
      valueSchema(context, column),
      ...(isOptional ? [NULL, ...(EMPTY_AS_NULL.includes(column.kind) ? [{ const: '' }] : [])] : []),
      ...(column.kind === 'boolean' ? [{ enum: ['true', 'false', '1', '0'] }] : []),
      ...(isNumeric(column) || column.kind === 'dynamic'
        ? [objectOf([['$inc', valueSchema(context, { kind: 'decimal' })]], false, ['$inc'])]
        : []),
      ...(isMoment(column) ? [objectOf([['$now', { const: true }]], false, ['$now'])] : []),
    );
  if (column.labels) return build();
  return context.definitions.refer([isOptional ? 'nullableCell' : 'cell', column.kind], build);
}

/** What a path into a JSON column takes. */
function jsonChange(context: Context): JsonObject {
  return context.definitions.refer(['jsonChange'], () => ({
    if: having('$inc', '$unset'),
    then: anyOf(
      objectOf([['$inc', valueSchema(context, { kind: 'decimal' })]], false, ['$inc']),
      objectOf([['$unset', { const: true }]], false, ['$unset']),
    ),
  }));
}

function idSchema(context: Context, table: TableDescription): JsonObject {
  return context.definitions.refer(['table', table.name, 'id'], () => {
    const parts = table.key.map((name) => {
      const column = table.columns.find((candidate) => candidate.name === name);
      return [name, column === undefined || valueSchema(context, column)] as const;
    });
    const [only] = parts;
    if (parts.length > 1) return anyOf(objectOf(parts, false, table.key), referenceSchema(context));
    return only?.[1] ?? true;
  });
}

function nestedSchema(context: Context, table: TableDescription, under: 'add' | 'fix'): JsonObject {
  return context.definitions.refer(['table', table.name, 'nested', under], () => {
    const ids = oneOrMany(idSchema(context, table));
    const isGranted = (verb: string): boolean =>
      !(verb in ACTION_KEYS) || table.actions.some((action) => action === verb);
    return objectOf(
      NESTED_VERBS[under]
        .filter(isGranted)
        .map((verb) => [
          verb,
          verb === 'add' || verb === 'fix' ? rowsSchema(context, table, verb) : verb === 'set' ? anyOf(ids, NULL) : ids,
        ]),
    );
  });
}

function mayBeNull(
  { name, nullable, stamped }: ColumnDescription,
  table: TableDescription,
  action: RowAction,
): boolean {
  return nullable || (action !== 'fix' && stamped === true) || (action === 'fixOrAdd' && table.key.includes(name));
}

function isWritten(column: ColumnDescription, table: TableDescription, action: RowAction): boolean {
  if (action === 'add') return column.add || column.name === table.trashColumn;
  // A row that was read can be sent back whole.
  const isKey = matchKeys(table).some((key) => key.includes(column.name));
  return column.fix || column.read || isKey || (action === 'fixOrAdd' && column.add);
}

/** Those that no nested write could fill in. Of a nested row none is demanded, since that depends on its parent. */
function requiredColumns(table: TableDescription): string[] {
  const filled = table.relations.flatMap((relation) => filledBy(relation, table).own);
  return table.columns.filter(({ name, required }) => required && !filled.includes(name)).map(({ name }) => name);
}

function rowsSchema(context: Context, table: TableDescription, action: RowAction, required: string[] = []): JsonObject {
  const row = context.definitions.refer(['table', table.name, action], () => {
    const columns = table.columns
      .filter((column) => isWritten(column, table, action))
      .map((column) => [column.name, cellSchema(context, column, mayBeNull(column, table, action))] as const);
    const sentBack = action === 'add' ? [] : (table.computed ?? []).map(({ name }) => [name, true] as const);
    const relations = plainRelations(table, context.tables)
      .filter(([{ kind }]) => kind === 'columns' || kind === 'junction')
      .map(([{ name }, related]) => [name, nestedSchema(context, related, action === 'fix' ? 'fix' : 'add')] as const);
    const changeable = table.columns.filter(
      ({ kind, read, fix }) => action !== 'add' && kind === 'json' && read && fix,
    );
    const paths = startingWith(changeable.map(({ name }) => name));
    return withPatterns(objectOf(merged([...columns, ...sentBack, ...relations])), paths, jsonChange(context));
  });
  return oneOrMany(required.length ? { ...row, type: 'object', required } : row);
}

/** The table's granted write actions, and the keys that go with them. */
export function writeKeys(context: Context, table: TableDescription): Members {
  const actions = table.actions.filter((action) => action !== 'read');
  if (!actions.length) return [];
  const input = (action: WriteAction): Schema =>
    action === 'add' || action === 'fix' || action === 'fixOrAdd'
      ? rowsSchema(context, table, action, action === 'add' ? requiredColumns(table) : [])
      : anyOf({ const: true }, arrayOf(idSchema(context, table)));
  const options = membersOf(
    WRITE_OPTIONS,
    table,
    {
      where: () => whereSchema(context, table),
      by: () => arrayOf(enumOf(matchKeys(table).flat())),
      returning: () => objectOf(outputKeys(context, table)),
    },
    (name) => optionsOf(actions).includes(name),
  );
  return [...actions.map((action) => [action, input(action)] as const), ...options];
}
