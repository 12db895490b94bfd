import type { Model } from '../document/model.js';
import { prepareKeys } from '../document/prepare-keys.js';
import { CosmicError, type ErrorCode, SetupError, withHint } from '../errors.js';
import { checkDocument } from '../language/check-document.js';
import { isList } from '../language/json-value.js';
import type { QueryParameter } from '../named-queries/parameters.js';
import { fillDocument, isLoneOperation, parameterAt } from '../named-queries/stored-document.js';
import { Tally } from '../plan/tally.js';
import { atOnce } from '../turns.js';

/** Errors that lie in the stored document itself, whatever values its parameters have. */
const MISTAKES: readonly ErrorCode[] = [
  'invalid_document',
  'duplicate_key',
  'unknown_table',
  'unknown_column',
  'unknown_relation',
  'ambiguous_relation',
  'unsupported',
];

const SAMPLES: Readonly<Record<string, unknown>> = { integer: 1, number: 1, boolean: true, array: [], object: {} };

function sampleOf({ schema }: QueryParameter): unknown {
  return (
    schema.default ??
    (isList(schema.enum) ? schema.enum[0] : undefined) ??
    SAMPLES[String([schema.type].flat()[0])] ??
    '1'
  );
}

/** Plans each stored document with sample parameters, so that a misspelt name in one stops the start. */
export function checkStoredDocuments(model: Model): void {
  const role = model.owner;
  for (const [name, query] of model.queries) {
    if (query.form !== 'document') continue;
    const filled = fillDocument(
      query.document,
      (parameter) => sampleOf(query.parameters.get(parameter) as QueryParameter),
      () => '1',
    );
    try {
      checkDocument(filled.document);
      atOnce(
        prepareKeys(
          {
            model,
            role,
            caller: { role: '', claims: {} },
            tally: new Tally(role.limits),
            nowMs: Date.now(),
            isStored: true,
          },
          filled.document,
        ),
      );
    } catch (error) {
      if (!(error instanceof CosmicError)) throw error;
      if (!MISTAKES.includes(error.code) || parameterAt(filled, error.path)) continue;
      const path = ['queries', name, 'document', ...error.path.slice(isLoneOperation(query.document) ? 1 : 0)];
      throw new SetupError(withHint(error.message, error.hint), path);
    }
  }
}
