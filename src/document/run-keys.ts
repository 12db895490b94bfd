import { type JsonText, wholeText } from '../actions/answer/json-text.js';
import { dispatch, type Step } from '../actions/dispatch.js';
import type { Run } from '../actions/run.js';
import { explainFault, isDocumentFault } from '../database/explain-fault.js';
import { DatabaseError } from '../database/database-error.js';
import { recognise } from '../database/knex/loan.js';
import { located } from '../errors.js';
import type { LongText } from '../pipeline.js';
import { AnswerTooLarge, Tally, withPagingHint } from '../plan/tally.js';
import type { Hooks } from '../settings.js';
import { atOnce, forEachInTurns } from '../turns.js';
import { afterOperation, beforeOperation, hasOperationHooks } from './hooks.js';
import { type PreparedKey, type PreparedKeys, remoteInWrite } from './prepare-keys.js';
import { prepareStep } from './prepare-step.js';
import { referencesIn } from './references.js';

/** Response key → JSON text. */
export class KeyResults extends Map<string, string> {
  /** For the long ones among them. */
  pieces?: Map<string, readonly string[]>;
}

const PIECES_PER_TURN = 128;

function answersIds(keys: readonly PreparedKey[], responseKey: string): boolean {
  const step = keys.find(({ entry }) => entry.responseKey === responseKey)?.step;
  return step !== undefined && 'answer' in step && !step.answer.returning;
}

function stepsAfter(current: PreparedKey, keys: readonly PreparedKey[], hooks: Hooks | undefined): Step[] {
  const later = hasOperationHooks(hooks) ? [] : keys.slice(keys.indexOf(current) + 1);
  const end = later.findIndex(({ isWaiting }) => isWaiting);
  return later.slice(0, end < 0 ? undefined : end).map(({ step }) => step);
}

/** The key as it is to run: with the changes of the `beforeOperation` hook, and the values of its `$ref`s. */
export async function readiedKey(
  run: Run,
  { preparation, keys }: PreparedKeys,
  prepared: PreparedKey,
  results = new KeyResults(),
): Promise<Pick<PreparedKey, 'entry' | 'step'>> {
  const { hooks } = preparation.model.config;
  let { entry, step } = prepared;
  if (hooks?.beforeOperation) entry = await beforeOperation(hooks, run, entry, step);
  if (prepared.isWaiting || entry !== prepared.entry) {
    step = atOnce(
      prepareStep(
        { ...preparation, tally: prepared.callTally?.givenBack() ?? new Tally(preparation.role.limits) },
        entry,
        referencesIn(results, run.tally.limits, run.remoteCalls, (key) => answersIds(keys, key)),
      ),
    );
    if (step.usesResolvers && run.writes && prepared.callTally) throw remoteInWrite(entry.key);
    if ((step.writes && !run.writes) || (step.usesResolvers && run.writes))
      throw new Error('A hook cannot change whether a document writes, or add a remote relation to one that does.');
  }
  return { entry, step };
}

async function runKey(run: Run, document: PreparedKeys, prepared: PreparedKey, results: KeyResults): Promise<JsonText> {
  const { preparation, keys } = document;
  const { hooks } = preparation.model.config;
  const mayChange = prepared.isWaiting || hooks?.beforeOperation !== undefined;
  const { entry, step } = mayChange ? await readiedKey(run, document, prepared, results) : prepared;
  const hasOthers = keys.length > 1 || run.nextSteps.length > 0;
  const json = await dispatch(hasOthers ? { ...run, nextSteps: stepsAfter(prepared, keys, hooks) } : run, step);
  return hooks?.afterOperation ? afterOperation(hooks, run, entry, step, wholeText(json)) : json;
}

/** Runs the keys in written order, so that each key sees the writes before it. */
export async function runKeys(run: Run, document: PreparedKeys): Promise<KeyResults> {
  const { preparation, keys } = document;
  const results = new KeyResults();
  for (const prepared of keys) {
    const { key, responseKey } = prepared.entry;
    try {
      const text = await runKey(run, document, prepared, results);
      const json = wholeText(text);
      if (typeof text !== 'string') (results.pieces ??= new Map()).set(responseKey, text);
      // A stored document's results are counted as the result of its call.
      if (!preparation.isStored) run.tally.count('responseBytes', json.length, [key]);
      results.set(responseKey, json);
    } catch (thrown) {
      const error = recognise(thrown);
      if (error instanceof DatabaseError && isDocumentFault(error)) throw explainFault(error, run.audience, [key]);
      const canPage = prepared.step.action === 'select' && !preparation.isStored;
      throw located(canPage && error instanceof AnswerTooLarge ? withPagingHint(error) : error, [key]);
    }
  }
  return results;
}

export function answerOf(results: ReadonlyMap<string, string>): string {
  let members = '';
  for (const [key, json] of results) members += `${members && ','}${JSON.stringify(key)}:${json}`;
  return `{${members}}`;
}

/** The text of `answerOf` in pieces, if a result is long. */
export async function longAnswerOf({ session }: Run, results: KeyResults): Promise<LongText | undefined> {
  if (!results.pieces) return undefined;
  const members = [...results].map(([key, json], index) => [
    `${index ? ',' : '{'}${JSON.stringify(key)}:`,
    results.pieces?.get(key) ?? json,
  ]);
  const pieces = [...members.flat(2), '}'];
  let bytes = 0;
  await forEachInTurns(
    pieces,
    (piece) => (bytes += Buffer.byteLength(piece)),
    session.mayPause ? PIECES_PER_TURN : Infinity,
  );
  return { pieces, bytes };
}
