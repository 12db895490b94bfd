import { IncomingMessage } from 'node:http';
import { Socket } from 'node:net';
import { quoted, SetupError } from '../../errors.js';
import type { Config } from '../../settings.js';
import type { Entrance } from '../exchange.js';
import type { Handler } from '../handler.js';
import { MountPath } from './mount-path.js';
import { WebAdapter } from './web-adapter.js';

export interface FetchHandlerOptions<Extra extends unknown[] = []> {
  /** Where the routes are in the URLs that the handler gets, such as `/api`. `/` by default. */
  readonly path?: string;
  /**
   * The address of the connection, which a `Request` does not hold. It gets all that the handler was called with.
   * Without it or `trustProxy`, the callers who have no `sub` share their role's limits.
   */
  readonly remoteAddress?: (request: Request, ...extra: Extra) => string | null | undefined;
}

export type FetchHandler<Extra extends unknown[] = []> = (request: Request, ...extra: Extra) => Promise<Response>;

const OPTIONS = ['path', 'remoteAddress'];

export function createFetchHandler<Extra extends unknown[]>(
  handle: Handler,
  common: Entrance,
  config: Config,
  options: FetchHandlerOptions<Extra>,
): FetchHandler<Extra> {
  checkOptions(options, config);
  const mount = new MountPath(options.path ?? '/');
  const entrance: Entrance = {
    ...common,
    usage: `POST a JSON document to ${quoted(mount.path)}, the path that fetchHandler() was given.`,
    // Next.js redirects a path that ends in a slash to the same without it, which would make a loop.
    studioPage: 'studio/index.html',
  };

  return (request, ...extra) =>
    new Promise((respond) => {
      if (typeof request?.headers?.get !== 'function') {
        throw new TypeError('The handler takes a Web Request, which in Hono is c.req.raw. For Express, use router().');
      }
      const message = messageOf(request, mount, options.remoteAddress?.(request, ...extra));
      handle(new WebAdapter(request, message, respond), entrance);
    });
}

function checkOptions(options: unknown, { trustProxy }: Config): void {
  // A Request comes here when fetchHandler itself is exported as a route.
  const isPlain = typeof options === 'object' && options !== null && !('url' in options);
  if (!isPlain || Object.keys(options).some((key) => !OPTIONS.includes(key))) {
    throw new SetupError(`fetchHandler() takes { ${OPTIONS.join(', ')} }, and answers the function for requests.`);
  }
  const { remoteAddress } = options as { remoteAddress?: unknown };
  if (remoteAddress !== undefined && typeof remoteAddress !== 'function') {
    throw new SetupError('Give a function from a request to its address.', ['fetchHandler', 'remoteAddress']);
  }
  if (Array.isArray(trustProxy) && trustProxy.length > 0 && !remoteAddress) {
    const cause = 'A Request does not say whether it came from one of these addresses.';
    throw new SetupError(`${cause} Give the number of proxies, or give fetchHandler() a remoteAddress.`, [
      'trustProxy',
    ]);
  }
}

/**
 * The request as Node would have it, without its body. So one `auth.authenticate` function serves every kind of server,
 * and so do the libraries for proxies and CORS.
 */
function messageOf(webRequest: Request, mount: MountPath, address: string | null | undefined): IncomingMessage {
  const { host, pathname, search } = new URL(webRequest.url);
  const below = mount.below(pathname);
  const socket = Object.defineProperty(new Socket(), 'remoteAddress', { value: address ?? undefined });
  const message = Object.assign(new IncomingMessage(socket), {
    method: webRequest.method,
    // No route has an empty URL.
    url: below === undefined ? '' : below + search,
    headers: { host, ...Object.fromEntries(webRequest.headers) },
    webRequest,
  });
  message.push(null);
  return message;
}
