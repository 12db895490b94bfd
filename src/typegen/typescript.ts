import type {
  ColumnDescription,
  Description,
  QueryDescription,
  RelationDescription,
  TableDescription,
  TypeDescription,
} from '../description.js';
import { MODIFIERS } from '../language/modifiers.js';
import { isMoment, isTextual } from '../values/column-type.js';
import { KINDS } from './kinds.js';
import { typeOfSchema } from './schema-type.js';
import { filledBy, keysOf } from './tables.js';
import { block, inline, listOf, literal, member, oneOf, union } from './typescript-syntax.js';

/** A module without imports, whose `Schema` is what `createClient<Schema>()` takes. */
export function typeScriptFor(description: Description): string {
  const schema = block([
    member('debug', literal(description.debug)),
    ...(description.aggregates === false ? [member('aggregates', 'false')] : []),
    member('tables', block(description.tables.map((table) => member(table.name, tableType(table))))),
    member('queries', block(description.queries.map((query) => member(query.name, queryType(query))))),
    member('modifiers', block([...builtInModifiers(description), ...description.modifiers.map(registeredModifier)])),
  ]);
  const audience = description.role === undefined ? '' : ` for the role ${literal(description.role)}`;
  return [
    `// Written by \`cosmicql types\`${audience}. Run it again when the database or the configuration changes.`,
    'export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };',
    `export type Schema = ${schema};\n`,
  ].join('\n\n');
}

function valueType(type: TypeDescription): string {
  switch (type.kind) {
    case 'integer':
    case 'decimal':
      return type.wide ? 'number | string' : 'number';
    case 'float':
      return 'number';
    case 'boolean':
      return 'boolean';
    case 'enum':
      return type.labels ? oneOf(type.labels) : 'string';
    case 'json':
      return 'Json';
    case 'array':
      return listOf(type.element ? union([valueType(type.element), 'null']) : 'Json');
    case 'dynamic':
      return 'number | string';
    default:
      return 'string';
  }
}

function typed(type: TypeDescription, nullable: boolean): string[] {
  const value = valueType(type);
  return [
    member('kind', literal(type.kind)),
    member('value', nullable ? union([value, 'null']) : value),
    ...(type.element ? [member('element', literal(type.element.kind))] : []),
    ...(type.range ? [member('range', 'true')] : []),
  ];
}

const requirement = (required: boolean): string[] => (required ? [member('required', 'true')] : []);

function columnType(column: ColumnDescription): string {
  const uses = (['read', 'add', 'fix'] as const).filter((use) => column[use]);
  return inline([
    ...typed(column, column.nullable),
    member('can', oneOf(uses)),
    ...requirement(column.required),
    ...(column.stamped ? [member('stamped', 'true')] : []),
  ]);
}

function computedType(type: TypeDescription): string {
  return inline([...typed(type, true), member('can', 'never'), member('computed', 'true')]);
}

function relationType(relation: RelationDescription, table: TableDescription): string {
  const { own, related } = filledBy(relation, table);
  const fills = inline([member('own', oneOf(own)), member('related', oneOf(related))]);
  return inline([
    member('kind', literal(relation.kind)),
    member('many', literal(relation.many)),
    member('table', oneOf(relation.table === undefined ? (relation.cases ?? []) : [relation.table])),
    ...(relation.kind === 'columns' ? [member('fills', fills)] : []),
  ]);
}

function tableType(table: TableDescription): string {
  const args = table.args?.map((arg) => member(arg.name, inline([...typed(arg, true), ...requirement(arg.required)])));
  const columns = [
    ...table.columns.map((column) => member(column.name, columnType(column))),
    ...(table.computed ?? []).map((column) => member(column.name, computedType(column))),
  ];
  return block([
    member('kind', literal(table.kind)),
    member('actions', oneOf(table.actions)),
    member('key', oneOf(table.key)),
    member('unique', union(keysOf(table).map((key) => `[${key.map(literal).join(', ')}]`))),
    ...(table.otherKeys ? [member('alsoBy', oneOf([...new Set(table.otherKeys.flat())]))] : []),
    member('trash', oneOf(table.trashColumn === undefined ? [] : [table.trashColumn])),
    member('searchable', literal(table.searchable)),
    member('columns', block(columns)),
    member('relations', block(table.relations.map((relation) => member(relation.name, relationType(relation, table))))),
    ...(args ? [member('args', block(args))] : []),
  ]);
}

function queryType(query: QueryDescription): string {
  const params = query.params.map(({ name, required, schema }) => {
    const type = typeOfSchema(schema, 'in');
    return member(name, required ? type : union([type, 'null']), { optional: !required });
  });
  return block([member('params', inline(params)), member('result', resultType(query))]);
}

function resultType({ result, single, writes }: QueryDescription): string {
  if (result) return typeOfSchema(result, 'out');
  if (single === undefined) return 'unknown';
  if (single) return 'Record<string, Json> | null';
  // Only running a statement tells whether it returns rows or a count. A union would make every use tell them apart.
  return writes ? 'Record<string, Json>[] & { affected?: number }' : 'Record<string, Json>[]';
}

/** The client knows the expressions itself, since their types depend on their operands. */
function builtInModifiers({ modifiers }: Description): string[] {
  return Object.entries(MODIFIERS).flatMap(([name, { operands, subject, result }]) => {
    if (operands || modifiers.some((registered) => registered.name === name)) return [];
    const applies = subject === 'text' ? isTextual : isMoment;
    const takes = member('takes', oneOf(KINDS.filter((kind) => applies({ kind }))));
    // Only decoding can find nothing in a well-formed value.
    return member(name, inline([takes, ...typed({ kind: result }, name === 'decodeBase64')]));
  });
}

function registeredModifier({ name, result }: Description['modifiers'][number]): string {
  const gives = result ? typed(result, true) : [member('kind', literal('dynamic')), member('value', 'unknown')];
  return member(name, inline([member('takes', oneOf(KINDS)), ...gives]));
}
