// What a header can stand for: a column of the table, or a unique column of a parent.
import type { ColumnDescription, Description, TableDescription } from '../description.js';

/** The way from a cell to a foreign key. */
export interface ParentPath {
  readonly table: string;
  /** The parent's column that the cell holds. */
  readonly column: string;
  /** The parent's column → the row's own. */
  readonly on: Readonly<Record<string, string>>;
}

export interface Target {
  /** Such as `price` or `category.name`. */
  readonly name: string;
  /** Says how its cells are read. */
  readonly type: ColumnDescription;
  /** The columns of the table that it fills. */
  readonly fills: readonly ColumnDescription[];
  readonly parent?: ParentPath;
}

function isUnique({ key, uniqueKeys, otherKeys = [] }: TableDescription, name: string): boolean {
  return [key, ...uniqueKeys, ...otherKeys].some((columns) => columns.length === 1 && columns[0] === name);
}

/** The columns of each parent that the role can read, unique or not. */
export function parentTargets({ tables }: Description, table: TableDescription): (Target & { isUnique: boolean })[] {
  return table.relations.flatMap(({ name, kind, many, table: parentName, on = {} }) => {
    const parent = tables.find((other) => other.name === parentName && other.actions.includes('read'));
    const fills = Object.values(on).flatMap((own) => table.columns.find((column) => column.name === own) ?? []);
    // In a one-to-one relation that the other table holds, the row's own side is its generated key.
    const isChild = fills.every((column) => table.key.includes(column.name) && column.hasDefault);
    if (kind !== 'columns' || many || !parent || isChild) return [];
    return parent.columns
      .filter((column) => column.read)
      .map((type) => ({
        name: `${name}.${type.name}`,
        type,
        fills,
        parent: { table: parent.name, column: type.name, on },
        isUnique: isUnique(parent, type.name),
      }));
  });
}

export function targetsOf(description: Description, table: TableDescription): Target[] {
  const own = table.columns.map((column) => ({ name: column.name, type: column, fills: [column] }));
  return [...own, ...parentTargets(description, table).filter((target) => target.isUnique)];
}

const folded = (name: string): string =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_\-\u200b\ufeff]/g, '');

/** The candidates that have this very name, or else have it but for case, spaces and underscores. */
export function named<T extends { readonly name: string }>(candidates: readonly T[]): (header: string) => T[] {
  const byFolded = new Map<string, T[]>();
  for (const each of candidates) byFolded.set(folded(each.name), [...(byFolded.get(folded(each.name)) ?? []), each]);
  return (header) => {
    const alike = byFolded.get(folded(header)) ?? [];
    const exact = alike.find(({ name }) => name === header);
    return exact ? [exact] : alike;
  };
}
