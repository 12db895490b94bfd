// Runs a level's probes. Their verdicts decide only how quickly a query answers, so they can be remembered.
import { LRUCache } from 'lru-cache';
import { createHash } from 'node:crypto';
import type { Bindings, Probe } from '../../plan/query.js';
import type { Level } from '../../plan/read/level.js';
import { partsWithin } from '../../plan/walk.js';
import { statementOf } from '../../sql/select.js';
import { prefixOf } from '../../values/like.js';
import type { Run } from '../run.js';

const LONGEST_KEY = 100;
const verdicts = new LRUCache<string, boolean>({ max: 5000, ttl: 60_000 });

/** What a probe's verdict depends on. */
interface Dependencies {
  readonly id: number;
  readonly inputs: readonly number[];
  /** The inputs that are patterns. No index serves one that starts with a wildcard. */
  readonly patterns: readonly number[];
}

const known = new WeakMap<Probe, Dependencies>();
let probesSeen = 0;

function dependenciesOf(probe: Probe): Dependencies {
  let found = known.get(probe);
  if (!found) {
    const parts = partsWithin(probe.select);
    const inputs = parts.flatMap((part) => (part.kind === 'input' ? part.index : 'input' in part ? part.input : []));
    const patterns = parts.flatMap((part) => (part.kind === 'pattern' ? part.input : []));
    known.set(probe, (found = { id: probesSeen++, inputs, patterns }));
  }
  return found;
}

function keyOf(probe: Probe, bindings: Bindings): string {
  const { id, inputs } = dependenciesOf(probe);
  const values = inputs.map((index) => String(bindings.inputs[index])).join('\0');
  return `${id} ${values.length > LONGEST_KEY ? createHash('sha256').update(values).digest('base64') : values}`;
}

function verdictOf(probe: Probe, bindings: Bindings): boolean | undefined {
  const { inputs, patterns } = dependenciesOf(probe);
  const isUnindexed = (index: number): boolean => !prefixOf(bindings.inputs[index] as string | null);
  if (patterns.length && patterns.length === inputs.length && patterns.every(isUnindexed)) return false;
  return verdicts.get(keyOf(probe, bindings));
}

/** The bindings with the verdicts of the level's probes, if all of those are remembered. */
export function withKnownVerdicts({ probes }: Level, bindings: Bindings): Bindings | undefined {
  if (!probes.length) return bindings;
  const found = probes.map((probe) => verdictOf(probe, bindings));
  return found.includes(undefined)
    ? undefined
    : { ...bindings, few: new Set(probes.filter((_, index) => found[index])) };
}

export async function withVerdicts(run: Run, { probes }: Level, bindings: Bindings): Promise<Bindings> {
  const few = new Set<Probe>();
  for (const probe of probes) {
    let areFew = verdictOf(probe, bindings);
    if (areFew === undefined) {
      const { rows } = await run.session.run(statementOf(run.rendering, probe.select, bindings), bindings, {
        isUnlisted: true,
      });
      verdicts.set(keyOf(probe, bindings), (areFew = !rows.length));
    }
    if (areFew) few.add(probe);
  }
  return { ...bindings, few };
}
