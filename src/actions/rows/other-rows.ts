// Looks up the other row of a broken constraint, where the database's error does not tell enough about it.
import { type Column, enforced, type ForeignKey, isUnique, maySelect, type Table } from '../../catalog/catalog.js';
import { explainFault } from '../../database/explain-fault.js';
import { DatabaseError } from '../../database/database-error.js';
import type { Fault } from '../../dialects/fault.js';
import { keysLeftDangling, keysWithoutTarget, rowsReferredTo, storedRows } from '../../plan/write/look-ups.js';
import { type BinSearch, isPlain, type Values } from '../../plan/write/write-plan.js';
import type { Stored } from '../../values/column-type.js';
import { findRows } from './find-rows.js';
import type { RowChange } from './row-change.js';
import { beginAfresh, type WriteRun } from './write-run.js';

/**
 * The columns of the foreign key that refers to no row. They are looked up, since SQLite does not say which key failed.
 */
export async function danglingColumns(run: WriteRun, table: Table, values: Values): Promise<readonly Column[]> {
  for (const foreignKey of enforced(table.foreignKeys)) {
    const given = foreignKey.columns.map((column) => values.get(column));
    if (!given.every(isPlain) || given.includes(null)) continue;
    if (!maySelect(foreignKey.target, foreignKey.targetColumns, run.databaseRole)) continue;
    if ((await findRows(run, keysWithoutTarget(foreignKey), [given])).length) return foreignKey.columns;
  }
  return [];
}

const placeOf = ({ table, columns }: ForeignKey): Partial<Fault> => ({
  table: table.sqlName,
  columns: columns.map((column) => column.sqlName),
});

/** The foreign key that keeps a row from being deleted. It is looked up, since SQLite does not say which. */
export async function referringKey(run: WriteRun, table: Table, { key }: RowChange): Promise<Partial<Fault>> {
  for (const foreignKey of enforced(table.referencedBy).filter(({ followsDeletes }) => !followsDeletes)) {
    if (!maySelect(foreignKey.table, foreignKey.columns, run.databaseRole) || key.length !== table.key.length) continue;
    if ((await findRows(run, rowsReferredTo(foreignKey), [key])).length) return placeOf(foreignKey);
  }
  return {};
}

/** The values that a row would have had in these columns. Null stands for one that is not known. */
async function valuesToBe(
  run: WriteRun,
  table: Table,
  { key, values }: RowChange,
  columns: readonly Column[],
): Promise<Stored[]> {
  const untouched = columns.filter((column) => !values.has(column));
  const [stored] =
    untouched.length && key.length ? await findRows(run, storedRows(table, [...table.key, ...untouched]), [key]) : [];
  return columns.map((column) => {
    const value = values.has(column) ? values.get(column) : stored?.valuesOf([column])[0];
    return isPlain(value) ? value : null;
  });
}

/** The search for a trashed row that clashes in these columns, if there can be one that the caller could see. */
export function mayBeInBin(run: WriteRun, table: Table, columns: readonly Column[]): ReturnType<BinSearch> {
  // A partial index is no unique key: a trashed row may hold the values that it finds in a live one.
  const canClash = isUnique(table, columns) && !columns.includes(table.bin?.column as Column);
  return canClash ? run.searchBin(table, columns) : undefined;
}

/** Whether the row that has these unique values is in the bin, where the caller could see it. */
export async function clashesWithBin(
  run: WriteRun,
  table: Table,
  change: RowChange,
  columns: readonly Column[],
): Promise<boolean> {
  const search = mayBeInBin(run, table, columns);
  if (!search) return false;
  try {
    if (!run.session.pool.dialect.transaction.survivesErrors) await beginAfresh(run);
    const values = await valuesToBe(run, table, change, columns);
    return (await findRows({ ...run, inputs: search.inputs }, search.planned, [values])).length > 0;
  } catch (error) {
    if (error instanceof DatabaseError && error.fault.kind === 'denied') return false;
    throw error;
  }
}

/** SQLite checks a deferred foreign key at the commit, and then says only that one is broken. */
export async function explainDeferredKey(
  run: WriteRun,
  table: Table,
  deleted: readonly RowChange[],
  error: DatabaseError,
): Promise<Error | undefined> {
  if (error.fault.kind !== 'missingParent' || error.fault.table) return undefined;
  const keys = deleted.map((row) => row.key);
  for (const foreignKey of enforced(table.referencedBy)) {
    if (!foreignKey.targetColumns.every((column) => table.key.includes(column))) continue;
    const [found] = await findRows(run, keysLeftDangling(foreignKey), keys);
    if (!found) continue;
    const fault = new DatabaseError({ kind: 'stillReferenced', ...placeOf(foreignKey) }, error.cause);
    return explainFault(fault, run.audience, deleted[found.place]?.path);
  }
  return undefined;
}
