import type { Router } from 'express';
import type { Knex } from 'knex';
import type { Document } from './client/types/document.js';
import type { Result } from './client/types/result.js';
import type { AnySchema } from './client/types/schema.js';
import { checkConfig } from './config/check-config.js';
import { asCosmicError, SetupError } from './errors.js';
import type { FetchHandlerOptions } from './http/adapters/fetch-handler.js';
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

/** No schema. With `any`, a gateway that has a schema can be passed wherever a plain `Gateway` is asked for. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- no other type is assignable both ways
type Untyped = any;

/** `execute` without generated types, and with them. */
interface Execute<Schema extends AnySchema> {
  untyped<Answer = Record<string, unknown>>(document: object, options?: ExecuteOptions): Promise<Answer>;
  /** A call that names its answer's type takes any document, so it need not change when a gateway gets a schema. */
  typed<Answer = never, const D extends object = object>(
    document: Document<Schema, D> | NoInfer<[Answer] extends [never] ? never : object>,
    options?: ExecuteOptions,
  ): Promise<[Answer] extends [never] ? Result<Schema, D> : NoInfer<Answer>>;
}

/** `Schema` is the type that `cosmicql types` writes. */
export interface Gateway<Schema extends AnySchema = Untyped> {
  /** The HTTP routes, for any Express app. Needs `roles` or `open: true`. */
  router(): Router;
  /**
   * The same routes for Hono, Next.js and other servers that have a Web `Request`. Needs `roles` or `open: true`.
   *
   * @example
   * const handle = gateway.fetchHandler({ path: '/api' });
   * app.all('/api/*', (c) => handle(c.req.raw));
   */
  fetchHandler<Extra extends unknown[] = []>(
    options?: FetchHandlerOptions<Extra>,
  ): (request: Request, ...extra: Extra) => Promise<Response>;
  /** Runs a document without HTTP. Rejects with a `CosmicError`. */
  execute: Execute<Schema>[string extends keyof Schema['tables'] ? 'untyped' : 'typed'];
  /** Reads the database's schema again. */
  reload(): Promise<void>;
  /** The routes' figures, in Prometheus's text format. */
  metrics(): Promise<string>;
  /** Ends live reads and closes the gateway's own connections. */
  close(): Promise<void>;
}

/** Connects, and checks the configuration against the database. Rejects with a `SetupError`. */
export async function createGateway<Schema extends AnySchema = Untyped>(
  options: Config & { readonly database: Config['database'] },
): Promise<Gateway<Schema>> {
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

  async function execute<Answer>(
    document: object,
    { role, claims, idempotencyKey, transaction }: ExecuteOptions = {},
  ): Promise<Answer> {
    try {
      const caller = role === undefined && claims === undefined ? ANONYMOUS.caller : callerOf(role, claims);
      const parsed = fromJavaScript(document, config.limits?.depth ?? DEFAULT_LIMITS.depth);
      return JSON.parse((await pipeline.run(parsed, { caller, idempotencyKey, transaction })).json) as Answer;
    } catch (error) {
      throw asCosmicError(error);
    }
  }

  let closed: Promise<void> | undefined;
  return {
    execute: execute as Gateway<Schema>['execute'],
    router: () => endpoint.router(),
    fetchHandler: (handlerOptions) => endpoint.fetchHandler(handlerOptions),
    reload: () => pipeline.reload(),
    metrics: () => endpoint.metrics(),
    close() {
      endpoint.close();
      return (closed ??= pipeline.close());
    },
  };
}
