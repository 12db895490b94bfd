// Which rows of an update take the place that another one of them has under a unique key.
import type { Column, Table } from '../../catalog/catalog.js';
import type { OtherKey } from '../../catalog/stored-schema.js';
import { storedRows } from '../../plan/write/look-ups.js';
import { Increment, isPlain, type Value } from '../../plan/write/write-plan.js';
import { storedToJson } from '../../values/codec.js';
import { type ColumnType, isNumeric, type Stored } from '../../values/column-type.js';
import { decimalSum } from '../../values/decimal-sum.js';
import { digitsOf, plainText } from '../../values/decimal-text.js';
import { findRows } from './find-rows.js';
import type { RowChange } from './row-change.js';
import type { WriteRun } from './write-run.js';

/** A row's values in the columns of unique keys, before and after its change. */
export interface Move {
  readonly change: RowChange;
  readonly before: ReadonlyMap<Column, Stored>;
  readonly after: ReadonlyMap<Column, Stored>;
  /** The rows that have to leave before it can move. */
  readonly waitsFor: Set<Move>;
}

export type UniqueKey = Pick<OtherKey<Column>, 'columns' | 'equalNulls'>;

/** The unique keys, besides the id, of which the rows change a column. */
export function keysAtStake(table: Table, changes: readonly RowChange[]): UniqueKey[] {
  const keys = [...table.uniqueKeys.map((columns) => ({ columns })), ...table.otherKeys];
  const isMoved = (column: Column): boolean =>
    !table.key.includes(column) && changes.some(({ values }) => values.has(column));
  return keys.filter(({ columns }) => columns.some(isMoved));
}

function incremented({ kind }: ColumnType, stored: Stored, amount: NonNullable<Stored>): Stored {
  const [one, other] = [digitsOf(stored), digitsOf(amount)];
  if (kind === 'float' || !one || !other) return stored === null ? null : Number(stored) + Number(amount);
  const total = plainText(decimalSum(one, other));
  return one.fraction || other.fraction ? total : BigInt(total);
}

function valueAfter({ type }: Column, stored: Stored, value: Value | undefined): Stored {
  if (value instanceof Increment) return incremented(type, stored, value.amount);
  return isPlain(value) ? value : stored;
}

const trimmed = (json: string): string => json.replace(/(?<! ) +(?="$)/, '');
const lowered = (json: string): string => json.toLowerCase();
const withoutAccents = (json: string): string => json.normalize('NFD').replace(/\p{M}/gu, '');

/** What a collation may take for equal. A wrong guess that two rows meet only makes one of them step aside. */
const FOLDS: readonly ((json: string) => string)[] = [
  trimmed,
  lowered,
  (json) => lowered(trimmed(json)),
  (json) => withoutAccents(lowered(trimmed(json))),
];

/** Answers a function that finds the rows which hold the place that some values would take. */
function holdersUnder({ columns, equalNulls }: UniqueKey, moves: readonly Move[]): (values: Move['after']) => Move[] {
  const finder = (fold: (json: string) => string): ((values: Move['after']) => Move | undefined) => {
    const placeOf = (values: Move['after']): string =>
      columns.map((column) => fold(storedToJson(column.codec, values.get(column)))).join();
    const holders = new Map(moves.map((move) => [placeOf(move.before), move]));
    return (values) => holders.get(placeOf(values));
  };
  const exactly = finder((json) => json);
  const loosely = columns.some(({ type }) => !isNumeric(type)) ? FOLDS.map(finder) : [];
  return (values) => {
    if (columns.some((column) => values.get(column) === null && !equalNulls?.includes(column))) return [];
    const holder = exactly(values);
    return holder ? [holder] : loosely.flatMap((find) => find(values) ?? []);
  };
}

export const isChanged = (column: Column, { before, after }: Move): boolean =>
  storedToJson(column.codec, before.get(column)) !== storedToJson(column.codec, after.get(column));

/** Answers the moves, and the keys under which one of them waits for another. */
export async function movesOf(
  run: WriteRun,
  table: Table,
  keys: readonly UniqueKey[],
  changes: readonly RowChange[],
): Promise<{ moves: Move[]; contested: UniqueKey[] }> {
  const columns = [...new Set([...table.key, ...keys.flatMap((key) => key.columns)])];
  const found = await findRows(
    run,
    storedRows(table, columns),
    changes.map((change) => change.key),
  );
  const moves = found.map((stored): Move => {
    const change = changes[stored.place] as RowChange;
    const before = new Map(columns.map((column) => [column, stored.valuesOf([column])[0] ?? null]));
    const after = new Map(
      [...before].map(([column, value]) => [column, valueAfter(column, value, change.values.get(column))]),
    );
    return { change, before, after, waitsFor: new Set() };
  });
  const contested = keys.filter((key) => {
    const moving = moves.filter((move) => key.columns.some((column) => isChanged(column, move)));
    const holdersOf = holdersUnder(key, moving);
    const waiting = moving.filter((move) => {
      const others = holdersOf(move.after).filter((holder) => holder !== move);
      for (const holder of others) move.waitsFor.add(holder);
      return others.length > 0;
    });
    return waiting.length > 0;
  });
  return { moves, contested };
}
