// Row rules and masks. A role's reads answer what anyone's would, if the tables held only what that role sees.
import type { Data, Row, Schema } from '../support/schema.js';
import { Reader } from './reader.js';

/** Table → its grant of `read`. */
export type Veil = Record<string, { where?: Row; masks: Record<string, Row> }>;

export function seenThrough(veil: Veil, schema: Schema, data: Data): Data {
  const reader = new Reader(schema, data, false);
  const tables = Object.entries(veil).map(([table, { where = {}, masks }]) => {
    const masked = (row: Row) => Object.keys(masks).filter((name) => !reader.passes(table, masks[name], row));
    const rows = data[table].filter((row) => reader.passes(table, where, row));
    return [table, rows.map((row) => ({ ...row, ...Object.fromEntries(masked(row).map((name) => [name, null])) }))];
  });
  return Object.fromEntries(tables);
}
