import type { Path } from '../../errors.js';
import { limitExceeded, type Tally } from '../../plan/tally.js';
import type { Stored } from '../../values/column-type.js';
import type { RelatedTexts, RowEncoder } from './row-encoder.js';

export type FetchedRow = readonly Stored[];

/** The rows of a level, for all its parents. */
export interface Fetched {
  readonly rows: readonly FetchedRow[];
  /** Wraps one parent's rows, which come joined by commas, as a list, an object or a page. */
  finish(this: void, rows: string, parent: number): string;
}

/**
 * Rows are joined into one flat string this many at a time, so that the garbage collector can free their parts early.
 */
const ROWS_PER_PIECE = 64;

/**
 * Gathers the JSON text of a level's rows, by parent. Parents with the same key share their rows, so `weights` says how
 * many times each key's rows will appear in the answer. Counting by weight refuses an answer that nested relations
 * would make huge, before it has been built.
 */
export class LevelText {
  private readonly texts: string[];
  /** Without parents: the text in parts, which a long answer is sent in. */
  readonly pieces: string[] = [];
  private piece: string[] = [];
  private parent = 0;
  private written = 0;
  private returned = 0;
  private room: number;
  private failure?: { error: unknown };

  constructor(
    private readonly encoder: RowEncoder,
    private readonly weights: readonly number[],
    private readonly hasParents: boolean,
    private readonly tally: Tally,
    private readonly path: Path,
  ) {
    this.texts = weights.map(() => '');
    this.room = tally.left('responseBytes');
  }

  weightOf(row: FetchedRow): number {
    return this.weights[this.parentOf(row)] as number;
  }

  count(row: FetchedRow): void {
    let count = 1;
    for (const presence of this.encoder.presences) if (row[presence] !== null) count++;
    this.returned += count * this.weightOf(row);
  }

  /** Charges the rows that have been counted to the document's limit. */
  charge(): void {
    this.tally.count('rowsReturned', this.returned, this.path);
  }

  /** Never throws, since a driver may call it from a socket's event. `byParent` throws the failure later. */
  write(row: FetchedRow, related: RelatedTexts): void {
    if (this.failure) return;
    try {
      const [text, parent] = [this.encoder.encode(row, this.written++, related), this.parentOf(row)];
      this.room -= text.length * (this.weights[parent] as number);
      if (this.room < 0) throw limitExceeded('responseBytes', this.tally.limits, this.path);
      if (parent !== this.parent || this.piece.length === ROWS_PER_PIECE) this.flush();
      this.parent = parent;
      this.piece.push(text);
    } catch (error) {
      this.failure = { error };
    }
  }

  /** Each parent's rows, joined by commas. */
  byParent(): string[] {
    if (this.failure) throw this.failure.error;
    this.flush();
    return this.texts;
  }

  private parentOf(row: FetchedRow): number {
    return this.hasParents ? Number(row[0]) - 1 : 0;
  }

  private flush(): void {
    if (!this.piece.length) return;
    const earlier = this.texts[this.parent] ?? '';
    const text = (earlier && ',') + this.piece.join(',');
    this.texts[this.parent] = earlier + text;
    if (!this.hasParents) this.pieces.push(text);
    this.piece = [];
  }
}
