// Turns what the user has chosen in the bin into writes.
import { childrenFirst } from '../../client/children-first.js';
import type { Api } from '../data/api.js';
import type { Row } from '../data/json.js';
import { idOf, may, type Table, whereKeyIn } from '../data/tables.js';
import { type Bin, timeColumn } from './bins.js';
import type { Item } from './items.js';
import type { Removal } from './remove.js';
import { runAll } from './run-all.js';

function keysByTable(items: readonly Item[]): { table: Table; keys: Row[] }[] {
  const keysIn = (table: Table): Row[] => items.flatMap((item) => (item.table === table && item.key ? [item.key] : []));
  return childrenFirst(items.map(({ table }) => table)).map((table) => ({ table, keys: keysIn(table) }));
}

/** Parents come back first, since a sealed one takes no live row while it is in the bin. */
export async function restore(api: Api, items: readonly Item[]): Promise<number> {
  const operations = keysByTable(items).map(({ table, keys }) => ({ table, keys: { restore: keys.map(idOf) } }));
  return (await runAll(api, operations.reverse())).flat().length;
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
