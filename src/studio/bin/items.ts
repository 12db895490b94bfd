// Reads trashed rows, each with who trashed it and what a cascade took along.
import { type Json, plainText, type Row, rowsIn } from '../data/json.js';
import { keyIdentity, keyLabel, keyOf, type Table, titleColumn, whereKeyIn } from '../data/tables.js';
import type { Session } from '../state/session.js';
import { asTime, type Bin, canOpenBin, mayCount, newestFirst, timeColumn } from './bins.js';
import { runAll } from './run-all.js';
import { personLookUp } from './trashed-by.js';
import { cascadesOf, type WayDown } from './ways-down.js';

/** The rows of one table that went to the bin with an item. */
export interface Fold extends WayDown {
  readonly table: Table;
  /** Unknown to a role that may use no aggregates. */
  readonly count?: number;
}

export interface Item {
  readonly id: string;
  /** Its table and key, as in "task 6". */
  readonly name: string;
  /** A text of the row, or else all of it. */
  readonly title: Json;
  readonly table: Table;
  readonly row: Row;
  readonly key?: Row;
  readonly trashedAt?: string;
  readonly trashedBy?: string;
  readonly folds: readonly Fold[];
}

interface ItemReader {
  readonly maybeWith?: ReadonlyMap<string, object>;
  readonly itemOf: (answer: Row, index: number) => Item;
}

// These stand beside the columns of a row, so they have names that no column is likely to have.
const PERSON = 'bin:person';
const COUNT = 'bin:count';
const foldName = (index: number): string => `bin:fold${index}`;

/** The trashed rows below each parent, summed up by the time of their trashing. */
function timesBelow(session: Session, { table, relation, many }: Fold): object {
  const time = timeColumn(table);
  const include = time ? [time] : [];
  const read = { ...relation, trashed: 'only', include };
  if (!many) return read;
  if (mayCount(session)) return { ...read, include: [...include, { count: '*', as: COUNT }], groupBy: time && include };
  return time ? { ...read, distinct: true } : { ...read, limit: 1 };
}

/** The rows of a cascade share their parent's time. Where either time is hidden, every trashed row below counts. */
function withCount(session: Session, fold: Fold, times: Json | undefined, trashedAt?: string): Fold[] {
  const time = trashedAt && timeColumn(fold.table);
  const count = rowsIn(times)
    .filter((group) => !time || group.get(time) === trashedAt)
    .reduce((sum, group) => sum + Number(plainText(group.get(COUNT) ?? '1')), 0);
  return count ? [{ ...fold, count: mayCount(session) ? count : undefined }] : [];
}

/** Where ids are text, a foreign key may be the first text in a row. It says nothing about that row. */
function titleOf(table: Table): string | undefined {
  const ids = [
    table.trashedByColumn,
    ...table.relations.flatMap(({ on = {}, many }) => (many ? [] : Object.values(on))),
  ];
  return titleColumn({ ...table, columns: table.columns.filter(({ name }) => !ids.includes(name)) })?.name;
}

function readerOf(session: Session, table: Table): ItemReader {
  const title = titleOf(table);
  const person = personLookUp(session, table);
  const folds = cascadesOf(session, table).filter((way): way is Fold => !!way.table && canOpenBin(way.table));
  const maybeWith = new Map(folds.map((fold, index) => [foldName(index), timesBelow(session, fold)]));
  if (person) maybeWith.set(PERSON, person.read);

  function itemOf(answer: Row, index: number): Item {
    const row = new Map([...answer].filter(([name]) => !maybeWith.has(name)));
    const key = keyOf(table, row);
    const trashedAt = asTime(row.get(table.trashColumn ?? ''));
    const stamped = row.get(table.trashedByColumn ?? '') ?? null;
    return {
      id: `${table.name} ${key ? keyIdentity(key) : index}`,
      name: key ? `${table.name} ${keyLabel(key)}` : table.name,
      title: row.get(title ?? '') || row,
      table,
      row,
      key,
      trashedAt,
      trashedBy: person?.nameOf(answer.get(PERSON)) ?? (stamped === null ? undefined : plainText(stamped)),
      folds: key ? folds.flatMap((fold, at) => withCount(session, fold, answer.get(foldName(at)), trashedAt)) : [],
    };
  }
  return { maybeWith: maybeWith.size ? maybeWith : undefined, itemOf };
}

/** The newest rows of all these bins together. */
export async function loadItems(
  session: Session,
  bins: readonly Bin[],
  limit: number,
  signal: AbortSignal,
): Promise<Item[]> {
  const reads = bins.slice(0, limit).map(({ table, trashed }) => {
    const time = timeColumn(table);
    const { maybeWith, itemOf } = readerOf(session, table);
    return { table, itemOf, keys: { trashed, order: time && { [time]: 'desc' }, limit, maybeWith } };
  });
  const answers = await runAll(session.api, reads, signal);
  return reads
    .flatMap(({ itemOf }, place) => rowsIn(answers[place]).map(itemOf))
    .sort((one, other) => newestFirst(one.trashedAt, other.trashedAt))
    .slice(0, limit);
}

/** The first rows of one of an item's folds. */
export async function loadFolded(
  session: Session,
  { table, key, trashedAt }: Item,
  fold: Fold,
  limit: number,
  signal: AbortSignal,
): Promise<Item[]> {
  const { maybeWith, itemOf } = readerOf(session, fold.table);
  const time = trashedAt && timeColumn(fold.table);
  const where = time ? { [time]: trashedAt } : undefined;
  const folded = { ...fold.relation, trashed: 'only', where, limit: fold.many ? limit : undefined, maybeWith };
  const keys = { trashed: 'only', where: whereKeyIn(table, key ? [key] : []), include: [], maybeWith: { folded } };
  const [answer] = await runAll(session.api, [{ table, keys }], signal);
  return rowsIn(rowsIn(answer)[0]?.get('folded')).map(itemOf);
}
