// What `trash` and `restore` share: following the configured cascade, and writing the trash columns along it.
import { type Column, type ColumnsRelation, type Table, trashColumnOf } from '../../catalog/catalog.js';
import type { Tuple } from '../../dialects/syntax.js';
import { parentColumns } from '../../plan/reach.js';
import type {
  BulkCascade,
  BulkStep,
  Cascade,
  RestorePlan,
  TrashPlan,
  Value,
  Values,
} from '../../plan/write/write-plan.js';
import { updateRelatedSql } from '../../sql/writes.js';
import { send } from '../run.js';
import { distinct, distinctRows, findRows, type StoredRow } from './find-rows.js';
import { withFaultLocated } from './locate-fault.js';
import { updateRows } from './update-rows.js';
import { runWhatWaits, type WriteRun } from './write-run.js';

/** Rows of one table that a cascade has reached. */
export interface Reached {
  readonly table: Table;
  readonly cascade: Cascade;
  readonly rows: readonly StoredRow[];
}

const linksOf = (relation: ColumnsRelation, rows: readonly StoredRow[]): Tuple[] =>
  rows.map((row) => row.valuesOf(parentColumns(relation)));

/**
 * Finds and locks the rows below these, level by level. It takes each row once, so that a cycle ends. A bulk cascade
 * needs only the first rows.
 */
export async function followCascade(
  run: WriteRun,
  plan: TrashPlan | RestorePlan,
  rows: readonly StoredRow[],
  follows: (child: StoredRow, parent: StoredRow) => boolean = () => true,
): Promise<Reached[]> {
  const seen = new Map<Table, Set<unknown>>();
  const reached: Reached[] = [];
  const visit = (table: Table, cascade: Cascade, found: readonly StoredRow[]): void => {
    if (!seen.has(table)) seen.set(table, new Set());
    const fresh = distinctRows(found, seen.get(table));
    run.tally.check(
      'rowsWritten',
      reached.reduce((count, group) => count + group.rows.length, fresh.length),
      run.path,
    );
    if (fresh.length) reached.push({ table, cascade, rows: fresh });
  };

  visit(plan.find.table, plan.cascade, rows);
  for (const { cascade, rows: parents } of plan.bulk ? [] : reached) {
    for (const child of cascade.children) {
      const found = await findRows(run, child.find, linksOf(child.relation, parents));
      const followed = found.filter((row) => follows(row, parents[row.place] as StoredRow));
      visit(child.relation.target, child.cascade, followed);
    }
  }
  return reached;
}

export const rootKeysOf = (rows: readonly StoredRow[], columns: readonly Column[]): Tuple[] =>
  distinct(
    rows.map((row) => row.valuesOf(columns)),
    (key) => key,
  );

/** Updates the rows that some keys lead to, without fetching them. Answers how many there were. */
export async function updateRelated(
  run: WriteRun,
  step: Pick<BulkStep, 'table' | 'rows'>,
  values: Values,
  keys: readonly Tuple[],
): Promise<number> {
  const update = updateRelatedSql(run.rendering, step, values);
  const { affected } = await withFaultLocated(run, step.table, [{ path: run.path, key: [], values }], () =>
    send(run, update, { inputs: run.inputs, keys }),
  );
  run.touched.updated(step.table, [...values.keys()]);
  return affected;
}

async function updateInBulk(
  run: WriteRun,
  bulk: BulkCascade,
  roots: readonly StoredRow[],
  valuesFor: (table: Table) => Values,
): Promise<void> {
  await runWhatWaits(run);
  for (const step of bulk.steps) {
    const affected = await updateRelated(run, step, valuesFor(step.table), rootKeysOf(roots, step.rootColumns));
    if (bulk.isCounted) run.tally.count('rowsWritten', affected, run.path);
  }
}

/** One UPDATE for each table that the cascade reaches. */
export async function setTrashColumns(
  run: WriteRun,
  { bulk, stamps }: TrashPlan | RestorePlan,
  reached: readonly Reached[],
  timeFor?: (trashColumn: Column) => Value,
): Promise<void> {
  const valuesFor = (table: Table): Values => {
    const column = trashColumnOf(table);
    return new Map([...(timeFor ? [[column, timeFor(column)] as const] : []), ...(stamps.get(table) ?? [])]);
  };
  if (bulk && reached[0]) await updateInBulk(run, bulk, reached[0].rows, valuesFor);
  for (const table of new Set(reached.map((group) => group.table))) {
    const values = valuesFor(table);
    const rows = reached.filter((group) => group.table === table).flatMap((group) => group.rows);
    const changes = rows.map(({ key }) => ({ path: run.path, key, values }));
    await updateRows(run, table, changes);
  }
}
