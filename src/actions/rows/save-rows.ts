// Writes rows, and then checks what only the stored rows can show.
import { type Column, maySelect, type Table } from '../../catalog/catalog.js';
import { CosmicError } from '../../errors.js';
import { storedRows } from '../../plan/write/look-ups.js';
import { validationFailed } from '../../plan/write/planning.js';
import { repeatedId } from '../../plan/write/values.js';
import { AS_STORED, type Finder, type GivenRow, type SavePlan, type Values } from '../../plan/write/write-plan.js';
import type { Stored } from '../../values/column-type.js';
import { applyPatches } from './apply-patches.js';
import { checkSeal } from './check-seal.js';
import { distinct, findRows, keysThatMatch, type StoredRow } from './find-rows.js';
import { changedIdPart, idWouldChange } from './fixed-ids.js';
import { insertRows } from './insert-rows.js';
import { updateInAnyOrder } from './reorder-rows.js';
import { type RowChange, skippedRows } from './row-change.js';
import type { WriteRun } from './write-run.js';

/** A row of the document, and the stored row that it stands for. */
export interface RowToSave extends RowChange {
  readonly row: GivenRow;
  /** The stored row before the write, for a row that existed. */
  readonly before?: StoredRow;
  /** The stored row after the write, if the plan rereads it. */
  after?: StoredRow;
}

const NO_KEY: RowToSave['key'] = [];

export function rowToSave(row: GivenRow, before?: StoredRow, values: Values = row.values): RowToSave {
  return { row, path: row.path, values, key: before?.key ?? NO_KEY, before, after: undefined, unconfirmed: undefined };
}

/** The row's values after the write. Only key columns, and those that the plan rereads, are known. */
export function storedValues({ after, key }: RowToSave, table: Table, columns: readonly Column[]): Stored[] {
  return after?.valuesOf(columns) ?? columns.map((column) => key[table.key.indexOf(column)] ?? null);
}

/** Two ids that differ as text, such as "a" and "A", may have found the same row under its collation. */
export function refuseRepeats(items: readonly RowToSave[]): void {
  const first = distinct(items, (item) => item.key);
  const repeated = items.find((item, index) => item !== first[index]);
  if (repeated) throw repeatedId(repeated.row);
}

export const severalMatches = ({ path }: GivenRow): CosmicError =>
  new CosmicError('conflict', 'Several rows have these values.', { path });

/** A key that is unique only by the application's habit may find several rows. */
export function refuseSeveralMatches(found: readonly StoredRow[], rows: readonly GivenRow[]): void {
  const second = found.find((stored, index) => stored.place === found[index - 1]?.place);
  if (second) throw severalMatches(rows[second.place] as GivenRow);
}

/** Throws for a value that cannot be written, unless it was sent back as it is stored. */
export function settleDoubts({ doubts }: WriteRun, { sentBack }: GivenRow, stored: StoredRow | undefined): void {
  for (const sent of sentBack ?? []) {
    const isFine = stored ? stored.unchanged.includes(sent.column) : sent.suitsNewRow;
    if (sent.refusal && !isFine) throw sent.refusal();
    doubts.delete(sent);
  }
}

function cannotReadBack({ path }: RowToSave, purpose: string): CosmicError {
  return new CosmicError('forbidden', `The database does not show the new row, which is needed ${purpose}.`, {
    path,
    hint: "Let the database's role read the new row: with a SELECT grant and, under row-level security, a policy.",
  });
}

export async function checkRule(run: WriteRun, withinRule: Finder, items: readonly RowToSave[]): Promise<void> {
  const keys = items.map((item) => item.key);
  const within = await keysThatMatch(run, withinRule, keys);
  const outside = items.find((_, index) => !within.has(index));
  if (!outside) return;
  if (outside.unconfirmed) throw cannotReadBack(outside, "to check it against the role's rule");
  throw new CosmicError('forbidden', 'The row would be outside those that the role may write.', { path: outside.path });
}

/** Fetches the rows that can be found, which confirms their keys. */
async function reread(
  run: WriteRun,
  table: Table,
  columns: readonly Column[],
  items: readonly RowToSave[],
): Promise<void> {
  const keyed = items.filter((item) => !item.key.includes(null));
  if (!maySelect(table, columns, run.databaseRole)) return;
  const keys = keyed.map((item) => item.key);
  const found = await findRows(run, storedRows(table, columns), keys);
  // A declared key may turn out not to be unique.
  if (found.some((stored, index) => stored.place === found[index - 1]?.place)) throw skippedRows(run.path);
  for (const stored of found)
    Object.assign(keyed[stored.place] as RowToSave, { after: stored, key: stored.key, unconfirmed: undefined });
}

/** Looks for the new rows that their INSERT did not return. Those that stay unconfirmed are answered as null. */
export function confirmKeys(run: WriteRun, table: Table, items: readonly RowToSave[]): Promise<void> {
  return reread(
    run,
    table,
    table.key,
    items.filter((item) => item.unconfirmed),
  );
}

async function checkStored(run: WriteRun, saving: SavePlan, items: readonly RowToSave[]): Promise<void> {
  const { table, storedColumns, isLinked, validate } = saving;
  const needsValues = validate !== undefined || storedColumns.length > table.key.length;
  await (needsValues ? reread(run, table, storedColumns, items) : confirmKeys(run, table, items));
  const lost = items.find(({ after, key, unconfirmed }) =>
    needsValues ? !after : isLinked && (unconfirmed === 'doubtful' || key.includes(null)),
  );
  if (lost && (lost.unconfirmed === 'doubtful' || !table.privileges.size)) throw skippedRows(run.path);
  if (lost) throw cannotReadBack(lost, validate ? 'to validate it' : 'to link other rows to it');
  if (!validate) return;
  const failures = items.flatMap(({ row, after, before }) =>
    validate(row, (after as StoredRow).valuesOf(storedColumns), before?.valuesOf(storedColumns)),
  );
  // The rows of a conditional write share one place in the document.
  if (failures.length)
    throw validationFailed([...new Map(failures.map((failure) => [JSON.stringify(failure), failure])).values()]);
}

/**
 * The values less those that repeat the row's id, as a link or the role's `set` may, and with stored spellings kept.
 */
function changesOf(run: WriteRun, table: Table, { row, values, before, path }: RowToSave): Values {
  if (
    !before ||
    (!before.respelt.length && !before.unchanged.length && !table.key.some((column) => values.has(column)))
  )
    return values;
  const part = changedIdPart(before, values);
  if (part) throw idWouldChange(run, table, part, path);
  const changes = new Map(values);
  for (const column of table.key) changes.delete(column);
  for (const column of [...before.respelt, ...before.unchanged])
    if (changes.has(column) && changes.get(column) === row.values.get(column)) changes.set(column, AS_STORED);
  return changes;
}

export async function saveRows(run: WriteRun, saving: SavePlan, items: readonly RowToSave[]): Promise<void> {
  const { table, withinRule, seal } = saving;
  if (!items.length) return;
  if (saving.action === 'add') {
    await insertRows(run, table, items);
    if (withinRule) run.waitingChecks.push(() => checkRule(run, withinRule, items));
  } else {
    if (saving.patching) await applyPatches(run, saving.patching, items);
    for (const item of items) item.values = changesOf(run, table, item);
    await updateInAnyOrder(run, table, items);
    if (withinRule) await checkRule(run, withinRule, items);
  }
  await checkStored(run, saving, items);
  if (!seal) return;
  const moved = items.filter(
    ({ before, values }) =>
      !before || seal.some(({ by }) => by.some((column) => values.has(column) && values.get(column) !== AS_STORED)),
  );
  if (moved.length) run.waitingSeals.push(() => checkSeal(run, seal, moved));
}
