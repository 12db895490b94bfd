// What the role's grants leave an import to choose from.
import type { Target } from '../../../sheets/targets.js';
import { columnNamed, may, type Table } from '../../data/tables.js';

export type Key = readonly string[];

/** The keys by which the role can change stored rows, the primary one first. */
export function matchKeysOf(table: Table): Key[] {
  if (!may(table, 'fix') || !table.key.length) return [];
  const keys = [table.key, ...table.uniqueKeys, ...(table.otherKeys ?? [])];
  return [...new Map(keys.map((key) => [JSON.stringify(key.toSorted()), key])).values()];
}

export const mayFill = ({ fills }: Target, by: Key | undefined): boolean =>
  fills.every(({ name, add, fix }) => add || (by !== undefined && (fix || by.includes(name))));

/** Whether a read can tell which values of the key are stored. */
export const mayLookUp = (table: Table, by: Key): boolean =>
  may(table, 'read') && by.every((name) => columnNamed(table, name)?.read && !columnNamed(table, name)?.masked);
