// Finds the tables that have rows in the bin. A table's "bin" is its soft-deleted rows.
import { type Json, plainText, rowsIn } from '../data/json.js';
import { columnNamed, may, type Table } from '../data/tables.js';
import type { Session } from '../state/session.js';
import { runAll } from './run-all.js';

export interface Bin {
  readonly table: Table;
  /** Which of its rows are listed. `top` leaves out those that went with a parent. */
  readonly trashed: 'top' | 'only';
  /** Unknown to a role that may use no aggregates. */
  readonly count?: number;
  /** When its newest row was trashed, if the table records that. */
  readonly latest?: string;
}

export const canOpenBin = (table: Table): boolean => may(table, 'read') && may(table, 'restore');
export const mayCount = ({ description }: Session): boolean => description.aggregates !== false;

/** The trash column, if it is readable and holds the time of trashing. A boolean one does not. */
export function timeColumn(table: Table): string | undefined {
  const column = columnNamed(table, table.trashColumn);
  return column?.read && column.kind !== 'boolean' ? column.name : undefined;
}

export const asTime = (value: Json | undefined): string | undefined =>
  typeof value === 'string' && /^\d{4}-/.test(value) && !Number.isNaN(Date.parse(value)) ? value : undefined;

export const newestFirst = (one?: string, other?: string): number =>
  (other ? Date.parse(other) : 0) - (one ? Date.parse(one) : 0);

/** Reads one row, or none: the bin's count and latest time, or without aggregates its newest row. */
function summaryOf(table: Table, mayAggregate: boolean): object {
  const max = timeColumn(table);
  if (mayAggregate) return { include: [{ count: '*' }, ...(max ? [{ max }] : [])] };
  return { include: max && [{ column: max, as: 'max' }], order: max && { [max]: 'desc' }, limit: 1 };
}

async function binsWithRows(
  session: Session,
  tables: readonly Table[],
  trashed: Bin['trashed'],
  signal: AbortSignal,
): Promise<Bin[]> {
  const operations = tables.map((table) => ({ table, keys: { trashed, ...summaryOf(table, mayCount(session)) } }));
  const answers = await runAll(session.api, operations, signal);
  return tables
    .flatMap((table, index) =>
      rowsIn(answers[index]).map((summary) => ({
        table,
        trashed,
        count: mayCount(session) ? Number(plainText(summary.get('count') ?? null)) : undefined,
        latest: timeColumn(table) && asTime(summary.get('max')),
      })),
    )
    .filter(({ count }) => count !== 0)
    .sort((one, other) => newestFirst(one.latest, other.latest));
}

/** Loads the bins that are not empty, starting with the one that had a row trashed most recently. */
export async function loadBins(session: Session, only: Table | undefined, signal: AbortSignal): Promise<Bin[]> {
  const tables = (only ? [only] : [...session.tables.values()]).filter(canOpenBin);
  const bins = await binsWithRows(session, tables, 'top', signal);
  if (bins.length || only || !tables.some(({ cascades }) => cascades)) return bins;
  // Rows that took each other along in a cycle have no top. The bin must not pass for empty while it holds them.
  return binsWithRows(session, tables, 'only', signal);
}
