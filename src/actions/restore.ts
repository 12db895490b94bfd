import type { Column } from '../catalog/catalog.js';
import { COLUMN_DEFAULT, type RestorePlan, type Value } from '../plan/write/write-plan.js';
import { storedToJson } from '../values/codec.js';
import { finishWrite } from './answer/written-rows.js';
import { followCascade, setTrashColumns, trashColumnOf } from './rows/cascade.js';
import { findChosenRows, type StoredRow } from './rows/find-rows.js';
import { startWrite } from './rows/write-run.js';
import type { Run } from './run.js';
import type { WriteStep } from './step.js';

function liveValue({ type, codec, defaultsTo }: Column): Value {
  if (type.kind === 'boolean') return codec.toStore(false);
  return defaultsTo && defaultsTo.kind !== 'computed' ? COLUMN_DEFAULT : null;
}

/** Brings rows back from the bin, with those that went there in the same cascade. */
export async function restore(documentRun: Run, step: WriteStep<RestorePlan>): Promise<string> {
  const run = startWrite(documentRun, step);
  const rows = await findChosenRows(run, step);
  const reached = await followCascade(run, step, rows, (child, parent) => trashedAt(child) === trashedAt(parent));
  await setTrashColumns(run, step, reached, liveValue);
  return finishWrite(run, step.answer, rows);
}

function trashedAt(row: StoredRow): string {
  const column = trashColumnOf(row.table);
  return storedToJson(column.codec, row.valuesOf([column])[0]);
}
