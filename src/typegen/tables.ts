import type { ColumnDescription, RelationDescription, TableDescription, TypeDescription } from '../description.js';

export type Tables = ReadonlyMap<string, TableDescription>;

export function byName(tables: readonly TableDescription[]): Tables {
  return new Map(tables.map((table) => [table.name, table]));
}

export function readableColumns(table: TableDescription): ColumnDescription[] {
  return table.columns.filter((column) => column.read);
}

/** The readable columns, and the computed ones. */
export function nameableColumns(table: TableDescription): (TypeDescription & { readonly name: string })[] {
  return [...readableColumns(table), ...(table.computed ?? [])];
}

export function keysOf(table: TableDescription): (readonly string[])[] {
  return [table.key, ...table.uniqueKeys].filter((key) => key.length > 0);
}

/** What `by` takes. */
export const matchKeys = (table: TableDescription): (readonly string[])[] => [
  ...keysOf(table),
  ...(table.otherKeys ?? []),
];

/** Relations that lead to the rows of one table, each with that table. */
export function plainRelations(table: TableDescription, tables: Tables): [RelationDescription, TableDescription][] {
  return table.relations.flatMap((relation) => {
    const related = relation.table === undefined ? undefined : tables.get(relation.table);
    return related ? [[relation, related]] : [];
  });
}

/**
 * The columns that a nested write fills in. The foreign key is on the side that is no key; one to one, it may be
 * either.
 */
export function filledBy(relation: RelationDescription, table: TableDescription): { own: string[]; related: string[] } {
  const on = relation.on ?? {};
  const own = Object.values(on);
  const ownIsKey = keysOf(table).some((key) => key.every((name) => own.includes(name)));
  return {
    own: relation.many ? [] : own,
    related: relation.many || ownIsKey ? [...Object.keys(on), ...(relation.match ?? [])] : [],
  };
}
