// What the configuration's `functions` become in the catalog: tables, modifiers, queries, and parts of the tables whose
// rows they take.
import { quoted, SetupError } from '../errors.js';
import { codecFor } from '../values/codec-for.js';
import { type Build, columnsFrom, type Places, placeOf } from './building.js';
import type { Column, QueryFunction, ScalarFunction, Table } from './catalog.js';
import { type DraftTable, draftTable } from './draft-table.js';
import { byName, documentName } from './naming.js';
import { relationsOf } from './relation-names.js';
import { EVERYTHING } from './relations.js';
import type { FunctionUse, StoredFunction } from './stored-schema.js';

const usedAs = (use: FunctionUse, functions: readonly StoredFunction[]): StoredFunction[] =>
  functions.filter(({ uses }) => uses.includes(use));

const namesOf = (stored: StoredFunction, { rename }: Build): Pick<Table, 'name' | 'schema' | 'sqlName'> => ({
  name: documentName(stored, rename),
  schema: stored.schema,
  sqlName: stored.name,
});

const asColumns = (args: StoredFunction['args'], owner: string, build: Build): Map<string, Column> =>
  columnsFrom(
    args.map((arg) => ({ ...arg, nullable: true, generated: false, autoIncrement: false })),
    owner,
    build,
  );

/** A function that returns the rows of a real table shares that table's columns. */
function rowsFrom(
  { name, returns }: StoredFunction,
  places: Places,
  build: Build,
): Pick<QueryFunction, 'columns' | 'rowsOf'> {
  const rowsOf = returns.table && places.get(placeOf(returns.table));
  return { rowsOf, columns: rowsOf?.columns ?? (returns.columns && columnsFrom(returns.columns, name, build)) };
}

function asTable(stored: StoredFunction, args: StoredFunction['args'], places: Places, build: Build): DraftTable {
  const { rowsOf, columns = new Map<string, Column>() } = rowsFrom(stored, places, build);
  const table = draftTable({ ...namesOf(stored, build), kind: 'function', columns });
  return Object.assign(table, { rowsOf, args: asColumns(args, stored.name, build), naming: build.naming });
}

export function functionTables(functions: readonly StoredFunction[], places: Places, build: Build): DraftTable[] {
  return usedAs('table', functions).map((stored) => asTable(stored, stored.args, places, build));
}

function asScalar(stored: StoredFunction, build: Build): (ScalarFunction & { readonly name: string })[] {
  const [argument, returns] = [stored.args[0]?.type, stored.returns.type];
  return argument && returns ? [{ ...namesOf(stored, build), argument, returns }] : [];
}

export function modifierFunctions(functions: readonly StoredFunction[], build: Build): Map<string, ScalarFunction> {
  return byName(
    usedAs('modifier', functions).flatMap((stored) => asScalar(stored, build)),
    'functions',
  );
}

export function queryFunctions(
  functions: readonly StoredFunction[],
  places: Places,
  build: Build,
): Map<string, QueryFunction[]> {
  const named = new Map<string, QueryFunction[]>();
  const queries = usedAs('query', functions);
  // Overloads share a name, but two functions must not come to share one through `naming`.
  const distinct = new Map(
    queries.map((stored) => [JSON.stringify([stored.local || stored.schema, stored.name]), stored]),
  );
  byName(
    [...distinct.values()].map((stored) => namesOf(stored, build)),
    'functions',
  );
  for (const stored of queries) {
    const { name, ...sqlNames } = namesOf(stored, build);
    const { isSet, writes, returns } = stored;
    const type = returns.columns && !returns.isBare ? undefined : returns.type;
    const args = stored.args.filter((arg) => arg.name);
    const overload = {
      ...sqlNames,
      ...rowsFrom(stored, places, build),
      args: asColumns(args, stored.name, build),
      value: type && { type, codec: codecFor(type, build.values) },
      isSet,
      writes,
    };
    named.set(name, [...(named.get(name) ?? []), overload]);
  }
  return named;
}

/** Answers why it cannot be done, or undefined once it is. */
function attach(stored: StoredFunction, table: DraftTable, places: Places, build: Build): string | undefined {
  const name = build.rename(stored.name);
  const call = asTable(stored, stored.args.slice(0, 1), places, build);
  const target = call.rowsOf;
  const isTaken =
    table.columns.has(name) || table.computed.has(name) || (target && relationsOf(table, EVERYTHING).has(name));
  if (isTaken) return `${quoted(table.name)} already has a column or a relation of that name.`;
  if (!target) {
    for (const scalar of asScalar(stored, build))
      table.computed.set(name, { kind: 'function', name, function: scalar });
    return undefined;
  }
  // The key finds the row to pass, and tells a row that the function answers from a null.
  const keyless = [table, ...(stored.isSet ? [] : [target])].find(({ key }) => !key.length);
  if (keyless) return `${quoted(keyless.name)} needs a key. Add one, or name it in the configuration.`;
  table.declaredRelations.set(name, { kind: 'function', source: table, target, many: stored.isSet, call });
  return undefined;
}

/** Makes each function of a table's row a computed column or a relation of that table. */
export function attachRowFunctions(functions: readonly StoredFunction[], places: Places, build: Build): void {
  for (const stored of usedAs('ofRow', functions)) {
    const table = stored.takes && places.get(placeOf(stored.takes));
    const obstacle = table && attach(stored, table, places, build);
    // One that is a modifier or a table too has that use all the same.
    if (obstacle && stored.uses.length === 1)
      throw new SetupError(`The function ${quoted(stored.name)} takes a row, but ${obstacle}`, ['functions']);
  }
}
