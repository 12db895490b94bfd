// Empties bins with ordinary documents, a batch to a transaction, so that a large bin holds no lock for long.
import { childrenFirst } from '../actions/rows/remove-below.js';
import { AFTER_EPOCH } from '../catalog/bins.js';
import type { Column, Table } from '../catalog/catalog.js';
import type { Pool } from '../database/pool.js';
import { DatabaseError } from '../database/database-error.js';
import { withSession } from '../database/transact.js';
import { newUsage } from '../database/transaction.js';
import { execute } from '../document/execute.js';
import type { Model } from '../document/model.js';
import { prepareDocument } from '../document/prepare-document.js';
import { CosmicError } from '../errors.js';
import type { Operation } from '../language/document.js';
import type { JsonObject } from '../language/json-value.js';
import { readStoredJson } from '../language/json/read-json.js';
import type { PurgeReport } from '../pipeline.js';
import { DEFAULT_LIMITS } from '../settings.js';
import { atOnce } from '../turns.js';
import { clockValue } from '../values/dates.js';

const BATCH = 1000;
const BATCH_TIMEOUT_MS = 600_000;

type RunOperation = (operation: Operation) => Promise<unknown>;

function reasonToSkip({ bin, key, kind, transactional }: Table): string | undefined {
  if (!bin) return 'it has no bin';
  if (bin.column.type.kind === 'boolean') return 'its trash column does not tell when a row was trashed';
  return kind === 'table' && key.length && transactional
    ? undefined
    : 'it is no table with a primary key that can be written';
}

/**
 * Answers how many rows were removed. A batch that a foreign key refuses is halved until the rows that must stay are
 * found.
 */
async function removeWhatCanGo(runOperation: RunOperation, bin: Operation, ids: readonly unknown[]): Promise<number> {
  try {
    return ((await runOperation({ ...bin, remove: ids })) as unknown[]).length;
  } catch (error) {
    const isRefusal =
      error instanceof CosmicError
        ? ['conflict', 'invalid_value', 'unsupported'].includes(error.code)
        : error instanceof DatabaseError && ['missingParent', 'stillReferenced'].includes(error.fault.kind);
    if (!isRefusal) throw error;
    if (ids.length === 1) return 0;
    const half = ids.length >> 1;
    return (
      (await removeWhatCanGo(runOperation, bin, ids.slice(half))) +
      (await removeWhatCanGo(runOperation, bin, ids.slice(0, half)))
    );
  }
}

/** The rows that were trashed by the cutoff. An older time than these stands for "never", so its row is spared. */
const oldRowsOf = (table: Table, cutoff: string): Operation => ({
  from: table.name,
  trashed: 'only',
  where: { [(table.bin?.column as Column).name]: ['between', AFTER_EPOCH, cutoff] },
});

async function purgeTable(
  runOperation: RunOperation,
  table: Table,
  cutoff: string,
): Promise<{ removed: number; kept: number }> {
  const bin = oldRowsOf(table, cutoff);
  const include = table.key.map((column) => column.name);
  const counts = { removed: 0, kept: 0 };
  let after: string | null = null;
  do {
    const page = (await runOperation({ ...bin, include, page: { size: BATCH, after } })) as {
      rows: JsonObject[];
      next: string | null;
    };
    const ids = page.rows.map((row) => (include.length === 1 ? Object.values(row)[0] : row));
    const removed = await removeWhatCanGo(runOperation, bin, ids);
    counts.removed += removed;
    counts.kept += ids.length - removed;
    after = page.next;
  } while (after);
  return counts;
}

export async function purgeTrash(
  model: Model,
  pool: Pool,
  tables: readonly Table[],
  cutoffMs: number,
  dryRun: boolean,
): Promise<PurgeReport[]> {
  const asOwner = { ...model, config: { ...model.config, hooks: undefined, rowLevelSecurity: false } };
  const owner = { ...model.owner, id: 'purge', limits: DEFAULT_LIMITS };
  const runOperation: RunOperation = async (operation) => {
    const prepared = atOnce(
      prepareDocument(asOwner, { result: operation }, { caller: { role: '', claims: {} } }, owner),
    );
    const { json } = await withSession(pool, prepared.mode, BATCH_TIMEOUT_MS, (session) =>
      execute(session, prepared, newUsage()),
    );
    return (readStoredJson(json) as JsonObject).result;
  };
  const cutoff = clockValue(cutoffMs, { kind: 'datetime', zoned: true }, model.zone);

  const reports = new Map(
    tables.map((table) => [table, { table: table.name, removed: 0, kept: 0, skipped: reasonToSkip(table) }]),
  );
  // Removing rows may free the rows that they referred to, so tables with kept rows are tried until a pass removes
  // nothing.
  let left = childrenFirst(tables).filter((table) => !reasonToSkip(table));
  if (dryRun) {
    for (const table of left) {
      const counted = await runOperation({
        ...oldRowsOf(table, cutoff),
        include: [{ count: '*', as: 'rows' }],
        limit: 1,
      });
      Object.assign(reports.get(table) as PurgeReport, { removed: Number((counted as JsonObject).rows) });
    }
    return [...reports.values()];
  }
  let hasMoved: boolean;
  do {
    hasMoved = false;
    for (const table of left) {
      const { removed, kept } = await purgeTable(runOperation, table, cutoff);
      const report = reports.get(table) as { removed: number; kept: number };
      report.removed += removed;
      report.kept = kept;
      hasMoved ||= removed > 0;
    }
    left = left.filter((table) => reports.get(table)?.kept);
  } while (hasMoved);
  return [...reports.values()];
}
