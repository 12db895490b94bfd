import { type Api, problemOf } from '../data/api.js';
import type { Json } from '../data/json.js';
import type { Table } from '../data/tables.js';

/** One key of a document. */
export interface Operation {
  readonly table: Table;
  readonly keys: object;
  /** Does the work in another way, if even alone it exceeds the gateway's limits. */
  readonly whenTooLarge?: () => Promise<Json>;
}

/** The default of `limits.keys`. */
const KEYS_A_DOCUMENT = 100;

export const isOverLimit = (error: unknown): boolean => problemOf(error).code === 'limit_exceeded';

/** Runs the operations as one document, and so in one transaction. Splits them if they exceed the gateway's limits. */
export async function runAll(api: Api, operations: readonly Operation[], signal?: AbortSignal): Promise<Json[]> {
  const [first, second] = operations;
  if (!first) return [];
  if (operations.length <= KEYS_A_DOCUMENT) {
    const document = new Map(
      operations.map(({ table, keys }, index) => [`bin${index}`, { from: table.name, ...keys }]),
    );
    try {
      return [...(await api.run(document, signal)).values()];
    } catch (error) {
      if (!isOverLimit(error)) throw error;
      if (!second && first.whenTooLarge) return [await first.whenTooLarge()];
      if (!second) throw error;
    }
  }
  const half = Math.ceil(operations.length / 2);
  return [
    ...(await runAll(api, operations.slice(0, half), signal)),
    ...(await runAll(api, operations.slice(half), signal)),
  ];
}
