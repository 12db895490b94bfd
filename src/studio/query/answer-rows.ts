// Turns what one key of a document answers into flat rows, for a table or a chart.
import { isList, isRow, type Json, type Row } from '../data/json.js';

const MOST_NESTED_COLUMNS = 20;

/** A page, a list, the object or null that `limit: 1` answers, or the ids of a write. */
export function asRows(value: Json): Row[] {
  const pageRows = isRow(value) && value.has('next') && value.has('previous') ? value.get('rows') : undefined;
  const items = [pageRows, value].find(isList) ?? (value === null ? [] : [value]);
  return items.map((item) => (isRow(item) ? item : new Map([['value', item]])));
}

/** Gives the members of a nested object columns of their own, such as `state.name`. */
export function flattened(rows: readonly Row[]): readonly Row[] {
  const names = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  const nested = new Map<string, string[]>();
  for (const name of names) {
    const values = rows.map((row) => row.get(name)).filter((value) => value !== null);
    const members = values.every(isRow) ? [...new Set(values.flatMap((value) => [...value.keys()]))] : [];
    const clashes = names.some((other) => other.startsWith(`${name}.`));
    if (members.length && members.length <= MOST_NESTED_COLUMNS && !clashes) nested.set(name, members);
  }
  const cellsOf = ([name, value]: [string, Json]): [string, Json][] =>
    nested.get(name)?.flatMap((member) => {
      const inner = isRow(value) ? value.get(member) : null;
      return inner === undefined ? [] : [[`${name}.${member}`, inner]];
    }) ?? [[name, value]];
  return rows.map((row) => new Map([...row].flatMap(cellsOf)));
}
