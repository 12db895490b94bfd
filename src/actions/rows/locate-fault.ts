// Finds the row and the column behind a constraint error.
import { type Column, columnBySqlName, type Table } from '../../catalog/catalog.js';
import { explainFault, isDocumentFault } from '../../database/explain-fault.js';
import { DatabaseError } from '../../database/database-error.js';
import type { Fault } from '../../dialects/fault.js';
import { CosmicError, type Path, quoted } from '../../errors.js';
import { goesWithCascade } from '../../plan/write/plan-remove.js';
import { isMoment } from '../../values/column-type.js';
import { clashesWithBin, danglingColumns, referringKey } from './other-rows.js';
import type { RowChange } from './row-change.js';
import { beginAfresh, type WriteRun } from './write-run.js';

/**
 * Faults that undo only their statement, so that parts of it can be tried again. A trigger may undo the transaction.
 */
export const REPEATABLE: readonly Fault['kind'][] = [
  'unique',
  'missingParent',
  'stillReferenced',
  'notNull',
  'check',
  'badValue',
];

function columnsAtFault({ view }: WriteRun, table: Table, fault: Fault): readonly Column[] {
  // The fault may be in another table, which a trigger wrote to. An unknown name is a partition or a temporary table.
  const isElsewhere =
    fault.table !== table.sqlName && [...view.catalog.tables.values()].some(({ sqlName }) => sqlName === fault.table);
  if (fault.kind === 'stillReferenced' || isElsewhere) return [];
  const named = fault.columns?.flatMap((name) => columnBySqlName(table, name) ?? []) ?? [];
  return named.length ? named : (table.constraints.get(fault.constraint ?? '') ?? []);
}

/** The one column whose value, or else whose name, is quoted in the database's message. */
function quotedColumns({ values }: RowChange, { cause }: DatabaseError): Column[] {
  const isQuoted = (text: unknown): boolean =>
    typeof text === 'string' && (cause as Error).message.includes(`"${text}"`);
  const columns = [...values.keys()];
  const candidates = [
    columns.filter((column) => isQuoted(values.get(column))),
    columns.filter((column) => isQuoted(column.sqlName)),
    // The codecs have checked the other kinds.
    columns.filter((column) => column.type.kind === 'other'),
  ];
  return candidates.find((found) => found.length === 1) ?? [];
}

/** Picks the row by the values that the database's message names. */
function byValuesInMessage<T extends RowChange>(
  candidates: readonly T[],
  columns: readonly Column[],
  { kind, printedValues }: Fault,
): T | undefined {
  if (kind === 'notNull') return candidates.find(({ values }) => columns.some((column) => !values.has(column)));
  const printed = ({ values, key }: T): string =>
    (kind === 'stillReferenced' ? key : columns.map((column) => values.get(column))).map(String).join(', ');
  const matching = candidates.filter((candidate) => printed(candidate) === printedValues);
  // Of two equal rows, the second is the one that clashes.
  return (kind === 'unique' ? matching[1] : undefined) ?? matching[0];
}

/**
 * For a database whose transaction ends at an error: finds the shortest start of the batch that fails in the same way,
 * each try in a new transaction that is never committed. That works for a failed CHECK, a bad value or a clash, which
 * the database reports before it looks at any foreign key.
 */
async function byHalvingAfresh<T>(
  run: WriteRun,
  candidates: readonly T[],
  { kind, constraint }: Fault,
  write: (part: readonly T[]) => Promise<unknown>,
): Promise<T | undefined> {
  const fails = async (start: number, end: number): Promise<boolean> => {
    await beginAfresh(run);
    // A row may clash with an earlier one of the batch. For the other faults the earlier ones need not be sent again.
    return write(candidates.slice(kind === 'unique' ? 0 : start, end)).then(
      () => false,
      (error: unknown) =>
        error instanceof DatabaseError && error.fault.kind === kind && error.fault.constraint === constraint,
    );
  };
  let [start, end] = [0, candidates.length];
  while (end - start > 1) {
    const middle = (start + end) >> 1;
    if (await fails(start, middle)) end = middle;
    else start = middle;
  }
  return (await fails(start, end)) ? candidates[start] : undefined;
}

/** Writes half the rows at a time until one fails alone. The transaction is about to be rolled back anyway. */
async function byHalving<T>(
  candidates: readonly T[],
  kind: Fault['kind'],
  write: (part: readonly T[]) => Promise<unknown>,
): Promise<T | undefined> {
  let left = candidates;
  while (left.length > 1) {
    const half = left.slice(0, left.length >> 1);
    const failure = await write(half).then(
      () => undefined,
      (error: unknown) => error,
    );
    if (failure !== undefined && !(failure instanceof DatabaseError && failure.fault.kind === kind)) return undefined;
    left = failure === undefined ? left.slice(half.length) : half;
  }
  return left[0];
}

export const HINT_TO_STAMP = 'If your application fills it in by itself, name it under "stamps" in the configuration.';

function hintFor(
  { view, path }: WriteRun,
  table: Table,
  fault: Fault,
  [column]: readonly Column[],
): string | undefined {
  if (fault.kind === 'notNull')
    return column && (isMoment(column.type) || table.key.includes(column)) ? HINT_TO_STAMP : undefined;
  if (fault.kind !== 'stillReferenced' || path.at(-1) !== 'remove') return undefined;
  const referrer = [...view.tables.values()].find((access) => access.table.sqlName === fault.table);
  if (!referrer?.grants.remove || !goesWithCascade(table, referrer.table)) return undefined;
  return 'With "cascade": true, the trashed rows below it and its links go too.';
}

/** The columns of a constraint, if the role knows them all. */
export const shownOf = ({ view }: WriteRun, table: Table, columns: readonly Column[]): readonly Column[] =>
  columns.every((column) => view.seesColumn(table, column)) ? columns : [];

const subjectOf = (shown: readonly Column[]): string => shown.map(({ name }) => quoted(name)).join(' and ');
const pathTo = (rowPath: Path, [only, other]: readonly Column[]): Path =>
  only && !other ? [...rowPath, only.name] : rowPath;

/** The error for a fault in these columns of a row. Without `rowPath`, the row is not known. */
export function refusalAt(
  run: WriteRun,
  table: Table,
  error: DatabaseError,
  columns: readonly Column[],
  rowPath: Path | undefined,
): CosmicError {
  const shown = shownOf(run, table, columns);
  const path = rowPath ? pathTo(rowPath, shown) : run.path;
  const { code, message, hint } = explainFault(error, run.audience, path, subjectOf(shown));
  return new CosmicError(code, message, {
    path,
    hint: hint ?? hintFor(run, table, error.fault, shown),
    cause: error.cause,
  });
}

/** Only for columns that the role knows. */
export function clashWithBin(
  run: WriteRun,
  table: Table,
  columns: readonly Column[],
  rowPath: Path,
  cause?: unknown,
): CosmicError {
  const mayRemove = run.view.accessTo(table)?.grants.remove;
  return new CosmicError('conflict', `A row in the bin has the same ${subjectOf(columns)}.`, {
    path: pathTo(rowPath, columns),
    hint: `Use "restore" on that row${mayRemove ? ', or "remove" it for good' : ''}.`,
    cause,
  });
}

async function explain<T extends RowChange>(
  run: WriteRun,
  table: Table,
  candidates: readonly T[],
  error: DatabaseError,
  write: (part: readonly T[]) => Promise<unknown>,
): Promise<Error> {
  const { fault } = error;
  const canGoOn = run.session.pool.dialect.transaction.survivesErrors && REPEATABLE.includes(fault.kind);
  let columns = columnsAtFault(run, table, fault);
  let culprit: T | undefined;
  if (candidates.length === 1) culprit = candidates[0];
  else if (canGoOn) culprit = await byHalving(candidates, fault.kind, write);
  // Under row-level security, or without the privilege to read them, the message leaves out the values.
  else if (fault.kind === 'check' || fault.kind === 'badValue' || (fault.kind === 'unique' && !fault.printedValues))
    culprit = await byHalvingAfresh(run, candidates, fault, write);
  else culprit = byValuesInMessage(candidates, columns, fault);
  if (culprit && fault.kind === 'badValue' && !columns.length) columns = quotedColumns(culprit, error);
  if (culprit && canGoOn && fault.kind === 'missingParent' && !columns.length)
    columns = await danglingColumns(run, table, culprit.values);

  const mayBeTrashed = fault.kind === 'unique' && !fault.raised;
  if (culprit && mayBeTrashed && (await clashesWithBin(run, table, culprit, shownOf(run, table, columns))))
    return clashWithBin(run, table, columns, culprit.path, error.cause);
  const referrer =
    culprit && canGoOn && fault.kind === 'stillReferenced' && !fault.table
      ? await referringKey(run, table, culprit)
      : {};
  return refusalAt(run, table, new DatabaseError({ ...fault, ...referrer }, error.cause), columns, culprit?.path);
}

/** Runs a write, and gives its failure a place in the document. */
export async function withFaultLocated<T extends RowChange, R>(
  run: WriteRun,
  table: Table,
  candidates: readonly T[],
  write: (part: readonly T[]) => Promise<R>,
): Promise<R> {
  try {
    return await write(candidates);
  } catch (error) {
    throw error instanceof DatabaseError && isDocumentFault(error)
      ? await explain(run, table, candidates, error, write)
      : error;
  }
}
