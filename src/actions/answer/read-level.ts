// Fetches a level of a read and then the levels below it, and builds their JSON text from the innermost outwards.
import type { StatementOptions } from '../../dialects/dialect.js';
import type { Bindings } from '../../plan/query.js';
import type { Level } from '../../plan/read/level.js';
import { statementOf } from '../../sql/select.js';
import { identityOf } from '../../values/codec.js';
import { forEachInTurns } from '../../turns.js';
import type { Stored } from '../../values/column-type.js';
import { fetchWithinLimits, type Run } from '../run.js';
import { type JsonText, LONG_TEXT } from './json-text.js';
import type { Fetched, FetchedRow } from './level-text.js';
import { LevelText } from './level-text.js';
import type { Prefetched } from './opening.js';
import { fetchPages } from './pages.js';
import { type BatchField, rowEncoderOf } from './row-encoder.js';

const FINISHES = { list: (rows: string) => `[${rows}]`, one: (rows: string) => rows || 'null' };

async function fetchRows(
  run: Run,
  level: Level,
  bindings: Bindings,
  onRow: StatementOptions['onRow'],
  prefetched: Prefetched | undefined,
): Promise<Fetched> {
  const early = prefetched?.get(level);
  if (level.answer === 'page') {
    const { page } = level;
    return fetchPages(run, page, bindings, level.path, {
      rows: early,
      total: page.total && prefetched?.get(page.total),
    });
  }
  const finish = FINISHES[level.answer];
  if (early) return { rows: early, finish };
  const statement = statementOf(run.rendering, level.select, bindings);
  return { rows: (await fetchWithinLimits(run, statement, bindings, level.path, { onRow })).rows, finish };
}

async function batchTexts(
  run: Run,
  field: BatchField,
  bindings: Bindings,
  rows: Fetched['rows'],
  parents: LevelText,
  prefetched: Prefetched | undefined,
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
  // Rows that came with their parents start with the parent's key, in place of its number.
  for (const row of prefetched?.get(field.level) ?? []) row[0] = (places.get(row[0]) as number) + 1;
  const texts = await readLevel(run, field.level, { inputs: bindings.inputs, keys }, weights, prefetched);
  return placeOfRow.map((place) => texts[place] as string);
}

/** Answers one JSON text for each parent in `bindings.keys`. */
export async function readLevel(
  run: Run,
  level: Level,
  bindings: Bindings,
  weights: readonly number[],
  prefetched?: Prefetched,
): Promise<string[]> {
  const { text, finish } = await encodeLevel(run, level, bindings, weights, prefetched);
  return text.byParent().map(finish);
}

/** No JSON text holds this character. */
const ROWS_MARK = '\0';

export async function readTopLevel(
  run: Run,
  level: Level,
  bindings: Bindings,
  prefetched?: Prefetched,
): Promise<JsonText> {
  const { text, finish } = await encodeLevel(run, level, bindings, [1], prefetched);
  const [rows = ''] = text.byParent();
  if (rows.length < LONG_TEXT) return finish(rows, 0);
  const [before = '', after = ''] = finish(ROWS_MARK, 0).split(ROWS_MARK);
  return [before, ...text.pieces, after];
}

async function encodeLevel(
  run: Run,
  level: Level,
  bindings: Bindings,
  weights: readonly number[],
  prefetched: Prefetched | undefined,
): Promise<{ text: LevelText; finish: Fetched['finish'] }> {
  const encoder = rowEncoderOf(level);
  const text = new LevelText(encoder, weights, bindings.keys !== undefined, run.tally, level.path);
  const related = { batches: [] as string[][], remoteCalls: run.remoteCalls };
  // Rows without further levels below them are encoded as they arrive, and need not be kept.
  const onRow = (row: readonly Stored[]): void => {
    text.count(row);
    text.write(row, related);
  };
  const { rows, finish } = await fetchRows(
    run,
    level,
    bindings,
    encoder.batches.length ? undefined : onRow,
    prefetched,
  );
  for (const row of rows) text.count(row);
  text.charge();
  if (rows.length)
    for (const field of encoder.batches)
      related.batches.push(await batchTexts(run, field, bindings, rows, text, prefetched));
  const write = (row: FetchedRow): void => text.write(row, related);
  if (rows.length && run.session.mayPause) await forEachInTurns(rows, write);
  else rows.forEach(write);
  return { text, finish };
}
