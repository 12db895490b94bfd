import { randomUUID } from 'node:crypto';
import { CosmicError, type Path } from '../../errors.js';
import { writeJson } from '../../language/json-value.js';
import { limitExceeded, withPagingHint } from '../../plan/tally.js';
import type { Caller, Limits, ResolverFunction } from '../../settings.js';

interface Call {
  path: Path;
  /** A key's JSON → the number of its placeholder. */
  readonly keys: Map<string, number>;
}

/**
 * Remote relations stand in the answer as placeholders until the transaction has ended, so that no connection waits on
 * them.
 */
export class RemoteCalls {
  private calls?: Map<string, Call>;
  private prefix = '';
  private count = 0;

  get isEmpty(): boolean {
    return !this.calls;
  }

  /** Whether a part of a result is a placeholder, or holds one. */
  standIn(value: unknown): boolean {
    return !this.isEmpty && writeJson(value).includes(this.prefix);
  }

  /** Runs a stored document. A resolver that it is the first to use fails at `path`, and not at a place inside it. */
  async onBehalfOf<T>(path: Path, work: () => Promise<T>): Promise<T> {
    const earlier = this.calls?.size ?? 0;
    const result = await work();
    for (const call of [...(this.calls?.values() ?? [])].slice(earlier)) call.path = path;
    return result;
  }

  placeholder({ resolver, path }: { resolver: string; path: Path }, keyJson: string): string {
    if (keyJson === 'null') return keyJson;
    // The prefix is random for each answer, so that no stored text can look like a placeholder.
    if (!this.calls) [this.calls, this.prefix] = [new Map(), randomUUID()];
    const call = this.calls.get(resolver) ?? { path, keys: new Map<string, number>() };
    this.calls.set(resolver, call);
    if (!call.keys.has(keyJson)) call.keys.set(keyJson, this.count++);
    return `"${this.prefix}:${call.keys.get(keyJson)}"`;
  }

  async fillIn(
    json: string,
    resolvers: ReadonlyMap<string, ResolverFunction>,
    context: { caller: Caller; signal: AbortSignal },
    limits: Limits,
  ): Promise<string> {
    const texts: string[] = [];
    const resolveAll = async ([name, { path, keys }]: [string, Call]): Promise<void> => {
      try {
        const values = await resolvers.get(name)?.(
          [...keys.keys()].map((key): unknown => JSON.parse(key)),
          context,
        );
        if (values?.length !== keys.size)
          throw new Error(`The resolver "${name}" must answer a list with one value for each key.`);
        [...keys.values()].forEach((place, index) => (texts[place] = writeJson(values[index])));
      } catch (cause) {
        const known =
          cause instanceof CosmicError
            ? cause
            : new CosmicError('unavailable', 'The service behind this relation failed.');
        throw new CosmicError(known.code, known.message, { path, hint: known.hint, cause });
      }
    };
    await Promise.all([...(this.calls ?? [])].map(resolveAll));

    let room = limits.responseBytes - Buffer.byteLength(json);
    return json.replace(new RegExp(`"${this.prefix}:(\\d+)"`, 'g'), (placeholder, place: string) => {
      const text = texts[Number(place)] ?? 'null';
      room -= Buffer.byteLength(text) - placeholder.length;
      if (room < 0) throw withPagingHint(limitExceeded('responseBytes', limits, []));
      return text;
    });
  }
}
