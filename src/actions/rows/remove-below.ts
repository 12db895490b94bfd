// "Delete forever": the trashed rows below some rows, and the junction rows of all of them.
import type { Column, Table } from '../../catalog/catalog.js';
import { CosmicError, type Path, quoted } from '../../errors.js';
import type { Below, RemovePlan } from '../../plan/write/write-plan.js';
import { identityOf } from '../../values/codec.js';
import { removeRows } from '../remove.js';
import { deleteRows } from './delete-rows.js';
import { distinct, distinctRows, findRows, type StoredRow } from './find-rows.js';
import type { WriteRun } from './write-run.js';

interface Group {
  readonly below: Below;
  readonly rows: readonly StoredRow[];
  /** For each row, the place in the document of the row that it was reached from. */
  readonly paths: readonly Path[];
}

function checkMayGo({ view }: WriteRun, { junctionLink }: Below[number], row: StoredRow, path: Path): void {
  const [mayRemove, isLive] = row.extras;
  const rows = view.accessTo(row.table) ? `rows of ${quoted(row.table.name)}` : 'rows';
  if (mayRemove === null)
    throw new CosmicError('forbidden', `This would take ${rows} along that the role may not remove.`, { path });
  if (isLive !== null && !junctionLink) {
    const hint = 'Only rows in the bin go along. Trash the row first, or move those rows elsewhere.';
    throw new CosmicError('conflict', `There are live ${rows} below this one.`, { path, hint });
  }
}

/** Children come before the tables that they refer to. */
export function childrenFirst(tables: readonly Table[]): Table[] {
  const ordered: Table[] = [];
  const seen = new Set<Table>();
  const visit = (table: Table): void => {
    if (seen.has(table) || !tables.includes(table)) return;
    seen.add(table);
    for (const key of table.referencedBy) visit(key.table);
    ordered.push(table);
  };
  tables.forEach(visit);
  return ordered;
}

/**
 * Finds and checks all of them before it deletes any, so that rules see the rows as they were. Answers those of the
 * first rows' own table, deepest first, which have to go in one statement with the first rows.
 */
export async function removeBelow(
  run: WriteRun,
  plan: RemovePlan,
  below: Below,
  roots: readonly StoredRow[],
): Promise<StoredRow[]> {
  const seen = new Map([[plan.find.table, new Set<unknown>(roots.map((row) => identityOf(row.key)))]]);
  const found = new Map<Table, StoredRow[]>();
  const keyless: { readonly table: Table; readonly by: readonly Column[]; readonly rows: readonly StoredRow[] }[] = [];
  const groups: Group[] = [
    { below, rows: roots, paths: roots.map(({ place }) => plan.rows?.[place]?.path ?? run.path) },
  ];
  let count = roots.length;
  for (const group of groups) {
    for (const way of group.below) {
      const { table } = way.find;
      if (!seen.has(table)) seen.set(table, new Set());
      const all = await findRows(
        run,
        way.find,
        group.rows.map((row) => row.valuesOf(way.link)),
      );
      const rows = table.key.length ? distinctRows(all, seen.get(table)) : all;
      const paths = rows.map(({ place }) => group.paths[place] as Path);
      rows.forEach((row, index) => checkMayGo(run, way, row, paths[index] as Path));
      run.tally.check('rowsWritten', (count += rows.length), run.path);
      if (!rows.length) continue;
      if (table.key.length) found.set(table, [...rows, ...(found.get(table) ?? [])]);
      else keyless.push({ table, by: way.junctionLink ?? [], rows });
      groups.push({ below: way.below, rows, paths });
    }
  }

  for (const { table, by, rows } of keyless) {
    const changes = rows.map((row) => ({ path: run.path, key: row.valuesOf(by), values: new Map() }));
    await deleteRows(
      run,
      table,
      by,
      distinct(changes, ({ key }) => key),
    );
  }
  for (const table of childrenFirst([...found.keys()]))
    if (table !== plan.find.table) await removeRows(run, table, found.get(table) ?? [], () => undefined);
  return found.get(plan.find.table) ?? [];
}
