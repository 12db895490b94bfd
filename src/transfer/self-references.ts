// The rows of a tree, such as employees with their managers, may come in any order in a file.
import { type ForeignKey, selfKeys, type Table } from '../catalog/catalog.js';
import { type JsonObject, ownValue } from '../language/json-value.js';
import type { Failure } from '../plan/write/bad-rows.js';

interface WithRow {
  readonly row: JsonObject;
}

function textOf({ row }: WithRow, columns: ForeignKey['columns']): string | undefined {
  const values = columns.map(({ name }) => ownValue(row, name) ?? null);
  return values.includes(null) ? undefined : values.map(String).join('\0');
}

export class SelfReferences {
  private readonly keys: readonly ForeignKey[];

  constructor(table: Table) {
    this.keys = selfKeys(table);
  }

  /** Whether a later row of the file may be the parent that this one lacks. */
  mayBeMended({ code, path }: Failure): boolean {
    const isOfKey = ({ columns: [first, other] }: ForeignKey): boolean => path[3] === (other ? undefined : first?.name);
    return code === 'conflict' && this.keys.some(isOfKey);
  }

  /** For each item, those of the list that it refers to. */
  private parentsIn<T extends WithRow>(items: readonly T[]): Map<T, T[]> {
    const parents = new Map<T, T[]>();
    for (const { columns, targetColumns } of this.keys) {
      const byValues = new Map(items.toReversed().map((item) => [textOf(item, targetColumns), item]));
      byValues.delete(undefined);
      for (const item of items) {
        const parent = byValues.get(textOf(item, columns));
        if (parent && parent !== item) parents.set(item, [...(parents.get(item) ?? []), parent]);
      }
    }
    return parents;
  }

  /** Parents first, since MySQL checks each row as it is written. Otherwise the order stays. */
  inOrder<T extends WithRow>(items: readonly T[]): readonly T[] {
    const parents = this.parentsIn(items);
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

  /** The items that cannot be written without one of these, at any depth. `isNew` tells a parent that is not stored. */
  below<T extends WithRow & { readonly isNew: boolean }>(items: readonly T[], dropped: ReadonlySet<T>): Set<T> {
    const parents = this.parentsIn(items);
    const below = new Set<T>();
    const isMissing = (parent: T): boolean => parent.isNew && (dropped.has(parent) || below.has(parent));
    for (const item of items) if (!dropped.has(item) && parents.get(item)?.some(isMissing)) below.add(item);
    return below;
  }

  /** For a row of `below`. */
  failureOf({ row }: WithRow): Pick<Failure, 'path' | 'message'> {
    const key = this.keys.find(({ columns }) => textOf({ row }, columns) !== undefined);
    return {
      path: ['', '', 0, key?.columns[0]?.name ?? ''],
      message: 'The row that it refers to has not been written.',
    };
  }
}
