import type { Description, QueryDescription } from '../description.js';
import { STATUS_BY_CODE } from '../errors.js';
import type { JsonObject } from '../language/json-value.js';
import { arrayOf, Definitions, escapeName, objectOf, type Schema, STRING } from './json-schema/definitions.js';
import { documentSchema, paramSchema } from './json-schema/document.js';

const OBJECT = { type: 'object' };
const CSV = { 'text/csv': { schema: STRING } };
const FAILURE = { default: { $ref: '#/components/responses/failure' } };

const json = (schema: Schema): JsonObject => ({ 'application/json': { schema } });

/** OpenAPI 3.1 for this role. */
export function openApiFor(description: Description): object {
  const definitions = new Definitions('#/components/schemas/');
  const document = definitions.refer(['document'], () => documentSchema(description, definitions));
  const queries = description.queries
    .filter(({ writes }) => !writes)
    .map((query) => [`/@${encodeURIComponent(query.name)}`, { get: queryOperation(query, definitions) }] as const);
  const failure = { description: 'A refusal or a failure.', content: json(definitions.refer(['error'], errorSchema)) };
  const hasRole = description.role !== undefined;

  return {
    openapi: '3.1.0',
    info: { title: 'CosmicQL', version: '1', ...(hasRole && { description: `For the role ${description.role}.` }) },
    // Relative to where this document is served, which is right wherever the router is mounted.
    servers: [{ url: '.' }],
    // A caller without a token is `anon`, so for that role the token is optional.
    ...(hasRole && { security: description.role === 'anon' ? [{}, { bearer: [] }] : [{ bearer: [] }] }),
    paths: {
      '/': { post: documentOperation(document) },
      '/health': { get: HEALTH },
      '/schema': { get: SCHEMA },
      ...Object.fromEntries(queries),
    },
    components: {
      schemas: definitions.build(),
      responses: { failure },
      ...(hasRole && { securitySchemes: { bearer: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' } } }),
    },
  };
}

function documentOperation(document: Schema): JsonObject {
  const header = (name: string, description: string, schema: Schema): JsonObject => ({
    name,
    in: 'header',
    description,
    schema,
  });
  return {
    operationId: 'runDocument',
    summary: 'Run a document, as one transaction.',
    parameters: [
      header('Idempotency-Key', 'A repeat with the same key gets the stored answer, and writes nothing.', STRING),
      header('Cosmicql-Primary', 'Keeps a read off the replicas.', { enum: ['true'] }),
    ],
    requestBody: { required: true, content: json(document) },
    responses: {
      200: {
        description:
          'One answer for each key. As an event stream, a `result` event now and at every change. A read of one key may be CSV.',
        content: { ...json(OBJECT), 'text/event-stream': { schema: STRING }, ...CSV },
      },
      ...FAILURE,
    },
  };
}

const HEALTH = {
  operationId: 'checkHealth',
  summary: 'Tell whether the database answers.',
  security: [],
  responses: { 200: { description: 'It does.' }, 503: { description: 'It does not.' } },
};

const SCHEMA = {
  operationId: 'describe',
  summary: "Describe what the caller's role can see and do.",
  parameters: [{ name: 'format', in: 'query', schema: { enum: ['json-schema', 'openapi', 'description'] } }],
  responses: { 200: { description: 'The schema, in that format.', content: json(OBJECT) }, ...FAILURE },
};

function queryOperation(query: QueryDescription, definitions: Definitions): JsonObject {
  const parameters = query.params.map((param) => {
    const schema = paramSchema(definitions, query, param);
    const isStructured = [param.schema.type].flat().some((type) => type === 'object' || type === 'array');
    return {
      name: param.name,
      in: 'query',
      required: param.required,
      ...(isStructured ? { content: json(schema) } : { schema }),
    };
  });
  const answer = objectOf([[query.name, resultSchema(query, definitions)]], false, [query.name]);
  return {
    operationId: `query_${escapeName(query.name)}`,
    summary: `Run the named query ${query.name}.`,
    parameters,
    responses: {
      200: { description: 'Its answer.', headers: { ETag: { schema: STRING } }, content: { ...json(answer), ...CSV } },
      304: { description: 'The answer still matches If-None-Match.' },
      ...FAILURE,
    },
  };
}

function resultSchema({ name, result, single }: QueryDescription, definitions: Definitions): Schema {
  if (result) return definitions.embed(['query', name, 'result'], result);
  if (single === undefined) return {};
  return single ? { type: ['object', 'null'] } : arrayOf(OBJECT);
}

function errorSchema(): JsonObject {
  const path = arrayOf({ type: ['string', 'integer'] });
  const details = arrayOf(objectOf(Object.entries({ path, message: STRING, hint: STRING }), true, ['path', 'message']));
  const members = { code: { enum: Object.keys(STATUS_BY_CODE) }, message: STRING, path, hint: STRING, details };
  return objectOf([['error', objectOf(Object.entries(members), true, ['code', 'message', 'path'])]], true, ['error']);
}
