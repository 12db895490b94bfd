import type { Path } from '../../errors.js';
import type { Bindings, Select } from '../../plan/query.js';
import type { Position } from '../../plan/read/cursors.js';
import type { PagePlan } from '../../plan/read/page.js';
import { limitExceeded } from '../../plan/tally.js';
import { statementOf } from '../../sql/select.js';
import { fetchWithinLimits, type Run } from '../run.js';
import type { Fetched, FetchedRow } from './level-text.js';

/**
 * The positions for a page's two cursors: first the one that goes on in the direction of the fetch, then the one back.
 */
function ends(
  page: PagePlan,
  fetched: readonly FetchedRow[],
  from: Position | undefined,
  skipped: boolean,
): (Position | undefined)[] {
  const at = (row: FetchedRow | undefined): Position | undefined =>
    row && { values: page.positionColumns.map((index) => row[index] ?? null), inclusive: false };
  const onward = fetched.length > page.size ? at(fetched[page.size - 1]) : undefined;
  if (!from && !skipped) return [onward, undefined];
  // An empty page has no first row, so its way back starts at the given cursor and includes what that cursor left out.
  return [onward, at(fetched[0]) ?? (from && { values: from.values, inclusive: !from.inclusive })];
}

/** `early` has the rows of all the page's queries together, and those of its total, if they have been fetched. */
export async function fetchPages(
  run: Run,
  page: PagePlan,
  given: Bindings,
  path: Path,
  early: { readonly rows?: FetchedRow[]; readonly total?: FetchedRow[] },
): Promise<Fetched> {
  const from = page.positionIn(given);
  const bindings = { ...given, cursor: from?.values };
  const rowsOf = async (select: Select): Promise<FetchedRow[]> =>
    (await fetchWithinLimits(run, statementOf(run.rendering, select, bindings), bindings, path)).rows;
  const parentOf = (row: FetchedRow): number => (given.keys ? Number(row[0]) - 1 : 0);

  // The total comes first, since a page that is full leaves its later queries out.
  const counts = page.total && (early.total ?? (await rowsOf(page.total)));
  const totals = counts && new Map(counts.map((row) => [parentOf(row), Number(row[given.keys ? 1 : 0])]));
  const byParent = Array.from({ length: given.keys?.length ?? 1 }, (): FetchedRow[] => []);
  for (const select of page.selectsFrom(from)) {
    const rows = early.rows ?? (await rowsOf(select));
    if (rows.length > 2 * run.tally.limits.rowsReturned) throw limitExceeded('rowsReturned', run.tally.limits, path);
    for (const row of rows) byParent[parentOf(row)]?.push(row);
    if (early.rows || byParent.every((fetched) => fetched.length > page.size)) break;
  }

  return {
    rows: byParent.flatMap((fetched) =>
      page.backward ? fetched.slice(0, page.size).reverse() : fetched.slice(0, page.size),
    ),
    finish(rows, parent) {
      const [onward, back] = ends(page, byParent[parent] ?? [], from, page.skipsRows(given)).map((position) =>
        position ? `"${page.cursorAt(position)}"` : 'null',
      );
      const [next, previous] = page.backward ? [back, onward] : [onward, back];
      return `{"rows":[${rows}],"next":${next},"previous":${previous}${totals ? `,"total":${totals.get(parent) ?? 0}` : ''}}`;
    },
  };
}
