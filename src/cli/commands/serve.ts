import cluster from 'node:cluster';
import { existsSync } from 'node:fs';
import { createLogger, logOverview } from '../../http/monitoring/logger.js';
import { serveMetrics } from '../../http/monitoring/metrics-server.js';
import { renderMetrics } from '../../http/monitoring/metrics.js';
import { servesStudio } from '../../http/routes/studio-route.js';
import { isLoopback } from '../../http/server/loopback.js';
import type { GatewayConfig } from '../../settings.js';
import {
  commandConfig,
  type ConfigFlags,
  fromEnvironment,
  portFromEnvironment,
  USUAL_CONFIG_FILE,
} from '../command-config.js';
import { tuneHeapForStart } from '../heap.js';
import { print } from '../output.js';
import { DEFAULT_HOST, type Server } from '../server.js';
import { stopRequested } from '../signals.js';
import { SECRET_VARIABLE } from '../workers/messages.js';

export interface ServeFlags extends ConfigFlags {
  readonly port?: number;
  readonly host?: string;
  readonly open?: boolean;
  readonly cors?: readonly string[];
  readonly workers?: number;
}

function serveConfig(flags: ServeFlags): Promise<GatewayConfig> {
  const { port = portFromEnvironment(), host = fromEnvironment('HOST'), open, cors, workers } = flags;
  return commandConfig(flags, { port, host, open, cors, workers });
}

async function start(config: GatewayConfig): Promise<Server> {
  const { workers = 1 } = config;
  if (workers > 1) return (await import('../workers/start-workers.js')).startWorkers(workers, config);
  return (await import('../start-server.js')).startServer(config);
}

function announcement(config: GatewayConfig, { url, overview }: Server): string[] {
  const { host = DEFAULT_HOST, workers = 1, roles, cors = [] } = config;
  const onLoopback = isLoopback(host);
  const whoever = onLoopback ? 'any program on this machine' : 'anyone who can reach this address';
  return [
    `cosmicql is listening on ${url}${workers > 1 ? ` with ${workers} workers` : ''}`,
    ...overview.summary,
    ...(roles ? [] : [`It is open${onLoopback ? ' on loopback' : ''}: without roles, ${whoever} may read and write.`]),
    ...(cors.length ? [`Pages may call it from ${cors.includes('*') ? 'any origin' : cors.join(', ')}`] : []),
    ...(servesStudio(config, host) ? [`Studio: ${url}/studio`] : []),
  ];
}

export async function serve(flags: ServeFlags): Promise<void> {
  tuneHeapForStart();
  // A process manager may run the command as a worker of its own cluster.
  if (cluster.isWorker && process.env[SECRET_VARIABLE]) {
    return (await import('../workers/run-worker.js')).runWorker(() => serveConfig(flags));
  }
  const config = await serveConfig(flags);
  const server = await start(config);
  const stopping = stopRequested();
  process.on('SIGHUP', () => server.reload());
  try {
    const readMetrics = async (): Promise<string> => renderMetrics(await server.sampleMetrics());
    const address = config.metrics && { host: config.metrics.host ?? DEFAULT_HOST, port: config.metrics.port };
    const metrics = address && (await serveMetrics(address, readMetrics));
    const isFileUnused = flags.config === undefined && existsSync(USUAL_CONFIG_FILE);
    const unused = isFileUnused
      ? [`${USUAL_CONFIG_FILE} is not read. To use it, add --config ${USUAL_CONFIG_FILE}.`]
      : [];
    logOverview(createLogger(config.log ?? 'info'), { warnings: [...server.overview.warnings, ...unused] });
    print([...announcement(config, server), ...(metrics ? [`Metrics: ${metrics.url}`] : [])].join('\n'));
    await stopping;
    await metrics?.close();
  } finally {
    await server.stop();
  }
}
