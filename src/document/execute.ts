// What happens inside a document's transaction.
import { RemoteCalls } from '../actions/answer/remote-calls.js';
import { type Run, send } from '../actions/run.js';
import { Touched } from '../actions/touched.js';
import { audienceOf } from '../database/explain-fault.js';
import type { Session, Usage } from '../database/session.js';
import { writeJson } from '../language/json-value.js';
import type { LongText } from '../pipeline.js';
import { limitExceeded, Tally, withPagingHint } from '../plan/tally.js';
import type { Config } from '../settings.js';
import type { Preparation } from './preparation.js';
import type { PreparedDocument } from './prepare-document.js';
import { answerOf, type KeyResults, longAnswerOf, runKeys } from './run-keys.js';

export interface Outcome {
  readonly json: string;
  readonly long?: LongText;
  /** Absent when the answer was replayed from the idempotency table. */
  readonly results?: KeyResults;
  readonly remoteCalls: RemoteCalls;
  readonly touched: Touched;
}

/** Does nothing without row-level security. */
async function actAs(run: Run, { rowLevelSecurity }: Config, databaseRole: string | undefined): Promise<void> {
  if (!rowLevelSecurity) return;
  const statement = run.rendering.syntax.impersonate?.(databaseRole, writeJson(run.caller.claims));
  if (statement) await send(run, statement);
}

export function startRun(
  session: Session,
  { model, role, caller }: Preparation,
  {
    writes = false,
    commitsAtOnce = false,
    importedIds,
  }: Partial<Pick<Run, 'writes' | 'commitsAtOnce' | 'importedIds'>> = {},
): Run {
  // Such an answer's size has been estimated, and cannot be refused once the rows are committed.
  const limits = commitsAtOnce ? { ...role.limits, responseBytes: Infinity } : role.limits;
  const run: Run = {
    session,
    rendering: session.isAside ? { ...model.rendering, isUnwatched: true } : model.rendering,
    view: role.view,
    audience: audienceOf(role, model.config),
    caller,
    databaseRole: role.databaseRole,
    actAsCaller: () => actAs(run, model.config, role.databaseRole),
    tally: new Tally(limits),
    remoteCalls: new RemoteCalls(),
    writes,
    commitsAtOnce,
    importedIds,
    nextSteps: [],
    touched: new Touched(),
  };
  return run;
}

/**
 * Runs the document's keys and builds its answer. That happens before the commit, so a failure in either writes
 * nothing.
 */
export async function execute(session: Session, prepared: PreparedDocument, usage: Usage): Promise<Outcome> {
  const { record, preparation } = prepared;
  const { model } = preparation;
  const run = startRun(session, preparation, prepared);
  const { touched, remoteCalls } = run;
  const { limits } = run.tally;
  usage.log = prepared.debug ? [] : undefined;

  const stored = record && (await record.claim(run));
  if (stored !== undefined) return { json: stored, remoteCalls, touched };
  await run.actAsCaller();
  const results = await runKeys(run, prepared);
  const json = answerOf(
    usage.log ? new Map([...results, ['debug', JSON.stringify({ statements: usage.log })]]) : results,
  );
  const long = results.pieces && !usage.log ? await longAnswerOf(run, results) : undefined;
  // The tally counts characters. Each is three bytes at most, so only a long answer needs its bytes counted.
  if (json.length * 3 > limits.responseBytes && (long?.bytes ?? Buffer.byteLength(json)) > limits.responseBytes) {
    const refusal = limitExceeded('responseBytes', limits, []);
    throw prepared.keys.some(({ step }) => step.action === 'select') ? withPagingHint(refusal) : refusal;
  }
  if (record) {
    await actAs(run, model.config, undefined);
    await record.keep(run, json);
    // Deferred triggers run at the commit, and the caller caused them.
    await run.actAsCaller();
  }
  if (session.hasBeenLent) touched.anything();
  return { json, long, results, remoteCalls, touched };
}
