// Works out what a `remove` with `cascade` would take. A dry run would not do: it answers only the first rows.
import { type Json, type Row, rowsIn, writeJson } from '../data/json.js';
import { hasBin, keyLabel, keyOf, may, type Table, whereKeyIn } from '../data/tables.js';
import type { Session } from '../state/session.js';
import { canOpenBin } from './bins.js';
import { isOverLimit, type Operation, runAll } from './run-all.js';
import { cascadesOf, linksOf, type WayDown } from './ways-down.js';
import type { Removal } from './remove.js';

export interface Forecast {
  /** The chosen rows come first. A row that is reached in several ways counts once. */
  readonly counts: readonly { readonly table: Table; readonly count: number; readonly areLinks: boolean }[];
  readonly hasRowsBelow: boolean;
  /** Whether there were too many rows to count them all. */
  readonly isPartial: boolean;
  /** The names of the tables whose rows would go too, and that the role cannot read in full. */
  readonly uncounted: readonly string[];
  /** For each table with live rows below: the names of their parents. The gateway refuses while there are any. */
  readonly liveBelow: ReadonlyMap<Table, readonly string[]>;
}

/** One relation to read below each parent. */
interface Look {
  readonly table: Table;
  readonly finds: 'trashed' | 'live' | 'links';
  readonly read: object;
}

/** The default of `limits.rowsWritten`, so what one transaction can remove is counted in full. */
const MOST_ROWS_COUNTED = 100_000;
const PARENTS_AT_A_TIME = 1000;
const FEW_BELOW_EACH = 20;
/** It stands beside the columns of a key, so it has a name that no column is likely to have. */
const BELOW = 'bin:below';

const keyColumns = ({ key }: Table): readonly string[] | undefined => (key.length ? key : undefined);
const isSameWay = (one: WayDown, other: WayDown): boolean =>
  one.tableName === other.tableName && writeJson(one.on) === writeJson(other.on);

function looksBelow(session: Session, parent: Table): { looks: Look[]; uncounted: string[] } {
  const links = linksOf(session, parent);
  const children = cascadesOf(session, parent).filter((way) => !links.some((link) => isSameWay(way, link)));
  const looks = [...children, ...links].flatMap((way): Look[] => {
    const { table, relation } = way;
    if (!table || !parent.key.length) return [];
    const read = { ...relation, include: keyColumns(table) };
    if (links.includes(way))
      return [{ table, finds: 'links', read: { ...read, trashed: canOpenBin(table) ? 'include' : undefined } }];
    const live: Look = { table, finds: 'live', read: { ...read, limit: 1 } };
    return canOpenBin(table) ? [live, { table, finds: 'trashed', read: { ...read, trashed: 'only' } }] : [live];
  });
  const uncounted = [...children, ...links].filter(
    ({ table }) => !table || !parent.key.length || (hasBin(table) && !canOpenBin(table)),
  );
  return { looks, uncounted: uncounted.map(({ tableName }) => tableName) };
}

class Walk {
  private readonly found = new Map<Table, { readonly rows: Set<string>; readonly areLinks: boolean }>();
  /** The keys of the rows that have not been looked below yet. */
  private readonly waiting = new Map<Table, Row[]>();
  private readonly uncounted = new Set<string>();
  private readonly liveBelow = new Map<Table, string[]>();
  private total = 0;
  private hasRowsBelow = false;
  private isPartial = false;

  constructor(
    private readonly session: Session,
    private readonly signal: AbortSignal,
  ) {}

  async from(removals: readonly Removal[]): Promise<Forecast> {
    try {
      await this.findChosen(removals);
      // A table that gets more rows after its turn is put back at the end, so the loop reaches it again.
      for (const [table, keys] of this.waiting) {
        this.waiting.delete(table);
        await this.findBelow(table, keys);
      }
    } catch (error) {
      if (!isOverLimit(error)) throw error;
      this.isPartial = true;
    }
    return {
      counts: [...this.found].map(([table, { rows, areLinks }]) => ({ table, count: rows.size, areLinks })),
      hasRowsBelow: this.hasRowsBelow,
      isPartial: this.isPartial,
      uncounted: [...this.uncounted],
      liveBelow: this.liveBelow,
    };
  }

  private add(table: Table, rows: readonly Row[], areLinks: boolean): void {
    if (!rows.length) return;
    const found = this.found.get(table) ?? { rows: new Set<string>(), areLinks };
    const waiting = this.waiting.get(table) ?? [];
    this.found.set(table, found);
    this.waiting.set(table, waiting);
    // Rows without a key may be equal, and are told apart by their turn among their equals.
    const turns = new Map<string, number>();
    for (const row of rows) {
      const text = writeJson(row);
      turns.set(text, (turns.get(text) ?? 0) + 1);
      const identity = `${turns.get(text)} ${text}`;
      if (found.rows.has(identity)) continue;
      found.rows.add(identity);
      waiting.push(row);
      this.total++;
    }
  }

  /** If the gateway will not answer all the rows, some of them still show which tables are touched. */
  private reading(table: Table, keys: object, fewer: object): Operation {
    const whenTooLarge = async (): Promise<Json> => {
      this.isPartial = true;
      const [answer = null] = await runAll(this.session.api, [{ table, keys: fewer }], this.signal);
      return answer;
    };
    return { table, keys, whenTooLarge };
  }

  private async findChosen(removals: readonly Removal[]): Promise<void> {
    const reads = removals.toReversed().map(({ table, trashed, where }) => {
      const keys = { trashed, where, include: keyColumns(table) };
      return this.reading(table, keys, { ...keys, limit: PARENTS_AT_A_TIME });
    });
    const answers = await runAll(this.session.api, reads, this.signal);
    reads.forEach(({ table }, index) => this.add(table, rowsIn(answers[index]), false));
  }

  private async findBelow(table: Table, rows: readonly Row[]): Promise<void> {
    const { looks, uncounted } = looksBelow(this.session, table);
    uncounted.forEach((name) => this.uncounted.add(name));
    const trashed = canOpenBin(table) ? 'include' : undefined;
    for (let start = 0; looks.length && start < rows.length; start += PARENTS_AT_A_TIME) {
      // The first parents of each table are always looked below, so that every table that loses rows can be named.
      if (start && this.total > MOST_ROWS_COUNTED) {
        this.isPartial = true;
        return;
      }
      const where = whereKeyIn(table, rows.slice(start, start + PARENTS_AT_A_TIME));
      const reads = looks.map(({ read }) => {
        const keysFor = (below: object): object => ({ trashed, where, include: table.key, with: { [BELOW]: below } });
        return this.reading(table, keysFor(read), keysFor({ ...read, limit: FEW_BELOW_EACH }));
      });
      const answers = await runAll(this.session.api, reads, this.signal);
      looks.forEach((look, index) => this.note(table, look, rowsIn(answers[index])));
    }
  }

  private note(parentTable: Table, { table, finds }: Look, parents: readonly Row[]): void {
    if (!parents.length) return;
    if (finds !== 'live') {
      this.hasRowsBelow = true;
      for (const parent of parents) this.add(table, rowsIn(parent.get(BELOW)), finds === 'links');
    } else {
      const names = parents.map((parent) => `${parentTable.name} ${keyLabel(keyOf(parentTable, parent) ?? new Map())}`);
      this.liveBelow.set(table, [...(this.liveBelow.get(table) ?? []), ...names]);
    }
  }
}

export const forecast = (session: Session, removals: readonly Removal[], signal: AbortSignal): Promise<Forecast> =>
  new Walk(session, signal).from(removals);

/** The tables that would lose rows, and that the role may not remove from. */
export const forbiddenIn = ({ counts }: Forecast): Table[] =>
  counts.map(({ table }) => table).filter((table) => !may(table, 'remove'));
