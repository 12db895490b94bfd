import { unescape } from 'node:querystring';
import { quoted, SetupError } from '../../errors.js';

/** What a URL's path cannot hold, and the wildcards and parameters of routers, which would match nothing here. */
const NOT_A_PLAIN_PATH = /^(?!\/)|[?#*\\]|\/\/.|\/[:[]|\/\.\.?(\/|$)/;

/** The path at which a fetch handler serves the routes. */
export class MountPath {
  private readonly segments: readonly string[];

  constructor(readonly path: string) {
    if (typeof path !== 'string' || NOT_A_PLAIN_PATH.test(path)) {
      const wanted = 'Give the path at which the gateway is served, without a host or a pattern, such as "/api"';
      throw new SetupError(`${wanted}, and not ${quoted(String(path))}.`, ['fetchHandler', 'path']);
    }
    this.segments = path.replace(/\/+$/, '').split('/').map(decoded);
  }

  /** What follows this path in a URL's, from its slash on. Nothing if the URL lies elsewhere. */
  below(pathname: string): string | undefined {
    const given = pathname.split('/');
    const matches = this.segments.every((segment, index) => segment === decoded(given[index] ?? ''));
    return matches ? `/${given.slice(this.segments.length).join('/')}` : undefined;
  }
}

/** Segments are compared decoded, since clients differ in what they escape. An escaped slash thus separates nothing. */
function decoded(segment: string): string {
  return segment.includes('%') ? unescape(segment) : segment;
}
