// The rows of a junction, which nested writes add, take away and bring back.
import type { JunctionRelation } from '../../catalog/catalog.js';
import type { Tuple } from '../../dialects/syntax.js';
import { CosmicError } from '../../errors.js';
import { junctionColumns } from '../../plan/write/link-columns.js';
import type { GivenRow, JunctionPlan, PairsPlan } from '../../plan/write/write-plan.js';
import { restoreRows } from '../restore.js';
import { trashRows } from '../trash.js';
import { rootKeysOf, updateRelated } from './cascade.js';
import { deleteRows } from './delete-rows.js';
import { distinct, distinctRows, findRows, keysThatMatch } from './find-rows.js';
import { withValues } from './row-change.js';
import { rowToSave, saveRows } from './save-rows.js';
import { runWhatWaits, type WriteRun } from './write-run.js';

/** The values of a junction row's two foreign keys. */
export interface Ends {
  readonly row: GivenRow;
  readonly tuple: Tuple;
}

/** Answers the indexes of the ends that had a row. */
export async function changePairs(
  run: WriteRun,
  relation: JunctionRelation,
  plan: PairsPlan,
  ends: readonly Tuple[],
): Promise<Set<number>> {
  const found = await findRows(run, plan.find, ends);
  const places = new Set(found.map((pair) => pair.place));
  const { table } = plan.find;
  if (!found.length) return places;
  switch (plan.action) {
    case 'remove': {
      const by = table.key.length ? table.key : junctionColumns(relation);
      const changes = rootKeysOf(found, by).map((key) => ({ path: run.path, key, values: new Map() }));
      await deleteRows(run, table, by, changes);
      break;
    }
    case 'trash':
      await trashRows(run, plan, distinctRows(found));
      break;
    case 'restore':
      // Of a pair that was trashed several times, only the last row comes back.
      await restoreRows(
        run,
        plan,
        found.filter((pair, index) => pair.place !== found[index + 1]?.place),
      );
      break;
    case 'update':
      await runWhatWaits(run);
      run.tally.count('rowsWritten', await updateRelated(run, { table, rows: plan.rows }, plan.values, ends), run.path);
  }
  return places;
}

export async function addPairs(
  run: WriteRun,
  relation: JunctionRelation,
  plan: JunctionPlan,
  given: readonly Ends[],
): Promise<void> {
  const { existing, trashed, restoring, saving } = plan;
  let pairs = distinct(given, (pair) => pair.tuple);
  const tuples = (): Tuple[] => pairs.map((pair) => pair.tuple);
  const leaveOut = (places: ReadonlySet<number>): void => void (pairs = pairs.filter((_, index) => !places.has(index)));
  if (existing) leaveOut(await keysThatMatch(run, existing, tuples()));
  if (restoring) leaveOut(await changePairs(run, relation, restoring, tuples()));
  const [binned] = trashed ? await findRows(run, trashed, tuples()) : [];
  if (binned) throw new CosmicError('conflict', 'This link is in the bin.', { path: pairs[binned.place]?.row.path });
  const columns = junctionColumns(relation);
  await saveRows(
    run,
    saving,
    pairs.map(({ row, tuple }) => rowToSave(row, undefined, withValues(plan.newValues(), columns, tuple))),
  );
}
