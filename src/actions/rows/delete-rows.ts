import type { Column, Table } from '../../catalog/catalog.js';
import { DatabaseError } from '../../database/database-error.js';
import type { StatementResult } from '../../dialects/dialect.js';
import { raw, type Sql, sql } from '../../dialects/fragment.js';
import type { Tuple } from '../../dialects/syntax.js';
import type { Finder } from '../../plan/write/write-plan.js';
import { conditionSql } from '../../sql/condition.js';
import { returningKey } from '../../sql/writes.js';
import { send } from '../run.js';
import { withFaultLocated } from './locate-fault.js';
import { explainDeferredKey } from './other-rows.js';
import { batchesOf, type RowChange } from './row-change.js';
import { runWhatWaits, type WriteRun } from './write-run.js';

export interface Deleted {
  /** Without the rows that a foreign key's cascade took. */
  readonly count: number;
  /** The keys of those rows, where the DELETE returned them. */
  readonly keys?: readonly Tuple[];
}

/**
 * `unlockedBy` is the finder of rows that could not be locked. Another transaction may have changed or deleted them, so
 * its condition is tested again, and the DELETE tells which rows it took.
 */
export async function deleteRows(
  run: WriteRun,
  table: Table,
  by: readonly Column[],
  changes: readonly RowChange[],
  unlockedBy?: Finder,
): Promise<Deleted> {
  run.tally.count('rowsWritten', changes.length, run.path);
  run.touched.removed(table);
  await runWhatWaits(run);
  const { rendering, inputs } = run;
  const { syntax } = rendering;
  const returns = unlockedBy !== undefined && syntax.removeIfStill !== undefined && !table.diverts.deletes;
  const statementFor = (keys: readonly Tuple[]): Sql => {
    if (!unlockedBy?.target || !syntax.removeIfStill) return syntax.remove(table, by, keys);
    const alias = raw(unlockedBy.target);
    const statement = syntax.removeIfStill(table, keys, alias, conditionSql(rendering, unlockedBy.select.where));
    return returns ? sql`${statement}${returningKey(syntax, table, sql`${alias}.`)}` : statement;
  };
  const remove = (part: readonly RowChange[]): Promise<StatementResult> =>
    send(run, statementFor(part.map(({ key }) => key)), { inputs }).catch((error: unknown) => {
      // SQLite reports a missing parent and a remaining child alike. For a DELETE it can only be the child.
      throw error instanceof DatabaseError && error.fault.kind === 'missingParent'
        ? new DatabaseError({ kind: 'stillReferenced' }, error.cause)
        : error;
    });
  if (by === table.key) run.session.commitExplainers.push((error) => explainDeferredKey(run, table, changes, error));
  const results: StatementResult[] = [];
  for (const batch of batchesOf(run, changes, 0)) results.push(await withFaultLocated(run, table, batch, remove));
  return {
    count: results.reduce((count, { affected }) => count + affected, 0),
    keys: returns ? results.flatMap(({ rows }) => rows) : undefined,
  };
}
