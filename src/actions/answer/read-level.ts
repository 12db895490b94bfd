// Fetches a level of a read and then the levels below it, and builds their JSON text from the innermost outwards.
import type { StatementOptions } from '../../dialects/dialect.js';
import type { Bindings } from '../../plan/query.js';
import type { Level } from '../../plan/read/level.js';
import { statementOf } from '../../sql/select.js';
import { identityOf } from '../../values/codec.js';
import type { Stored } from '../../values/column-type.js';
import { fetchWithinLimits, type Run } from '../run.js';
import type { Fetched } from './level-text.js';
import { LevelText } from './level-text.js';
import { fetchPages } from './pages.js';
import { type BatchField, rowEncoderOf } from './row-encoder.js';

const FINISHES = { list: (rows: string) => `[${rows}]`, one: (rows: string) => rows || 'null' };

async function fetchRows(
  run: Run,
  level: Level,
  bindings: Bindings,
  onRow: StatementOptions['onRow'],
): Promise<Fetched> {
  if (level.answer === 'page') return fetchPages(run, level.page, bindings, level.path);
  const { rows } = await fetchWithinLimits(
    run,
    statementOf(run.rendering, level.select, bindings),
    bindings,
    level.path,
    {
      onRow,
    },
  );
  return { rows, finish: FINISHES[level.answer] };
}

async function batchTexts(
  run: Run,
  field: BatchField,
  bindings: Bindings,
  rows: Fetched['rows'],
  parents: LevelText,
): Promise<string[]> {
  const keys: Stored[][] = [];
  const weights: number[] = [];
  const places = new Map<unknown, number>();
  const placeOfRow = rows.map((row) => {
    const key = field.keys.map((index) => row[index] ?? null);
    const identity = identityOf(key);
    let place = places.get(identity);
    if (place === undefined) places.set(identity, (place = keys.push(key) - 1));
    weights[place] = (weights[place] ?? 0) + parents.weightOf(row);
    return place;
  });
  const texts = await readLevel(run, field.level, { inputs: bindings.inputs, keys }, weights);
  return placeOfRow.map((place) => texts[place] as string);
}

/** Answers one JSON text for each parent in `bindings.keys`, or a single text for a level without parents. */
export async function readLevel(
  run: Run,
  level: Level,
  bindings: Bindings,
  weights: readonly number[] = [1],
): Promise<string[]> {
  const encoder = rowEncoderOf(level);
  const text = new LevelText(encoder, weights, bindings.keys !== undefined, run.tally, level.path);
  const related = { batches: [] as string[][], remoteCalls: run.remoteCalls };
  // Rows without further levels below them are encoded as they arrive, and need not be kept.
  const onRow = (row: readonly Stored[]): void => {
    text.count(row);
    text.write(row, related);
  };
  const { rows, finish } = await fetchRows(run, level, bindings, encoder.batches.length ? undefined : onRow);
  for (const row of rows) text.count(row);
  text.charge();
  if (rows.length)
    for (const field of encoder.batches) related.batches.push(await batchTexts(run, field, bindings, rows, text));
  for (const row of rows) text.write(row, related);
  return text.byParent().map(finish);
}

export function isOneStatement(level: Level): boolean {
  return level.answer !== 'page' && !rowEncoderOf(level).batches.length;
}
