// Tells which declared types a case has put to the test.
import { wordsOf } from './check.js';
import { canonical } from './compare.js';
import type { Data, Row, Schema } from './schema.js';

export const HELD_FEATURES = ['bytes', 'number', 'text', 'seconds', 'milliseconds'].map((held) => `held as ${held}`);

function heldWhere(schema: Schema, counts: (table: string, column: string) => boolean) {
  return Object.entries(schema).flatMap(([table, { columns }]) =>
    Object.entries(columns).flatMap(([name, { held }]) => (held && counts(table, name) ? [`held as ${held}`] : [])),
  );
}

/** Those of the columns that a read names in its own table. */
export const heldInRead = (schema: Schema, document: Row) =>
  heldWhere(schema, (table, column) =>
    ['include', 'where', 'order', 'groupBy'].some((key) => wordsOf(document[table]?.[key]).includes(column)),
  );

/** Those of the columns that hold a value more often than they did. */
export const heldInWrite = (schema: Schema, before: Data, after: Data) =>
  heldWhere(schema, (table, column) => {
    const count = (rows: Row[], value: unknown) =>
      rows.filter((row) => canonical(row[column]) === canonical(value)).length;
    return after[table].some(
      ({ [column]: value }) => value !== null && count(after[table], value) > count(before[table], value),
    );
  });
