// A table's many-to-many relations, and what the role may do with each.
import type { RelationDescription } from '../../../description.js';
import { columnNamed, may, type Table } from '../../data/tables.js';
import { areSameNames } from './foreign-keys.js';

export interface ManyToMany {
  readonly name: string;
  readonly far: Table;
  readonly mayLink: boolean;
  readonly mayUnlink: boolean;
}

interface Junction {
  readonly table: Table;
  /** The columns of its two foreign keys. */
  readonly ends: readonly string[];
}

const columnsOfKeys = (from: Table, to: Table): string[] =>
  from.relations.flatMap(({ table, many, on = {} }) => (table === to.name && !many ? Object.values(on) : []));

/** The description does not name a relation's junction, so this looks for it in the order that the gateway does. */
function junctionOf(
  own: Table,
  { name }: RelationDescription,
  far: Table,
  all: readonly Table[],
): Junction | undefined {
  const between = all.flatMap((table) => {
    const [near, distant] = [columnsOfKeys(table, own), columnsOfKeys(table, far)];
    const ends = [...new Set([...near, ...distant])];
    return near.length && distant.length && ends.length > 1 ? [{ table, ends }] : [];
  });
  const plain = (text: string): string => text.replaceAll('_', '').toLowerCase();
  return (
    between.find(({ table }) => plain(name).endsWith(`via${plain(table.name)}`)) ??
    between.find(({ table, ends }) => [table.key, ...table.uniqueKeys].some((key) => areSameNames(key, ends))) ??
    between.find(({ table, ends }) =>
      table.columns.every((column) => [...ends, ...table.key].includes(column.name) || column.kind === 'datetime'),
    )
  );
}

/** Where the junction cannot be told, as for a declared relation, both verbs are offered and the gateway decides. */
export function manyToManyOf(table: Table, all: readonly Table[]): ManyToMany[] {
  const byName = table.relations.toSorted((one, other) => one.name.localeCompare(other.name));
  return byName.flatMap((relation) => {
    const far = relation.kind === 'junction' ? all.find(({ name }) => name === relation.table) : undefined;
    if (!far?.key.length || !far.key.every((name) => columnNamed(far, name)?.read)) return [];
    const junction = junctionOf(table, relation, far, all);
    if (!junction) return [{ name: relation.name, far, mayLink: true, mayUnlink: true }];
    // A link gives only the two ends, so it cannot make a row that needs more, such as a quantity.
    const needsMore = junction.table.columns.some(({ name, required }) => required && !junction.ends.includes(name));
    return [
      {
        name: relation.name,
        far,
        mayLink: may(junction.table, 'add') && !needsMore,
        mayUnlink: (may(junction.table, 'remove') || may(junction.table, 'trash')) && !needsMore,
      },
    ];
  });
}
