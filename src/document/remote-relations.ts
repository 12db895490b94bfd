import { timedOut, type Transaction } from '../database/transaction.js';
import type { Outcome } from './execute.js';
import type { PreparedDocument } from './prepare-document.js';

/**
 * Calls the resolvers, within what is left of the document's time, and answers the JSON text with their values in it.
 */
export async function withRemoteRelations(
  { json, remoteCalls }: Pick<Outcome, 'json' | 'remoteCalls'>,
  { preparation: { model, caller, role } }: PreparedDocument,
  { deadline, timeoutMs }: Transaction,
): Promise<string> {
  if (remoteCalls.isEmpty) return json;
  const calls = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>(
    (_, reject) => (timer = setTimeout(() => reject(timedOut(timeoutMs)), deadline - performance.now())),
  );
  try {
    return await Promise.race([
      remoteCalls.fillIn(json, model.resolvers, { caller, signal: calls.signal }, role.limits),
      late,
    ]);
  } finally {
    clearTimeout(timer);
    calls.abort();
  }
}
