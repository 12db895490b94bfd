import type { View } from '../access/view.js';
import type { Column } from '../catalog/catalog.js';
import type { Audience } from '../database/explain-fault.js';
import type { Query, Session } from '../database/session.js';
import { Overflow, type StatementOptions, type StatementResult } from '../dialects/dialect.js';
import { compile, type Sql, type Statement } from '../dialects/fragment.js';
import type { Path } from '../errors.js';
import type { Bindings } from '../plan/query.js';
import { limitExceeded, type Tally } from '../plan/tally.js';
import type { Caller } from '../settings.js';
import type { Rendering } from '../sql/select.js';
import type { RemoteCalls } from './answer/remote-calls.js';
import type { Step } from './dispatch.js';
import type { Touched } from './touched.js';

/** One attempt at a document. */
export interface Run {
  readonly session: Session;
  readonly rendering: Rendering;
  readonly view: View;
  readonly audience: Audience;
  readonly caller: Caller;
  /** The PostgreSQL role that the statements run as, if not the connection's own. */
  readonly databaseRole?: string;
  /** With row-level security, gives the transaction the caller's database role and claims. */
  actAsCaller(): Promise<void>;
  readonly tally: Tally;
  readonly remoteCalls: RemoteCalls;
  /** Whether the transaction may write. */
  readonly writes: boolean;
  /** Whether the document is one write that needs no check after its statement, so that the commit may go with that. */
  readonly commitsAtOnce: boolean;
  /**
   * Set for an import, which moves the counters of keys by itself, and only notes here the greatest ids that it gives. It
   * may give them even for a column that is `generated always as identity`, as PostgreSQL's COPY may.
   */
  readonly importedIds?: Map<Column, bigint>;
  /** The steps after this one that are ready to run, with no hook or `$ref` in between. */
  readonly nextSteps: readonly Step[];
  readonly touched: Touched;
}

/** Twice the limit, since a fetched value can be longer than its JSON: binary data comes in hexadecimal. */
const mostBytes = ({ tally }: Run): number => 2 * tally.limits.responseBytes + 1_000_000;

export function sendAlong(run: Run, queries: readonly Query[]): void {
  run.session.sendAlong(queries, mostBytes(run));
}

export function send({ session, rendering }: Run, sql: Sql, bindings?: Bindings): Promise<StatementResult> {
  return session.run(compile(sql, rendering.syntax.placeholder, bindings), bindings);
}

/** Runs a query, and stops fetching once its rows cannot fit in `limits.responseBytes`. */
export async function fetchWithinLimits(
  run: Run,
  statement: Statement,
  bindings: Bindings,
  path: Path,
  { rows, describe, onRow }: Partial<StatementOptions> = {},
): Promise<StatementResult> {
  try {
    return await run.session.run(statement, bindings, {
      rows,
      describe,
      onRow,
      bytes: mostBytes(run),
    });
  } catch (error) {
    if (!(error instanceof Overflow) || error.of === 'time' || error.of === 'turn') throw error;
    throw limitExceeded(error.of === 'rows' ? 'rowsReturned' : 'responseBytes', run.tally.limits, path);
  }
}
