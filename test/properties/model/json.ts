// Reading and writing one place inside JSON.
import { calculate } from './expressions.js';

const isContainer = (value: unknown): value is Record<string, any> => typeof value === 'object' && value !== null;
const isIndex = (step: string) => /^(0|[1-9]\d*)$/.test(step);
const has = (json: unknown, step: string) =>
  isContainer(json) && (!Array.isArray(json) || isIndex(step)) && Object.hasOwn(json, step);

export const memberAt = (json: any, steps: string[]) =>
  steps.reduce((part, step) => (has(part, step) ? part[step] : null), json);

/** Holds the place of an item until all paths are written, since an index counts the items as they were. */
const GONE = Symbol('gone');

function swept(json: unknown): unknown {
  if (!isContainer(json)) return json;
  const kept = Object.entries(json).flatMap(([key, part]) => (part === GONE ? [] : [[key, swept(part)] as const]));
  return Array.isArray(json) ? kept.map(([, part]) => part) : Object.fromEntries(kept);
}

/** Answers the JSON with each path's change made. `refuse` is told of a change that cannot be. */
export function withChanges(json: unknown, changes: [steps: string[], change: any][], refuse: () => void) {
  function changed(part: any, [step, ...rest]: string[], change: any): unknown {
    if (step === undefined) {
      if (change?.$inc === undefined) return change?.$unset ? GONE : change;
      if (typeof (part ?? 0) === 'number') return calculate('plus', [part ?? 0, change.$inc], true);
    } else if (Array.isArray(part)) {
      if (has(part, step)) return part.with(Number(step), changed(part[Number(step)], rest, change));
    } else if (isContainer(part ?? {})) {
      if (change?.$unset && !has(part, step)) return part;
      return { ...part, [step]: changed(part?.[step], rest, change) };
    }
    refuse();
    return part;
  }
  return swept(changes.reduce((whole, [steps, change]) => changed(whole, steps, change), json));
}
