import type { RelationDescription } from '../../../description.js';
import { type Column, columnNamed, may, type Table } from '../../data/tables.js';

export interface ForeignKey {
  readonly relation: RelationDescription;
  readonly parent: Table;
  readonly pairs: readonly { readonly own: Column; readonly related: Column }[];
}

export const areSameNames = (one: readonly string[], other: readonly string[]): boolean =>
  one.length === other.length && one.every((name) => other.includes(name));

/**
 * Whether this table refers to the other, and not the other to this. The description does not say, and both ends of a
 * one-to-one relation are unique. There the end that is no primary key refers, or else the one named after the relation.
 */
function refers(table: Table, { name, on = {} }: RelationDescription, related: Table): boolean {
  const own = Object.values(on);
  const [isOwnKey, isRelatedKey] = [areSameNames(own, table.key), areSameNames(Object.keys(on), related.key)];
  if (!isOwnKey && (isRelatedKey || !table.uniqueKeys.some((key) => areSameNames(own, key)))) return true;
  return own.length === 1 && /^(.+?)_?id$/i.exec(own[0] as string)?.[1] === name;
}

/** The table's foreign keys whose rows the role can read, those with fewer columns first. */
export function foreignKeysOf(table: Table, tables: ReadonlyMap<string, Table>): ForeignKey[] {
  return table.relations
    .flatMap((relation) => {
      const parent = tables.get(relation.table ?? '');
      if (relation.many || relation.match || !relation.on || !parent || !may(parent, 'read')) return [];
      const pairs = Object.entries(relation.on).flatMap(([relatedName, ownName]) => {
        const [own, related] = [columnNamed(table, ownName), columnNamed(parent, relatedName)];
        return own && related?.read ? [{ own, related }] : [];
      });
      const isWhole = pairs.length === Object.keys(relation.on).length;
      return isWhole && refers(table, relation, parent) ? [{ relation, parent, pairs }] : [];
    })
    .sort((one, other) => one.pairs.length - other.pairs.length);
}
