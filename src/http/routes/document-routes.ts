import type { IncomingMessage } from 'node:http';
import { CosmicError } from '../../errors.js';
import { ownValue } from '../../language/json-value.js';
import type { Answer, Pipeline } from '../../pipeline.js';
import type { Config, Limits } from '../../settings.js';
import type { RowShape } from '../../sheets/spread.js';
import type { Gate } from '../auth/gate.js';
import { ANONYMOUS, type Identity } from '../auth/identity.js';
import { type Exchange, JSON_TYPE } from '../exchange.js';
import type { LiveReads } from '../live/live-reads.js';
import { paramsOf, parseQueryString } from '../request/query-string.js';
import { readDocument } from '../request/read-document.js';
import type { Headers } from '../response/browser-headers.js';
import { represent, sendUnlessKnown } from '../response/conditional.js';
import { CSV_TYPE, csvOf, csvWish } from '../response/csv.js';

const IDEMPOTENCY_KEY = /^[ -~]{1,255}$/;

/** The two routes that run a document: `POST /` and `GET /@name`. */
export class DocumentRoutes {
  private readonly bodyLimits: Limits;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly config: Config,
    private readonly gate: Gate,
    private readonly live: LiveReads,
  ) {
    this.bodyLimits = pipeline.limitsOf(ANONYMOUS.caller.role);
  }

  async post(exchange: Exchange): Promise<void> {
    const { request } = exchange;
    const identity = await this.gate.admit(exchange);
    const document = await readDocument(exchange.adapter, this.bodyLimits);
    if (wantsEvents(request)) return this.live.subscribe(exchange, identity, document);
    const answer = await this.run(exchange, identity, document, false);
    if (answer.shape) exchange.send(CSV_TYPE, await this.csvOf(answer, answer.shape, identity), headersOf(answer));
    else if (answer.long) await exchange.sendInPieces(JSON_TYPE, answer.long, headersOf(answer));
    else exchange.send(JSON_TYPE, answer.json, headersOf(answer));
  }

  async get(exchange: Exchange, name: string, search: string): Promise<void> {
    const identity = await this.gate.admit(exchange);
    const key = `@${name}`;
    const query = this.pipeline.describe(identity.caller.role).queries.find((known) => known.name === name);
    // The pipeline refuses an unknown query, with the hint that a POST would get.
    const where = query ? paramsOf(parseQueryString(search), query.params, [key, 'where'], this.bodyLimits) : {};
    const document = { [key]: { where } };
    if (wantsEvents(exchange.request)) return this.live.subscribe(exchange, identity, document);
    const answer = await this.run(exchange, identity, document, true);
    const headers = { ...headersOf(answer), ...this.cachingOf(name, identity) };
    const csv = answer.shape && (await this.csvOf(answer, answer.shape, identity));
    sendUnlessKnown(
      exchange,
      csv === undefined ? represent(JSON_TYPE, answer.json) : represent(CSV_TYPE, csv),
      headers,
    );
  }

  private csvOf({ json }: Answer, shape: RowShape, { caller }: Identity): Promise<string> {
    return csvOf(json, shape, this.pipeline.limitsOf(caller.role));
  }

  private async run(exchange: Exchange, { caller }: Identity, document: unknown, readOnly: boolean): Promise<Answer> {
    const { request } = exchange;
    const answer = await this.pipeline.run(document, {
      caller,
      readOnly,
      idempotencyKey: readOnly ? undefined : idempotencyKeyOf(request),
      primary: wantsPrimary(request),
      table: csvWish(request),
      onCancellable: (cancel) => exchange.onHangUp(cancel),
    });
    exchange.entrance.metrics.countAnswer(answer);
    return answer;
  }

  private cachingOf(name: string, identity: Identity): Headers {
    const { queries, auth } = this.config;
    const seconds = ownValue(queries, name)?.cacheSeconds;
    const audience = identity === ANONYMOUS ? 'public' : 'private';
    const vary = ['Accept', auth?.jwt && 'Authorization', auth?.jwt?.cookie && 'Cookie'].filter(Boolean).join(', ');
    return {
      'cache-control': `${audience}, ${seconds === undefined ? 'no-cache' : `max-age=${seconds}`}`,
      // The `authenticate` hook may look at any part of a request, so no list of headers would be safe.
      vary: auth?.authenticate ? '*' : vary,
    };
  }
}

function wantsEvents({ method, headers }: IncomingMessage): boolean {
  return method !== 'HEAD' && headers.accept !== undefined && headers.accept.includes('text/event-stream');
}

function wantsPrimary({ headers }: IncomingMessage): boolean {
  const given = headers['cosmicql-primary'];
  if (given === undefined) return false;
  const value = String(given).toLowerCase();
  if (value === 'true' || value === 'false') return value === 'true';
  throw new CosmicError('invalid_value', 'The Cosmicql-Primary header must be true or false.');
}

function idempotencyKeyOf({ headers }: IncomingMessage): string | undefined {
  const key = headers['idempotency-key'];
  if (key === undefined || (typeof key === 'string' && IDEMPOTENCY_KEY.test(key))) return key;
  throw new CosmicError('invalid_value', 'The Idempotency-Key header must be 1 to 255 printable ASCII characters.', {
    hint: 'A random UUID makes a good key.',
  });
}

function headersOf({ replayed, timings }: Answer): Headers | undefined {
  if (!replayed && !timings) return undefined;
  const headers: Record<string, string> = {};
  if (replayed) headers['idempotent-replayed'] = 'true';
  if (timings) {
    const { plan, wait, database } = timings;
    headers['server-timing'] = `plan;dur=${brief(plan)}, wait;dur=${brief(wait)}, database;dur=${brief(database)}`;
  }
  return headers;
}

function brief(ms: number): number {
  return Math.round(ms * 100) / 100;
}
