import type { Router } from 'express';
import type { Knex } from 'knex';
import { checkConfig } from './config/check-config.js';
import { asCosmicError, SetupError } from './errors.js';
import { ANONYMOUS, callerOf } from './http/auth/identity.js';
import { createEndpoint } from './http/endpoint.js';
import { createLogger, logNotice, logOverview } from './http/monitoring/logger.js';
import { fromJavaScript } from './language/json/from-javascript.js';
import { openPipeline } from './open-pipeline.js';
import { type Claims, type Config, DEFAULT_LIMITS } from './settings.js';

export interface ExecuteOptions {
  /** `user` when there are claims, else `anon`. A gateway without roles ignores it. */
  readonly role?: string;
  readonly claims?: Claims;
  readonly idempotencyKey?: string;
  /** A Knex transaction of yours. The document runs inside it, as a savepoint. */
  readonly transaction?: Knex;
}

export interface Gateway {
  /** The HTTP routes, for any Express app. Needs `roles` or `open: true`. */
  router(): Router;
  /** Runs a document without HTTP. Rejects with a `CosmicError`. */
  execute<Result = Record<string, unknown>>(document: object, options?: ExecuteOptions): Promise<Result>;
  /** Reads the database's schema again. */
  reload(): Promise<void>;
  /** The router's figures, in Prometheus's text format. */
  metrics(): Promise<string>;
  /** Ends live reads and closes the gateway's own connections. */
  close(): Promise<void>;
}

/** Connects, and checks the configuration against the database. Rejects with a `SetupError`. */
export async function createGateway(options: Config & { readonly database: Config['database'] }): Promise<Gateway> {
  const { database, ...settings } = checkConfig(options);
  if (database === undefined) {
    throw new SetupError('Give a URL, the path of a SQLite file, a Knex instance or its configuration.', ['database']);
  }
  const config = { ...settings, database };
  const logger = createLogger(config.log ?? 'warn');
  const pipeline = await openPipeline(config, (notice) => logNotice(logger, notice));
  const endpoint = await createEndpoint(pipeline, config, logger).catch(async (error: unknown) => {
    await pipeline.close();
    throw error;
  });
  logOverview(logger, pipeline.overview);

  async function execute<Result>(
    document: object,
    { role, claims, idempotencyKey, transaction }: ExecuteOptions = {},
  ): Promise<Result> {
    try {
      const caller = role === undefined && claims === undefined ? ANONYMOUS.caller : callerOf(role, claims);
      const parsed = fromJavaScript(document, config.limits?.depth ?? DEFAULT_LIMITS.depth);
      return JSON.parse((await pipeline.run(parsed, { caller, idempotencyKey, transaction })).json) as Result;
    } catch (error) {
      throw asCosmicError(error);
    }
  }

  let closed: Promise<void> | undefined;
  return {
    execute,
    router: () => endpoint.router(),
    reload: () => pipeline.reload(),
    metrics: () => endpoint.metrics(),
    close() {
      endpoint.close();
      return (closed ??= pipeline.close());
    },
  };
}
