import type { Tuple } from '../../dialects/syntax.js';
import type { Path } from '../../errors.js';
import { jsonString } from '../../language/json-value.js';
import type { FunctionCall } from '../../named-queries/bind-function.js';
import { NO_BINDINGS } from '../../plan/query.js';
import { storedToJson } from '../../values/codec.js';
import { fetchWithinLimits, type Run } from '../run.js';

/** Runs a listed function. Answers its value, its row, a list of its rows, or null if it returns nothing. */
export async function callFunction(
  run: Run,
  { overload, statement, columns }: FunctionCall,
  path: Path,
): Promise<string> {
  const { rows } = await fetchWithinLimits(run, statement, NO_BINDINGS, path, { rows: run.tally.limits.rowsReturned });
  run.tally.count('rowsReturned', rows.length, path);
  const rowText = (row: Tuple): string =>
    `{${columns.map(({ name, codec }, index) => `${jsonString(name)}:${storedToJson(codec, row[index + 1])}`).join(',')}}`;
  if (overload.isSet) return `[${rows.map(rowText).join(',')}]`;
  const [row] = rows;
  if (!row || Number(row[0]) === 1) return 'null';
  if (overload.columns) return rowText(row);
  return overload.value ? storedToJson(overload.value.codec, row[1]) : 'null';
}
