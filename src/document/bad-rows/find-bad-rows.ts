// Finds all the bad rows of a document that has been refused. It writes nothing, and takes a few statements for each
// table however many rows there are.
import type { Step } from '../../actions/dispatch.js';
import { startWrite, type WriteRun } from '../../actions/rows/write-run.js';
import type { Run } from '../../actions/run.js';
import type { WriteStep } from '../../actions/step.js';
import type { Column, Table } from '../../catalog/catalog.js';
import { CosmicError } from '../../errors.js';
import { type Document, type Operation, writeActionOf } from '../../language/document.js';
import { keysOf } from '../../language/json-value.js';
import { targetOf } from '../../named-queries/stored-document.js';
import { PENDING } from '../../plan/slots.js';
import type { BadRows } from '../../plan/write/bad-rows.js';
import type { NestedWrite } from '../../plan/write/write-plan.js';
import type { Work } from '../../turns.js';
import type { Model } from '../model.js';
import type { Preparation } from '../preparation.js';
import { prepareStep } from '../prepare-step.js';
import { type BatchPlan, type Candidate, candidatesOf } from './candidates.js';
import {
  foreignKeysOf,
  mayBeRewritten,
  mayLookInto,
  mayReachKeys,
  requiredColumns,
  uniqueKeysOf,
} from './certainty.js';
import { TableCheck } from './constraints.js';

type BatchStep = WriteStep<BatchPlan>;

/** A key that writes. Without a step, what it does is unknown. */
export interface PlannedWrite {
  readonly key: string;
  readonly step?: Step;
}

export const isBatch = (step: Step | undefined): step is BatchStep => step !== undefined && 'nested' in step;

const onlyAdds = (nested: readonly NestedWrite[]): boolean =>
  nested.every((write) => (write.verb === 'add' ? onlyAdds(write.add.nested) : write.verb === 'link'));

/** Whether it changes no stored rows but those that it lists. */
const isPredictable = ({ step }: PlannedWrite): boolean =>
  isBatch(step) && onlyAdds(step.nested) && !(step.action === 'fix' && step.isConditional);

/** Plans the document's writes, and gives `badRows` what that alone can find. */
export function* planWrites(preparation: Preparation, document: Document, badRows: BadRows): Work<PlannedWrite[]> {
  const writes: PlannedWrite[] = [];
  for (const key of keysOf(document).filter((name) => name !== 'debug')) {
    const operation = document[key] as Operation;
    const target = targetOf(key, operation);
    if (target.startsWith('@')) {
      if (preparation.model.queries.get(target.slice(1))?.writes) writes.push({ key });
    } else if (writeActionOf(operation)) {
      try {
        const entry = { key, responseKey: key, operation };
        writes.push({ key, step: yield* prepareStep({ ...preparation, badRows }, entry, () => PENDING) });
      } catch (error) {
        if (!(error instanceof CosmicError)) throw error;
        writes.push({ key });
      }
    }
  }
  return writes;
}

/** Whether the database has already refused a row for these columns, which shows that nothing mends them on the way. */
export type Proof = (key: string, code: CosmicError['code'], columns: readonly Column[]) => boolean;

interface CheckOptions {
  readonly isProven?: Proof;
  /** Whether the good rows are going to be written without the bad ones, and not once those are mended. */
  readonly dropsBadRows?: boolean;
}

interface Findings {
  readonly run: WriteRun;
  readonly candidates: Candidate[];
}

/** Looks at the stored rows for what planning cannot tell. */
export async function checkWrites(
  documentRun: Run,
  model: Model,
  writes: readonly PlannedWrite[],
  badRows: BadRows,
  { isProven = () => false, dropsBadRows = false }: CheckOptions,
): Promise<void> {
  const isHooked = model.config.hooks?.beforeOperation !== undefined;
  // A hook may mend a row, or refuse it before it is looked for. What is found about it is then kept from the list.
  const aboutRows = isHooked ? badRows.scratchCopy() : badRows;
  const byTable = new Map<Table, Findings>();
  /** The keys whose rows meet the stored ones as these are now. */
  const undisturbed = new Set<unknown>();
  for (const [index, { key, step }] of writes.entries()) {
    if (!isBatch(step)) continue;
    const earlier = writes.slice(0, index);
    if ([...earlier, { key, step }].every(isPredictable)) undisturbed.add(key);
    // An earlier key may add, change or restore the very rows that this one looks for.
    const isUnsure = earlier.some((other) => !isPredictable(other) || other.step?.table === step.table);
    if (isUnsure && (step.action === 'fixOrAdd' || (step.action === 'add' && step.taken))) continue;
    const run = startWrite(documentRun, step);
    for (const candidate of await candidatesOf(run, step, aboutRows)) {
      if (!byTable.has(candidate.table)) byTable.set(candidate.table, { run, candidates: [] });
      byTable.get(candidate.table)?.candidates.push(candidate);
    }
  }

  const keyOf = ({ row }: Candidate): string => row.path[0] as string;
  const mayAddUnknownRows = writes.some(({ step }) => !step);
  const checks = new Map(
    [...byTable].map(([table, { run, candidates }]) => [
      table,
      new TableCheck(run, model, table, candidates, badRows, dropsBadRows),
    ]),
  );
  for (const [table, check] of checks) {
    const certainFor = (
      rows: readonly Candidate[],
      code: CosmicError['code'],
      columns: readonly Column[],
    ): Candidate[] =>
      rows.filter((each) => !(isHooked || mayBeRewritten(each)) || isProven(keyOf(each), code, columns));
    for (const column of requiredColumns(table))
      check.checkGiven(certainFor(check.candidates, 'invalid_value', [column]), column);

    const rows = check.candidates.filter(mayReachKeys(documentRun, table));
    const uniqueKeys = uniqueKeysOf(documentRun, table).filter(({ columns }) =>
      mayLookInto(documentRun, table, table, columns),
    );
    const foreignKeys = foreignKeysOf(documentRun, table).filter(
      ({ target, targetColumns }) => !mayAddUnknownRows && mayLookInto(documentRun, table, target, targetColumns),
    );
    await check.fetchStored([...uniqueKeys, ...foreignKeys].flatMap(({ columns }) => columns));
    for (const key of uniqueKeys)
      await check.checkUnique(certainFor(rows, 'conflict', key.columns), key, (each) => undisturbed.has(keyOf(each)));
    for (const foreignKey of foreignKeys) {
      const { target, targetColumns, columns } = foreignKey;
      const parents = checks.get(target);
      const isUnchecked = writes.some(({ step }) => isBatch(step) && step.table === target.name) && !parents;
      // A row may count on the id that a new row of another table is going to get.
      const getsIds =
        target !== table &&
        parents?.candidates.some(
          ({ stored, values }) => !stored && !targetColumns.every((column) => values.has(column)),
        );
      const certain = certainFor(rows, 'conflict', columns).filter(
        (each) => !(isUnchecked || getsIds) || isProven(keyOf(each), 'conflict', columns),
      );
      await check.checkParents(certain, foreignKey, parents);
    }
  }
}
