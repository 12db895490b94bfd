// Finds the rows of a file that refer to other rows of it, by a foreign key or by a header such as `manager.email`.
import { ownValue } from '../../../sheets/exact-json.js';
import type { Parents } from '../../../sheets/look-up-parents.js';
import type { Sheet } from '../../../sheets/open-sheet.js';
import { parentsIn, type SelfKey, textOf } from '../../../sheets/tree.js';
import type { Table } from '../../data/tables.js';
import type { Entry } from './entry.js';

function selfKeysOf({ name, key, relations }: Table): SelfKey[] {
  const columnsNamed = (names: string[]): SelfKey['columns'] => names.map((each) => ({ name: each }));
  return relations.flatMap(({ kind, many, table, on = {} }) => {
    // The far side of a one-to-one relation starts at the row's own key.
    const isFarSide = Object.values(on).every((own) => key.includes(own));
    if (kind !== 'columns' || many || table !== name || isFarSide) return [];
    return { columns: columnsNamed(Object.values(on)), targetColumns: columnsNamed(Object.keys(on)) };
  });
}

/** Links the entries whose parent is not stored to the row of the file that brings it. Answers those that have none. */
export function adopt(
  orphans: readonly Entry[],
  entries: readonly Entry[],
  parents: Parents,
  sheet: Sheet,
  table: Table,
): readonly Entry[] {
  const path = parents.column.target.parent;
  if (path?.table !== table.name) return orphans;
  const place = sheet.columns.indexOf(parents.column);
  const byName = new Map(entries.toReversed().map((entry) => [textOf(entry, [{ name: path.column }]), entry]));
  return orphans.filter((orphan) => {
    const name = String(orphan.source.values[place]);
    const parent = byName.get(name) ?? byName.get(name.trim().normalize());
    if (!parent) return true;
    for (const [source, own] of Object.entries(path.on)) {
      const value = ownValue(parent.row, source) ?? null;
      const getsId = parent.isNew && parent !== orphan && table.key.length === 1 && table.key[0] === source;
      if (value !== null) orphan.row = { ...orphan.row, [own]: value };
      else if (getsId) (orphan.awaits ??= new Map()).set(own, parent);
      else return true;
    }
    return false;
  });
}

export function parentsOf(entries: readonly Entry[], table: Table): Map<Entry, Entry[]> {
  const parents = parentsIn(entries, selfKeysOf(table));
  for (const entry of entries)
    if (entry.awaits) parents.set(entry, [...(parents.get(entry) ?? []), ...entry.awaits.values()]);
  return parents;
}
