import type { BlindPlan } from '../plan/write/write-plan.js';
import { blindWriteSql } from '../sql/writes.js';
import { finishWrite } from './answer/written-rows.js';
import { withFaultLocated } from './rows/locate-fault.js';
import type { RowChange } from './rows/row-change.js';
import { startWrite } from './rows/write-run.js';
import { type Run, send } from './run.js';
import type { WriteStep } from './step.js';

/** A `fix`, `trash`, `restore` or `remove` by `where` in a table without a key. Each id is answered as null. */
export async function writeBlindly(documentRun: Run, step: WriteStep<BlindPlan>): Promise<string> {
  const run = startWrite(documentRun, step);
  const { values } = step;
  const { table } = step.answer;
  if (values) run.touched.updated(table, [...values.keys()]);
  else run.touched.removed(table);
  const change: RowChange = { path: run.path, key: [], values: values ?? new Map() };
  const { affected } = await withFaultLocated(run, table, [change], () =>
    send(run, blindWriteSql(run.rendering, step), { inputs: run.inputs }),
  );
  run.tally.count('rowsWritten', affected, run.path);
  return finishWrite(run, step.answer, new Array<RowChange>(affected).fill(change));
}
