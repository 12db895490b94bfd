import { deserialize, serialize } from 'node:v8';
import { ScratchFile } from './scratch-file.js';

/** Lists of plain data that wait on disk. */
export class Spool<T> {
  /** The items in all the lists. */
  size = 0;
  private readonly file = new ScratchFile();
  private places: (readonly [start: number, length: number])[] = [];

  push(items: readonly T[]): void {
    if (!items.length) return;
    const bytes = serialize(items);
    this.places.push([this.file.append(bytes), bytes.length]);
    this.size += items.length;
  }

  *lists(direction: 'forward' | 'backward' = 'forward'): Generator<T[]> {
    for (const [start, length] of direction === 'forward' ? this.places : this.places.toReversed())
      yield deserialize(this.file.read(start, length)) as T[];
  }

  clear(): void {
    this.file.close();
    this.places = [];
    this.size = 0;
  }
}
