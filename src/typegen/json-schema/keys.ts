import type { TableDescription } from '../../description.js';
import { type ForNestedKeys, type KeyTable, listKeys, type Need } from '../../language/key-definition.js';
import type { Members, Schema } from './definitions.js';

const HAS: Record<Need, (table: TableDescription) => boolean> = {
  bin: (table) => table.trashColumn !== undefined,
  read: (table) => table.actions.includes('read'),
};

/** The schema of each of these keys that the table can take. `nested` builds those whose value is not plain. */
export function membersOf<Keys extends KeyTable>(
  keys: Keys,
  table: TableDescription,
  nested: ForNestedKeys<Keys, () => Schema>,
  isWanted: (name: string) => boolean = () => true,
): Members {
  return listKeys(keys, nested)
    .filter(({ name, needs }) => isWanted(name) && (!needs || HAS[needs](table)))
    .map((key) => [key.name, key.takes ?? key.part()]);
}
