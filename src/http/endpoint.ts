import type express from 'express';
import type { Router } from 'express';
import type { RequestListener } from 'node:http';
import { createRequire } from 'node:module';
import { quoted, SetupError } from '../errors.js';
import type { Pipeline } from '../pipeline.js';
import type { Config } from '../settings.js';
import { createFetchHandler, type FetchHandler, type FetchHandlerOptions } from './adapters/fetch-handler.js';
import { NodeAdapter } from './adapters/node-adapter.js';
import { createAuthenticator } from './auth/authenticate.js';
import { createAddressReader } from './auth/client-address.js';
import { Gate } from './auth/gate.js';
import type { Entrance } from './exchange.js';
import { createHandler } from './handler.js';
import { LiveReads } from './live/live-reads.js';
import { Poller } from './live/poller.js';
import type { Logger } from './monitoring/logger.js';
import { Metrics, type MetricsSample, renderMetrics } from './monitoring/metrics.js';
import { RefusedOrigins } from './monitoring/refused-origins.js';
import { BrowserHeaders } from './response/browser-headers.js';
import { servesStudio } from './routes/studio-route.js';
import type { Address } from './server/bind.js';
import { isLoopback } from './server/loopback.js';
import { type Listener, type Receiver, startReceiver, startServer } from './server/server.js';

/** Serves a pipeline over HTTP. */
export interface Endpoint {
  /** A router that can be mounted in any Express app, at any path. */
  router(): Router;
  /** The same routes, as a function from a Web `Request` to a `Response`. */
  fetchHandler<Extra extends unknown[] = []>(options?: FetchHandlerOptions<Extra>): FetchHandler<Extra>;
  /** Starts a standalone server, without Express. */
  listen(address: Address): Promise<Listener>;
  /** The same for a worker, whose primary process listens on that host. */
  receive(host: string): Receiver;
  /** In Prometheus's text format. */
  metrics(): Promise<string>;
  /** For `renderMetrics`, which sums the samples of several workers. */
  sampleMetrics(): MetricsSample;
  /** Ends the live reads. It does not close listeners or the pipeline: whoever opened those must. */
  close(): void;
}

export async function createEndpoint(pipeline: Pipeline, config: Config, logger: Logger): Promise<Endpoint> {
  const metrics = new Metrics();
  const gate = new Gate(pipeline, await createAuthenticator(config), createAddressReader(config.trustProxy));
  const live = new LiveReads(pipeline, gate, new Poller(pipeline, config, metrics));
  const handle = createHandler(pipeline, config, gate, live, new RefusedOrigins(logger));
  const shared = {
    browserHeaders: new BrowserHeaders(config.cors),
    logger,
    metrics,
    studioPage: 'studio/',
    usage: 'POST a JSON document to the root of the gateway.',
    closing: false,
  };
  const openByDefault = !config.roles && !config.open;
  const sampleMetrics = (): MetricsSample => metrics.sample(pipeline.load(), live.size);

  /** For routes inside an app, which listens wherever it likes. */
  function embedded(method: string): Entrance {
    if (openByDefault) {
      const danger = `${method}() would let anybody read and write every table.`;
      throw new SetupError(`${danger} Configure roles, or set open: true.`);
    }
    return { ...shared, studio: config.studio ?? false, loopbackOnly: false };
  }

  function router(): Router {
    const entrance = embedded('router');
    // Express is loaded on demand, since the command starts faster and uses less memory without it.
    const { Router } = createRequire(import.meta.url)('express') as typeof express;
    return Router().use((request, response, next) => handle(new NodeAdapter(request, response), entrance, next));
  }

  function standalone(host: string): [handle: RequestListener, onClosing: () => void] {
    if (openByDefault && !isLoopback(host)) {
      const danger = `Listening on ${quoted(host)} would let anybody there read and write every table.`;
      throw new SetupError(`${danger} Configure roles, or pass --open.`);
    }
    const entrance: Entrance = { ...shared, studio: servesStudio(config, host), loopbackOnly: openByDefault };
    const onClosing = (): void => {
      entrance.closing = true;
      live.endThrough(entrance);
    };
    return [(request, response) => handle(new NodeAdapter(request, response), entrance), onClosing];
  }

  return {
    router,
    fetchHandler: (options = {}) => createFetchHandler(handle, embedded('fetchHandler'), config, options),
    listen: async (address) => startServer(address, ...standalone(address.host)),
    receive: (host) => startReceiver(...standalone(host)),
    sampleMetrics,
    metrics: () => renderMetrics([sampleMetrics()]),
    close: () => live.close(),
  };
}
