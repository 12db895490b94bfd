// The language's tables of keys, as completions for one table.
import {
  type ForNestedKeys,
  type KeyTable,
  listKeys,
  type Need,
  type PlainValue,
} from '../../language/key-definition.js';
import { may, type Table } from '../data/tables.js';
import { flag, type Key, key, oneOf } from './shape.js';

/** What a key's value starts as, and what may stand inside it. */
export type NestedValue = readonly [opens: Key['opens'], shape?: Key['shape']];

const HAS: Record<Need, (table: Table) => boolean> = {
  bin: (table) => may(table, 'restore'),
  read: (table) => may(table, 'read'),
};

function plainKey(name: string, summary: string | undefined, takes: PlainValue): Key {
  if ('enum' in takes) return key(name, '""', summary, () => oneOf(takes.enum));
  const types: readonly string[] = [takes.type].flat();
  return types.includes('boolean') ? flag(name, summary) : key(name, types.includes('string') ? '""' : '', summary);
}

export function keysFor<Keys extends KeyTable>(
  keys: Keys,
  table: Table,
  nested: ForNestedKeys<Keys, NestedValue>,
): Key[] {
  return listKeys(keys, nested)
    .filter(({ needs }) => !needs || HAS[needs](table))
    .map((listed) =>
      listed.takes
        ? plainKey(listed.name, listed.summary, listed.takes)
        : key(listed.name, listed.part[0], listed.summary, listed.part[1]),
    );
}
