import { type Column, maySelect, privilegesOn, type Table } from '../../catalog/catalog.js';
import { NOTHING, sql } from '../../dialects/fragment.js';
import type { NewRow } from '../../dialects/syntax.js';
import { CosmicError } from '../../errors.js';
import type { OwnColumns } from '../../plan/write/write-plan.js';
import { returningKey, returningOwnColumns } from '../../sql/writes.js';
import type { Stored } from '../../values/column-type.js';
import { type Run, send } from '../run.js';
import { withFaultLocated } from './locate-fault.js';
import { presumeKeys, reserveIds, takeReturnedKeys, withTakenKeys } from './new-keys.js';
import { batchesOf, type RowChange, skippedRows } from './row-change.js';
import type { WriteRun } from './write-run.js';

/** A rollback does not move the counter back. */
export async function passId(run: Run, column: Column, id: bigint): Promise<void> {
  const statement = run.rendering.syntax.passId?.(column, id);
  if (statement) await send(run, statement);
}

/** Moves each auto-increment counter past the ids that the caller chose, so that it never generates one of them. */
async function advanceCounters(run: WriteRun, table: Table, changes: readonly RowChange[]): Promise<void> {
  for (const column of table.columns.values()) {
    if (!column.autoIncrement || column.type.kind !== 'integer') continue;
    let greatest: number | bigint | undefined;
    for (const { values } of changes) {
      const id = values.get(column) as number | bigint | null | undefined;
      if (id !== undefined && id !== null && (greatest === undefined || id > greatest)) greatest = id;
    }
    if (greatest === undefined) continue;
    const canWait = table.key.includes(column) && changes.every(({ values }) => values.has(column));
    if (run.importedIds && canWait) run.importedIds.set(column, BigInt(greatest));
    else await passId(run, column, BigInt(greatest));
  }
}

/** For rows whose insert is all that their write does. */
export interface Closing {
  readonly ownColumns?: OwnColumns;
  /** Called just before the last statement is sent, to have others sent along. */
  readonly beforeLast?: () => void;
}

function columnsToName({ databaseRole }: WriteRun, table: Table, changes: readonly RowChange[]): Column[] {
  const writable = [...table.columns.values()].filter((column) => !column.generated);
  const given = writable.filter((column) => changes.some(({ values }) => values.has(column)));
  if (given.length) return given;
  // A row of defaults alone still has to name a column.
  const { uninsertable } = privilegesOn(table, databaseRole);
  return [writable.find((column) => !uninsertable.includes(column)) ?? writable.slice(0, 1)].flat();
}

/**
 * A column without a default gets its null spelt out, since PostgreSQL takes rows without gaps several times as fast.
 * A view does not tell the defaults of its tables.
 */
const newRow = ({ kind }: Table, columns: readonly Column[], { values }: RowChange): NewRow =>
  columns.map((column) => {
    const value = values.get(column) as Stored | undefined;
    return value === undefined && column.nullable && !column.hasDefault && kind === 'table' ? null : value;
  });

/** Rows with a chosen id go first, so that no generated one can take it. */
async function insertAll(
  run: WriteRun,
  table: Table,
  changes: readonly RowChange[],
  returns: boolean,
  closing: Closing = {},
): Promise<void> {
  const { syntax } = run.rendering;
  // A view does not tell which of its columns counts up.
  const counter = table.key.find((column) => column.autoIncrement || table.kind === 'view');
  const isChosen = (change: RowChange): boolean => counter !== undefined && change.values.has(counter);
  const own = closing.ownColumns ? returningOwnColumns(run.rendering, closing.ownColumns) : NOTHING;
  const returning = returns ? sql`${returningKey(syntax, table)}${own}` : NOTHING;
  let left = changes.length;

  for (const group of [changes.filter(isChosen), changes.filter((change) => !isChosen(change))]) {
    const hasReservedIds = !returns && (await reserveIds(run, table, group));
    const overridesIds = hasReservedIds || (run.importedIds !== undefined && table.kind === 'table');
    const columns = columnsToName(run, table, group);
    const rowOf = (change: RowChange): NewRow => newRow(table, columns, change);
    for (const batch of batchesOf(run, group, columns.length)) {
      const taken = returns ? undefined : await withTakenKeys(run, table, batch);
      left -= batch.length;
      if (!left) closing.beforeLast?.();
      const result = await withFaultLocated(run, table, batch, (part) =>
        send(run, sql`${syntax.insert(table, columns, part.map(rowOf), overridesIds)}${returning}`, {
          inputs: run.inputs,
        }),
      );
      if (closing.ownColumns)
        batch.forEach((change, index) => (change.returned = result.rows[index]?.splice(table.key.length)));
      if (!taken) takeReturnedKeys(run, table, batch, result.rows);
      else if (table.key.length) presumeKeys(table, batch, result, taken);
    }
  }
}

/** For a table without a key. Each row gets the values of these columns as its `key`, to be read by. */
export async function insertReturning(
  run: WriteRun,
  table: Table,
  changes: readonly RowChange[],
  columns: readonly Column[],
): Promise<void> {
  const { syntax } = run.rendering;
  run.tally.count('rowsWritten', changes.length, run.path);
  run.touched.added(table);
  await advanceCounters(run, table, changes);
  const named = columnsToName(run, table, changes);
  for (const batch of batchesOf(run, changes, named.length)) {
    const { rows } = await withFaultLocated(run, table, batch, (part) =>
      send(
        run,
        sql`${syntax.insert(
          table,
          named,
          part.map((change) => newRow(table, named, change)),
          false,
        )}${returningKey(syntax, { key: columns })}`,
      ),
    );
    if (rows.length !== batch.length) throw skippedRows(run.path);
    batch.forEach((change, index) => (change.key = rows[index] ?? []));
  }
}

function canReturnKeys({ rendering, databaseRole }: WriteRun, table: Table, changes: readonly RowChange[]): boolean {
  const { unreadable, uninsertable, policiesShow, returningNeedsBoth } = privilegesOn(table, databaseRole);
  const lacksPrivilege =
    !maySelect(table, table.key, databaseRole) ||
    (returningNeedsBoth &&
      (table.key.some((column) => uninsertable.includes(column)) ||
        changes.some(
          ({ values }) => unreadable.some((column) => values.has(column)) || (!values.size && unreadable.length),
        )));
  return (
    rendering.syntax.insertReturns &&
    table.key.length > 0 &&
    table.diverts.inserts !== 'rule' &&
    policiesShow !== 'noRows' &&
    !lacksPrivilege
  );
}

/** Sets the `key` of each row, which is `unconfirmed` where the INSERT could not return it. */
export async function insertRows(
  run: WriteRun,
  table: Table,
  changes: readonly RowChange[],
  closing?: Closing,
): Promise<void> {
  run.tally.count('rowsWritten', changes.length, run.path);
  run.touched.added(table);
  await advanceCounters(run, table, changes);
  if (!canReturnKeys(run, table, changes)) return insertAll(run, table, changes, false);
  const { inserts } = table.diverts;
  const mayLoseKeys = inserts === 'triggerToChildren' || (inserts === 'trigger' && changes.length > 1);
  if (!mayLoseKeys && !privilegesOn(table, run.databaseRole).policiesShow)
    return insertAll(run, table, changes, true, closing);

  // RETURNING fails for a row that the policies let the role insert but not read, and misses one that a trigger takes.
  // Only trying tells. The second try reserves the ids, and the rows are looked for afterwards.
  await run.session.command(['savepoint inserting']);
  try {
    await insertAll(run, table, changes, true);
    if (!mayLoseKeys || !changes.some((change) => change.unconfirmed)) return;
  } catch (error) {
    if (!(error instanceof CosmicError) || error.code !== 'forbidden') throw error;
  }
  await run.session.command(['rollback to savepoint inserting']);
  await insertAll(run, table, changes, false);
}
