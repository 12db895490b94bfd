import { Race } from '../../database/transaction.js';
import { CosmicError, type Path } from '../../errors.js';
import type { Bindings } from '../../plan/query.js';
import type { BinSearch, SentBack } from '../../plan/write/write-plan.js';
import type { Run } from '../run.js';
import type { WriteStep } from '../step.js';

/** One write of a document, while it runs. */
export interface WriteRun extends Run {
  readonly inputs: Bindings['inputs'];
  /** The action's place in the document, for errors that concern no one row. */
  readonly path: Path;
  readonly searchBin: BinSearch;
  /**
   * Checks of new rows against the role's rule. They wait, since a row may meet its rule only through its nested rows.
   */
  readonly waitingChecks: (() => Promise<void>)[];
  /** Checks of seals. They follow the rules', so that a row which the role may not write tells nothing of its parent. */
  readonly waitingSeals: (() => Promise<void>)[];
  /** Links of existing rows, which wait for the checks of rules. The other new rows are then in, whatever their order. */
  readonly waitingLinks: (() => Promise<void>)[];
  /** The values that are refused unless they equal the stored ones, and have not been found to. */
  readonly doubts: Set<SentBack>;
}

/**
 * The application's transaction may read from a snapshot, and yet write rows that are newer. The rules and the answer of
 * a write must see the rows that it changes.
 */
function seeingLatestRows(run: Run): Run {
  const { latestRows } = run.rendering.syntax;
  // The next reads keep to the snapshot, so they cannot be sent along.
  return latestRows ? { ...run, rendering: { ...run.rendering, latestRows }, nextSteps: [] } : run;
}

export function startWrite(run: Run, { action, answer, bindings, searchBin, doubts }: WriteStep): WriteRun {
  return {
    ...(run.session.isInSavepoint ? seeingLatestRows(run) : run),
    inputs: bindings.inputs,
    path: [...answer.path, action],
    searchBin,
    waitingChecks: [],
    waitingSeals: [],
    waitingLinks: [],
    doubts: new Set(doubts),
  };
}

/** Called before any existing row changes, so that a new row that breaks its rule cannot be what gives access to it. */
export async function runWhatWaits({ waitingChecks, waitingSeals, waitingLinks }: WriteRun): Promise<void> {
  const queues = [waitingChecks, waitingSeals, waitingLinks];
  // A link may leave a check of its own.
  while (queues.some((queue) => queue.length))
    for (const work of queues.flatMap((queue) => queue.splice(0))) await work();
}

/** After an error has ended the transaction: begins another as the same caller, to look for the cause. */
export async function beginAfresh(run: WriteRun): Promise<void> {
  await run.session.beginAfresh();
  await run.actAsCaller();
}

/** For rows that were looked for and not found. Another document may have added one since, so a conflict is tried again. */
export function racingForKeys<T>(run: WriteRun, missing: number, adding: Promise<T>): Promise<T> {
  return adding.catch((error: unknown) => {
    const isConflict = error instanceof CosmicError && error.code === 'conflict';
    throw isConflict ? new Race(error, JSON.stringify([run.path, missing])) : error;
  });
}
