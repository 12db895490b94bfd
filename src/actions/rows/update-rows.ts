import { maySelect, type Table } from '../../catalog/catalog.js';
import { NOTHING, sql } from '../../dialects/fragment.js';
import type { Tuple } from '../../dialects/syntax.js';
import { rowsHolding } from '../../plan/write/look-ups.js';
import { AS_STORED, COLUMN_DEFAULT, type Finder, Increment, isPlain, type Value } from '../../plan/write/write-plan.js';
import { selectSql } from '../../sql/select.js';
import { type Assignment, returningKey, updateSql } from '../../sql/writes.js';
import { identityOf } from '../../values/codec.js';
import type { Stored } from '../../values/column-type.js';
import { send } from '../run.js';
import { distinct, keysThatMatch } from './find-rows.js';
import { withFaultLocated } from './locate-fault.js';
import { batchesOf, type RowChange, skippedRows } from './row-change.js';
import { runWhatWaits, type WriteRun } from './write-run.js';

function formOf(value: Value | undefined): Assignment['form'] {
  if (value instanceof Increment) return 'increment';
  return value === AS_STORED ? 'asStored' : value === COLUMN_DEFAULT ? 'default' : 'value';
}

/** Rows that change the same columns in the same way share a statement. */
function byShape(table: Table, changes: readonly RowChange[]): RowChange[][] {
  const places = new Map([...table.columns.values()].map((column, index) => [column, index]));
  const isSameShape = ({ values }: RowChange, { values: other }: RowChange): boolean => {
    if (values.size !== other.size) return false;
    for (const column of values.keys())
      if (!other.has(column) || formOf(values.get(column)) !== formOf(other.get(column))) return false;
    return true;
  };
  const groups = new Map<string, RowChange[]>();
  let group: RowChange[] = [];
  for (const change of changes) {
    if (!group[0] || !isSameShape(change, group[0])) {
      const shape = [...change.values]
        .map(([column, value]) => `${places.get(column)}${formOf(value)}`)
        .sort()
        .join();
      groups.set(shape, (group = groups.get(shape) ?? []));
    }
    group.push(change);
  }
  groups.delete('');
  return [...groups.values()];
}

/** A trigger may skip a row that would not change. One that skips a real change has refused it. */
async function checkUnchanged(run: WriteRun, table: Table, skipped: readonly RowChange[]): Promise<void> {
  const changesForSure = (value: Value): boolean =>
    value === COLUMN_DEFAULT || (value instanceof Increment && Number(value.amount) !== 0);
  const columns = [...(skipped[0]?.values ?? [])].flatMap(([column, value]) => (isPlain(value) ? column : []));
  const expected = skipped.map(({ key, values }) => [...key, ...columns.map((column) => values.get(column) as Stored)]);
  // Values that cannot be read cannot be compared.
  const holding = maySelect(table, columns, run.databaseRole)
    ? await keysThatMatch(run, rowsHolding(table, columns), expected)
    : new Set();
  if (holding.size < skipped.length || skipped.some(({ values }) => [...values.values()].some(changesForSure)))
    throw skippedRows(run.path);
}

function assignmentsOf(run: WriteRun, table: Table, { values }: RowChange): Assignment[] {
  run.touched.updated(table, [...values.keys()]);
  return [...values].map(([column, value]) => {
    const form = formOf(value);
    return { column, form: form === 'value' && maySelect(table, [column], run.databaseRole) ? 'valueInPlace' : form };
  });
}

function tupleOf(assignments: readonly Assignment[], { key, values }: RowChange): Tuple {
  const tuple = [...key];
  for (const { column } of assignments) {
    const value = values.get(column);
    tuple.push(isPlain(value) ? value : value instanceof Increment ? value.amount : null);
  }
  return tuple;
}

/** Finds, locks and updates one row in one statement. `change` has the id to find it by. Answers its key, if it is there. */
export async function findAndUpdate(run: WriteRun, { table, select }: Finder, change: RowChange): Promise<Tuple[]> {
  const { syntax } = run.rendering;
  const assignments = assignmentsOf(run, table, change);
  const keys = selectSql(run.rendering, { ...select, columns: select.columns.slice(1, table.key.length + 1) });
  const update = updateSql(syntax, table, assignments, [tupleOf(assignments, change)], sql`(${keys})`);
  const { rows } = await withFaultLocated(run, table, [change], () =>
    send(run, sql`${update}${returningKey(syntax, table, syntax.updatedTable)}`, {
      inputs: run.inputs,
      keys: [change.key],
    }),
  );
  run.tally.count('rowsWritten', rows.length, run.path);
  return rows;
}

const unexplained: typeof withFaultLocated = (_, __, batch, write) => write(batch);

async function updateBatch(
  run: WriteRun,
  table: Table,
  batch: readonly RowChange[],
  attempt: typeof withFaultLocated,
): Promise<void> {
  const { syntax } = run.rendering;
  const assignments = assignmentsOf(run, table, batch[0] as RowChange);
  const returning = table.diverts.updates ? returningKey(syntax, table, syntax.updatedTable) : NOTHING;
  const { affected, rows } = await attempt(run, table, batch, (part) =>
    send(
      run,
      sql`${updateSql(
        syntax,
        table,
        assignments,
        part.map((change) => tupleOf(assignments, change)),
      )}${returning}`,
    ),
  );
  if (affected > batch.length) throw skippedRows(run.path);
  if (affected === batch.length) return;
  const skipped = distinct(batch, (change) => change.key, new Set(rows.map(identityOf)));
  await checkUnchanged(run, table, skipped);
}

/** Counts nothing. Without `explains`, a fault is thrown as the database gave it, for a caller that tries another way. */
export async function sendUpdates(
  run: WriteRun,
  table: Table,
  changes: readonly RowChange[],
  explains = true,
): Promise<void> {
  for (const group of byShape(table, changes))
    for (const batch of batchesOf(run, group, 0))
      await updateBatch(run, table, batch, explains ? withFaultLocated : unexplained);
}

/** Takes rows that have been found and locked. */
export async function updateRows(run: WriteRun, table: Table, changes: readonly RowChange[]): Promise<void> {
  run.tally.count('rowsWritten', changes.length, run.path);
  await runWhatWaits(run);
  await sendUpdates(run, table, changes);
}
