import type { Run } from '../actions/run.js';
import type { StepSummary } from '../actions/step.js';
import { checkDocument } from '../language/check-document.js';
import type { Operation } from '../language/document.js';
import { orderedObject, writeJson } from '../language/json-value.js';
import { forApplication } from '../language/json/for-application.js';
import { fromJavaScript } from '../language/json/from-javascript.js';
import { readStoredJson } from '../language/json/read-json.js';
import type { Hooks, OperationEvent } from '../settings.js';
import type { Entry } from './preparation.js';

const HOOK_ACTIONS = { select: 'read', namedQuery: 'query' } as const;

/** The action under the name that hooks know it by. */
export function hookActionOf({ action }: StepSummary): OperationEvent['action'] {
  return action === 'select' || action === 'namedQuery' ? HOOK_ACTIONS[action] : action;
}

export function hasOperationHooks(hooks: Hooks = {}): boolean {
  return hooks.beforeOperation !== undefined || hooks.afterOperation !== undefined;
}

function eventOf(run: Run, { responseKey, operation }: Entry, step: StepSummary): OperationEvent {
  return {
    key: responseKey,
    table: step.table,
    action: hookActionOf(step),
    input: forApplication(operation) as Record<string, unknown>,
    caller: run.caller,
    get transaction() {
      return run.session.knex;
    },
  };
}

/** The hooks of a document that only reads may not write, even where the database's read transaction could. */
function call<T>({ session, writes }: Run, hook: () => T): Promise<Awaited<T>> {
  const work = async (): Promise<Awaited<T>> => await hook();
  return !writes && session.readCanWrite ? session.guarded(work) : work();
}

/** Answers the entry with the hook's changes, checked as the caller's own input is. */
export async function beforeOperation(hooks: Hooks, run: Run, entry: Entry, step: StepSummary): Promise<Entry> {
  const event = eventOf(run, entry, step);
  const input = (await call(run, () => hooks.beforeOperation?.(event))) ?? event.input;
  const document = fromJavaScript(orderedObject([[entry.key, input]]), run.tally.limits.depth);
  checkDocument(document);
  return { ...entry, operation: document[entry.key] as Operation };
}

export async function afterOperation(
  hooks: Hooks,
  run: Run,
  entry: Entry,
  step: StepSummary,
  json: string,
): Promise<string> {
  const event = Object.assign(eventOf(run, entry, step), { result: readStoredJson(json) });
  const result = await call(run, () => hooks.afterOperation?.(event));
  return writeJson(result === undefined ? event.result : result);
}
