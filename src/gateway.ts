// The path of a document: check its shape, plan it whole, run it in one transaction, answer.
import { newUsage, type Transaction } from './database/transaction.js';
import { execute } from './document/execute.js';
import { movableOf } from './document/movable.js';
import { type PreparedDocument, prepareDocument } from './document/prepare-document.js';
import { withRemoteRelations } from './document/remote-relations.js';
import { checkDocument } from './language/check-document.js';
import type { Answer, RunOptions } from './pipeline.js';
import { atMost } from './service/at-most.js';
import { explained } from './service/explained.js';
import { withBadRows } from './service/list-bad-rows.js';
import { retryOnNewSchema } from './service/retry-on-new-schema.js';
import { withSignInHint } from './service/sign-in-hint.js';
import { limitsFor, type Service } from './service/start.js';
import { giveWay, inTurns, LONG_TURN_MS } from './turns.js';

export async function answerDocument(service: Service, document: unknown, options: RunOptions): Promise<Answer> {
  try {
    checkDocument(document);
    const started = performance.now();
    const { timeoutMs } = limitsFor(service, options.caller.role);
    const outer = service.servers.outerFor(options.transaction);
    const models = outer ? service.models.inside(outer) : service.models;
    const checking = service.watch.beforeUse();
    // The document keeps at least half of its time for itself.
    if (checking) await atMost(timeoutMs / 2, outer ? models.catchUp() : checking);
    const attempt = { timeoutMs, deadline: started + timeoutMs, outer };
    try {
      return await retryOnNewSchema(
        models,
        attempt,
        (model) => inTurns(prepareDocument(model, document, options)),
        (prepared, isRetry) => runPrepared(service, prepared, options, { started, afresh: isRetry, outer }),
      );
    } catch (error) {
      throw await withBadRows(service, document, options, attempt, explained(service, error, options));
    }
  } catch (error) {
    throw withSignInHint(explained(service, error, options), service.models.current.config, options.caller);
  }
}

async function runPrepared(
  { servers, afterCommit }: Service,
  prepared: PreparedDocument,
  { primary, onCancellable }: RunOptions,
  { started, afresh, outer }: Pick<Transaction, 'afresh' | 'outer'> & { readonly started: number },
): Promise<Answer> {
  const { mode, writes } = prepared;
  const { limits, debug } = prepared.preparation.role;
  const { timeoutMs } = limits;
  const planMs = performance.now() - started;
  const usage = newUsage();
  const deadline = started + timeoutMs;
  const transaction = { mode, timeoutMs, deadline, usage, outer, isAnnounced: true, afresh, onCancellable };
  const placement = { mayUseReplica: !writes && !primary, movable: movableOf(prepared) };
  if (planMs > LONG_TURN_MS) await giveWay();

  const outcome = await servers.run(transaction, placement, async (session) => {
    const done = await execute(session, prepared, usage);
    if (mode === 'write') afterCommit.plan(session, prepared, done);
    return done;
  });

  const { json, results, remoteCalls, touched } = outcome;
  return {
    json: remoteCalls.isEmpty ? json : await withRemoteRelations(outcome, prepared, transaction),
    long: remoteCalls.isEmpty ? outcome.long : undefined,
    shape: prepared.shape,
    tablesRead: () => touched.tablesRead,
    wrote: mode === 'write' && results !== undefined,
    replayed: results === undefined,
    statements: usage.statements,
    retries: usage.retries,
    timings: debug ? { plan: planMs, wait: usage.waitMs, database: usage.databaseMs } : undefined,
  };
}
