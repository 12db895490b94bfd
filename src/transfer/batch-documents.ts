// The documents of an import, which all run in its one transaction, as its caller.
import type { Role } from '../access/view.js';
import { passId } from '../actions/rows/insert-rows.js';
import { startWrite } from '../actions/rows/write-run.js';
import type { Run } from '../actions/run.js';
import type { Column, Table } from '../catalog/catalog.js';
import type { Session } from '../database/session.js';
import { newUsage, Race } from '../database/transaction.js';
import { checkWrites, planWrites } from '../document/bad-rows/find-bad-rows.js';
import { findHolders, valueIdentity } from '../document/bad-rows/holders.js';
import { execute, startRun } from '../document/execute.js';
import type { Model } from '../document/model.js';
import type { Preparation } from '../document/preparation.js';
import { preparationFor, type PreparedDocument, prepareDocument } from '../document/prepare-document.js';
import { CosmicError } from '../errors.js';
import { type Document, documentOn } from '../language/document.js';
import { isList, type JsonObject } from '../language/json-value.js';
import { readStoredJson } from '../language/json/read-json.js';
import { BadRows, type Failure, ROW_CODES } from '../plan/write/bad-rows.js';
import { matchKeyNamed } from '../plan/write/choose-rows.js';
import type { Caller } from '../settings.js';
import { atOnce } from '../turns.js';
import { unlimited } from './unlimited.js';

export interface Batch {
  readonly action: 'add' | 'fixOrAdd';
  readonly rows: readonly JsonObject[];
  /** Its plan, if that has been made ahead. It serves one try. */
  readonly prepared?: PreparedDocument;
}

/** What a row's key has found. */
export interface Match {
  /** Equal for keys that are surely the same. Absent if the row has no key, or a bad one. */
  readonly identity?: string;
  /** Likewise, of the stored row's key, which a collation may have found under another spelling. */
  readonly storedIdentity?: string;
}

export class BatchDocuments {
  /** Called while the database is likely to be busy with a batch. */
  meanwhile?: () => void;
  private readonly role: Role;
  private readonly greatestIds = new Map<Column, bigint>();

  constructor(
    private readonly session: Session,
    private readonly model: Model,
    private readonly caller: Caller,
    readonly table: Table,
    private readonly by: readonly string[] | undefined,
  ) {
    this.role = unlimited(model.roles.named(caller.role));
  }

  /** Whether a hook may change a batch, so that the path of a refusal need not lead to the row that was given. */
  get isHooked(): boolean {
    return this.model.config.hooks?.beforeOperation !== undefined;
  }

  private documentOf({ action, rows }: Batch): Document {
    return documentOn(this.table.name, action === 'add' ? { add: rows } : { fixOrAdd: rows, by: this.by });
  }

  private get preparation(): Preparation {
    return preparationFor(this.model, { caller: this.caller }, this.role);
  }

  private async startLooking(): Promise<Run> {
    const run = startRun(this.session, this.preparation, { writes: true });
    await run.actAsCaller();
    return run;
  }

  private prepare(document: Document): PreparedDocument {
    return atOnce(prepareDocument(this.model, document, { caller: this.caller }, this.role));
  }

  /** The batch with its plan. One that is refused gets none, and is refused again when it is written. */
  planned(batch: Batch): Batch {
    try {
      return { ...batch, prepared: this.prepare(this.documentOf(batch)) };
    } catch (error) {
      if (error instanceof CosmicError) return batch;
      throw error;
    }
  }

  private async run(prepared: PreparedDocument): Promise<string> {
    // The short statements before an INSERT are over by then.
    const timer = prepared.writes ? setTimeout(() => this.meanwhile?.(), 1) : undefined;
    const importedIds = new Map<Column, bigint>();
    const { results } = await execute(
      this.session,
      { ...prepared, commitsAtOnce: false, importedIds },
      newUsage(),
    ).finally(() => clearTimeout(timer));
    for (const [column, id] of importedIds)
      if (id >= (this.greatestIds.get(column) ?? id)) this.greatestIds.set(column, id);
    return results?.values().next().value as string;
  }

  /** Moves the counters past the ids that have been written. That cannot be undone, so call it as late as may be. */
  async advanceCounters(): Promise<void> {
    for (const [column, id] of this.greatestIds) await passId(await this.startLooking(), column, id);
    this.greatestIds.clear();
  }

  /** Throws what would refuse every row, such as a missing grant. */
  checkAllowed(): void {
    this.prepare(this.documentOf({ action: this.by ? 'fixOrAdd' : 'add', rows: [] }));
  }

  readonly read = async ({ from, ...read }: JsonObject): Promise<JsonObject[]> => {
    const rows = readStoredJson(
      await this.session.undoable(() => this.run(this.prepare(documentOn(from as string, read)))),
    );
    return (isList(rows) ? rows : []) as JsonObject[];
  };

  /** Answers the ids as JSON, or else the refusal, with nothing written. */
  async write(batch: Batch): Promise<string | CosmicError> {
    try {
      return await this.session.undoable(() => this.run(batch.prepared ?? this.prepare(this.documentOf(batch))));
    } catch (thrown) {
      const error = thrown instanceof Race ? thrown.conflict : thrown;
      if (!(error instanceof CosmicError) || !ROW_CODES.includes(error.code)) throw error;
      // Every row would lack the privilege.
      if (error.cause && this.model.dialect.readFault(error.cause)?.cause === 'privilege') throw error;
      return error;
    }
  }

  /** Those that are certain without writing. */
  async failuresIn(batch: Batch): Promise<Failure[]> {
    const badRows = new BadRows(Infinity);
    const writes = atOnce(planWrites(this.preparation, this.documentOf(batch), badRows));
    await checkWrites(await this.startLooking(), this.model, writes, badRows, { dropsBadRows: true });
    return badRows.failures;
  }

  /** Takes each row's values in the columns of `by`. Answers a match for each, and the keys that are bad. */
  async match(keys: readonly JsonObject[]): Promise<{ matches: Match[]; failures: Failure[] }> {
    const { model, role, table, by } = this;
    const badRows = new BadRows(Infinity);
    const [write] = atOnce(planWrites(this.preparation, this.documentOf({ action: 'fixOrAdd', rows: keys }), badRows));
    const step = write?.step;
    const access = role.view.accessTo(table);
    if (step?.action !== 'fixOrAdd' || !access) throw new Error('The rows cannot be matched.');
    const key = matchKeyNamed(access, by, []);
    const identify = valueIdentity(key);
    const keyed = step.rows.flatMap(({ id }, index) => (id.some((part) => part !== null) ? { id, index } : []));
    const matches = step.rows.map((): { -readonly [Key in keyof Match]: Match[Key] } => ({}));
    for (const { id, index } of keyed) matches[index] = { identity: identify(id), storedIdentity: undefined };
    const run = startWrite(await this.startLooking(), step);
    const ids = keyed.map(({ id }) => id);
    for (const stored of await findHolders(run, model, table, key, ids)) {
      const match = matches[keyed[stored.place]?.index ?? -1];
      if (match) match.storedIdentity = identify(stored.valuesOf(key.columns));
    }
    return { matches, failures: badRows.failures.filter(({ code }) => code === 'invalid_value') };
  }
}
