// Writes a whole file to a table, in one transaction.
import type { Table } from '../catalog/catalog.js';
import type { Session } from '../database/session.js';
import type { Model } from '../document/model.js';
import { CosmicError } from '../errors.js';
import { writeJson } from '../language/json-value.js';
import { readStoredJson } from '../language/json/read-json.js';
import type { ImportCounts, ImportRequest } from '../pipeline.js';
import { explained } from '../service/explained.js';
import type { Service } from '../service/start.js';
import { RowMaker } from '../sheets/row-maker.js';
import { EMPTY, isGiven, type SheetRow } from '../sheets/sheet.js';
import { BatchDocuments } from './batch-documents.js';
import { type BatchOutcome, BatchWriter } from './batch-writer.js';
import { generationsIn } from './generations.js';
import { inBatches, ReadAhead } from './in-batches.js';
import { SeenKeys } from './seen-keys.js';
import { Spool } from './spool.js';
import { longTransaction } from './unlimited.js';

/** A deadlock or a lost connection starts the file again, but not for ever. */
const MOST_ATTEMPTS = 3;
const MOST_SORTED = 2000;
/** Rows that wait for each other are put in order within a batch, so theirs are this many times as large. */
const WAITING_BATCHES = 8;

/** A row on disk. Its values are kept as JSON, which holds long numbers; an empty list stands for an empty cell. */
type Parked = Omit<SheetRow, 'values'> & { readonly values: string };

const parked = (row: SheetRow): Parked => ({
  ...row,
  values: writeJson(row.values.map((value) => (value === EMPTY ? [] : [value]))),
});

function* unparked(spool: Spool<Parked>, direction?: 'backward'): Generator<SheetRow[]> {
  for (const rows of spool.lists(direction))
    yield rows.map((row) => ({ ...row, values: (readStoredJson(row.values) as unknown[][]).map(([value]) => value) }));
}

const byLine = (one: { line: number }, other: { line: number }): number => one.line - other.line;

/** Ends a transaction whose writes are not to be kept. */
class Undo extends Error {}

class ImportAttempt {
  readonly counts = { added: 0, changed: 0, bad: 0 };
  readonly bad = new Spool<Parked>();
  readonly written = new Spool<BatchOutcome['written'][number]>();
  private waiting = new Spool<Parked>();
  private readonly withoutId = new Spool<Parked>();
  private readonly seen = new SeenKeys();
  readonly documents: BatchDocuments;
  private readonly maker: RowMaker;
  private readonly writer: BatchWriter;
  private readonly generationsOf: ReturnType<typeof generationsIn>;

  constructor(
    session: Session,
    private readonly model: Model,
    private readonly table: Table,
    private readonly request: ImportRequest,
  ) {
    const { sheet, destination, caller, skipsBad } = request;
    const documents = (this.documents = new BatchDocuments(session, model, caller, table, sheet.by));
    documents.checkAllowed();
    this.maker = new RowMaker(sheet, destination, documents.read);
    this.writer = new BatchWriter(documents, sheet, this.maker, this.seen, skipsBad);
    this.generationsOf = generationsIn(sheet, table.name);
  }

  async writeAll(): Promise<void> {
    const batches = new ReadAhead(this.firstBatches());
    this.documents.meanwhile = () => batches.prefetch();
    for await (const rows of batches) await this.write(rows);
    await this.writeWaiting();
    if (this.withoutId.size) await this.documents.advanceCounters();
    for await (const rows of inBatches(unparked(this.withoutId))) await this.write(rows);
    await this.writeWaiting();
    for (const rows of this.waiting.lists()) this.bad.push(rows);
    this.counts.bad = this.bad.size;
  }

  private async *firstBatches(): AsyncGenerator<readonly SheetRow[]> {
    for await (const all of inBatches(this.request.sheet.rows())) {
      const rows = this.withIds(all);
      this.writer.planAhead(rows);
      yield rows;
    }
  }

  /** Puts off the rows whose id the database is to generate, so that none gets an id which a later line gives. */
  private withIds(rows: readonly SheetRow[]): readonly SheetRow[] {
    const counter = this.table.key.find((column) => column.autoIncrement);
    const place = this.request.sheet.columns.findIndex(({ target }) => target.name === counter?.name);
    if (place < 0) return rows;
    const lacksId = (row: SheetRow): boolean => !row.problems && !isGiven(row.values[place]);
    const later = rows.filter(lacksId);
    this.withoutId.push(later.map(parked));
    return later.length ? rows.filter((row) => !lacksId(row)) : rows;
  }

  /** Each pass goes the other way, so that a chain of rows is done in one, whichever way it runs. */
  private async writeWaiting(): Promise<void> {
    for (let before = Infinity; this.waiting.size && this.waiting.size < before;) {
      const { waiting } = this;
      before = waiting.size;
      this.waiting = new Spool();
      try {
        for await (const rows of inBatches(unparked(waiting, 'backward'), WAITING_BATCHES))
          await this.write(rows.map((row) => ({ ...row, problems: undefined })).sort(byLine));
      } finally {
        waiting.clear();
      }
    }
  }

  private async write(rows: readonly SheetRow[]): Promise<void> {
    const { counts } = this;
    const outcomes: BatchOutcome[] = [];
    for (const generation of rows.length ? this.generationsOf(rows) : [])
      outcomes.push(await this.writer.write(generation));
    for (const { added, changed } of outcomes) {
      counts.added += added;
      counts.changed += changed;
    }
    this.bad.push(outcomes.flatMap(({ bad }) => bad.map((row) => parked({ ...row, values: [] }))).sort(byLine));
    this.waiting.push(outcomes.flatMap(({ waiting }) => waiting.map(parked)).sort(byLine));
    if (this.model.config.hooks?.afterCommit) this.written.push(outcomes.flatMap(({ written }) => written));
    this.request.onProgress?.(counts.added + counts.changed + this.bad.size);
  }

  close(): void {
    for (const spool of [this.bad, this.written, this.waiting, this.withoutId]) spool.clear();
    this.seen.close();
  }
}

export async function importSheet(service: Service, request: ImportRequest): Promise<ImportCounts> {
  const { caller, destination, isDryRun, skipsBad } = request;
  const model = service.models.current;
  const table = model.catalog.tables.get(destination.table.name) as Table;
  let attempt: ImportAttempt | undefined;
  let attempts = 0;
  const work = async (session: Session): Promise<void> => {
    attempt?.close();
    if (++attempts > MOST_ATTEMPTS)
      throw new CosmicError('unavailable', 'The database was too busy or was lost, and nothing was written.');
    attempt = new ImportAttempt(session, model, table, request);
    // A constraint that waits for the commit could not name its row.
    await session.command(model.dialect.transaction.checkDeferred);
    await attempt.writeAll();
    if (isDryRun || (attempt.counts.bad && !skipsBad)) throw new Undo();
    await attempt.documents.advanceCounters();
  };
  try {
    const isWritten = await service.servers.run(longTransaction('write'), { mayUseReplica: false }, work).then(
      () => true,
      (error: unknown) => (error instanceof Undo ? false : Promise.reject(error as Error)),
    );
    const { counts, bad, written } = attempt as ImportAttempt;
    for (const documents of isWritten ? written.lists() : []) {
      for (const [action, json] of documents)
        await service.afterCommit.callHook(model, caller, [{ key: table.name, table: table.name, action, json }]);
    }
    // Rows that have had to wait come last, unless all are few enough to be sorted.
    const lists = bad.size > MOST_SORTED ? unparked(bad) : [[...unparked(bad)].flat().sort(byLine)];
    for (const rows of lists) if (rows.length) await request.onBad(rows);
    return { ...counts, isWritten };
  } catch (error) {
    throw explained(service, error, request);
  } finally {
    attempt?.close();
  }
}
