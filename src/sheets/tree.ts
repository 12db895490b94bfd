// The rows of a tree, such as employees with their managers, may come in any order in a file.
import { type JsonObject, ownValue } from '../language/json-value.js';

type Columns = readonly { readonly name: string }[];

/** A foreign key from a table to itself. */
export interface SelfKey {
  readonly columns: Columns;
  readonly targetColumns: Columns;
}

export interface WithRow {
  readonly row: JsonObject;
}

/** For each item, those that it refers to. */
export type ParentsOf<T> = ReadonlyMap<T, readonly T[]>;

/** Equal for rows that spell these columns alike. Undefined if one of them has no value. */
export function textOf({ row }: WithRow, columns: Columns): string | undefined {
  const values = columns.map(({ name }) => ownValue(row, name) ?? null);
  return values.includes(null) ? undefined : values.map(String).join('\0');
}

export function parentsIn<T extends WithRow>(items: readonly T[], keys: readonly SelfKey[]): Map<T, T[]> {
  const parents = new Map<T, T[]>();
  for (const { columns, targetColumns } of keys) {
    const byValues = new Map(items.toReversed().map((item) => [textOf(item, targetColumns), item]));
    byValues.delete(undefined);
    for (const item of items) {
      const parent = byValues.get(textOf(item, columns));
      if (parent && parent !== item) parents.set(item, [...(parents.get(item) ?? []), parent]);
    }
  }
  return parents;
}

/** MySQL needs this order, since it checks each row as it is written. Otherwise the order stays. */
export function parentsFirst<T>(items: readonly T[], parents: ParentsOf<T>): readonly T[] {
  if (!parents.size) return items;
  const [ordered, reached] = [new Set<T>(), new Set<T>()];
  const waiting = items.toReversed();
  for (let item = waiting.at(-1); item; item = waiting.at(-1)) {
    reached.add(item);
    const parent = parents.get(item)?.find((each) => !reached.has(each));
    if (parent) waiting.push(parent);
    else ordered.add(waiting.pop() as T);
  }
  return [...ordered];
}

/**
 * The items that cannot be written without one of the dropped, at any depth. They must have their parents first.
 * `isNew` tells a parent that is not stored.
 */
export function itemsBelow<T extends { readonly isNew: boolean }>(
  items: readonly T[],
  parents: ParentsOf<T>,
  dropped: ReadonlySet<T>,
): Set<T> {
  const below = new Set<T>();
  const isMissing = (parent: T): boolean => parent.isNew && (dropped.has(parent) || below.has(parent));
  for (const item of items) if (!dropped.has(item) && parents.get(item)?.some(isMissing)) below.add(item);
  return below;
}
