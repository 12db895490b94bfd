// Writes the rows of a file some at a time, and sorts out those that cannot be written.
import { enforced } from '../catalog/catalog.js';
import type { CosmicError } from '../errors.js';
import type { JsonObject } from '../language/json-value.js';
import { type Failure, failuresOf, rowNamed } from '../plan/write/bad-rows.js';
import type { Sheet } from '../sheets/open-sheet.js';
import type { RowMaker } from '../sheets/row-maker.js';
import type { Problem, SheetRow } from '../sheets/sheet.js';
import type { Batch, BatchDocuments, Match } from './batch-documents.js';
import type { SeenKeys } from './seen-keys.js';
import { SelfReferences } from './self-references.js';

/** A row of the file on its way to the database. */
interface Item {
  readonly source: SheetRow;
  row: JsonObject;
  isNew: boolean;
  match?: Match;
  problems?: Problem[];
  /** Whether it has a problem that no later row can mend. */
  isBad?: boolean;
  /** The earlier rows of the batch that it clashes with. It gets another try if none of them is written. */
  repeats?: Item[];
}

export interface BatchOutcome {
  added: number;
  changed: number;
  /** With their problems, by line. */
  readonly bad: SheetRow[];
  /** Those that a later row may help, by bringing their parent or by giving up a unique value. */
  readonly waiting: SheetRow[];
  /** For each document that was written, its action and its answer. */
  readonly written: (readonly [Batch['action'], string])[];
}

const NO_ROW: JsonObject = {};
/** Taking bad rows out of a batch can make others bad. Beyond this many checks, halving is the quicker way. */
const MOST_CHECKS = 8;

/** Answers whether the problem is a new one. */
function note(item: Item, problem: Problem, mayBeMended = false): boolean {
  // A bad cell is left out of its row, which the gateway may then report as a missing value.
  const isKnown = item.problems?.some(
    ({ header, message }) => header === problem.header && (header !== undefined || message === problem.message),
  );
  if (isKnown) return false;
  (item.problems ??= []).push(problem);
  item.isBad ||= !mayBeMended;
  return true;
}

/** The repeats of rows that have not been written after all, with their problems taken back. */
function released(items: readonly Item[]): Item[] {
  const free = items.filter(
    ({ repeats, problems }) =>
      repeats && repeats.length === problems?.length && repeats.every((first) => first.problems),
  );
  for (const item of free) Object.assign(item, { problems: undefined, isBad: false, repeats: undefined });
  return free;
}

const batchOf = (items: readonly Item[]): Batch => ({
  action: items.every(({ isNew }) => isNew) ? 'add' : 'fixOrAdd',
  rows: items.map(({ row }) => row),
});

export class BatchWriter {
  private readonly tree: SelfReferences;
  private readonly hasDeferredKeys: boolean;
  private readonly plannedAhead = new WeakMap<readonly SheetRow[], Batch>();
  private wereAllNew = true;

  constructor(
    private readonly documents: BatchDocuments,
    private readonly sheet: Sheet,
    private readonly maker: RowMaker,
    private readonly seen: SeenKeys,
    /** Whether a row that repeats a bad one may take its place. */
    private readonly skipsBad: boolean,
  ) {
    this.tree = new SelfReferences(documents.table);
    this.hasDeferredKeys = enforced(documents.table.foreignKeys).some(({ mayBeDeferred }) => mayBeDeferred);
  }

  /** Plans rows as new ones while the database is busy with the batch before, unless that is likely to be in vain. */
  planAhead(rows: readonly SheetRow[]): void {
    const { maker } = this;
    if (!this.wereAllNew || maker.parents.length || rows.some(({ problems }) => problems)) return;
    this.plannedAhead.set(
      rows,
      this.documents.planned({ action: 'add', rows: rows.map((row) => maker.rowOf(row, true)) }),
    );
  }

  async write(rows: readonly SheetRow[]): Promise<BatchOutcome> {
    const outcome: BatchOutcome = { added: 0, changed: 0, bad: [], waiting: [], written: [] };
    const items = rows.map((source): Item => {
      const problems = source.problems && [...source.problems];
      return { source, row: NO_ROW, isNew: true, match: undefined, problems, isBad: problems !== undefined };
    });
    const readable = items.filter(({ source }) => source.values.length);
    await this.findParents(readable);
    if (this.sheet.by) await this.findStored(readable);
    this.wereAllNew = items.every(({ isNew, problems }) => isNew && !problems);
    const planned = this.wereAllNew ? this.plannedAhead.get(rows) : undefined;
    readable.forEach((item, index) => (item.row = planned?.rows[index] ?? this.maker.rowOf(item.source, item.isNew)));
    const ordered = this.tree.inOrder(readable);
    const passed = ordered.some(({ problems }) => problems) ? await this.checked(ordered) : ordered;
    await this.writeOrSplit(passed, outcome, MOST_CHECKS, passed === readable ? planned : undefined);
    if (this.skipsBad) await this.writeOrSplit(released(ordered), outcome, 0);
    for (const { source, problems, isBad, isNew } of items)
      if (problems) (isBad ? outcome.bad : outcome.waiting).push({ ...source, problems, wasNew: isNew });
    return outcome;
  }

  private async findParents(items: readonly Item[]): Promise<void> {
    const { maker } = this;
    if (!maker.parents.length) return;
    await maker.lookUpParents(items.map(({ source }) => source));
    for (const parents of maker.parents) {
      const isOwnTable = parents.column.target.parent?.table === this.documents.table.name;
      for (const item of items) {
        const problem = parents.problemOf(item.source);
        if (problem) note(item, problem, isOwnTable);
      }
    }
  }

  /** A key that finds a row which this file has written is a repeat, and must not change that row. */
  private async findStored(items: readonly Item[]): Promise<void> {
    const { matches, failures } = await this.documents.match(items.map(({ source }) => this.maker.keyOf(source)));
    this.noteAll(items, failures);
    items.forEach((item, index) => {
      const { identity = '', storedIdentity } = (item.match = matches[index] as Match);
      item.isNew = storedIdentity === undefined;
      if (storedIdentity === undefined) return;
      const line =
        this.seen.lineOf(storedIdentity) ?? (identity === storedIdentity ? undefined : this.seen.lineOf(identity));
      if (line) note(item, this.repeatOf(line));
      else if (item.source.wasNew) note(item, { message: 'Another row of the file has been given this id meanwhile.' });
    });
  }

  private repeatOf(line: number): Problem {
    const names = this.sheet.by ?? [];
    const message = `Line ${line} has the same ${names.map((name) => JSON.stringify(name)).join(' and ')}.`;
    return this.maker.problemOf({ path: ['', '', 0, ...(names.length === 1 ? names : [])], message });
  }

  /** Only a file that changes stored rows can make room for a row. */
  private mayBeMended(failure: Failure): boolean {
    return (failure.code === 'conflict' && this.sheet.by !== undefined) || this.tree.mayBeMended(failure);
  }

  private noteAll(items: readonly Item[], failures: readonly Failure[]): void {
    const itemAt = (path: Failure['path']): Item | undefined => items[path[2] as number];
    for (const failure of failures) {
      const item = failure.earlier ? undefined : itemAt(failure.path);
      if (item) note(item, this.maker.problemOf(failure), this.mayBeMended(failure));
    }
    for (const failure of failures) {
      const { earlier, path, code } = failure;
      const [item, first] = [itemAt(path), earlier && itemAt(earlier)];
      if (!item || !earlier || !first) continue;
      const { line } = first.source;
      const message = failure.message.replace(rowNamed(earlier, path.slice(0, earlier.length)), `Line ${line}`);
      const problem = code === 'repeated_id' ? this.repeatOf(line) : this.maker.problemOf({ path, message });
      if (note(item, problem)) (item.repeats ??= []).push(first);
    }
  }

  /** The items that are left once those with a problem are taken out, and all that depend on them. */
  private withoutBad(items: readonly Item[]): Item[] {
    const dropped = new Set(items.filter(({ problems }) => problems));
    for (const item of dropped.size ? this.tree.below(items, dropped) : [])
      note(item, this.maker.problemOf(this.tree.failureOf(item)), true);
    return items.filter(({ problems }) => !problems);
  }

  private async checked(items: readonly Item[]): Promise<Item[]> {
    const failures = await this.documents.failuresIn(batchOf(items));
    this.noteAll(items, failures);
    return this.withoutBad(items);
  }

  /**
   * Most bad rows are found by checking a refused batch. Those that only the database can tell, such as by a CHECK or a
   * trigger, are found by writing half of it at a time.
   */
  private async writeOrSplit(
    items: readonly Item[],
    outcome: BatchOutcome,
    checksLeft: number,
    planned?: Batch,
  ): Promise<void> {
    if (!items.length) return;
    // The database would not refuse a missing parent before the commit.
    const certain = this.hasDeferredKeys ? await this.checked(items) : items;
    if (certain.length < items.length) return this.writeOrSplit(certain, outcome, checksLeft);
    const batch = planned ?? batchOf(items);
    const answer = await this.documents.write(batch);
    if (typeof answer === 'string') return this.count(items, batch, answer, outcome);
    const passed = checksLeft ? await this.checked(items) : items;
    if (passed.length < items.length) return this.writeOrSplit(passed, outcome, checksLeft - 1);
    this.noteRefusal(items, answer);
    const left = this.withoutBad(items);
    const half = left.length >> 1;
    for (const part of [left.slice(0, half), left.slice(half)]) await this.writeOrSplit(part, outcome, 0);
  }

  /** Among several rows, the one that a refusal names may be good once the others are apart, as in a repeat. */
  private noteRefusal(items: readonly Item[], refusal: CosmicError): void {
    const [only] = items;
    const failures = failuresOf(refusal);
    if (items.length === 1 && only) {
      const line = only.match?.identity === undefined ? undefined : this.seen.lineOf(only.match.identity);
      if (line) return void note(only, this.repeatOf(line));
      this.noteAll(
        items,
        failures.map((failure) => ({ ...failure, path: ['', '', 0, ...failure.path.slice(3)] })),
      );
    } else if (!this.documents.isHooked && ['invalid_value', 'validation_failed'].includes(refusal.code))
      this.noteAll(items, failures);
  }

  private count(items: readonly Item[], { action }: Batch, answer: string, outcome: BatchOutcome): void {
    outcome.written.push([action, answer]);
    for (const { isNew, match, source } of items) {
      outcome[isNew ? 'added' : 'changed']++;
      const identity = match?.storedIdentity ?? match?.identity;
      if (identity !== undefined) this.seen.add(identity, source.line);
    }
  }
}
