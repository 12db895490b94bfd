import type { Column, Table } from '../../catalog/catalog.js';
import type { Tuple } from '../../dialects/syntax.js';
import { unsupported } from '../../plan/refusals.js';
import { limitExceeded } from '../../plan/tally.js';
import { storedRows } from '../../plan/write/look-ups.js';
import { type ChosenRows, type Finder, type GivenRow, isPlain } from '../../plan/write/write-plan.js';
import { statementOf } from '../../sql/select.js';
import { identityOf } from '../../values/codec.js';
import type { Stored } from '../../values/column-type.js';
import { mayStandForOtherText, respellingTest } from '../../values/spellings.js';
import type { WriteRun } from './write-run.js';

const NO_COLUMNS: readonly Column[] = [];

/** A stored row that a finder has fetched. */
export class StoredRow {
  /** Which of the keys given to `findRows` found it, as an index. */
  readonly place: number;
  readonly key: Tuple;

  constructor(
    private readonly finder: Finder,
    private readonly row: Tuple,
    /** The columns whose given value is the stored one in another spelling. */
    readonly respelt: readonly Column[] = NO_COLUMNS,
    /** The columns whose value was sent back as it was read. */
    readonly unchanged: readonly Column[] = NO_COLUMNS,
  ) {
    this.place = Number(row[0]) - 1;
    this.key = row.slice(1, finder.table.key.length + 1);
  }

  get table(): Table {
    return this.finder.table;
  }

  valuesOf(columns: readonly Column[]): Stored[] {
    return columns.map((column) => this.row[this.finder.columns.indexOf(column) + 1] ?? null);
  }

  /** The computed values that the finder selects after the table's columns. */
  get extras(): Tuple {
    return this.row.slice(this.finder.columns.length + 1);
  }
}

/** Takes the finder's `compared` columns off each fetched row, so that a large batch need not keep them all. */
function rowReader(finder: Finder): (fetched: Stored[], given: GivenRow | undefined) => StoredRow {
  const { compared = NO_COLUMNS } = finder;
  if (!compared.length) return (fetched) => new StoredRow(finder, fetched);
  const tests = compared.map(respellingTest);
  return (fetched, given) => {
    const stored = fetched.splice(-compared.length);
    const isReadable = finder.flagsReadable && fetched.pop() !== null;
    const sent = isReadable ? given?.sentBack : undefined;
    const unchanged = sent?.filter(({ column, equals }) => equals(stored[compared.indexOf(column)] ?? null));
    const respelt = compared.filter((column, index) => {
      const value = given?.values.get(column);
      return isPlain(value) && tests[index]?.(stored[index] ?? null, value);
    });
    return new StoredRow(
      finder,
      fetched,
      respelt.length ? respelt : NO_COLUMNS,
      unchanged?.map(({ column }) => column),
    );
  };
}

/** A row is written by the key that was fetched of it, so that has to find it again. */
async function checkKeys(run: WriteRun, table: Table, rows: readonly StoredRow[]): Promise<void> {
  const refusal = (id: string): Error => unsupported(`A row has ${id}, and so cannot be told from others.`, run.path);
  if (rows.some(({ key }) => key.includes(null))) throw refusal('null for its id');
  const doubtful = rows
    .map(({ key }) => key)
    .filter((key) => table.key.some(({ type }, index) => mayStandForOtherText(type, key[index] ?? null)));
  if (doubtful.length && (await keysThatMatch(run, storedRows(table), doubtful)).size < doubtful.length)
    throw refusal('an id that is not stored as it is read, such as text that is not valid in its encoding');
}

/**
 * Runs a finder. The rows come in the order of `keys`, or without keys in the order that the finder gives. `given` are
 * the rows that the keys come from, or the one that stands for all.
 */
export async function findRows(
  run: WriteRun,
  finder: Finder,
  keys?: readonly Tuple[],
  given: readonly GivenRow[] = [],
): Promise<StoredRow[]> {
  if (keys?.length === 0) return [];
  const found: StoredRow[] = [];
  const read = rowReader(finder);
  const onRow = (row: Stored[]): void => void found.push(read(row, given[keys ? Number(row[0]) - 1 : 0]));
  const bindings = { inputs: run.inputs, keys };
  if (finder.partlyLocking)
    await run.session.run(statementOf(run.rendering, finder.partlyLocking, bindings), bindings, { onRow() {} });
  await run.session.run(statementOf(run.rendering, finder.select, bindings), bindings, { onRow });
  if (found.length > run.tally.limits.rowsWritten) throw limitExceeded('rowsWritten', run.tally.limits, run.path);
  if (finder.target) await checkKeys(run, finder.table, found);
  return keys ? found.sort((one, other) => one.place - other.place) : found;
}

/** Finds and locks the rows that a write names by ids or by a `where`. A row that is named twice comes once. */
export async function findChosenRows(run: WriteRun, { find, rows }: ChosenRows): Promise<StoredRow[]> {
  const ids = rows?.map((row) => row.id);
  return distinctRows(await findRows(run, find, ids));
}

/** The indexes of the keys that find a row. */
export async function keysThatMatch(run: WriteRun, finder: Finder, keys: readonly Tuple[]): Promise<Set<number>> {
  return new Set((await findRows(run, finder, keys)).map((found) => found.place));
}

/** Drops each item whose key an earlier one has, or that is in `seen`. Adds the keys to `seen`. */
export function distinct<T>(items: readonly T[], keyOf: (item: T) => Tuple, seen = new Set<unknown>()): T[] {
  return items.filter((item) => seen.size < seen.add(identityOf(keyOf(item))).size);
}

export function distinctRows(rows: readonly StoredRow[], seen?: Set<unknown>): StoredRow[] {
  return distinct(rows, (row) => row.key, seen);
}
