import type { SheetRow } from '../sheets/sheet.js';

/** Enough that a round trip does not count, and few enough that a batch dies young for the garbage collector. */
const MOST_CELLS = 5000;
const MOST_CHARACTERS = 2_000_000;

function lengthOf({ source }: SheetRow): number {
  if (typeof source === 'string') return source.length;
  let length = 0;
  for (const cell of source) length += cell?.length ?? 0;
  return length;
}

/** Regroups rows into batches of about the same work. */
export async function* inBatches(
  lists: AsyncIterable<readonly SheetRow[]> | Iterable<readonly SheetRow[]>,
  size = 1,
): AsyncGenerator<SheetRow[]> {
  let batch: SheetRow[] = [];
  let [cells, characters] = [0, 0];
  for await (const rows of lists) {
    for (const row of rows) {
      batch.push(row);
      cells += row.values.length + 1;
      characters += lengthOf(row);
      if (cells < size * MOST_CELLS && characters < size * MOST_CHARACTERS) continue;
      yield batch;
      batch = [];
      cells = characters = 0;
    }
  }
  if (batch.length) yield batch;
}

/** Goes through lists, and can be told to fetch the next one before it is asked for. */
export class ReadAhead<T> {
  private next?: Promise<IteratorResult<T>>;

  constructor(private readonly iterator: AsyncIterator<T>) {}

  prefetch(): void {
    this.next ??= this.iterator.next();
    // A failure is thrown to whoever asks for the list, and nobody may.
    this.next.catch(() => undefined);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<T> {
    for (;;) {
      const result = await (this.next ?? this.iterator.next());
      this.next = undefined;
      if (result.done) return;
      yield result.value;
    }
  }
}
