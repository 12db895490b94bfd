// Restores trashed rows, and deletes them for good.
import { childrenFirst } from '../../client/children-first.js';
import type { Api } from '../data/api.js';
import { isRow, type Json, type Row, rowsIn } from '../data/json.js';
import { idOf, may, type Table, whereKeyIn } from '../data/tables.js';
import { type Bin, timeColumn } from './bins.js';
import type { Item } from './items.js';
import { isOverLimit, runAll } from './run-all.js';

/**
 * The rows of one table that the user is asked about. It is a filter on trashed rows, since `remove` by id would also
 * delete a row that someone has just restored.
 */
export interface Removal {
  readonly table: Table;
  readonly trashed: Bin['trashed'];
  readonly where: object;
  readonly expect?: number;
}

const LARGEST_PART = 2000;

const rowsChanged = (answers: readonly Json[]): number => answers.flat().length;

function keysByTable(items: readonly Item[]): { table: Table; keys: Row[] }[] {
  const keysIn = (table: Table): Row[] => items.flatMap((item) => (item.table === table && item.key ? [item.key] : []));
  return childrenFirst(items.map(({ table }) => table)).map((table) => ({ table, keys: keysIn(table) }));
}

/** Parents come back first, since a sealed one takes no live row while it is in the bin. */
export async function restore(api: Api, items: readonly Item[]): Promise<number> {
  const operations = keysByTable(items).map(({ table, keys }) => ({ table, keys: { restore: keys.map(idOf) } }));
  return rowsChanged(await runAll(api, operations.reverse()));
}

export const removalsOf = (items: readonly Item[]): Removal[] =>
  keysByTable(items).map(({ table, keys }) => ({ table, trashed: 'only', where: whereKeyIn(table, keys) }));

/** Emptying needs a time or a count, to tell which rows the user has agreed to. */
export const canEmpty = ({ table, latest, count }: Bin): boolean =>
  may(table, 'remove') && (latest !== undefined || count !== undefined);

/** Spares rows trashed since the bins were loaded, which the user has not agreed to delete. */
export function emptying(bins: readonly Bin[]): Removal[] {
  return childrenFirst(bins.map(({ table }) => table)).map((table) => {
    const { trashed, latest, count } = bins.find((bin) => bin.table === table) as Bin;
    const time = timeColumn(table);
    const seen = time && latest ? { where: { [time]: ['<=', latest] } } : { where: { true: true }, expect: count };
    return { table, trashed, ...seen };
  });
}

/** A table without a key takes no `cascade`. One whose key is hidden does, and shows it by having rows below. */
function removing({ table, trashed, where, expect }: Removal): object {
  const hasKey = table.key.length > 0 || table.cascades !== undefined || table.links !== undefined;
  return { remove: true, cascade: hasKey || undefined, trashed, where, expect };
}

/** For more rows than one document may write. Each part is a transaction, and has whole rows with all below them. */
async function removeInParts(api: Api, removal: Removal): Promise<Json[]> {
  const { table, trashed, where } = removal;
  const removed: Json[] = [];
  let size = LARGEST_PART;
  for (let after: Json | undefined; after !== null;) {
    try {
      const [page] = await runAll(api, [
        { table, keys: { trashed, where, include: table.key, page: { size, after } } },
      ]);
      if (!isRow(page)) break;
      const part = { ...removal, where: { $all: [where, whereKeyIn(table, rowsIn(page.get('rows')))] } };
      removed.push(...(await runAll(api, [{ table, keys: removing(part) }])).flat());
      after = page.get('next') ?? null;
    } catch (error) {
      if (size === 1 || !isOverLimit(error)) throw error;
      size = Math.ceil(size / 4);
    }
  }
  return removed;
}

/** Answers how many of the chosen rows went, without those below them. */
export async function remove(api: Api, removals: readonly Removal[]): Promise<number> {
  const operations = removals.map((removal) => {
    const { table, expect } = removal;
    const hasParts = table.key.length > 0 && expect === undefined;
    return { table, keys: removing(removal), whenTooLarge: hasParts ? () => removeInParts(api, removal) : undefined };
  });
  return rowsChanged(await runAll(api, operations));
}
