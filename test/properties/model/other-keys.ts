// When two rows are the same to a unique key that is more than a plain column.
import { isTrashed, type OtherKey, type Row, type Table } from '../support/schema.js';

/** SQLite's `lower`, and PostgreSQL's under the "C" collation, know only ASCII. */
const lower = (text: string) => text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

/** Equal for values that the key takes for the same. Undefined for those with a null that equals nothing. */
function identityUnder({ columns, lowered, equalNulls }: OtherKey, values: Row) {
  const parts = columns.map((name) => values[name] ?? null);
  if (parts.some((part, at) => part === null && columns[at] !== equalNulls?.column)) return undefined;
  return JSON.stringify(parts.map((part, at) => (part !== null && columns[at] === lowered ? lower(part) : part)));
}

/** The place that a stored row takes up in the key's index, if it takes one. */
export function placeUnder(table: Table, key: OtherKey, row: Row) {
  if (key.amongLive === 'where' && isTrashed(table, row)) return undefined;
  return identityUnder(key.amongLive === 'column' ? { ...key, columns: [...key.columns, table.bin!] } : key, row);
}

/** The key that `by` names, or else the id. Undefined if these columns are no key. */
export function keyNamed(table: Table, by: string[] = table.key): OtherKey | undefined {
  const singles = Object.keys(table.columns).filter((name) => table.columns[name].unique);
  const plain = [table.key, ...singles.map((name) => [name])].map((columns) => ({ columns }));
  return [...(table.otherKeys ?? []), ...plain].find(
    ({ columns }) => String(columns.toSorted()) === String(by.toSorted()),
  );
}

/** The rows with these values, trashed or not. */
export function rowsWith(key: OtherKey, values: Row, rows: Row[]) {
  const identity = identityUnder(key, values);
  return identity === undefined ? [] : rows.filter((row) => identityUnder(key, row) === identity);
}
