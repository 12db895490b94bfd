import { _, Ajv, type CodeKeywordDefinition, type ValidateFunction } from 'ajv';
import { CosmicError, type Path } from '../errors.js';
import type { Document } from './document.js';
import { explainSchemaError } from './explain-schema-error.js';
import { DOCUMENT_SCHEMA } from './grammar/document.js';
import { ExactNumber } from './json-value.js';

/** Ajv's built-in `type` check accepts an ExactNumber as an object. This runs right after it, to refuse that. */
const EXACT_NUMBER_IS_NO_OBJECT: CodeKeywordDefinition = {
  keyword: 'type',
  before: '$comment',
  code(context) {
    if (![context.schema].flat().includes('object')) return;
    context.fail(_`${context.data} instanceof ${context.gen.scopeValue('obj', { ref: ExactNumber })}`);
  },
};

// Tuned for a fast start. Tests validate the schema itself, so that is skipped here, and inlining and optimising would
// cost more at compile time than they save.
const ajv = new Ajv({
  verbose: true,
  messages: false,
  meta: false,
  validateSchema: false,
  strict: false,
  inlineRefs: false,
  code: { optimize: false },
})
  .removeKeyword('type')
  .addKeyword(EXACT_NUMBER_IS_NO_OBJECT)
  .addSchema(DOCUMENT_SCHEMA, 'document');

let validateDocument: ValidateFunction | undefined;

export function checkDocument(document: unknown): asserts document is Document {
  validateDocument ??= ajv.compile(DOCUMENT_SCHEMA);
  check(validateDocument, document, []);
}

/** Validates a filter or an output outside a document, such as a row rule. `path` is its location, for errors. */
export function checkPart(part: 'where' | 'inner', value: unknown, path: Path): void {
  check(ajv.getSchema(`document#/definitions/${part}`) as ValidateFunction, value, path);
}

function check(validate: ValidateFunction, value: unknown, base: Path): void {
  const failure = validate(value) ? undefined : validate.errors?.[0];
  if (!failure) return;
  // Verbose errors hold the document, which may be large.
  validate.errors = null;
  const { path, message, hint } = explainSchemaError(failure, value, base);
  throw new CosmicError('invalid_document', message, { path, hint });
}
