// How the keys of new rows are learnt, with or without RETURNING.
import { randomUUID } from 'node:crypto';
import { type Column, maySelect, privilegesOn, type Table } from '../../catalog/catalog.js';
import type { StatementResult } from '../../dialects/dialect.js';
import type { Tuple } from '../../dialects/syntax.js';
import { CosmicError, quoted } from '../../errors.js';
import { storedRows } from '../../plan/write/look-ups.js';
import { storedToJson } from '../../values/codec.js';
import type { Stored } from '../../values/column-type.js';
import { send } from '../run.js';
import { keysThatMatch } from './find-rows.js';
import { HINT_TO_STAMP } from './locate-fault.js';
import type { RowChange } from './row-change.js';
import type { WriteRun } from './write-run.js';

/** The values that the database would generate for a key column, taken beforehand. Null where that cannot be done. */
async function reserve(run: WriteRun, column: Column, count: number): Promise<Stored[]> {
  if (column.defaultsTo?.kind === 'randomUuid') return Array.from({ length: count }, () => randomUUID());
  const statement = column.autoIncrement ? run.rendering.syntax.nextIds?.(column, count) : undefined;
  return statement ? (await send(run, statement)).rows.map(([id]) => id ?? null) : [];
}

/** Gives the rows their ids before they are inserted. Answers whether some came from a sequence. */
export async function reserveIds(run: WriteRun, table: Table, changes: readonly RowChange[]): Promise<boolean> {
  const { uninsertable } = privilegesOn(table, run.databaseRole);
  let usesSequence = false;
  for (const column of table.key) {
    const lacking = changes.filter(({ values }) => !values.has(column));
    if (!lacking.length || uninsertable.includes(column)) continue;
    const ids = await reserve(run, column, lacking.length);
    lacking.forEach((change, index) => {
      const id = ids[index] ?? null;
      if (id !== null) change.values = new Map([...change.values, [column, id]]);
      usesSequence ||= id !== null && column.autoIncrement;
    });
  }
  return usesSequence;
}

function refuseNullKey(run: WriteRun, table: Table, { key, path }: RowChange): void {
  const missing = table.key[key.indexOf(null)];
  if (!missing) return;
  if (!run.view.seesColumn(table, missing))
    throw new CosmicError('invalid_value', 'A required column needs a value.', { path });
  throw new CosmicError('invalid_value', `${quoted(missing.name)} needs a value.`, {
    path: [...path, missing.name],
    hint: HINT_TO_STAMP,
  });
}

const givenKey = (table: Table, { values }: RowChange): Stored[] =>
  table.key.map((column) => (values.get(column) as Stored | undefined) ?? null);

function giveUpOnKey(table: Table, change: RowChange): void {
  change.key = table.key.map(() => null);
  change.unconfirmed = 'doubtful';
}

/** Takes the keys from RETURNING. */
export function takeReturnedKeys(
  run: WriteRun,
  table: Table,
  batch: readonly RowChange[],
  returned: readonly Tuple[],
): void {
  const textOf = (key: Tuple): string => table.key.map(({ codec }, index) => storedToJson(codec, key[index])).join();
  // If a trigger has skipped some rows, only a row that gave its own key can be told among the others.
  const byText = returned.length === batch.length ? undefined : new Map(returned.map((key) => [textOf(key), key]));
  batch.forEach((change, index) => {
    const key = byText ? byText.get(textOf(givenKey(table, change))) : returned[index];
    if (!key) return giveUpOnKey(table, change);
    change.key = key;
    change.unconfirmed = undefined;
    refuseNullKey(run, table, change);
  });
}

/**
 * Where a trigger or a rule may step in, the rows whose key is in the table before they are inserted. Finding that key
 * afterwards would show another row, and not theirs.
 */
export async function withTakenKeys(run: WriteRun, table: Table, batch: readonly RowChange[]): Promise<Set<number>> {
  // MariaDB shows its triggers only to a user who may create them.
  const mayStepIn = table.diverts.inserts ?? privilegesOn(table, run.databaseRole).returningNeedsBoth;
  if (!mayStepIn || !table.key.length || !maySelect(table, table.key, run.databaseRole)) return new Set();
  return keysThatMatch(
    run,
    storedRows(table),
    batch.map((change) => givenKey(table, change)),
  );
}

/** Without RETURNING: the keys that the rows gave, and the ids that the server hands out one after another. */
export function presumeKeys(
  table: Table,
  batch: readonly RowChange[],
  { affected, generated }: StatementResult,
  taken: ReadonlySet<number>,
): void {
  batch.forEach((change, index) => {
    if (taken.has(index)) return giveUpOnKey(table, change);
    const counted = generated ? generated.first + BigInt(index) * generated.step : null;
    change.key = givenKey(table, change).map(
      (part, place) => part ?? (table.key[place]?.autoIncrement ? counted : null),
    );
    change.unconfirmed = affected === batch.length ? 'sent' : 'doubtful';
  });
}
