import { CosmicError, type Path } from '../errors.js';
import type { Limits } from '../settings.js';

const WHAT = {
  keys: 'tables and relations',
  terms: 'conditions, outputs and order terms',
  relationDepth: 'levels of relations',
  rowsWritten: 'rows written',
  rowsReturned: 'rows in its answer',
  responseBytes: 'bytes in its answer',
} as const;

export type CountedLimit = keyof typeof WHAT;

/** The answer is over a limit. Whether paging would help is for the code that knows the action to say. */
export class AnswerTooLarge extends CosmicError {}

export function limitExceeded(name: CountedLimit, limits: Limits, path: Path): CosmicError {
  const Refusal = name === 'rowsReturned' || name === 'responseBytes' ? AnswerTooLarge : CosmicError;
  const message = `A document may have ${limits[name]} ${WHAT[name]} at most (limits.${name}).`;
  return new Refusal('limit_exceeded', message, { path });
}

/** Only a read takes "limit" and "page". */
export function withPagingHint({ code, message, path }: CosmicError): CosmicError {
  return new CosmicError(code, message, { path, hint: 'Ask for less at a time, with "limit" or "page".' });
}

export const BYTES_PER_LIST_ITEM = 16;
const LEAST_LIST_ITEMS = 10_000;

/** Counts what one document uses of its limits. */
export class Tally {
  private readonly used = { keys: 0, terms: 0, rowsWritten: 0, rowsReturned: 0, responseBytes: 0 };

  private listItems = 0;

  private readonly levels: (readonly [Path, number])[] = [];

  constructor(readonly limits: Limits) {}

  count(name: keyof Tally['used'], amount: number, path: Path): void {
    this.check(name, amount, path);
    this.used[name] += amount;
  }

  /** Throws if `amount` would exceed the limit, but does not count it. For failing before the work is done. */
  check(name: keyof Tally['used'], amount: number, path: Path): void {
    if (amount > this.left(name)) throw limitExceeded(name, this.limits, path);
  }

  left(name: keyof Tally['used']): number {
    return this.limits[name] - this.used[name];
  }

  /** Items of `in` lists have a limit of their own, because `1,` takes two bytes of JSON but far more memory. */
  countListItems(amount: number, path: Path): void {
    const most = Math.max(LEAST_LIST_ITEMS, Math.floor(this.limits.bodyBytes / BYTES_PER_LIST_ITEM));
    if ((this.listItems += amount) <= most) return;
    throw new CosmicError(
      'limit_exceeded',
      `The "in" lists of a document may have ${most} items at most, which follows from limits.bodyBytes.`,
      { path },
    );
  }

  countTerms(amount: number, path: Path): void {
    this.count('terms', amount, path);
  }

  countLevel(path: Path, depth: number): void {
    if (depth > this.limits.relationDepth) throw limitExceeded('relationDepth', this.limits, path);
    this.count('keys', 1, path);
    if (depth) this.levels.push([path, depth]);
  }

  /** For a dotted path at this place that goes through so many relations, which only the planner can tell. */
  checkRelationSteps(path: Path, steps: number): void {
    const around = this.levels.filter(([start]) => start.every((step, index) => step === path[index]));
    if (Math.max(0, ...around.map(([, depth]) => depth)) + steps > this.limits.relationDepth)
      throw limitExceeded('relationDepth', this.limits, path);
  }
}
