import { trashColumnOf } from '../catalog/catalog.js';
import type { Path } from '../errors.js';
import type { RestorePlan } from '../plan/write/write-plan.js';
import { storedToJson } from '../values/codec.js';
import { finishWrite } from './answer/written-rows.js';
import { followCascade, setTrashColumns } from './rows/cascade.js';
import { checkSeal } from './rows/check-seal.js';
import { findChosenRows, type StoredRow } from './rows/find-rows.js';
import { startWrite, type WriteRun } from './rows/write-run.js';
import type { Run } from './run.js';
import type { WriteStep } from './step.js';

/** Brings rows back from the bin, with those that went there in the same cascade. */
export async function restore(documentRun: Run, step: WriteStep<RestorePlan>): Promise<string> {
  const run = startWrite(documentRun, step);
  const rows = await findChosenRows(run, step);
  await restoreRows(run, step, rows);
  return finishWrite(run, step.answer, rows);
}

/** Also for a `link` whose pair is in the bin. */
export async function restoreRows(run: WriteRun, plan: RestorePlan, rows: readonly StoredRow[]): Promise<void> {
  const reached = await followCascade(run, plan, rows, (child, parent) => trashedAt(child) === trashedAt(parent));
  await setTrashColumns(run, plan, reached);
  for (const group of reached) {
    const seal = plan.seals.get(group.table);
    const pathOf = ({ place }: StoredRow): Path => (group === reached[0] && plan.rows?.[place]?.path) || run.path;
    if (seal)
      await checkSeal(
        run,
        seal,
        group.rows.map((row) => ({ key: row.key, path: pathOf(row) })),
      );
  }
}

function trashedAt(row: StoredRow): string {
  const column = trashColumnOf(row.table);
  return storedToJson(column.codec, row.valuesOf([column])[0]);
}
