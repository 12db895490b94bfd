import type { FunctionUse, StoredColumn, StoredFunction, StoredTable } from '../../catalog/stored-schema.js';
import { quoted, SetupError } from '../../errors.js';
import type { ColumnType } from '../../values/column-type.js';
import type { Ask, SchemaRequest } from '../introspection.js';
import { askRows, baseType, columnType, readTypes, type Types } from './column-types.js';
import { forAnyRole } from './read-privileges.js';

interface ArgumentRow {
  /** Empty for an unnamed argument. */
  readonly name: string;
  /** In, out, both, variadic, or a column of RETURNS TABLE. */
  readonly mode: 'i' | 'o' | 'b' | 'v' | 't';
  readonly typeId: string;
}

interface FunctionRow {
  readonly wanted: string;
  readonly id: string;
  readonly schema: string;
  readonly name: string;
  readonly local: boolean;
  readonly plain: boolean;
  readonly volatile: boolean;
  readonly granted: boolean;
  readonly returnsSet: boolean;
  readonly resultId: string;
  /** How many of the last arguments have a default. */
  readonly defaults: number;
  readonly parameters: ArgumentRow[];
}

const FUNCTIONS = `
  select wanted, p.oid as id, nspname as schema, proname as name, pg_function_is_visible(p.oid) as local,
    prokind = 'f' as plain, provolatile = 'v' as volatile, proretset as "returnsSet", prorettype as "resultId",
    ${forAnyRole('$2', "has_function_privilege(rolname, p.oid, 'execute') and has_schema_privilege(rolname, n.oid, 'usage')")} as granted,
    pronargdefaults as defaults,
    array(
      select json_build_object('name', coalesce(proargnames[place], ''), 'mode', coalesce(proargmodes[place], 'i'), 'typeId', id)
      from unnest(coalesce(proallargtypes, proargtypes::oid[])) with ordinality parameter(id, place) order by place
    ) as parameters
  from pg_proc p join pg_namespace n on n.oid = pronamespace
  join (select distinct json_array_elements_text($1::json) as wanted) request
    on wanted = nspname || '.' || proname or (wanted = proname and pg_function_is_visible(p.oid))
  order by pronargs, p.oid`;

const inputsOf = (row: FunctionRow): ArgumentRow[] => row.parameters.filter(({ mode }) => 'ibv'.includes(mode));
const outputsOf = (row: FunctionRow): ArgumentRow[] => row.parameters.filter(({ mode }) => 'obt'.includes(mode));

type Place = NonNullable<StoredFunction['takes']>;

function tableOfType(types: Types, typeId: string, tables: readonly StoredTable[]): Place | undefined {
  const rowOf = baseType(types, typeId)?.rowOf;
  const table = tables.find(({ schema, name }) => schema === rowOf?.schema && name === rowOf?.name);
  return table && { schema: table.schema, name: table.name };
}

const isVague = (types: Types, id: string): boolean => types.get(id)?.form === 'pseudo';

/** Returns why the function cannot be called and how to fix that, or undefined if it can be. */
function flawOf(row: FunctionRow, types: Types): string | undefined {
  if (!row.plain) return 'is a procedure, an aggregate or a window function. Use it in a named query.';
  if (!row.granted) return 'is closed to the database user. Grant EXECUTE on it, and USAGE on its schema.';
  if (row.parameters.some(({ mode, typeId }) => mode === 'v' || isVague(types, typeId))) {
    return 'has a variadic or polymorphic argument. List a function that wraps it with fixed types.';
  }
  const returnsNothing = types.get(row.resultId)?.name === 'void' && !row.returnsSet;
  if (isVague(types, row.resultId) && !outputsOf(row).length && !returnsNothing) {
    return 'returns no definite type. Declare one type for it, or RETURNS TABLE (…).';
  }
  return undefined;
}

function resultColumn(name: string, type: ColumnType): StoredColumn {
  return { name, type, nullable: true, hasDefault: false, generated: false, autoIncrement: false };
}

function resultOf(row: FunctionRow, types: Types, tables: readonly StoredTable[]): StoredFunction['returns'] {
  const typeOf = (typeId: string): ColumnType => columnType(types, { typeId, modifier: -1 });
  const type = isVague(types, row.resultId) ? undefined : typeOf(row.resultId);
  const fields = baseType(types, row.resultId)?.fields;
  if (fields) {
    const columns = fields.map((field) => resultColumn(field.name, columnType(types, field)));
    return { type, columns, table: tableOfType(types, row.resultId, tables) };
  }
  const outputs = outputsOf(row);
  if (outputs.length > 1)
    return {
      columns: outputs.map(({ name, typeId }, index) => resultColumn(name || `column${index + 1}`, typeOf(typeId))),
    };
  return type && row.returnsSet
    ? { type, columns: [resultColumn(outputs[0]?.name || row.name, type)], isBare: true }
    : { type };
}

function usesOf(
  { args, takes, returns, isSet, writes }: Omit<StoredFunction, 'uses'>,
  isAlone: boolean,
): FunctionUse[] {
  const required = args.filter(({ hasDefault }) => !hasDefault);
  const isOfRow = takes !== undefined && !writes && required.length <= 1;
  const fits: Record<FunctionUse, boolean> = {
    // A modifier serves every role, which nobody expects of one among several functions of a name.
    modifier: isAlone && !writes && !isSet && returns.type !== undefined && required.length === 1,
    table: !writes && isSet && args.every(({ name }) => name) && (isAlone || !isOfRow),
    ofRow: isOfRow && (isSet ? returns.table : returns.type) !== undefined,
    // A caller must not make up the row that a function takes for a stored one.
    query: !isOfRow && (writes || !isSet) && required.every(({ name }) => name),
  };
  return (Object.keys(fits) as FunctionUse[]).filter((use) => fits[use]);
}

function storedFunction(
  row: FunctionRow,
  types: Types,
  tables: readonly StoredTable[],
  isAlone: boolean,
): StoredFunction {
  const inputs = inputsOf(row);
  const described = {
    schema: row.schema,
    name: row.name,
    local: row.local,
    args: inputs.map(({ name, typeId }, index) => ({
      name,
      type: columnType(types, { typeId, modifier: -1 }),
      hasDefault: index >= inputs.length - row.defaults,
    })),
    takes: inputs[0] && tableOfType(types, inputs[0].typeId, tables),
    returns: resultOf(row, types, tables),
    isSet: row.returnsSet,
    writes: row.volatile,
  };
  return { ...described, uses: usesOf(described, isAlone) };
}

/** As `flawOf`, for all the functions of one name. */
function flawInUse(overloads: readonly StoredFunction[]): string | undefined {
  const usedAs = (use: FunctionUse): StoredFunction[] => overloads.filter(({ uses }) => uses.includes(use));
  const idle = overloads.find(({ uses }) => !uses.length);
  if (idle?.takes && !idle.writes && idle.args.slice(1).every(({ hasDefault }) => hasDefault))
    return "takes a table's row, and so has to return one value or the rows of a table.";
  if (idle) {
    const subject = overloads.length > 1 ? 'is overloaded, and one of its forms has' : 'has';
    return `${subject} an argument without a name. Name each, so that a document can give it.`;
  }
  const signatures = usedAs('query').map(({ args }) => JSON.stringify(args.map(({ name }) => name).sort()));
  const wrap = 'List a function with a name of its own that wraps the one you mean.';
  if (new Set(signatures).size < signatures.length) return `is overloaded with the same names of arguments. ${wrap}`;
  return usedAs('table').length > 1 ? `is overloaded, and only one of its forms can be a table. ${wrap}` : undefined;
}

export async function readFunctions(
  ask: Ask,
  { functions: names, databaseRoles = [] }: SchemaRequest,
  tables: readonly StoredTable[],
): Promise<StoredFunction[]> {
  if (names.length === 0) return [];
  const rows = await askRows<FunctionRow>(ask, FUNCTIONS, [JSON.stringify(names), JSON.stringify(databaseRoles)]);
  const typeIds = rows.flatMap((row) => [row.resultId, ...row.parameters.map(({ typeId }) => typeId)]);
  const types = await readTypes(ask, typeIds);

  const functions = new Map<string, StoredFunction>();
  names.forEach((name, index) => {
    const refusal = (flaw: string): SetupError =>
      new SetupError(`The function ${quoted(name)} ${flaw}`, ['functions', index]);
    const named = rows.filter(({ wanted }) => wanted === name);
    // Whoever lists a function of their own does not mean the built-in ones of that name, such as area(box).
    const own = named.filter(({ schema }) => schema !== 'pg_catalog');
    const found = own.length ? own : named;
    if (!found.length) throw refusal('does not exist. Write one outside the search path as "schema.name".');
    const overloads = found.map((row) => {
      const flaw = flawOf(row, types);
      if (flaw) throw refusal(flaw);
      const stored = storedFunction(row, types, tables, found.length === 1);
      functions.set(row.id, stored);
      return stored;
    });
    const flaw = flawInUse(overloads);
    if (flaw) throw refusal(flaw);
  });
  return [...functions.values()];
}
