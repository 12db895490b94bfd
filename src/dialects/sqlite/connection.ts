import type { Database, Statement as Prepared } from 'better-sqlite3';
import { LRUCache } from 'lru-cache';
import type { Codec } from '../../values/codec.js';
import type { Stored } from '../../values/column-type.js';
import {
  Collector,
  type Connection,
  GaveUp,
  Overflow,
  type StatementOptions,
  type StatementResult,
} from '../dialect.js';
import type { Statement } from '../fragment.js';
import { registerFunctions } from './functions.js';
import { type Ending, resultOf } from './result.js';
import { type BoundTuples, isBoundTuples, tuplesTable } from './values.js';

const KEPT_STATEMENTS = 300;
/** The statement cache's size, in characters of SQL. A compiled statement takes many times the size of its text. */
const KEPT_TEXT = 500_000;

const ROWS_PER_LOOK = 512;
/** JSON is built in one piece, which nothing counts while it grows. These bound its memory. */
const BUILDING_MS = 25;
const BUILDING_BYTES = 2_000_000;

export interface Running {
  readonly rows: IterableIterator<Stored[]>;
  end(): Ending;
}

export class SqliteConnection implements Connection {
  private readonly prepared = new LRUCache<string, Prepared>({
    max: KEPT_STATEMENTS,
    maxSize: KEPT_TEXT,
    sizeCalculation: (_, text) => text.length + 1,
  });
  private readonly tableWidths = new Set<number>();
  private boundTuples: BoundTuples[] = [];
  private deadline = Infinity;
  private turnEnd = Infinity;
  private building?: { readonly codecs: readonly Codec[]; readonly end: number; bytes: number };

  constructor(private readonly database: Database) {
    registerFunctions(database, () => this.checkClock());
    database.function('cosmicql_encode', { safeIntegers: true, directOnly: true }, (codec, value) =>
      this.encode(Number(codec), value as NonNullable<Stored>),
    );
  }

  run(statement: Statement, values: readonly unknown[], options: StatementOptions): Promise<StatementResult> {
    return new Promise((resolve) => {
      try {
        const running = this.start(statement.text, values, options);
        const collector = new Collector(options);
        for (const row of running.rows) {
          const overflow = collector.add(row);
          if (overflow) throw overflow;
          if (collector.count % ROWS_PER_LOOK === 0) this.checkClock();
        }
        resolve(resultOf(collector, running.end()));
      } finally {
        this.forget();
      }
    });
  }

  /** Starts a statement. Call `forget` once its rows have been read, or given up. */
  start(
    text: string,
    values: readonly unknown[],
    options: Pick<StatementOptions, 'deadline' | 'turnMs' | 'describe' | 'building'>,
  ): Running {
    this.deadline = options.deadline;
    this.turnEnd = options.turnMs === undefined ? Infinity : performance.now() + options.turnMs;
    this.building = options.building && { codecs: options.building, end: performance.now() + BUILDING_MS, bytes: 0 };
    const bound = this.bindable(values);
    const statement = this.prepare(text);
    if (!statement.reader) {
      const { changes } = statement.run(bound);
      return { rows: [].values(), end: () => ({ changes, columns: [] }) };
    }
    // Fetching all at once is quicker, where the rows are known to be small.
    const isSmall =
      options.building !== undefined ||
      (!options.describe && (text.startsWith('insert ') || text.endsWith(' limit 1')));
    return {
      rows: (isSmall ? statement.all(bound).values() : statement.iterate(bound)) as IterableIterator<Stored[]>,
      end: () => ({ columns: options.describe ? statement.columns() : [] }),
    };
  }

  forget(): void {
    this.boundTuples = [];
    this.deadline = this.turnEnd = Infinity;
    this.building = undefined;
  }

  isInTransaction(): boolean {
    return this.database.inTransaction;
  }

  abandon(): boolean {
    if (this.database.inTransaction) this.database.exec('rollback');
    this.database.pragma('query_only = off');
    return true;
  }

  private encode(codec: number, value: NonNullable<Stored>): string {
    const { building } = this;
    const text = building?.codecs[codec]?.toJson(value);
    if (!building || text === undefined || (building.bytes += text.length) > BUILDING_BYTES) throw new GaveUp();
    return text;
  }

  private checkClock(): void {
    const now = performance.now();
    if (now > this.deadline) throw new Overflow('time');
    if (this.building && now > this.building.end) throw new GaveUp();
    if (now > this.turnEnd) throw new Overflow('turn');
  }

  private bindable(values: readonly unknown[]): readonly unknown[] {
    // An insert passes all the values of its VALUES list as one array.
    if (Array.isArray(values[0])) return values[0];
    return values.map((value) => (isBoundTuples(value) ? this.handleOf(value) : value));
  }

  private prepare(text: string): Prepared {
    let statement = this.prepared.get(text);
    if (!statement) {
      statement = this.database.prepare(text).safeIntegers();
      if (statement.reader) statement.raw();
      // Some pragmas act when they are prepared, and not when they run.
      if (!text.startsWith('pragma')) this.prepared.set(text, statement);
    }
    return statement;
  }

  /**
   * Makes the tuples available to SQL, and returns the handle to bind. They are served by a virtual table, which keeps
   * each value's type and has no limit on their number.
   */
  private handleOf(tuples: BoundTuples): number {
    if (!this.tableWidths.has(tuples.width)) {
      this.tableWidths.add(tuples.width);
      const rowsOf = (handle: unknown): Iterable<unknown[]> => this.boundTuples[Number(handle)]?.rows ?? [];
      this.database.table(tuplesTable(tuples.width), {
        columns: ['i', ...Array.from({ length: tuples.width }, (_, index) => `c${index}`)],
        parameters: ['handle'],
        directOnly: true,
        *rows(handle) {
          yield* rowsOf(handle);
        },
      });
    }
    return this.boundTuples.push(tuples) - 1;
  }
}

/** One wrapper for each database. Gateways that share an application's connection also share its SQL functions. */
const attached = new WeakMap<Database, Connection>();

export function attach(database: Database): Connection {
  if (!attached.has(database)) attached.set(database, new SqliteConnection(database));
  return attached.get(database) as Connection;
}
