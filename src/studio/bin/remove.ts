// Deletes trashed rows for good: in one transaction if the gateway's limits allow that, and else in parts.
import { type Json, type Row, rowsIn } from '../data/json.js';
import { type Table, whereKeyIn } from '../data/tables.js';
import type { Session } from '../state/session.js';
import { type Bin, canOpenBin } from './bins.js';
import { isOverLimit, runAll } from './run-all.js';
import { cascadesOf } from './ways-down.js';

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

const LARGEST_PART = 5000;
/** Rows that are below each other in a cycle would else be taken apart without end. */
const DEEPEST_PART = 8;

/** A table without a key takes no `cascade`. One whose key is hidden does, and shows it by having rows below. */
function removing({ table, trashed, where, expect }: Removal): object {
  const hasKey = table.key.length > 0 || table.cascades !== undefined || table.links !== undefined;
  return { remove: true, cascade: hasKey || undefined, trashed, where, expect };
}

/** Deletes the trashed rows below one row, which itself stays. Answers whether there were any. */
async function removeBelow(session: Session, { table, trashed, where }: Removal, depth: number): Promise<boolean> {
  let removed = 0;
  for (const { table: child, relation } of cascadesOf(session, table)) {
    if (!child?.key.length || !canOpenBin(child)) continue;
    const below = { ...relation, trashed: 'only', include: child.key, limit: LARGEST_PART };
    const removal: Removal = { table: child, trashed: 'only', where: { true: true } };
    for (let count = Infinity; count > 0; removed += count) {
      const [parents] = await runAll(session.api, [{ table, keys: { trashed, where, include: [], with: { below } } }]);
      count = (await removeKeys(session, removal, rowsIn(rowsIn(parents)[0]?.get('below')), depth + 1)).length;
    }
  }
  return removed > 0;
}

/** Halves the rows until a document may take them. A row that is too much by itself first loses what is below it. */
async function removeKeys(session: Session, removal: Removal, keys: readonly Row[], depth = 0): Promise<Json[]> {
  if (!keys.length) return [];
  const { table, where } = removal;
  const part = { ...removal, where: { $all: [where, whereKeyIn(table, keys)] } };
  try {
    return (await runAll(session.api, [{ table, keys: removing(part) }])).flat();
  } catch (error) {
    if (!isOverLimit(error)) throw error;
    if (keys.length === 1) {
      if (depth === DEEPEST_PART || !(await removeBelow(session, part, depth))) throw error;
      return removeKeys(session, removal, keys, depth);
    }
  }
  const half = Math.ceil(keys.length / 2);
  return [
    ...(await removeKeys(session, removal, keys.slice(0, half), depth)),
    ...(await removeKeys(session, removal, keys.slice(half), depth)),
  ];
}

async function removeInParts(session: Session, removal: Removal): Promise<Json[]> {
  const { table, trashed, where } = removal;
  const removed: Json[] = [];
  for (let after: Json | undefined; after !== null;) {
    const keys: object = { trashed, where, include: table.key, page: { size: LARGEST_PART, after } };
    const [page] = rowsIn((await runAll(session.api, [{ table, keys }]))[0]);
    removed.push(...(await removeKeys(session, removal, rowsIn(page?.get('rows')))));
    after = page?.get('next') ?? null;
  }
  return removed;
}

/** Answers how many of the chosen rows went, without those below them. */
export async function remove(session: Session, removals: readonly Removal[]): Promise<number> {
  const operations = removals.map((removal) => {
    const { table, expect } = removal;
    const hasParts = table.key.length > 0 && expect === undefined;
    return {
      table,
      keys: removing(removal),
      whenTooLarge: hasParts ? () => removeInParts(session, removal) : undefined,
    };
  });
  return (await runAll(session.api, operations)).flat().length;
}
