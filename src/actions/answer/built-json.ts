// Has the database write a read's JSON, where it can. Whatever is unusual is left to the usual way: a slow or long answer,
// and one that is over a limit, whose error has to name its level.
import { DatabaseError } from '../../database/database-error.js';
import { GaveUp } from '../../dialects/dialect.js';
import { compileForReuse, type Statement } from '../../dialects/fragment.js';
import type { Bindings } from '../../plan/query.js';
import type { Level } from '../../plan/read/level.js';
import { canBuild, levelAsJsonSql, ROW_MARK } from '../../sql/level-as-json.js';
import type { Codec } from '../../values/codec.js';
import type { Run } from '../run.js';
import { rowEncoderOf } from './row-encoder.js';

/** After a try that has failed, a plan goes the usual way for this long. */
const REST_MS = 10_000;

interface Builder {
  readonly codecs: Codec[];
  statementFor(bindings: Bindings): Statement;
  runs: number;
  restsUntil: number;
}

const builders = new WeakMap<Level, Builder | undefined>();

function builderOf({ rendering }: Run, level: Level): Builder | undefined {
  const { json, placeholder } = rendering.syntax;
  if (!json || !canBuild(level)) return undefined;
  // One row, or a few totals, are fetched as quickly as their text.
  const isFew = level.answer === 'one' || level.select.joins[0]?.source.kind === 'select';
  if (isFew && !rowEncoderOf(level).batches.length) return undefined;
  const codecs: Codec[] = [];
  const statementFor = compileForReuse(() => levelAsJsonSql(rendering, json, level, codecs), placeholder);
  return { codecs, statementFor, runs: 0, restsUntil: 0 };
}

/** Undefined if the read should be fetched in the usual way. */
export function builtJson(run: Run, level: Level, bindings: Bindings): Promise<string | undefined> | undefined {
  const { json, jsonFromRun = 1 } = run.rendering.syntax;
  if (!json || run.session.isAside) return undefined;
  if (!builders.has(level)) builders.set(level, builderOf(run, level));
  const builder = builders.get(level);
  const isDue = builder && ++builder.runs >= jsonFromRun && builder.restsUntil < performance.now();
  return isDue ? build(run, builder, level, bindings) : undefined;
}

async function build(run: Run, builder: Builder, level: Level, bindings: Bindings): Promise<string | undefined> {
  try {
    const { rows } = await run.session.run(builder.statementFor(bindings), bindings, { building: builder.codecs });
    const parts = String(rows[0]?.[0]).split(ROW_MARK);
    const text = parts.join('{');
    const { tally } = run;
    if (parts.length - 1 > tally.left('rowsReturned') || text.length > tally.left('responseBytes')) return undefined;
    tally.count('rowsReturned', parts.length - 1, level.path);
    return text;
  } catch (error) {
    if (!(error instanceof GaveUp || (error instanceof DatabaseError && error.fault.kind === 'tooComplex')))
      throw error;
    builder.restsUntil = performance.now() + REST_MS;
    return undefined;
  }
}
