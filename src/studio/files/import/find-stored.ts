// Finds out which keys of a file are stored. Only the database knows whether "Food" finds "food", so the answer comes
// from counting: a read for some keys that gives no row, or one for each, settles them all.
import { type JsonObject, ownValue, writeJson } from '../../../sheets/exact-json.js';
import type { ReadRows } from '../../../sheets/look-up-parents.js';
import type { Destination } from '../../../sheets/open-sheet.js';
import { problemOf } from '../../data/api.js';
import { clockText } from '../../data/clock.js';
import { type Column, columnNamed, isNumeric } from '../../data/tables.js';
import type { Key } from './grants.js';

const VALUES_PER_READ = 2000;
const COMPOSITES_PER_READ = 400;
/**
 * A column full of values that do not fit would take two reads for each. The keys that are left then count as new, which
 * is safe: the gateway refuses to add one that is stored.
 */
const MOST_HALVINGS = 100;

const withoutLastZeros = (text: string): string => text.replace(/\.(\d*?)0*$/, (_, kept: string) => kept && `.${kept}`);

/** Alike for values that the database is likely to take for equal. A wrong guess costs only reads. */
function likenessOf(value: unknown, column: Column, timezone: string): string {
  const text = typeof value === 'string' ? value : writeJson(value);
  if (isNumeric(column)) return withoutLastZeros(text);
  if (column.kind === 'datetime') return withoutLastZeros(clockText(text, timezone)).replace(/[ :0]+$/, '');
  return text.normalize('NFD').replace(/\p{M}/gu, '').trimEnd().toLowerCase();
}

/** The keys must differ from each other, and have a value in every column. */
export async function findStored(
  keys: readonly JsonObject[],
  by: Key,
  { table, description }: Destination,
  read: ReadRows,
): Promise<Set<JsonObject>> {
  const columns = by.flatMap((name) => columnNamed(table, name) ?? []);
  const spelling = (key: JsonObject): string => writeJson(by.map((name) => ownValue(key, name)));
  const likeness = (key: JsonObject): string =>
    columns.map((column) => likenessOf(ownValue(key, column.name), column, description.timezone)).join('\0');
  const stored = new Set<JsonObject>();
  let halvings = 0;

  async function rowsWith(some: readonly JsonObject[]): Promise<readonly JsonObject[] | undefined> {
    const [first = ''] = by;
    const where =
      by.length === 1
        ? { [first]: ['in', some.map((key) => ownValue(key, first))] }
        : { $any: some.map((key) => Object.fromEntries(by.map((name) => [name, ['=', ownValue(key, name)]]))) };
    try {
      return await read({ from: table.name, include: by, where });
    } catch (error) {
      if (problemOf(error).code === 'invalid_value') return undefined;
      throw error;
    }
  }

  async function settle(some: readonly JsonObject[]): Promise<void> {
    if (!some.length) return;
    const rows = await rowsWith(some);
    if (rows?.length === 0) return;
    const [spelled, alike] = [new Set(rows?.map(spelling)), new Set(rows?.map(likeness))];
    const [likely, unlikely]: [JsonObject[], JsonObject[]] = [[], []];
    for (const key of some) {
      if ((rows && rows.length >= some.length) || spelled.has(spelling(key))) stored.add(key);
      else (alike.has(likeness(key)) ? likely : unlikely).push(key);
    }
    if (some.length === 1) return;
    const isStuck = Math.max(likely.length, unlikely.length) === some.length;
    if (isStuck && ++halvings > MOST_HALVINGS) return;
    const half = some.length >> 1;
    for (const part of isStuck ? [some.slice(0, half), some.slice(half)] : [likely, unlikely]) await settle(part);
  }

  const size = by.length === 1 ? VALUES_PER_READ : COMPOSITES_PER_READ;
  for (let start = 0; start < keys.length; start += size) await settle(keys.slice(start, start + size));
  return stored;
}
