// Gives the refusal of a batch its `details`: every failure that can be found, and not only the first.
import { newUsage, type Transaction } from '../database/transaction.js';
import { checkWrites, isBatch, planWrites, type Proof } from '../document/bad-rows/find-bad-rows.js';
import { startRun } from '../document/execute.js';
import { preparationFor } from '../document/prepare-document.js';
import { CosmicError, type Path } from '../errors.js';
import { type Document, type Operation, writeActionOf } from '../language/document.js';
import { keysOf } from '../language/json-value.js';
import type { RunOptions } from '../pipeline.js';
import { BadRows, type Failure, failuresOf, pathId, ROW_CODES } from '../plan/write/bad-rows.js';
import { validationFailed } from '../plan/write/planning.js';
import { inTurns } from '../turns.js';
import type { Service } from './start.js';

const MOST_DETAILS = 1000;

type Attempt = Pick<Transaction, 'timeoutMs' | 'deadline' | 'outer'>;

/** A deferred constraint fails at the commit, with no place in the document. */
function concernsRows({ code, path }: CosmicError, document: Document): boolean {
  if (!ROW_CODES.includes(code)) return false;
  const [key, member] = path;
  if (key === undefined) return code === 'conflict';
  const operation = Object.hasOwn(document, key) && key !== 'debug' ? (document[key] as Operation) : undefined;
  const isWithinAction = operation !== undefined && member !== undefined && member === writeActionOf(operation);
  return isWithinAction && (path.length > 2 || (code !== 'forbidden' && code !== 'invalid_document'));
}

function proofIn({ code: refused, path, cause }: CosmicError): Proof {
  return (key, code, columns) =>
    cause !== undefined &&
    code === refused &&
    key === path[0] &&
    (columns.length === 1 ? path.at(-1) === columns[0]?.name : typeof path.at(-1) === 'number');
}

function inDocumentOrder(document: Document, failures: readonly Failure[]): Failure[] {
  const keys = keysOf(document);
  const placeOf = (path: Path): number[] => [keys.indexOf(path[0] as string), Number(path[2]) || 0];
  return failures
    .map((failure) => ({ failure, place: placeOf(failure.path) as [number, number] }))
    .sort(({ place: one }, { place: other }) => one[0] - other[0] || one[1] - other[1])
    .map(({ failure }) => failure);
}

async function search(
  { servers, models }: Service,
  document: Document,
  options: RunOptions,
  attempt: Attempt,
  refusal: CosmicError,
): Promise<Failure[]> {
  const badRows = new BadRows(MOST_DETAILS);
  const model = (attempt.outer ? models.inside(attempt.outer) : models).current;
  try {
    const preparation = preparationFor(model, options);
    const writes = await inTurns(planWrites(preparation, document, badRows));
    if (!writes.some(({ step }) => isBatch(step))) return badRows.failures;
    const placement = { mayUseReplica: false, movable: { isHeavy: false, plans: [], queries: [] } };
    await servers.run(
      { ...attempt, mode: 'read', usage: newUsage(), isAnnounced: true },
      placement,
      async (session) => {
        const run = startRun(session, preparation);
        await run.actAsCaller();
        await checkWrites(run, model, writes, badRows, { isProven: proofIn(refusal) });
      },
    );
  } catch {
    // The list is full, the time is up or the database has gone. What was found by then still holds, and the caller
    // must hear of the first failure and not of this one.
  }
  return badRows.failures;
}

const identityOf = ({ path, message }: Failure): string => pathId(path) + message;

/** The refusal's own failures, as the list is to start. */
function firstOf(refusal: CosmicError, found: readonly Failure[]): Failure[] {
  const { code, path, details } = refusal;
  if (details) return failuresOf(refusal);
  // The search words a repeat better, since it knows the earlier row.
  const same = found.find((other) => other.code === code && pathId(other.path) === pathId(path));
  if (same) return [same];
  // The database does not always tell which row has clashed.
  const isPlacedBySearch = path.length <= 2 && code === 'conflict' && found.some((other) => other.code === code);
  return isPlacedBySearch || !path.length ? [] : failuresOf(refusal);
}

export async function withBadRows(
  service: Service,
  document: Document,
  options: RunOptions,
  attempt: Attempt,
  refusal: CosmicError,
): Promise<CosmicError> {
  if (options.readOnly || !concernsRows(refusal, document)) return refusal;
  const found = inDocumentOrder(document, await search(service, document, options, attempt, refusal));
  const first = firstOf(refusal, found);
  const listed = new Set(first.map(identityOf));
  const others = found.filter((failure) => !listed.has(identityOf(failure)));
  const details = [...first, ...others.slice(0, Math.max(MOST_DETAILS - first.length, 0))].map(
    ({ path, message, hint }) => ({ path, message, ...(hint && { hint }) }),
  );
  if (!details.length || details.length === refusal.details?.length) return refusal;
  const { code, message, path, hint, cause } = refusal;
  const isLoneFailure = details.length === 1 && details[0]?.message === message && path.length > 0;
  if (isLoneFailure && [path, details[0]?.path].every((each) => typeof each?.[2] !== 'number')) return refusal;
  const countsDetails = refusal.details && message === validationFailed(refusal.details).message;
  return new CosmicError(code, countsDetails ? validationFailed(details).message : message, {
    path,
    hint,
    details,
    cause,
  });
}
