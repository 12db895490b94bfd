// MariaDB runs several statements in one round trip if they stand in a block. Unlike the driver's setting for several
// statements, that lets no SQL of the application's do the same.
import type { Connection as Driver } from 'mysql2';
import { pacing } from '../../turns.js';
import type { Stored } from '../../values/column-type.js';
import { Collector, RiderRows, type StatementOptions, type StatementResult } from '../dialect.js';
import type { Statement } from '../fragment.js';

/** A longer statement takes so long that a round trip more does not count. */
export const LONGEST_IN_BLOCK = 65_536;

/** A block's statements are told apart by their result sets, so each must be known to give exactly one. */
export function outcomeOf({ pieces }: Statement): 'rows' | 'count' | undefined {
  const [first = '', last = ''] = [pieces[0], pieces.at(-1)];
  if (first.startsWith('select ') || (first.startsWith('insert ') && last.startsWith(' returning '))) return 'rows';
  return first.startsWith('update ') ? 'count' : undefined;
}

export interface Block {
  readonly text: string;
  readonly outcome: 'rows' | 'count';
  readonly riders: readonly string[];
}

export function sendBlock(
  driver: Driver,
  { text, outcome, riders }: Block,
  options: StatementOptions,
  resolve: (result: StatementResult) => void,
  reject: (error: unknown) => void,
): void {
  // The driver does not tell where a result set ends. Once the count's has begun, the main statement has succeeded.
  const main = outcome === 'count' || riders.length ? [text, 'select row_count()'] : [text];
  const sql = `begin not atomic ${[...(options.prelude ?? []), ...main, ...riders].join('; ')}; end`;
  const collector = new Collector(options);
  const riderRows = options.riders && new RiderRows(options.riders);
  /** Which result set is coming: the count's is 0, and the main statement's own is below it. */
  let place = outcome === 'rows' ? -2 : -1;
  let count = 0;
  const result = (ridden: StatementResult['ridden']): StatementResult => ({
    rows: collector.rows,
    affected: outcome === 'count' ? count : collector.count,
    names: [],
    types: () => Promise.resolve([]),
    ridden,
  });

  const pace = pacing(driver);
  const query = driver.query({ sql, rowsAsArray: true });
  query.on('fields', (fields?: unknown[]) => fields && ++place > 1 && riderRows?.endOne());
  query.on('result', (row: unknown) => {
    if (!Array.isArray(row)) return;
    pace();
    if (place > 0) return riderRows?.add(row as Stored[]);
    if (place === 0) return void (count = Number(row[0]));
    const overflow = collector.add(row as Stored[]);
    if (overflow) reject(overflow);
  });
  query.on('error', (error) => (place >= 0 && riderRows ? resolve(result(riderRows.failed(error))) : reject(error)));
  query.on('end', () => {
    if (place > 0) riderRows?.endOne();
    resolve(result(riderRows?.results));
  });
}
