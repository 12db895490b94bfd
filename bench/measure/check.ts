import { isDeepStrictEqual } from 'node:util';
import { operationFor } from '../contestants/contestant.js';
import { valueAt } from '../json.js';
import type { Values, Workload, WorkloadName } from '../workloads.js';
import { send, type HttpRequest } from './client.js';
import type { Server } from './server.js';

const CHECKED_READS = 5;

/** Builds a workload's nth request. */
export type RequestMaker<Name extends WorkloadName> = (values: Values[Name], n: number) => HttpRequest;

/** The peers write ids and decimals as strings. Converting is safe, since no text in the shop looks like a number. */
function parseWithNumbers(json: string): unknown {
  return JSON.parse(json, (_, value: unknown) =>
    typeof value === 'string' && /^\d+(\.\d+)?$/.test(value) ? Number(value) : value,
  );
}

function excerpt(value: unknown): string {
  return String(JSON.stringify(value)).slice(0, 300);
}

export function expectSame(what: string, actual: unknown, expected: unknown): void {
  if (isDeepStrictEqual(actual, expected)) return;
  // An excerpt of a long list would seldom show the difference, so the first row that differs is reported.
  if (Array.isArray(actual) && Array.isArray(expected) && actual.length === expected.length) {
    expected.forEach((row, index) => expectSame(`${what}, at row ${index},`, actual[index], row));
  }
  throw new Error(`${what} is ${excerpt(actual)}, and not ${excerpt(expected)}.`);
}

export async function checkAnswer(
  server: Server,
  workload: Workload,
  request: HttpRequest,
  expected: unknown,
): Promise<void> {
  const body = parseWithNumbers((await send(server, request)).toString());
  // GraphQL reports errors with status 200.
  const errors = valueAt(body, 'errors');
  if (errors) throw new Error(excerpt(errors));
  expectSame('The answer', operationFor(server.contestant, workload).unwrap(body), expected);
}

/** Throws unless a server's answers, and what its write leaves in the table, agree with the generated rows. */
export async function checkWorkload<Name extends WorkloadName>(
  server: Server,
  workload: Workload<Name>,
  requestOf: RequestMaker<Name>,
): Promise<void> {
  const { database } = server;
  const { saleTable } = workload;
  if (saleTable) await database.resetSales(saleTable.before);
  const count = saleTable ? 1 : Math.min(workload.variants, CHECKED_READS);
  for (let n = 0; n < count; n++) {
    const values = workload.values(n);
    await checkAnswer(server, workload, requestOf(values, n), workload.expectedAnswer(values, database.shop));
  }
  if (!saleTable) return;
  expectSame('The written table', parseWithNumbers(JSON.stringify(await database.readSales())), saleTable.after());
}
