// Sends an import to the gateway: as dry runs that find the bad rows, or to be written.
import { type Api, type Problem, problemOf } from '../../data/api.js';
import { type Capacity, checkSize, isBeyondLimits, TooLarge } from '../limits.js';
import { documentOf, type Parts, partsOf } from './document.js';
import { type Entry, isGood, note } from './entry.js';
import { noteRowsBelowBad, type Plan } from './import-plan.js';
import { noteRefusal } from './refusal.js';

/** The database finds a failed CHECK or trigger only one at a time, and each takes a run of the whole file. */
const MOST_DRY_RUNS = 40;
/** A run of some rows counts as their share of the file, but as no less than this. */
const LEAST_RUN = 0.1;
const ROW_CODES = ['invalid_value', 'validation_failed', 'conflict', 'forbidden'];

export interface Sending {
  readonly api: Api;
  readonly plan: Plan;
  readonly capacity: Capacity;
}

/** Answers the refusal, if there is one. Throws `TooLarge`. */
async function send(
  { api, plan, capacity }: Sending,
  parts: Parts,
  dryRun?: AbortSignal,
): Promise<Problem | undefined> {
  const document = await documentOf(plan, parts, dryRun !== undefined);
  checkSize('As a request, the rows have', new Blob([document]).size, 'bytes', capacity);
  try {
    await api.runAsText(document, dryRun);
    return undefined;
  } catch (error) {
    dryRun?.throwIfAborted();
    const problem = problemOf(error);
    if (isBeyondLimits(problem)) throw new TooLarge(problem.message);
    return problem;
  }
}

/** Answers `written`, or `revised` if the refusal is now noted on the rows, or else the refusal. */
export async function writeGoodRows(sending: Sending): Promise<'written' | 'revised' | Problem> {
  const { plan } = sending;
  const parts = partsOf(plan, plan.ordered.filter(isGood));
  const refusal = await send(sending, parts);
  if (!refusal) return 'written';
  return noteRefusal(plan, parts, refusal) ? 'revised' : refusal;
}

/** Notes the bad rows. Answers `passed` once the others pass, or else a refusal that is no row's. Needs `debug`. */
export async function checkRows(
  sending: Sending,
  onProgress: () => void,
  signal: AbortSignal,
): Promise<'passed' | 'unfinished' | Problem> {
  const { plan } = sending;
  let runs = 0;
  async function tryOut(entries: readonly Entry[]): Promise<{ refusal?: Problem; isNews?: boolean }> {
    runs += Math.max(entries.length / plan.ordered.length, LEAST_RUN);
    const parts = partsOf(plan, entries);
    const refusal = await send(sending, parts, signal);
    const isNews = refusal && noteRefusal(plan, parts, refusal);
    onProgress();
    return { refusal, isNews };
  }

  /** A trigger's refusal names no row, so the rows are tried in halves. Answers the refusal if it is no one row's. */
  async function locate(entries: readonly Entry[], whole: Problem): Promise<Problem | undefined> {
    let [passing, failing] = [0, entries.length];
    // The rows of a tree need those before them.
    const upTo = (end: number): readonly Entry[] => entries.slice(plan.parents.size ? 0 : passing, end);
    while (failing - passing > 1) {
      const middle = (passing + failing) >> 1;
      const { refusal, isNews } = await tryOut(upTo(middle));
      if (isNews) return undefined;
      if (refusal && refusal.code !== whole.code) return refusal;
      if (refusal) failing = middle;
      else passing = middle;
    }
    const { refusal: last, isNews } = await tryOut(upTo(failing));
    if (isNews) return undefined;
    if (!last || last.code !== whole.code) return last ?? whole;
    const isOutOfReach = last.path?.[1] === 'expect';
    const message = isOutOfReach ? 'It matches no row that your role may change.' : last.message;
    note(entries[passing] as Entry, { message });
    noteRowsBelowBad(plan);
    return undefined;
  }

  // Rows with a bad cell go along once, so that their other faults are listed too.
  const withBadCells = plan.ordered.filter(
    (entry) => isGood(entry) || (entry.source.problems?.length === entry.problems.length && !plan.parents.size),
  );
  if (!withBadCells.every(isGood)) await tryOut(withBadCells);
  while (runs < MOST_DRY_RUNS) {
    const good = plan.ordered.filter(isGood);
    const { refusal, isNews } = good.length ? await tryOut(good) : {};
    if (!refusal) return 'passed';
    if (isNews) continue;
    const unplaced = ROW_CODES.includes(refusal.code ?? '') ? await locate(good, refusal) : refusal;
    if (unplaced) return unplaced;
  }
  return 'unfinished';
}
