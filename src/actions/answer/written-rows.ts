// The answer to a write: the ids of its rows, or what `returning` reads of them.
import type { Tuple } from '../../dialects/syntax.js';
import { CosmicError } from '../../errors.js';
import type { AnswerPlan } from '../../plan/write/write-plan.js';
import { identityOf, storedToJson } from '../../values/codec.js';
import type { RowChange } from '../rows/row-change.js';
import { runWhatWaits, type WriteRun } from '../rows/write-run.js';
import { readLevel } from './read-level.js';

type WrittenRows = readonly Pick<RowChange, 'key' | 'unconfirmed' | 'returned'>[];

/** Each row's JSON text, by the `identityOf` its key. */
type ReturnedRows = ReadonlyMap<unknown, string | undefined>;

function idEncoder({ table, showsKey }: AnswerPlan): (key: Tuple) => string {
  const [only] = table.key;
  if (!only || !showsKey) return () => 'null';
  if (table.key.length === 1) return ([id]) => storedToJson(only.codec, id);
  return (key) =>
    `{${table.key.map(({ name, codec }, index) => `${JSON.stringify(name)}:${storedToJson(codec, key[index])}`).join(',')}}`;
}

export async function readReturning(
  run: WriteRun,
  { returning }: AnswerPlan,
  rows: WrittenRows,
): Promise<ReturnedRows> {
  if (!returning || !rows.length) return new Map();
  const keys = rows.map((row) => row.key);
  const weights = keys.map(() => 1);
  const own = rows[0]?.returned;
  const prefetched = own && new Map([[returning, own.at(-1) === null ? [] : [[1, ...own]]]]);
  const texts = await readLevel(run, returning, { inputs: run.inputs, keys }, weights, prefetched);
  return new Map(keys.map((key, index) => [identityOf(key), texts[index]]));
}

/** Makes a write's last checks, and answers it. `readEarlier` is for rows that no longer exist. */
export async function finishWrite(
  run: WriteRun,
  answer: AnswerPlan,
  rows: WrittenRows,
  readEarlier?: ReturnedRows,
): Promise<string> {
  const { path, returning, expect } = answer;
  // These values were for rows that were not found.
  for (const { refusal } of run.doubts) if (refusal) throw refusal();
  await runWhatWaits(run);
  if (expect !== undefined && rows.length !== expect) {
    throw new CosmicError('conflict', `The write would affect ${rows.length} rows, and ${expect} were expected.`, {
      path: [...path, 'expect'],
    });
  }
  if (!returning) {
    const idText = idEncoder(answer);
    return `[${rows.map((row) => (row.unconfirmed ? 'null' : idText(row.key))).join(',')}]`;
  }
  const returned = readEarlier ?? (await readReturning(run, answer, rows));
  const texts = rows.map((row) => returned.get(identityOf(row.key)));
  // A row that the role may not read is left out.
  return `[${texts.filter((text) => text !== 'null').join(',')}]`;
}
