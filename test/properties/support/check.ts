import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { SERVERS } from '../../support/databases.js';
import { type Dice, diceFor } from './dice.js';

// SEED and CASES come from the environment. The same two give the same cases, so a failure can be run again.
// BATCH runs only the batch that a failure names.
const USUAL_CASES = 3000;
/** A case takes several times as long on a server. */
const USUAL_CASES_ON_SERVERS = 2000;
const SEED = Number(process.env.SEED ?? 1);
const DEFAULT_CASES = SERVERS.postgres || SERVERS.mysql ? USUAL_CASES_ON_SERVERS : USUAL_CASES;
const CASES = Number(process.env.CASES ?? DEFAULT_CASES);
const BATCH = process.env.BATCH;
const MOST_FAILURES = 8;

/** The cases that each property gets for every hundred of CASES. A case runs on every database. */
const SHARES = {
  reads: 16,
  shapes: 6,
  pages: 2,
  writes: 14,
  order: 2,
  keys: 12,
  secrecy: 7,
  confinement: 6,
  values: 5,
  transfers: 2,
  badRows: 2,
  rewrites: 7,
  filters: 3,
  answers: 6,
  mutations: 14,
  bytes: 10,
  http: 2,
};

/** While a case shrinks, only a failure of the same `kind` counts, so that it does not slip to another fault. */
export class Failure extends Error {
  constructor(
    readonly kind: string,
    details: string,
  ) {
    super(`${kind}\n${details}`);
  }
}

interface Batch<Case> {
  cases: fc.Arbitrary<Case>;
  /** Throws if the property fails. Answers the features that the case put to the test, if it did that to any. */
  run(value: Case): Promise<Iterable<string> | undefined>;
  /** What a reader needs beside the case, to repeat a failure by hand. */
  setting?: string;
}

interface Property<Case> {
  share: keyof typeof SHARES;
  /** Cases for each call of `prepare`, which may be slow. */
  batchSize: number;
  /** The dice depend on the seed, the property and the batch, and on nothing that an earlier batch did. */
  prepare(dice: Dice, batch: number): Promise<Batch<Case>> | Batch<Case>;
  /** Guards against a generator that has gone blunt: the least share of telling cases, and what they must cover. */
  telling: number;
  features: string[];
  /** Features that the shorter run on servers must cover too. */
  inEveryRun?: string[];
}

async function runBatch<Case>(batch: Batch<Case>, seed: number, numRuns: number, seen: Map<string, number>) {
  let kind: string | undefined;
  const tally = (feature: string) => seen.set(feature, (seen.get(feature) ?? 0) + 1);
  const holds = async (value: Case) => {
    try {
      if (!kind) tally('(cases)');
      const features = await batch.run(value);
      if (features && !kind) new Set(['(telling)', ...features]).forEach(tally);
    } catch (error) {
      const thisKind = error instanceof Failure ? error.kind : 'crash';
      if ((kind ??= thisKind) === thisKind) throw error;
    }
  };
  const result = await fc.check(fc.asyncProperty(batch.cases, holds), { seed, numRuns });
  if (!result.failed) return undefined;
  const error = result.errorInstance as Error;
  const cause = error instanceof Failure ? error.message : error.stack;
  return `${cause}\ncase: ${fc.stringify(result.counterexample![0])}\n${batch.setting ?? ''}`;
}

export function property<Case>(
  title: string,
  { share, batchSize, prepare, telling, features, inEveryRun = [] }: Property<Case>,
) {
  const total = Math.ceil((CASES * SHARES[share]) / 100);
  const check = async () => {
    const seen = new Map<string, number>();
    const failures: string[] = [];
    for (let batch = 0; batch * batchSize < total && failures.length < MOST_FAILURES; batch++) {
      if (BATCH && batch !== Number(BATCH)) continue;
      const dice = diceFor(SEED, share, batch);
      const seed = dice.int(0, 2 ** 31 - 1);
      const size = Math.min(batchSize, total - batch * batchSize);
      const failure = await runBatch(await prepare(dice, batch), seed, size, seen);
      if (failure) failures.push(`BATCH=${batch}, after ${seen.get('(cases)')} cases: ${failure}`);
    }

    const count = (feature: string) => seen.get(feature) ?? 0;
    const rarest = features.toSorted((a, b) => count(a) - count(b)).slice(0, 3);
    const summary =
      `${share}: SEED=${SEED} CASES=${CASES}, ${count('(cases)')} cases, ${count('(telling)')} telling, ` +
      `${failures.length} failed; rarest: ${rarest.map((feature) => `${feature} ${count(feature)}`).join(', ')}`;
    const counts = inEveryRun.map((feature) => `\n  ${feature}: ${count(feature)}`).join('');
    if (process.env.SEED) process.stderr.write(`${summary}${counts}\n`);
    if (failures.length) throw new Error([summary, ...failures].join('\n\n'));
    if (CASES < DEFAULT_CASES || BATCH) return;
    expect(inEveryRun.filter((feature) => !count(feature))).toEqual([]);
    if (CASES < USUAL_CASES) return;
    expect(count('(telling)') / total).toBeGreaterThan(telling);
    expect(features.filter((feature) => !count(feature))).toEqual([]);
  };
  test(title, check, 120_000 + total * 1000);
}

/**
 * Draws what is too slow to set up for each batch, such as a schema. The batches of one stretch get the very same
 * object. The first stretches are `shortest` batches long, so that a short run meets many. Later ones are four times
 * as long.
 */
export function lasting<T>(name: string, shortest: number, draw: (dice: Dice) => T) {
  let current: { stretch: number; value: T } | undefined;
  return (batch: number) => {
    const length = batch < 16 * shortest ? shortest : 4 * shortest;
    const stretch = batch - (batch % length);
    if (current?.stretch !== stretch) current = { stretch, value: draw(diceFor(SEED, 'lasting', name, stretch)) };
    return current.value;
  };
}

/** The keys and strings of a document: its operators, modifiers, actions and names. */
export function wordsOf(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  if (typeof value !== 'object' || value === null) return [];
  return [...(Array.isArray(value) ? [] : Object.keys(value)), ...Object.values(value).flatMap(wordsOf)];
}

/** Whether an answer holds a row or an id. */
export const holdsRows = (answer: object) =>
  Object.values(answer).some((result) => result !== null && (result.rows ?? result).length !== 0);
