// Finds the stored rows that a document's rows stand for, by their ids or by `by`.
import { isTrashed, type OtherKey, partOf, type Row } from '../support/schema.js';
import { rowsWith } from './other-keys.js';
import type { Store } from './store.js';

/** A row of the document, with the stored row that it stands for, if there is one yet. */
export interface Item {
  values: Row;
  row?: Row;
}

function findBy({ schema, data, met }: Store, table: string, key: OtherKey, values: Row) {
  const rows = rowsWith(key, values, data[table]);
  const [row] = rows.filter((it) => !key.amongLive || !isTrashed(schema[table], it));
  if (rows.some((it) => it !== row)) met.add('namesake in the bin');
  if (row && key.lowered && row[key.lowered] !== values[key.lowered]) met.add('match in another case');
  if (row && key.equalNulls && row[key.equalNulls.column] === null) met.add('match by null');
  return row as Row | undefined;
}

/** For `fix` and `fixOrAdd`. What finds a row is not written to it, so the row keeps its own spelling. */
export function matchRows(store: Store, table: string, key: OtherKey, rows: Row[], among: 'live' | 'all'): Item[] {
  const items = rows.map((values) => {
    if (key.columns.some((name) => values[name] === null && name !== key.equalNulls?.column))
      store.faults.add('invalid_value');
    const found = findBy(store, table, key, values);
    const row = found && among === 'live' && isTrashed(store.schema[table], found) ? undefined : found;
    return { values: { ...values, ...(row && partOf(row, key.columns)) }, row };
  });
  const named = items.flatMap(({ values, row }) => {
    const parts = key.columns.map((name) => values[name] ?? null);
    return row ? [row] : parts.includes(null) ? [] : [JSON.stringify(parts)];
  });
  if (new Set(named).size < named.length) store.faults.add('repeated_id');
  return items;
}

/** For `skipExisting`. */
export const withoutTaken = (store: Store, table: string, key: OtherKey, rows: Row[]) =>
  rows.filter((values, at) => !findBy(store, table, key, values) && !rowsWith(key, values, rows.slice(0, at)).length);
