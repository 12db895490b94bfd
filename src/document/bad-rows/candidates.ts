// The rows that a document would write, as far as that can be told without writing them.
import { checkExisting } from '../../actions/fix-or-add.js';
import { withoutTaken } from '../../actions/add.js';
import { findRows, type StoredRow } from '../../actions/rows/find-rows.js';
import { rowToSave, severalMatches } from '../../actions/rows/save-rows.js';
import type { WriteRun } from '../../actions/rows/write-run.js';
import type { Table } from '../../catalog/catalog.js';
import { type BadRows, repeatOf } from '../../plan/write/bad-rows.js';
import type {
  AddPlan,
  Finder,
  FixOrAddPlan,
  FixPlan,
  GivenRow,
  NestedWrite,
  Values,
} from '../../plan/write/write-plan.js';
import { forEachInTurns } from '../../turns.js';
import { identityOf } from '../../values/codec.js';

export type BatchPlan = AddPlan | FixPlan | FixOrAddPlan;

export interface Candidate {
  readonly table: Table;
  readonly row: GivenRow;
  readonly values: Values;
  /** Absent for a new row. */
  readonly stored?: StoredRow;
}

export const forEachGivingWay = <T>(
  { session }: WriteRun,
  items: readonly T[],
  visit: (item: T) => void,
): Promise<void> => forEachInTurns(items, visit, session.mayPause ? undefined : Infinity);

const unlocked = ({ select, ...finder }: Finder): Finder => ({
  ...finder,
  select: { ...select, lock: undefined },
  partlyLocking: undefined,
});

const hasWholeId = ({ id }: GivenRow): boolean => id.some((part) => part !== null);

/** Finds each row as its write would, and so within the role's rule. */
async function storedFor(
  run: WriteRun,
  plan: FixPlan | FixOrAddPlan,
  badRows: BadRows,
): Promise<Map<GivenRow, StoredRow>> {
  const named = plan.rows.filter((row) => hasWholeId(row));
  const ids = named.map((row) => row.id);
  const found = new Map<GivenRow, StoredRow>();
  const firstWithKey = new Map<unknown, GivenRow>();
  for (const stored of await findRows(run, unlocked(plan.find), ids, named)) {
    const row = named[stored.place] as GivenRow;
    const earlier = firstWithKey.get(identityOf(stored.key));
    if (found.has(row)) badRows.take(severalMatches(row), row.path);
    else if (earlier && !badRows.has(row.path)) badRows.add(repeatOf(earlier.path, row.path));
    if (!earlier) firstWithKey.set(identityOf(stored.key), row);
    found.set(row, stored);
  }
  return found;
}

function checkSentBack({ sentBack = [], path }: GivenRow, stored: StoredRow | undefined, badRows: BadRows): void {
  for (const { column, refusal, suitsNewRow } of sentBack)
    if (refusal && !(stored ? stored.unchanged.includes(column) : suitsNewRow)) badRows.take(refusal(), path);
}

async function fixed(run: WriteRun, plan: FixPlan, badRows: BadRows): Promise<Candidate[]> {
  if (plan.isConditional) return [];
  const found = await storedFor(run, plan, badRows);
  for (const row of plan.rows) checkSentBack(row, found.get(row), badRows);
  return [...found].map(([row, stored]) => ({ table: plan.saving.table, row, values: row.values, stored }));
}

async function upserted(run: WriteRun, plan: FixOrAddPlan, badRows: BadRows): Promise<Candidate[]> {
  const found = await storedFor(run, plan, badRows);
  const candidates: Candidate[] = [];
  await forEachGivingWay(run, plan.rows, (row) => {
    const stored = found.get(row);
    try {
      if (stored) checkExisting(run, plan, row, stored);
      checkSentBack(row, stored, badRows);
      // Without its id, nobody can tell whether the row is new.
      if (row.id.length && !hasWholeId(row)) return;
      const completed = plan.complete(new Map(stored && [[row, stored]]), stored ? [] : [row], (failure) =>
        badRows.add({ ...failure, code: 'validation_failed' }),
      );
      candidates.push({ table: plan.adding.table, row, values: completed.get(row) as Values, stored });
    } catch (error) {
      badRows.take(error, row.path);
    }
  });
  return candidates;
}

async function added(run: WriteRun, plan: AddPlan): Promise<Candidate[]> {
  const all = plan.rows.map((row) => rowToSave(row));
  return (await withoutTaken(run, plan, all)).map(({ row, values }) => ({ table: plan.saving.table, row, values }));
}

function nestedIn(owners: readonly Candidate[], nested: readonly NestedWrite[], badRows: BadRows): Candidate[] {
  const rows = new Set(owners.map(({ row }) => row));
  return nested.flatMap((write) => {
    if (write.verb !== 'add') return [];
    const own = write.add.rows
      .filter((row) => rows.has(row.owner as GivenRow) && !badRows.bars(row.path))
      .map((row) => ({ table: write.add.saving.table, row, values: row.values }));
    return [...own, ...nestedIn(own, write.add.nested, badRows)];
  });
}

/** With the new rows that are nested in them. Those that are refused as a whole are left out. */
export async function candidatesOf(run: WriteRun, plan: BatchPlan, badRows: BadRows): Promise<Candidate[]> {
  const all = await (plan.action === 'add'
    ? added(run, plan)
    : plan.action === 'fix'
      ? fixed(run, plan, badRows)
      : upserted(run, plan, badRows));
  const own = badRows.failures.length ? all.filter(({ row }) => !badRows.bars(row.path)) : all;
  return [...own, ...nestedIn(own, plan.nested, badRows)];
}
