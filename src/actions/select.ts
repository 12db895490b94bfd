import { builtJson } from './answer/built-json.js';
import type { JsonText } from './answer/json-text.js';
import { queriesOfNextReads } from './answer/next-reads.js';
import { fetchTogether, openingOf } from './answer/opening.js';
import { withKnownVerdicts, withVerdicts } from './answer/probes.js';
import { readTopLevel } from './answer/read-level.js';
import { type Run, sendAlong } from './run.js';
import type { SelectStep } from './step.js';

/** Reads a table with its relations: one statement at most for each level of the read, however many rows there are. */
export async function select(run: Run, step: SelectStep): Promise<JsonText> {
  const { level } = step;
  run.touched.read(level);
  const bindings = withKnownVerdicts(level, step.bindings) ?? (await withVerdicts(run, level, step.bindings));
  const building = builtJson(run, level, bindings);
  const built = building && (await building);
  if (built !== undefined) return built;
  const opening = run.session.pipelines ? openingOf(run.rendering, level, bindings) : undefined;
  if (opening?.queries.length) {
    const isAll = opening.isWhole && opening.queries.length === 1;
    sendAlong(run, isAll ? queriesOfNextReads(run) : opening.queries.slice(1));
  }
  const prefetched = opening?.together && (await fetchTogether(run, level, opening));
  return readTopLevel(run, level, bindings, prefetched);
}
