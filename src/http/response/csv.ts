import type { IncomingMessage } from 'node:http';
import { rowsIn } from '../../document/tabular.js';
import type { JsonObject } from '../../language/json-value.js';
import { readStoredJson } from '../../language/json/read-json.js';
import type { RunOptions } from '../../pipeline.js';
import { limitExceeded, withPagingHint } from '../../plan/tally.js';
import type { Limits } from '../../settings.js';
import { CsvWriter, type RowShape, shapeWith } from '../../sheets/spread.js';
import { forEachInTurns } from '../../turns.js';

export const CSV_TYPE = 'text/csv; charset=utf-8';

/** Whether the request prefers CSV, and if so whether it would also take JSON. */
export function csvWish({ headers: { accept } }: IncomingMessage): RunOptions['table'] {
  if (accept === undefined || !/text\/csv/i.test(accept)) return undefined;
  const weights = new Map(
    accept.split(',').map((range) => {
      const [type = '', ...parameters] = range.toLowerCase().split(';');
      const weight = parameters.map((each) => /^\s*q=([\d.]+)/.exec(each)?.[1]).find(Boolean);
      return [type.trim(), Number(weight ?? 1)];
    }),
  );
  const [csv = 0, json] = [weights.get('text/csv'), weights.get('application/json')];
  const anything = weights.get('application/*') ?? weights.get('*/*') ?? 0;
  if (!csv || (json === undefined ? anything > csv : json >= csv)) return undefined;
  return (json ?? anything) > 0 ? 'preferred' : 'required';
}

/** `json` is the answer to a document of one key. */
export async function csvOf(json: string, known: RowShape, limits: Limits): Promise<string> {
  const rows = rowsIn(Object.values(readStoredJson(json) as JsonObject)[0]);
  const writer = new CsvWriter(shapeWith(known, rows));
  const lines = [writer.header];
  let bytes = Buffer.byteLength(writer.header);
  await forEachInTurns(rows, (row) => {
    const line = writer.lineOf(row);
    // Rows that differ in their members can make a table much larger than their JSON.
    if ((bytes += Buffer.byteLength(line)) > limits.responseBytes)
      throw withPagingHint(limitExceeded('responseBytes', limits, []));
    lines.push(line);
  });
  return lines.join('');
}
