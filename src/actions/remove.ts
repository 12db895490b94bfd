import { selfKeys, type Table } from '../catalog/catalog.js';
import type { Path } from '../errors.js';
import type { Finder, RemovePlan } from '../plan/write/write-plan.js';
import { identityOf } from '../values/codec.js';
import { finishWrite, readReturning } from './answer/written-rows.js';
import { type Deleted, deleteRows } from './rows/delete-rows.js';
import { distinctRows, findChosenRows, type StoredRow } from './rows/find-rows.js';
import { removeBelow } from './rows/remove-below.js';
import { skippedRows } from './rows/row-change.js';
import { startWrite, type WriteRun } from './rows/write-run.js';
import type { Run } from './run.js';
import type { WriteStep } from './step.js';

/** Deletes rows for good. */
export async function remove(documentRun: Run, step: WriteStep<RemovePlan>): Promise<string> {
  const run = startWrite(documentRun, step);
  const found = await findChosenRows(run, step);
  const returned = await readReturning(run, step.answer, found);
  const { table, select } = step.find;
  const alike = step.below ? await removeBelow(run, step, step.below, found) : [];
  const named = new Set(found);
  const pathOf = (row: StoredRow): Path | undefined => (named.has(row) ? step.rows?.[row.place]?.path : undefined);
  const deleted = await removeRows(run, table, [...alike, ...found], pathOf, select.lock ? undefined : step.find);
  return finishWrite(
    run,
    step.answer,
    await whichAreGone(run, step, found, { ...deleted, count: deleted.count - alike.length }),
    returned,
  );
}

/**
 * A foreign key's cascade may have taken some rows first, or a trigger, a policy or another writer may have kept some.
 */
async function whichAreGone(
  run: WriteRun,
  plan: RemovePlan,
  rows: readonly StoredRow[],
  { count, keys }: Deleted,
): Promise<readonly StoredRow[]> {
  // Where the schema's own way to delete is an update, the database counts nothing.
  if (count === rows.length || plan.find.table.diverts.deletes === 'toUpdate') return rows;
  const taken = keys && new Set(keys.map(identityOf));
  if (taken) return rows.filter((row) => taken.has(identityOf(row.key)));
  const kept = await findChosenRows(run, plan);
  return distinctRows(rows, new Set(kept.map((row) => identityOf(row.key))));
}

/**
 * Splits rows that refer to each other into rounds, children before their parents. Rows in a cycle share the last
 * round.
 */
function leavesFirst(table: Table, rows: readonly StoredRow[]): (readonly StoredRow[])[] {
  if (!selfKeys(table).length) return [rows];
  const parents = new Map(rows.map((row): [StoredRow, StoredRow[]] => [row, []]));
  const children = new Map<StoredRow, number>();
  for (const { columns, targetColumns } of selfKeys(table)) {
    const byValue = new Map(rows.map((row) => [identityOf(row.valuesOf(targetColumns)), row]));
    for (const row of rows) {
      const link = row.valuesOf(columns);
      const parent = link.includes(null) ? undefined : byValue.get(identityOf(link));
      if (!parent || parent === row) continue;
      parents.get(row)?.push(parent);
      children.set(parent, (children.get(parent) ?? 0) + 1);
    }
  }
  const isFreed = (parent: StoredRow): boolean => {
    const left = (children.get(parent) ?? 0) - 1;
    children.set(parent, left);
    return left === 0;
  };
  const rounds = [];
  for (
    let round = rows.filter((row) => !children.has(row));
    round.length;
    round = round.flatMap((row) => parents.get(row) ?? []).filter(isFreed)
  ) {
    rounds.push(round);
  }
  return [...rounds, rows.filter((row) => children.get(row))];
}

/** Also for a nested `remove`. `pathOf` gives the place of the id that found a row, if one did. */
export async function removeRows(
  run: WriteRun,
  table: Table,
  rows: readonly StoredRow[],
  pathOf: (row: StoredRow) => Path | undefined,
  unlockedBy?: Finder,
): Promise<Deleted> {
  if (!rows.length) return { count: 0 };
  const values = new Map();
  let deleted: Deleted = { count: 0 };
  for (const round of run.rendering.syntax.checksRowByRow ? leavesFirst(table, rows) : [rows]) {
    const changes = round.map((row) => ({ path: pathOf(row) ?? run.path, key: row.key, values }));
    const { count, keys } = await deleteRows(run, table, table.key, changes, unlockedBy);
    deleted = { count: deleted.count + count, keys: keys && [...(deleted.keys ?? []), ...keys] };
  }
  if (deleted.count > rows.length) throw skippedRows(run.path);
  return deleted;
}
