import { Race } from '../database/transaction.js';
import type { Statement } from '../dialects/fragment.js';
import type { PreparedKeys } from '../document/prepare-keys.js';
import { answerOf, runKeys } from '../document/run-keys.js';
import type { CosmicError, Path } from '../errors.js';
import { writeJson } from '../language/json-value.js';
import { forApplication } from '../language/json/for-application.js';
import type { FunctionCall } from '../named-queries/bind-function.js';
import { asCallersError, type FilledDocument, ONLY_KEY } from '../named-queries/stored-document.js';
import type { FunctionQueryConfig } from '../settings.js';
import { callFunction } from './answer/function-result.js';
import { runSql } from './answer/sql-rows.js';
import type { Run } from './run.js';
import type { StepSummary } from './step.js';

interface StoredDocumentCall {
  readonly form: 'document';
  readonly filled: FilledDocument;
  readonly prepared: PreparedKeys;
  /** Whether the stored document is one operation, whose result is answered without a key around it. */
  readonly isLoneOperation: boolean;
}

/** A named query with its parameters in place. */
export type QueryBody =
  | { readonly form: 'sql'; readonly statement: Statement; readonly single?: boolean }
  | { readonly form: 'function'; readonly config: FunctionQueryConfig; readonly values: ReadonlyMap<string, unknown> }
  | ({ readonly form: 'listed' } & FunctionCall)
  | StoredDocumentCall
  /** A parameter is a `$ref` to an earlier key. The step is prepared again once that key has run. */
  | { readonly form: 'pending' };

export interface NamedQueryStep extends StepSummary {
  readonly action: 'namedQuery';
  readonly path: Path;
  readonly body: QueryBody;
}

/** Runs an `@query` of the configuration, or a listed function of the database. */
export function namedQuery(run: Run, { body, writes, path }: NamedQueryStep): Promise<string> {
  switch (body.form) {
    case 'sql':
      return readOnlyUnless(writes, run, () => runSql(run, body.statement, body.single, path));
    case 'function':
      return readOnlyUnless(writes, run, async () => {
        const params = forApplication(Object.fromEntries(body.values)) as Record<string, unknown>;
        return writeJson(await body.config.run(params, { caller: run.caller, transaction: run.session.knex }));
      });
    case 'listed':
      return readOnlyUnless(writes, run, () => callFunction(run, body, path));
    case 'document':
      return runStoredDocument(run, body, path);
    case 'pending':
      throw new Error('The parameters are not known yet.');
  }
}

/** The application's SQL and functions may write only if their query says `writes: true`. */
function readOnlyUnless(writes: boolean, run: Run, work: () => Promise<string>): Promise<string> {
  const { session } = run;
  run.touched.anything();
  const transactionCanWrite = run.writes || session.readCanWrite;
  return !writes && transactionCanWrite ? session.guarded(work) : work();
}

async function runStoredDocument(run: Run, call: StoredDocumentCall, path: Path): Promise<string> {
  const results = await run.remoteCalls
    .onBehalfOf(path, () => runKeys(run, call.prepared))
    .catch((error: unknown) => {
      if (!(error instanceof Race)) throw asCallersError(error, call.filled, path);
      // Two calls of one stored document have the same paths inside it.
      throw new Race(
        asCallersError(error.conflict, call.filled, path) as CosmicError,
        JSON.stringify([path, error.progress]),
      );
    });
  return call.isLoneOperation ? (results.get(ONLY_KEY) as string) : answerOf(results);
}
