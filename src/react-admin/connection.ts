// Reaches the gateway, and keeps the description of the caller's role, which every method needs.
import { type ClientOptions, CosmicClientError, createClient, type Description } from '../client/index.js';
import { refusal } from './errors.js';
import { Resource } from './resource.js';

/** What one call of a method works with. */
export interface Gateway {
  readonly mayCount: boolean;
  readonly resources: ReadonlyMap<string, Resource>;
  resource(name: string): Resource;
  /** Each key of the provider's documents answers a list. */
  run<Key extends string>(document: Record<Key, object | undefined>): Promise<Partial<Record<Key, unknown[]>>>;
}

interface CallOptions {
  readonly signal?: AbortSignal;
  /** Whether an old description might make the call lose data, so that it has to be read anew. */
  readonly mustBeCurrent?: (gateway: Gateway) => boolean;
}

export type Connection = <Result>(options: CallOptions, work: (gateway: Gateway) => Promise<Result>) => Promise<Result>;

interface Described {
  readonly description: Description;
  readonly resources: ReadonlyMap<string, Resource>;
}

/** A cookie can change the role unseen, and a migration the tables. */
const DESCRIPTION_LASTS_MS = 60_000;

const mayBeFromOldDescription = (error: unknown): boolean =>
  error instanceof CosmicClientError && /^(unknown_|forbidden$|unsupported$)/.test(error.code);

/** Other calls may wait for the same promise, so it is left to run. */
function unlessAborted<Value>(promise: Promise<Value>, signal?: AbortSignal): Promise<Value> {
  if (!signal) return promise;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

function withResources(description: Description): Described {
  const tables = description.tables.filter(({ kind }) => kind !== 'json');
  return { description, resources: new Map(tables.map((table) => [table.name, new Resource(table)])) };
}

export function connect(options: ClientOptions): Connection {
  const client = createClient(options);
  let kept: { readonly token: unknown; readonly at: number; readonly described: Promise<Described> } | undefined;

  async function currentToken(): Promise<unknown> {
    try {
      return typeof options.token === 'function' ? await options.token() : options.token;
    } catch {
      // The client asks again, and reports the failure.
      return undefined;
    }
  }

  function describe(token: unknown): Promise<Described> {
    const own = { token, at: Date.now(), described: client.describe().then(withResources) };
    own.described.catch(() => kept === own && (kept = undefined));
    kept = own;
    return own.described;
  }

  function gatewayFor({ description, resources }: Described, signal?: AbortSignal): Gateway {
    return {
      mayCount: description.aggregates !== false,
      resources,
      resource(name) {
        const resource = resources.get(name);
        if (resource) return resource;
        throw refusal('unknown_table', `The resource "${name}" is no table or view that this role can see.`);
      },
      // A list is read again right after each write, which a replica may not have yet.
      run: (document) => client.query(document as never, { signal, primary: true }) as never,
    };
  }

  return async ({ signal, mustBeCurrent }, work) => {
    const token = await currentToken();
    const anew = (): Promise<Described> => unlessAborted(describe(token), signal);
    if (!kept || kept.token !== token || Date.now() - kept.at > DESCRIPTION_LASTS_MS)
      return work(gatewayFor(await anew(), signal));

    const old = await unlessAborted(kept.described, signal);
    if (mustBeCurrent?.(gatewayFor(old, signal))) return work(gatewayFor(await anew(), signal));
    try {
      return await work(gatewayFor(old, signal));
    } catch (error) {
      if (!mayBeFromOldDescription(error)) throw error;
      const current = await anew();
      if (JSON.stringify(current.description) === JSON.stringify(old.description)) throw error;
      // A refused document has written nothing, and no method sends two that write.
      return work(gatewayFor(current, signal));
    }
  };
}
