// What INSERT, UPDATE and DELETE have in common.
import type { Column } from '../../catalog/catalog.js';
import type { Tuple } from '../../dialects/syntax.js';
import { CosmicError, type Path } from '../../errors.js';
import { PENDING } from '../../plan/slots.js';
import type { Value, Values } from '../../plan/write/write-plan.js';
import type { WriteRun } from './write-run.js';

/** A row on its way to the database. */
export interface RowChange {
  readonly path: Path;
  values: Values;
  /** Empty until a new row has been inserted, and always in a table without a key. */
  key: Tuple;
  /**
   * Set while the database has not shown a new row under this key, in which an unknown part is null. With `sent` it has
   * counted the row as inserted, and with `doubtful` a trigger may have skipped it.
   */
  unconfirmed?: 'sent' | 'doubtful';
  /** What its INSERT answered of `OwnColumns`. */
  returned?: Tuple;
}

function bytesOf({ values, key }: RowChange): number {
  const sizeOf = (value: Value): number =>
    typeof value === 'string' || Buffer.isBuffer(value) ? value.length + 4 : 12;
  let bytes = 0;
  for (const value of key) bytes += sizeOf(value);
  for (const value of values.values()) bytes += sizeOf(value);
  return bytes;
}

/** Splits rows into as few statements as the database's limits on values and bytes allow. */
export function batchesOf<T extends RowChange>(
  { rendering }: WriteRun,
  changes: readonly T[],
  valuesPerRow: number,
): T[][] {
  const { batch } = rendering.syntax;
  const batches: T[][] = [];
  let [values, bytes] = [0, 0];
  for (const change of changes) {
    const size = batch.bytes === Infinity ? 0 : bytesOf(change);
    if (!batches.length || values + valuesPerRow > batch.values || bytes + size > batch.bytes) {
      batches.push([]);
      values = bytes = 0;
    }
    values += valuesPerRow;
    bytes += size;
    batches.at(-1)?.push(change);
  }
  return batches;
}

export function skippedRows(path: Path): CosmicError {
  return new CosmicError(
    'conflict',
    'The database did not write the rows as it was asked to. A trigger or a rule may have stepped in.',
    { path },
  );
}

export function withValues(values: Values, columns: readonly Column[], tuple: Tuple): Values {
  // Only pending values are filled in. Where the role's `set` has replaced one, that value stays.
  return new Map(
    [...values].map(([column, value]) => [
      column,
      value === PENDING && columns.includes(column) ? (tuple[columns.indexOf(column)] ?? null) : value,
    ]),
  );
}
