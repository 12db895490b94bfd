// The databases check a unique key row by row, so they refuse a swap or a shift whose outcome is valid. Such rows first
// step aside, to null or to numbers that no row has, or else move one after the other.
import { type Column, enforced, maySelect, type Table } from '../../catalog/catalog.js';
import { DatabaseError } from '../../database/database-error.js';
import type { Fault } from '../../dialects/fault.js';
import { CosmicError, type Path, quoted } from '../../errors.js';
import { NO_BINDINGS } from '../../plan/query.js';
import { extremesOf } from '../../plan/write/look-ups.js';
import type { Values } from '../../plan/write/write-plan.js';
import { statementOf } from '../../sql/select.js';
import type { Stored } from '../../values/column-type.js';
import { REPEATABLE } from './locate-fault.js';
import { isChanged, keysAtStake, type Move, movesOf, type UniqueKey } from './moves.js';
import type { RowChange } from './row-change.js';
import { sendUpdates, updateRows } from './update-rows.js';
import { runWhatWaits, type WriteRun } from './write-run.js';

/** Gives the values that the row with this index holds while it stands aside. */
type Parking = (index: number) => Values;

/** Null in a column that foreign keys refer to would be passed on to their rows. So would a change that was not asked for. */
function parkingColumn(table: Table, { columns, equalNulls }: UniqueKey, moves: readonly Move[]): Column | undefined {
  const isReferredTo = (column: Column): boolean =>
    enforced(table.referencedBy).some((key) => key.targetColumns.includes(column));
  const refers = (column: Column): boolean => enforced(table.foreignKeys).some((key) => key.columns.includes(column));
  const isMoving = (column: Column): boolean => moves.every((move) => isChanged(column, move));
  const canPark = (column: Column): boolean => {
    if (column.generated || table.key.includes(column) || column === table.bin?.column) return false;
    if (isReferredTo(column)) return column.type.kind === 'integer' && isMoving(column) && !refers(column);
    return (column.nullable && !equalNulls?.includes(column)) || (column.type.kind === 'integer' && !refers(column));
  };
  const candidates = columns.filter(canPark);
  return candidates.find(isMoving) ?? candidates[0];
}

/** The ways to stand aside in one column, best first. */
async function spareValues(
  run: WriteRun,
  table: Table,
  column: Column,
  moves: readonly Move[],
  takesNull: boolean,
): Promise<((index: number) => Stored)[]> {
  const nulls = takesNull ? [() => null] : [];
  if (column.type.kind !== 'integer') return nulls;
  const { rows } = await run.session.run(statementOf(run.rendering, extremesOf(table, column), NO_BINDINGS));
  const taken = [...(rows[0] ?? []), ...moves.map(({ after }) => after.get(column))]
    .filter((value) => /^-?\d+$/.test(String(value)))
    .map((value) => BigInt(value as string));
  const greatest = taken.reduce((most, value) => (value > most ? value : most), 0n);
  const least = taken.reduce((most, value) => (value < most ? value : most), greatest);
  return [...nulls, (index) => greatest + 1n + BigInt(index), (index) => least - 1n - BigInt(index)];
}

async function parkingsFor(
  run: WriteRun,
  table: Table,
  keys: readonly UniqueKey[],
  moves: readonly Move[],
): Promise<Parking[]> {
  const spares = new Map<Column, ((index: number) => Stored)[]>();
  for (const key of keys) {
    const column = parkingColumn(table, key, moves);
    if (!column) return [];
    const isReferredTo = enforced(table.referencedBy).some(({ targetColumns }) => targetColumns.includes(column));
    const takesNull = column.nullable && !isReferredTo && !keys.some(({ equalNulls }) => equalNulls?.includes(column));
    spares.set(column, await spareValues(run, table, column, moves, takesNull));
  }
  const lists = [...spares];
  if (lists.some(([, ways]) => !ways.length)) return [];
  return Array.from(
    { length: Math.max(...lists.map(([, ways]) => ways.length)) },
    (_, way): Parking =>
      (index) =>
        new Map(lists.map(([column, ways]) => [column, (ways[way] ?? ways[0])?.(index) ?? null])),
  );
}

const aside = ({ change }: Move, values: Values): RowChange => ({ ...change, values });

/** The row's change, with the final values of the columns in which it stood aside. */
function finalChange({ change, after }: Move, parked: Values | undefined): RowChange {
  if (!parked) return change;
  return {
    ...change,
    values: new Map([
      ...change.values,
      ...[...parked.keys()].map((column) => [column, after.get(column) ?? null] as const),
    ]),
  };
}

/** Rows that are updated together. */
interface Round {
  readonly changes: readonly RowChange[];
  readonly isAside?: boolean;
}

/** Two rounds for any number of rows, but it needs a spare value for each. */
function allAtOnce(moves: readonly Move[], inTheWay: readonly Move[], parking: Parking): Round[] {
  const parked = new Map(inTheWay.map((move, index) => [move, parking(index)]));
  return [
    { changes: [...parked].map(([move, values]) => aside(move, values)), isAside: true },
    { changes: moves.map((move) => finalChange(move, parked.get(move))) },
  ];
}

/** Each row moves once its place is free, and only a cycle needs a spare value. Undefined if it has none. */
function oneAfterAnother(moves: readonly Move[], parking: Parking | undefined): Round[] | undefined {
  const waiting = new Map(moves.map((move) => [move, new Set(move.waitsFor)]));
  const followers = new Map(moves.map((move) => [move, [] as Move[]]));
  for (const move of moves) for (const holder of move.waitsFor) followers.get(holder)?.push(move);
  const freedBy = (move: Move): Move[] =>
    (followers.get(move) ?? []).filter(
      (follower) => waiting.get(follower)?.delete(move) && !waiting.get(follower)?.size,
    );

  const rounds: Round[] = [];
  const parked = new Map<Move, Values>();
  let ready = moves.filter((move) => !move.waitsFor.size);
  while (waiting.size) {
    if (!ready.length) {
      const move = [...waiting.keys()].find((each) => !parked.has(each));
      if (!parking || !move) return undefined;
      parked.set(move, parking(parked.size));
      rounds.push({ changes: [aside(move, parked.get(move) as Values)], isAside: true });
      ready = freedBy(move);
      continue;
    }
    rounds.push({ changes: ready.map((move) => finalChange(move, parked.get(move))) });
    for (const move of ready) {
      waiting.delete(move);
      parked.delete(move);
    }
    ready = ready.flatMap(freedBy);
  }
  return rounds;
}

/** Answers the fault that kept the rows from being written, and has then undone every round so far. */
async function attempt(run: WriteRun, table: Table, changes: readonly RowChange[]): Promise<Fault | undefined> {
  try {
    await sendUpdates(run, table, changes, false);
    return undefined;
  } catch (error) {
    if (!(error instanceof DatabaseError) || !REPEATABLE.includes(error.fault.kind)) throw error;
    await run.session.command(['rollback to savepoint reordering']);
    return error.fault;
  }
}

/** Answers whether the rows could step aside. Where one goes to its own place, a fault is the document's. */
async function writeRounds(run: WriteRun, table: Table, rounds: readonly Round[]): Promise<boolean> {
  for (const { changes, isAside } of rounds) {
    if (!isAside) await sendUpdates(run, table, changes);
    else if (await attempt(run, table, changes)) return false;
  }
  return true;
}

function cannotStepAside({ view }: WriteRun, table: Table, keys: readonly UniqueKey[], path: Path): CosmicError {
  const columns = [...new Set(keys.flatMap((key) => key.columns))];
  const isKnown = columns.every((column) => view.seesColumn(table, column));
  const names = isKnown ? ` of ${columns.map(({ name }) => quoted(name)).join(' and ')}` : '';
  return new CosmicError(
    'conflict',
    `These rows swap values${names} under a unique key, and none has a spare value to step aside to.`,
    {
      path,
      hint: 'That takes a column that can be null, or an integer with room left. Else move one row to a free value first, under an earlier key.',
    },
  );
}

/** `updateRows`, for rows that may take each other's places under a unique key. */
export async function updateInAnyOrder(run: WriteRun, table: Table, changes: readonly RowChange[]): Promise<void> {
  if (changes.length < 2) return updateRows(run, table, changes);
  const keys = keysAtStake(table, changes).filter(({ columns }) => maySelect(table, columns, run.databaseRole));
  if (!keys.length) return updateRows(run, table, changes);
  // They would ride behind the savepoint, and so find the rows unchanged.
  run.session.dropRiders();
  run.tally.count('rowsWritten', changes.length, run.path);
  await runWhatWaits(run);
  await run.session.command(['savepoint reordering']);
  const fault = await attempt(run, table, changes);
  if (!fault) return;
  const { moves, contested } =
    fault.kind === 'unique' ? await movesOf(run, table, keys, changes) : { moves: [], contested: [] };
  // Sent again, the statement fails as before, and its row is looked for.
  if (!contested.length) return sendUpdates(run, table, changes);

  const inTheWay = [...new Set(moves.flatMap((move) => [...move.waitsFor]))];
  const parkings = await parkingsFor(run, table, contested, inTheWay);
  const plans = [
    ...parkings.map((parking) => () => allAtOnce(moves, inTheWay, parking)),
    ...(parkings.length ? parkings : [undefined]).map((parking) => () => oneAfterAnother(moves, parking)),
  ];
  for (const plan of plans) {
    const rounds = plan();
    if (rounds && (await writeRounds(run, table, rounds))) return;
  }
  throw cannotStepAside(run, table, contested, inTheWay[0]?.change.path ?? run.path);
}
