import type { Sheet } from '../sheets/open-sheet.js';
import { isGiven, type SheetRow } from '../sheets/sheet.js';
import { parentsFirst, parentsIn, type SelfKey } from '../sheets/tree.js';

/**
 * A header such as `boss.name` can be looked up only once the boss has been written. Answers a function that splits
 * rows into those that name no other of them, then their children, and so on.
 */
export function generationsIn(
  { columns }: Sheet,
  table: string,
): (rows: readonly SheetRow[]) => (readonly SheetRow[])[] {
  const keys = columns.flatMap(({ target: { parent } }, place): SelfKey[] => {
    const own = columns.findIndex(({ target }) => parent?.table === table && target.name === parent.column);
    return own < 0 ? [] : [{ columns: [{ name: String(place) }], targetColumns: [{ name: String(own) }] }];
  });
  return (rows) => {
    if (!keys.length) return [rows];
    const items = rows.map((source) => ({
      source,
      row: Object.fromEntries([...source.values.entries()].filter(([, value]) => isGiven(value))),
      depth: 0,
    }));
    const parents = parentsIn(items, keys);
    for (const item of parentsFirst(items, parents))
      item.depth = Math.max(0, ...(parents.get(item) ?? []).map(({ depth }) => depth + 1));
    const generations: SheetRow[][] = [];
    for (const { source, depth } of items) (generations[depth] ??= []).push(source);
    return generations.filter(Boolean);
  };
}
