// The course of one import: reading, planning, checking and writing. Any change of a choice starts it again.
import { useEffect, useMemo, useState } from 'preact/hooks';
import { type Problem, problemOf } from '../../../data/api.js';
import type { Table } from '../../../data/tables.js';
import { refresh, useSession } from '../../../state/session.js';
import { useLoad } from '../../../state/use-load.js';
import { toast, toastFailure } from '../../../ui/toasts.js';
import { type Capacity, TooLarge } from '../../limits.js';
import { type Plan, planOf } from '../import-plan.js';
import { type Choices, readFile, type Reading } from '../read-file.js';
import { checkRows, type Sending, writeGoodRows } from '../send.js';

export type Stage = 'planned' | 'checking' | 'unfinished' | 'passed' | 'writing' | 'revised' | 'written' | 'unknown';

interface Progress {
  readonly stage: Stage;
  readonly problem?: Problem;
}

export interface Import extends Progress {
  /** The last one stays while the next is read. */
  readonly reading?: Reading;
  readonly plan?: Plan;
  readonly isLoading: boolean;
  readonly tooLarge?: TooLarge;
  check(this: void): Promise<void>;
  write(this: void): Promise<void>;
}

/** After these the gateway may have committed all the same. */
const UNSURE_CODES = ['network_error', 'invalid_response', 'unavailable'];

/** The browser's Back button takes the dialog away, but does not stop a write. */
function tellAfterLeaving({ name }: Table, outcome: Stage | Problem): void {
  if (outcome === 'written') toast(`The import into ${name} is done.`);
  else
    toastFailure(
      `The import into ${name} failed. ${typeof outcome === 'string' ? 'Nothing was written.' : outcome.message}`,
    );
}

export function useImport(table: Table, file: File, choices: Choices, capacity: Capacity): Import {
  const { api, description } = useSession();
  const destination = { description, table };
  const read = useLoad((signal) => readFile(file, destination, choices, capacity, signal), [choices, capacity]);
  const reading = read.problem ? undefined : read.value;
  const sheet = read.loading ? undefined : reading?.sheet;
  const planned = useLoad(async (signal) => sheet && planOf(sheet, destination, api, signal), [sheet]);
  const plan = planned.loading || planned.problem ? undefined : planned.value;

  const [last, setLast] = useState<Progress & { plan?: Plan }>({ stage: 'planned' });
  const checking = useMemo(() => new AbortController(), [plan]);
  useEffect(() => () => checking.abort(), [checking]);
  const { stage, problem }: Progress = last.plan === plan ? last : { stage: 'planned' };

  async function go(during: Stage, act: (sending: Sending) => Promise<Stage | Problem>): Promise<void> {
    if (!plan) return;
    setLast({ plan, stage: during });
    const outcome = await act({ api, plan, capacity }).catch((error: unknown) =>
      error instanceof TooLarge ? error : problemOf(error),
    );
    const isWrite = during === 'writing';
    if (isWrite) refresh();
    if (checking.signal.aborted) return isWrite ? tellAfterLeaving(table, outcome) : undefined;
    if (typeof outcome === 'string') return setLast({ plan, stage: outcome });
    const isUnsure = isWrite && 'code' in outcome && UNSURE_CODES.includes(outcome.code ?? '');
    setLast({ plan, stage: isUnsure ? 'unknown' : 'planned', problem: outcome });
  }

  const tooLarge = [reading?.obstacle, problem].find((each) => each instanceof TooLarge);
  return {
    reading,
    plan,
    stage,
    isLoading: read.loading || planned.loading,
    tooLarge: read.loading ? undefined : tooLarge,
    problem: tooLarge ? undefined : (problem ?? read.problem ?? planned.problem),
    check: () =>
      go('checking', (sending) => checkRows(sending, () => setLast({ plan, stage: 'checking' }), checking.signal)),
    write: () => go('writing', writeGoodRows),
  };
}
