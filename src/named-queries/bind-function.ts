// From a call of a listed function to its statement.
import type { View } from '../access/view.js';
import type { Column, QueryFunction } from '../catalog/catalog.js';
import { compile, joined, sql, type Statement } from '../dialects/fragment.js';
import { tableName } from '../dialects/standard-sql.js';
import type { Syntax } from '../dialects/syntax.js';
import { located, type Path, quoted } from '../errors.js';
import { type JsonObject, keysOf } from '../language/json-value.js';
import { invalid } from '../plan/refusals.js';
import { PENDING, type RequestInput } from '../plan/slots.js';
import type { Stored } from '../values/column-type.js';
import { type ListedQuery, shownColumns } from './listed-queries.js';
import { missingParameter, refuseUnknownParameters, resolvedParameter } from './parameters.js';

export interface FunctionCall {
  readonly overload: QueryFunction;
  /** Each of its rows holds 1 if the result is null, and then the value or the `columns`. */
  readonly statement: Statement;
  readonly columns: readonly Column[];
}

const signatureOf = ({ args }: QueryFunction): string =>
  `(${[...args.values()].map(({ name, hasDefault }) => quoted(name) + (hasDefault ? '?' : '')).join(', ')})`;

/** The one function that takes all the given names, and needs no other. */
export function chooseOverload({ overloads, parameters }: ListedQuery, given: JsonObject, path: Path): QueryFunction {
  refuseUnknownParameters(parameters, given, path);
  const lacking = ({ args }: QueryFunction): Column | undefined =>
    [...args.values()].find(({ name, hasDefault }) => !hasDefault && !Object.hasOwn(given, name));
  const possible = overloads.filter(({ args }) => keysOf(given).every((name) => args.has(name)));
  const [chosen, rival] = possible.filter((overload) => !lacking(overload));
  if (chosen && !rival) return chosen;
  const missing = possible.length === 1 && lacking(possible[0] as QueryFunction);
  if (missing) throw missingParameter(missing.name, path);
  throw invalid(
    `These parameters fit ${rival ? 'several' : 'none'} of the function's forms.`,
    path,
    `It takes ${overloads.map(signatureOf).join(' or ')}.`,
  );
}

function storedArgument({ codec }: Column, given: unknown, request: RequestInput, path: Path): Stored | typeof PENDING {
  try {
    const value = resolvedParameter(given, request, path);
    return value === null || value === PENDING ? value : codec.toStore(value);
  } catch (error) {
    throw located(error, path);
  }
}

/** Answers `PENDING` if an argument is a `$ref` to a key that has not run yet. */
export function bindFunction(
  syntax: Syntax,
  view: View,
  overload: QueryFunction,
  given: JsonObject,
  request: RequestInput,
  path: Path,
): FunctionCall | typeof PENDING {
  const args = [...overload.args.values()].filter(({ name }) => Object.hasOwn(given, name));
  const values = args.map((arg) => storedArgument(arg, given[arg.name], request, [...path, arg.name]));
  if (values.includes(PENDING)) return PENDING;
  const named = args.map(({ sqlName, type }, index) => {
    const value = syntax.value(type, () => values[index] as Stored);
    return sql`${syntax.name(sqlName)} => ${syntax.asArgument?.({ sql: value, type }) ?? value}`;
  });
  const columns = shownColumns(view, overload);
  const outputs = overload.value
    ? [sql`r`]
    : columns.map(({ sqlName, type }) => syntax.output({ sql: sql`(r).${syntax.name(sqlName)}`, type }));
  // In FROM, a null row would become a row of nulls. The offset keeps the function from being run for each column.
  const call = sql`(select ${tableName(syntax, overload)}(${joined(named)}) as r offset 0) called`;
  const statement = compile(sql`select ${joined([sql`num_nulls(r)`, ...outputs])} from ${call}`, syntax.placeholder);
  return { overload, statement, columns };
}
