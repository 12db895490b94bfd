// Checks rows against the constraints of their table without writing them: one statement for each constraint.
import { findRows, type StoredRow } from '../../actions/rows/find-rows.js';
import { clashWithBin, refusalAt, shownOf } from '../../actions/rows/locate-fault.js';
import { mayBeInBin } from '../../actions/rows/other-rows.js';
import type { WriteRun } from '../../actions/rows/write-run.js';
import { type Column, type ForeignKey, type MatchKey, maySelect, type Table } from '../../catalog/catalog.js';
import { DatabaseError } from '../../database/database-error.js';
import type { Fault } from '../../dialects/fault.js';
import type { Tuple } from '../../dialects/syntax.js';
import type { CosmicError } from '../../errors.js';
import { type BadRows, type Failure, rowNamed } from '../../plan/write/bad-rows.js';
import { keysWithoutTarget, storedRows } from '../../plan/write/look-ups.js';
import { isPlain } from '../../plan/write/write-plan.js';
import { identityOf } from '../../values/codec.js';
import type { Stored } from '../../values/column-type.js';
import type { Model } from '../model.js';
import { type Candidate, forEachGivingWay } from './candidates.js';
import { findHolders, valueIdentity } from './holders.js';

/** A row, and the values that it would have in the columns of one constraint. */
interface Entry {
  readonly candidate: Candidate;
  readonly tuple: Tuple;
}

/** The first entry of each group stands for it in a statement. */
const firstTuples = (groups: readonly Entry[][]): Tuple[] => groups.map(([first]) => first?.tuple ?? []);

/** The rows that a document would write to one table. */
export class TableCheck {
  /** By the `identityOf` the key: what the stored rows hold in the columns of constraints. */
  private before = new Map<unknown, StoredRow>();

  constructor(
    private readonly run: WriteRun,
    private readonly model: Model,
    private readonly table: Table,
    readonly candidates: readonly Candidate[],
    private readonly badRows: BadRows,
    private readonly dropsBadRows: boolean,
  ) {}

  /** Call it first, with all the columns that are going to be checked. */
  async fetchStored(columns: readonly Column[]): Promise<void> {
    const { run, table } = this;
    const keys = this.candidates.flatMap(({ stored, values }) =>
      stored && columns.some((column) => values.has(column)) ? [stored.key] : [],
    );
    const readable = columns.filter((column) => maySelect(table, [column], run.databaseRole));
    const found = await findRows(run, storedRows(table, [...new Set([...table.key, ...readable])]), keys);
    this.before = new Map(found.map((row) => [identityOf(row.key), row]));
  }

  /** What the database's refusal would be, with a path from the row on. An error is too slow to make for each row. */
  private refusal(kind: Fault['kind'], columns: readonly Column[]): CosmicError {
    return refusalAt(this.run, this.table, new DatabaseError({ kind }, undefined), columns, []);
  }

  private refuse({ row }: Candidate, { code, path, message, hint }: CosmicError, more?: Partial<Failure>): void {
    this.badRows.add({ code, path: [...row.path, ...path], message, hint, ...more });
  }

  /** Undefined if that is not known. */
  private valueOf({ row, values, stored }: Candidate, column: Column): Stored | undefined {
    if (this.badRows.has(row.path, column.name)) return undefined;
    const value = values.get(column);
    if (value !== undefined) return isPlain(value) ? value : undefined;
    if (!stored) return column.hasDefault || !column.nullable ? undefined : null;
    const isKnown = !column.generated && maySelect(this.table, [column], this.run.databaseRole);
    return isKnown ? this.before.get(identityOf(stored.key))?.valuesOf([column])[0] : undefined;
  }

  /** The rows that would get new values in these columns, as far as those are known and bind them, by those values. */
  private async grouped(
    rows: readonly Candidate[],
    key: MatchKey,
    identify: (tuple: Tuple) => unknown,
  ): Promise<Entry[][]> {
    const { columns, equalNulls } = key;
    const binds = (value: Stored | undefined, index: number): boolean =>
      value !== undefined && (value !== null || Boolean(equalNulls?.includes(columns[index] as Column)));
    const groups = new Map<unknown, Entry[]>();
    await forEachGivingWay(this.run, rows, (candidate) => {
      const tuple = columns.map((column) => this.valueOf(candidate, column)) as Tuple;
      if (!tuple.every(binds) || this.keeps(candidate, columns)) return;
      const identity = identify(tuple);
      if (!groups.has(identity)) groups.set(identity, []);
      groups.get(identity)?.push({ candidate, tuple });
    });
    return [...groups.values()];
  }

  /** Whether it is a stored row that surely keeps its values in these columns. */
  private keeps({ stored, values }: Candidate, columns: readonly Column[]): boolean {
    if (!stored) return false;
    const before = this.before.get(identityOf(stored.key));
    const isSame = (column: Column): boolean => {
      const value = values.get(column);
      if (value === undefined) return true;
      const identify = valueIdentity({ columns: [column] });
      return isPlain(value) && before !== undefined && identify([value]) === identify(before.valuesOf([column]));
    };
    return columns.every(isSame);
  }

  checkGiven(rows: readonly Candidate[], column: Column): void {
    const missing = this.refusal('notNull', [column]);
    for (const candidate of rows) {
      const { stored, values, row } = candidate;
      if (!stored && !values.has(column) && !this.badRows.has(row.path, column.name)) this.refuse(candidate, missing);
    }
  }

  /** `againstStored` tells the rows that no earlier write of the document can have made room for. */
  async checkUnique(
    rows: readonly Candidate[],
    key: MatchKey,
    againstStored: (row: Candidate) => boolean,
  ): Promise<void> {
    const { run, table } = this;
    const { columns } = key;
    const groups = await this.grouped(rows, key, valueIdentity(key));
    const leaving = new Set(
      this.candidates.flatMap((each) =>
        each.stored && !this.keeps(each, columns) ? [identityOf(each.stored.key)] : [],
      ),
    );
    const holders = await findHolders(run, this.model, table, key, firstTuples(groups));
    const taken = new Set(
      holders.filter((held) => !leaving.has(identityOf(held.key))).map(({ place }) => groups[place]),
    );
    if (this.dropsBadRows) {
      // A row that cannot move keeps its values from the next, and so on down a shifted list.
      const wantedFrom = new Map(holders.map((held) => [identityOf(held.key), groups[held.place]]));
      for (const group of taken) {
        for (const { candidate } of group ?? []) {
          const next = candidate.stored && wantedFrom.get(identityOf(candidate.stored.key));
          if (next) taken.add(next);
        }
      }
    }
    const takenGroups = [...taken] as Entry[][];
    const search = takenGroups.length ? mayBeInBin(run, table, shownOf(run, table, columns)) : undefined;
    const trashed = search
      ? await findRows({ ...run, inputs: search.inputs }, search.planned, firstTuples(takenGroups))
      : [];
    const inBin = new Set(trashed.map(({ place }) => takenGroups[place]));
    const clash = this.refusal('unique', columns);
    const withBin = inBin.size ? clashWithBin(run, table, columns, []) : clash;
    for (const group of groups) {
      const first = group[0]?.candidate as Candidate;
      const earlier = first.row.path;
      for (const { candidate } of group) {
        if (!againstStored(candidate)) continue;
        if (taken.has(group)) this.refuse(candidate, inBin.has(group) ? withBin : clash);
        else if (candidate !== first) {
          const message = clash.message.replace('Another row', () => rowNamed(earlier, candidate.row.path));
          this.refuse(candidate, clash, { message, earlier });
        }
      }
    }
  }

  /** `parents` are the rows that the document writes to the foreign key's target, if any. */
  async checkParents(
    rows: readonly Candidate[],
    foreignKey: ForeignKey,
    parents: TableCheck | undefined,
  ): Promise<void> {
    const { columns, targetColumns } = foreignKey;
    const identify = valueIdentity({ columns: targetColumns });
    const written = parents?.candidates.map(({ values }) => targetColumns.map((column) => values.get(column))) ?? [];
    const coming = new Set(written.filter((tuple) => tuple.every(isPlain)).map(identify));
    const all = await this.grouped(rows, { columns }, identityOf);
    const groups = coming.size ? all.filter(([first]) => !coming.has(identify(first?.tuple ?? []))) : all;
    const dangling = this.refusal('missingParent', columns);
    for (const { place } of await findRows(this.run, keysWithoutTarget(foreignKey, 'all'), firstTuples(groups)))
      for (const { candidate } of groups[place] ?? []) this.refuse(candidate, dangling);
  }
}
