// A write stops at its first failure. To list them all, a refused one is planned once more with a `BadRows`, which
// takes each row's refusal and lets the planning go on.
import { CosmicError, type ErrorCode, type ErrorDetail, type Path } from '../../errors.js';

export interface Failure extends ErrorDetail {
  readonly code: ErrorCode;
  /** For a row that repeats another of the document: that row. */
  readonly earlier?: Path;
}

/** What one row can be refused with. */
export const ROW_CODES: readonly ErrorCode[] = [
  'invalid_value',
  'invalid_document',
  'unknown_column',
  'repeated_id',
  'validation_failed',
  'conflict',
  'forbidden',
];

/** Ends the search, once the list is full. */
class EnoughFailures extends Error {}

export const pathId = (path: Path): string => JSON.stringify(path);

/** Names a row for the message of a later one. */
export function rowNamed(earlier: Path, later: Path): string {
  const isSameList = pathId(earlier.slice(0, -1)) === pathId(later.slice(0, -1));
  return isSameList ? `The row at index ${earlier.at(-1)}` : `The row at ${earlier.join('.')}`;
}

export const repeatOf = (earlier: Path, path: Path): Failure => ({
  code: 'repeated_id',
  path,
  earlier,
  message: `${rowNamed(earlier, path)} has the same id.`,
});

export function failuresOf({ code, path, message, hint, details }: CosmicError): Failure[] {
  return (details ?? [{ path, message, hint }]).map((detail) => ({ ...detail, code }));
}

export class BadRows {
  readonly failures: Failure[] = [];
  private readonly places = new Set<string>();
  /** Every step of those paths. Most rows can be passed by their index alone, without spelling out their path. */
  private readonly steps = new Set<Path[number] | undefined>();
  private readonly known = new Set<string>();
  private readonly barred = new Set<string>();

  constructor(private readonly most: number) {}

  add(failure: Failure): void {
    const { path, code, message } = failure;
    const place = pathId(path);
    if (this.known.size === this.known.add(place + message).size) return;
    this.failures.push(failure);
    this.places.add(place);
    for (const step of path) this.steps.add(step);
    if (code === 'forbidden') this.barred.add(pathId(path.slice(0, -1)));
    if (this.failures.length >= this.most) throw new EnoughFailures();
  }

  scratchCopy(): BadRows {
    const copy = new BadRows(Infinity);
    for (const failure of this.failures) copy.add(failure);
    return copy;
  }

  /** Throws the error again, unless it is a refusal of something within this row. */
  take(error: unknown, rowPath: Path): void {
    const isOfRow =
      error instanceof CosmicError &&
      ROW_CODES.includes(error.code) &&
      rowPath.every((step, index) => step === error.path[index]);
    if (!isOfRow) throw error;
    for (const failure of failuresOf(error)) this.add(failure);
  }

  /** Whether this row as a whole has a failure, or else this column of it. */
  has(rowPath: Path, column?: string): boolean {
    return (
      this.steps.has(rowPath.at(-1)) && this.places.has(pathId(column === undefined ? rowPath : [...rowPath, column]))
    );
  }

  /** Whether the row is refused as a whole, or for want of a grant. Nothing may be looked up for such a row. */
  bars(rowPath: Path): boolean {
    return this.has(rowPath) || (this.barred.size > 0 && this.barred.has(pathId(rowPath)));
  }
}

/** Throws the error again, unless the bad rows are being listed. */
export function refuseRow({ badRows }: { readonly badRows?: BadRows }, error: unknown, rowPath: Path): void {
  if (!badRows) throw error;
  badRows.take(error, rowPath);
}
