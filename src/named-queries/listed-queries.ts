// The database's listed functions as named queries, and what a role is told of them.
import type { View } from '../access/view.js';
import type { QueryFunction, Catalog, Column } from '../catalog/catalog.js';
import { lookUp } from '../catalog/look-up.js';
import { type JsonObject, writeJson } from '../language/json-value.js';
import type { ColumnType } from '../values/column-type.js';
import type { NamedQueries, NamedQuery } from './compile-queries.js';
import type { QueryParameter } from './parameters.js';

export interface ListedQuery {
  readonly form: 'listed';
  readonly overloads: readonly QueryFunction[];
  /** Those of all the overloads. They only describe the query: a value is checked by its argument's codec. */
  readonly parameters: ReadonlyMap<string, Omit<QueryParameter, 'validate'>>;
  /** Whether any of the overloads does. */
  readonly writes: boolean;
}

/** Numbers that a double cannot hold, and words such as `NaN`, travel as strings. */
function schemaOf({ kind, max, labels, element }: ColumnType): JsonObject {
  if (kind === 'json') return {};
  if (labels) return { enum: [...labels, null] };
  if (kind === 'array') return { type: ['array', 'null'], items: element ? schemaOf(element) : {} };
  if (kind === 'boolean') return { type: ['boolean', 'null'] };
  if (kind === 'integer')
    return { type: (max ?? Infinity) > Number.MAX_SAFE_INTEGER ? ['integer', 'string', 'null'] : ['integer', 'null'] };
  if (kind === 'float') return { type: ['number', 'null'] };
  return { type: kind === 'decimal' ? ['number', 'string', 'null'] : ['string', 'null'] };
}

function anyOf(schemas: readonly JsonObject[]): JsonObject {
  const [first, ...others] = new Map(schemas.map((schema) => [writeJson(schema), schema])).values();
  return first && !others.length ? first : { anyOf: [first, ...others] };
}

function listedQuery(overloads: readonly QueryFunction[]): ListedQuery {
  const names = new Set(overloads.flatMap(({ args }) => [...args.keys()]));
  const parameters = [...names].map((name) => {
    const args = overloads.map((overload) => overload.args.get(name));
    const schema = anyOf(args.flatMap((arg) => (arg ? [schemaOf(arg.type)] : [])));
    return [name, { schema, required: args.every((arg) => arg && !arg.hasDefault) }] as const;
  });
  return { form: 'listed', overloads, parameters: new Map(parameters), writes: overloads.some(({ writes }) => writes) };
}

/** The configured queries, and the functions whose names they leave free. */
export function withListedFunctions(configured: NamedQueries, { callable }: Catalog): NamedQueries {
  const queries = new Map<string, NamedQuery>(configured);
  for (const [name, overloads] of callable) if (!queries.has(name)) queries.set(name, listedQuery(overloads));
  for (const [name, query] of configured) {
    if (query.form !== 'document') continue;
    const called = query.otherCalls.map((other) => lookUp(queries, other, 'named query', ['queries', name]));
    if (called.some(({ writes }) => writes)) queries.set(name, { ...query, writes: true });
  }
  return queries;
}

/** A table's row shows a role only the columns that it could read in any row of that table. */
export function shownColumns(view: View, { columns = new Map<string, Column>(), rowsOf }: QueryFunction): Column[] {
  return [...columns.values()].filter((column) => !rowsOf || view.accessTo(rowsOf)?.readable.has(column.name));
}

function resultOf(view: View, overload: QueryFunction): JsonObject {
  const { columns, value, isSet } = overload;
  if (!columns) return value ? schemaOf(value.type) : { type: 'null' };
  const shown = shownColumns(view, overload);
  const row = {
    type: isSet ? 'object' : ['object', 'null'],
    properties: Object.fromEntries(shown.map(({ name, type }) => [name, schemaOf(type)])),
    required: shown.map(({ name }) => name),
  };
  return isSet ? { type: 'array', items: row } : row;
}

/** The JSON Schema of what a query answers to this role, if that is known. */
export function resultSchema(view: View, query: NamedQuery): JsonObject | undefined {
  return query.form === 'listed' ? anyOf(query.overloads.map((overload) => resultOf(view, overload))) : query.result;
}
