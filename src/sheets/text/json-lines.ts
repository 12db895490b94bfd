// Reads JSON Lines: one object in each line.
import { isObject, type JsonObject } from '../../language/json-value.js';
import { readJson } from '../../language/json/read-json.js';
import { JSON_LIMITS } from '../settings.js';
import { rowTooLong } from './records.js';

export interface JsonRecord {
  readonly line: number;
  readonly text: string;
  /** Or else why the line is none. */
  readonly object: JsonObject | string;
}

function objectIn(text: string): JsonRecord['object'] {
  try {
    const value = readJson(text, JSON_LIMITS);
    return isObject(value) ? value : 'A line must hold one JSON object.';
  } catch (error) {
    return `${(error as Error).message.replace('line 1, ', '')} Each object must be whole, in one line.`;
  }
}

export async function* jsonRecords(texts: AsyncIterable<string>, longestRow: number): AsyncGenerator<JsonRecord[]> {
  let [pending, line] = ['', 0];
  const take = (texts: readonly string[]): JsonRecord[] =>
    texts.flatMap((text) => {
      line++;
      if (text.length > longestRow) throw rowTooLong(line, longestRow);
      return text.trim() ? { line, text: text.trim(), object: objectIn(text) } : [];
    });
  for await (const piece of texts) {
    const end = piece.lastIndexOf('\n') + 1;
    if (end) yield take((pending + piece.slice(0, end - 1)).split('\n'));
    pending = (end ? '' : pending) + piece.slice(end);
  }
  yield take([pending]);
}
