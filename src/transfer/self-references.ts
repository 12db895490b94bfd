// What a table's foreign keys to itself mean for the rows of a file.
import { type ForeignKey, selfKeys, type Table } from '../catalog/catalog.js';
import type { Failure } from '../plan/write/bad-rows.js';
import { itemsBelow, parentsFirst, parentsIn, textOf, type WithRow } from '../sheets/tree.js';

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

  inOrder<T extends WithRow>(items: readonly T[]): readonly T[] {
    return parentsFirst(items, parentsIn(items, this.keys));
  }

  /** The items that cannot be written without one of these. */
  below<T extends WithRow & { readonly isNew: boolean }>(items: readonly T[], dropped: ReadonlySet<T>): Set<T> {
    return itemsBelow(items, parentsIn(items, this.keys), dropped);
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
