import { unescape } from 'node:querystring';
import { CosmicError, quoted } from '../errors.js';
import type { Pipeline } from '../pipeline.js';
import type { Config } from '../settings.js';
import type { Adapter } from './adapters/adapter.js';
import type { Gate } from './auth/gate.js';
import { type Entrance, Exchange } from './exchange.js';
import type { LiveReads } from './live/live-reads.js';
import type { RouteName } from './monitoring/metrics.js';
import type { RefusedOrigins } from './monitoring/refused-origins.js';
import { DocumentRoutes } from './routes/document-routes.js';
import { serveHealth } from './routes/health-route.js';
import { createSchemaRoute } from './routes/schema-route.js';
import { serveStudio } from './routes/studio-route.js';
import { isLoopbackHostHeader } from './server/loopback.js';

/** Handles a request. An unknown path goes to `next` if that is given, and otherwise gets a 404. */
export type Handler = (adapter: Adapter, entrance: Entrance, next?: () => void) => void;

interface Route {
  readonly name: RouteName;
  readonly methods: readonly string[];
  answer(exchange: Exchange): Promise<void>;
}

const GET = ['GET', 'HEAD'];
const QUERY_PATH = /^\/(?:@|%40)([^/]+)$/;
const STUDIO_PATH = /^\/studio($|\/.*)/;
const ALLOW_ORIGIN = 'access-control-allow-origin';

export function createHandler(
  pipeline: Pipeline,
  config: Config,
  gate: Gate,
  live: LiveReads,
  refusedOrigins: RefusedOrigins,
): Handler {
  const documents = new DocumentRoutes(pipeline, config, gate, live);
  const serveSchema = createSchemaRoute(pipeline, gate);
  const root: Route = { name: 'document', methods: ['POST'], answer: (exchange) => documents.post(exchange) };
  const health: Route = { name: 'health', methods: GET, answer: (exchange) => serveHealth(exchange, pipeline) };

  function routeOf(url: string, { studio }: Entrance): Route | undefined {
    const searchStart = url.indexOf('?');
    const path = searchStart < 0 ? url : url.slice(0, searchStart);
    if (path === '/') return root;
    if (path === '/health') return health;
    const search = url.slice(path.length);
    if (path === '/schema') return { name: 'schema', methods: GET, answer: (to) => serveSchema(to, search) };
    const query = QUERY_PATH.exec(path)?.[1];
    if (query) return { name: 'query', methods: GET, answer: (to) => documents.get(to, unescape(query), search) };
    const file = studio ? STUDIO_PATH.exec(path)?.[1] : undefined;
    if (file !== undefined) return { name: 'studio', methods: GET, answer: (to) => serveStudio(to, file, search) };
    return undefined;
  }

  return (adapter, entrance, next) => {
    const { request } = adapter;
    const route = routeOf(request.url ?? '/', entrance);
    if (!route && next) return next();
    const exchange = new Exchange(adapter, entrance);
    if (entrance.loopbackOnly && !isLoopbackHostHeader(request.headers.host)) return refuseHost(exchange);
    if (request.headers.origin !== undefined && !allowsOrigin(exchange)) refusedOrigins.note(request.headers);
    if (!route) return refusePath(exchange);
    exchange.route = route.name;
    if (!route.methods.includes(request.method ?? '')) return answerOtherMethod(exchange, route);
    route.answer(exchange).catch((error: unknown) => exchange.fail(error));
  };
}

/** The app around a router may see to CORS itself. */
function allowsOrigin({ adapter, request, entrance }: Exchange): boolean {
  return ALLOW_ORIGIN in entrance.browserHeaders.of(request) || adapter.headerOfApp(ALLOW_ORIGIN) !== undefined;
}

function refusePath(exchange: Exchange): void {
  exchange.fail(new CosmicError('not_found', 'There is nothing at this path.', { hint: exchange.entrance.usage }));
}

function refuseHost(exchange: Exchange): void {
  const message = 'A gateway without roles answers only to localhost and loopback addresses.';
  exchange.fail(new CosmicError('forbidden', message, { hint: 'Configure roles, or start it with --open.' }));
}

function answerOtherMethod(exchange: Exchange, { name, methods }: Route): void {
  const { request, entrance } = exchange;
  exchange.headers = { allow: [...methods, 'OPTIONS'].join(', ') };
  if (request.method === 'OPTIONS') return exchange.sendEmpty(204, entrance.browserHeaders.ofPreflight(request));
  const message = `This path takes ${methods[0]}, not ${quoted(request.method ?? '')}.`;
  const hint = name === 'document' && entrance.studio ? `${entrance.usage} The studio is at /studio.` : entrance.usage;
  exchange.fail(new CosmicError('method_not_allowed', message, { hint }));
}
