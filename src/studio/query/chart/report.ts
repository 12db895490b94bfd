// Tells the columns of an answer that name its groups from those that measure them.
import { AGGREGATES } from '../../../language/aggregates.js';
import { isList, isRow, type Json, JsonNumber, type Row, writeJson } from '../../data/json.js';

export interface Report {
  readonly rows: readonly Row[];
  /** The columns that say which group a row is. */
  readonly labels: readonly string[];
  /** The columns of numbers to draw. */
  readonly measures: readonly string[];
  /** Whether it takes several labels to tell the rows apart, so that some of them can name series. */
  readonly hasSubgroups: boolean;
}

/** A number comes as a string when a double cannot hold it, or when it is not finite. */
const NUMERIC = /^(-?\d+(\.\d+)?(e[+-]?\d+)?|NaN|-?Infinity)$/i;
const ID = /(^|[._])id$|[a-z]Id$/;

export const isNumber = (value: Json): boolean =>
  value instanceof JsonNumber || (typeof value === 'string' && NUMERIC.test(value));

export const valuesOf = (rows: readonly Row[], name: string): Json[] =>
  rows.map((row) => row.get(name) ?? null).filter((value) => value !== null);

export const identityOf = (row: Row, names: readonly string[]): string =>
  writeJson(names.map((name) => row.get(name) ?? null));

export const tellsApart = (rows: readonly Row[], names: readonly string[]): boolean =>
  new Set(rows.map((row) => identityOf(row, names))).size === rows.length;

/** The first aggregate in an output, which may stand inside modifiers and expressions. */
function aggregateIn(output: Json): string | undefined {
  if (isList(output)) return output.map(aggregateIn).find(Boolean);
  if (!isRow(output) || output.has('value')) return undefined;
  return [...output.keys()].find((key) => Object.hasOwn(AGGREGATES, key)) ?? aggregateIn([...output.values()]);
}

function aggregatedNames(read: Row | undefined): Json[] {
  const include = read?.get('include');
  return (isList(include) ? include : []).filter(isRow).flatMap((output) => {
    const aggregate = aggregateIn(output);
    return aggregate ? [output.get('as') ?? aggregate] : [];
  });
}

/**
 * `read` is the key of the document that the rows answer. Its aggregates are the measures, since a year is a number
 * too. Without any, as in a named query or a view, the first column and the ids are labels.
 */
export function reportOf(read: Row | undefined, rows: readonly Row[]): Report | undefined {
  const names = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  const aggregated = aggregatedNames(read);
  const isMeasure = (name: string, index: number): boolean => {
    const values = valuesOf(rows, name);
    const isMeant = aggregated.length ? aggregated.includes(name) : index > 0 && !ID.test(name) && values.length > 0;
    return isMeant && values.every(isNumber);
  };
  const measures = names.filter(isMeasure);
  const labels = names.filter(
    (name) => !measures.includes(name) && !aggregated.includes(name) && !valuesOf(rows, name).some(isList),
  );
  if (!measures.length || !labels.length) return undefined;

  const groupBy = read?.get('groupBy');
  const takesSeveral = isList(groupBy) ? groupBy.length > 1 : !labels.some((name) => tellsApart(rows, [name]));
  return { rows, labels, measures, hasSubgroups: takesSeveral && labels.length > 1 && tellsApart(rows, labels) };
}
