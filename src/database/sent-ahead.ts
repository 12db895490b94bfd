// Statements that are known early are sent behind an earlier one, and their results wait here. The code that needs them
// runs as if they had not been, so it checks and fails in the same order either way.
import { isDeepStrictEqual } from 'node:util';
import type { Rider, StatementResult } from '../dialects/dialect.js';
import type { Statement } from '../dialects/fragment.js';

export class SentAhead {
  private riders: readonly Rider[] = [];
  private results: StatementResult[] = [];
  private failure?: { readonly error: unknown };

  get isEmpty(): boolean {
    return !this.results.length && !this.failure;
  }

  keep(riders: readonly Rider[], ridden: StatementResult['ridden'] = []): void {
    this.riders = riders;
    this.results = ridden.filter((outcome) => 'rows' in outcome);
    this.failure = ridden.find((outcome) => 'error' in outcome);
  }

  /**
   * The result of this statement, if it is the next that was sent. Any other statement may change what the rest would
   * find, so they are dropped. A rider's error is thrown once the results before it are gone, since it may have ended
   * the transaction.
   */
  take({ text }: Statement, values: readonly unknown[]): StatementResult | undefined {
    const [next, ...rest] = this.riders;
    if (this.results.length && next?.statement.text === text && isDeepStrictEqual(next.values, values)) {
      this.riders = rest;
      return this.results.shift();
    }
    const { failure } = this;
    this.keep([]);
    if (failure && text !== 'rollback') throw failure.error;
    return undefined;
  }
}
