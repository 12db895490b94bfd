// What users rely on. A name may be added here, but none may change or go.
import { expect, test } from '@jest/globals';
import type { Command } from 'commander';
import { readFileSync } from 'node:fs';
import { program } from '../../src/cli/program.js';
import * as client from '../../src/client/index.js';
import { CONFIG_SCHEMA } from '../../src/config/config-schema.js';
import { STATUS_BY_CODE } from '../../src/errors.js';
import * as library from '../../src/index.js';
import { AGGREGATES } from '../../src/language/aggregates.js';
import { DOCUMENT_SCHEMA } from '../../src/language/grammar/document.js';
import { MODIFIERS } from '../../src/language/modifiers.js';
import { OPERATORS } from '../../src/language/operators.js';
import * as reactAdmin from '../../src/react-admin/index.js';
import { afterTest, NOTES, open, refusal, serve } from '../http/support.js';

const words = (lists: Record<string, string>) =>
  Object.fromEntries(Object.entries(lists).map(([name, list]) => [name, list.split(/\s+/).sort()]));

const namesIn = (objects: Record<string, object>) =>
  Object.fromEntries(Object.entries(objects).map(([name, object]) => [name, Object.keys(object).sort()]));

const textOf = (file: string) => readFileSync(new URL(`../../${file}`, import.meta.url), 'utf8');

test('the entry points of the package', () => {
  const { exports, bin } = JSON.parse(textOf('package.json'));
  expect(namesIn({ exports, bin })).toEqual(
    words({ exports: '. ./client ./react-admin ./schemas/* ./package.json', bin: 'cosmicql' }),
  );
  for (const name of ['config', 'document'])
    expect(JSON.parse(textOf(`schemas/${name}.schema.json`)).type).toBe('object');
});

/** Jest runs the source as CommonJS, whose exports are the default of what is imported. */
const exportsOf = (imported: any) => Object.keys(imported.default).sort();

test('exports', () => {
  expect(exportsOf(library)).toEqual(['CosmicError', 'SetupError', 'createGateway']);
  expect(exportsOf(client)).toEqual(['CosmicClientError', 'createClient']);
  expect(exportsOf(reactAdmin)).toEqual(['createDataProvider']);
});

// Types leave nothing behind to run, so these are read from the source.
test('exported types', () => {
  const typesOf = (file: string, values: object) =>
    [...textOf(file).matchAll(/^export (?:type )?\{([^}]*)\}|^export (?:interface|type) (\w+)/gm)]
      .flatMap(([, list, name]) => (list ?? name).match(/\w+/g)!)
      .filter((name) => name !== 'type' && !(name in values))
      .sort();
  expect({ library: typesOf('src/index.ts', library), client: typesOf('src/client/index.ts', client) }).toEqual(
    words({
      library: `Gateway ExecuteOptions ErrorCode Caller Claims CommitEvent Config GatewayConfig Hooks OperationEvent
        QueryConfig QueryContext RoleConfig TableConfig`,
      client: `Client ClientOptions QueryOptions SubscribeOptions ClientErrorCode AnySchema Description Document
        Result Row Where`,
    }),
  );
  expect(typesOf('src/react-admin/index.ts', reactAdmin)).toEqual(['CosmicDataProvider', 'DeletedRecord']);
});

test('the members of a gateway, a client and their errors', async () => {
  const gateway = await library.createGateway({ database: (await open()).database.url });
  afterTest(() => gateway.close());
  expect(
    namesIn({
      gateway,
      client: client.createClient({ url: '/' }),
      dataProvider: reactAdmin.createDataProvider({ url: '/' }),
      errorBody: new library.CosmicError('conflict', '').toJSON(),
      error: new library.CosmicError('conflict', ''),
      setupError: new library.SetupError(''),
      clientError: new client.CosmicClientError({ code: 'conflict', message: '' }),
    }),
  ).toEqual(
    words({
      gateway: 'router fetchHandler execute reload metrics close',
      client: 'query subscribe describe',
      dataProvider: `supportAbortSignal getList getOne getMany getManyReference create update updateMany delete deleteMany
        softDelete softDeleteMany getOneDeleted getListDeleted restoreOne restoreMany hardDelete hardDeleteMany`,
      errorBody: 'code message path hint details',
      error: 'name code status path hint details',
      setupError: 'name path',
      clientError: 'name code status path hint details retryAfterMs',
    }),
  );
});

test('the words of the language', () => {
  const definitions = Object.entries<any>(DOCUMENT_SCHEMA.definitions as object);
  const keys = definitions.flatMap(([name, { properties }]) =>
    properties && name !== 'function' ? [[name, properties]] : [],
  );
  const read = `from include exclude with maybeWith where order limit offset page groupBy having distinct search
    trashed`;
  expect(namesIn({ ...Object.fromEntries(keys), OPERATORS, MODIFIERS, AGGREGATES })).toEqual(
    words({
      tableOperation: `${read} args add fix fixOrAdd trash restore remove by skipExisting cascade expect returning`,
      relation: `${read} on through recursive cases`,
      queryCall: 'from where',
      returning: 'include exclude with maybeWith',
      page: 'size after before offset last total',
      search: 'text syntax prefix in',
      where: 'or true $all $any $not $some $none $every',
      OPERATORS: `= != < <= > >= between notBetween in notIn like notLike ilike contains icontains startsWith endsWith
        regex iregex similar hasKey hasAnyKey hasAllKeys includes includedIn overlaps`,
      MODIFIERS: `uppercase lowercase trim wordcase encodeBase64 decodeBase64 length timestamp year month day hour
        minute second time date startOfWeek startOfMonth startOfQuarter startOfYear plus minus times dividedBy coalesce
        concat`,
      AGGREGATES: 'count countDistinct sum avg min max stddev stddevPop variance variancePop',
    }),
  );
});

test('routes and their methods', async () => {
  const { http } = await serve();
  const methods = {};
  for (const path of ['/', '/@name', '/health', '/schema', '/studio'])
    methods[path] = (await http.options(path)).headers.allow;
  const GET = 'GET, HEAD, OPTIONS';
  expect(methods).toEqual({ '/': 'POST, OPTIONS', '/@name': GET, '/health': GET, '/schema': GET, '/studio': GET });
  for (const format of ['json-schema', 'openapi', 'description'])
    await http.get(`/schema?format=${format}`).expect(200);
});

test('headers', async () => {
  const { post } = await serve({ cors: ['*'] });
  const { headers } = await post(NOTES, { 'X-Request-Id': 'chosen' });
  expect(headers['x-request-id']).toBe('chosen');
  expect(headers['access-control-expose-headers'].split(',')).toEqual(
    'ETag Idempotent-Replayed Retry-After Server-Timing WWW-Authenticate X-Request-Id'.split(' '),
  );
  expect(refusal(await post(NOTES, { 'Cosmicql-Primary': 'maybe' }))).toEqual([400, 'invalid_value']);
  expect(refusal(await post(NOTES, { 'Idempotency-Key': 'key' }))).toEqual([400, 'unsupported']);
});

test('metrics', async () => {
  const { post, endpoint } = await serve();
  await post(NOTES);
  const names = (await endpoint.metrics()).match(/(?<=^# TYPE )\w+/gm)!.sort();
  expect({ names }).toEqual(
    words({
      names: `cosmicql_requests_total cosmicql_request_duration_seconds cosmicql_statements_total cosmicql_retries_total
        cosmicql_pool_connections cosmicql_pool_waiting cosmicql_live_subscriptions cosmicql_live_polls_total
        process_cpu_seconds_total process_resident_memory_bytes`,
    }),
  );
});

test('commands and flags', () => {
  const DATABASE = '--database --knexfile --env';
  const flagsOf = (command: Command, path: string[]): [string, unknown][] =>
    command.commands.length
      ? command.commands.flatMap((inner) => flagsOf(inner, [...path, inner.name()]))
      : [[path.join(' '), command.options.map((option) => option.long).sort()]];
  expect(Object.fromEntries(flagsOf(program, []))).toEqual(
    words({
      serve: `${DATABASE} --config --port --host --open --workers --cors`,
      init: `${DATABASE} --print`,
      demo: '--port --cors',
      query: `${DATABASE} --config --role --claims`,
      import: `${DATABASE} --config --role --claims --by --dry-run --skip-bad --rejects --map --ignore --dates
      --years-from --decimal --null --empty --format --encoding --delimiter --header-line`,
      export: `${DATABASE} --config --role --claims --document --format --bom --out`,
      mcp: `${DATABASE} --config --role --claims --allow-writes --allow-remove --answer-bytes`,
      'trash enable': `${DATABASE} --config --print --migration`,
      'trash purge': `${DATABASE} --config --older-than --dry-run`,
      'idempotency enable': `${DATABASE} --config --print --migration`,
      types: `${DATABASE} --config --role --out`,
      schema: `${DATABASE} --config --role --format --out`,
      token: '--config --role --claims --sub --expires',
    }),
  );
});

test('configuration keys', () => {
  const groups = Object.entries({ top: CONFIG_SCHEMA, ...CONFIG_SCHEMA.properties, ...CONFIG_SCHEMA.definitions });
  const keys = groups.flatMap(([name, { properties }]) => (properties ? [[name, Object.keys(properties).sort()]] : []));
  expect(Object.fromEntries(keys)).toEqual(
    words({
      top: `$schema database replicas pool preparedStatements tls timezone secret limits naming schemas
      functions hide stamps tables queries modifiers resolvers hooks auth roles open rowLevelSecurity databaseMessages
      idempotency cors trustProxy studio live log host port workers shutdownMs metrics`,
      pool: 'max queue waitMs',
      tls: 'ca cert key rejectUnauthorized',
      limits: `bodyBytes depth relationDepth keys terms rowsWritten rowsReturned responseBytes timeoutMs
      subscriptions requestsPerMinute`,
      hooks: 'beforeOperation afterOperation afterCommit',
      auth: 'jwt authenticate',
      idempotency: 'expirySeconds',
      live: 'pollMs',
      metrics: 'port host',
      stamps: 'add fix trash restore',
      table: 'key trash relations validate columns references stamps computed',
      columnRelation: 'kind from on through match',
      polymorphicRelation: 'kind type id cases',
      jsonRelation: 'kind column columns relations',
      remoteRelation: 'kind resolver key',
      query: 'sql document run params single writes result cacheSeconds',
      jsonApi: 'url headers concurrency timeoutMs',
      jwt: 'secret publicKey jwksUrl issuer audience cookie roleClaim clockToleranceSeconds',
      role: 'tables queries namedOnly debug aggregates limits databaseRole',
      tableGrant: 'where hide read add fix trash restore remove *',
      actionGrant: 'where columns masks set',
    }),
  );
});

test('nested configuration keys, and choices', () => {
  const { properties: top, definitions } = CONFIG_SCHEMA as any;
  expect({
    ...namesIn({
      trash: definitions.table.properties.trash.properties,
      column: definitions.table.properties.columns.additionalProperties.properties,
      sql: definitions.query.properties.sql.properties,
      computed: definitions.computed.then.properties,
      roleLimits: definitions.role.properties.limits.properties,
    }),
    computedKinds: definitions.computed.then.properties.type.enum.toSorted(),
    naming: top.naming.enum.toSorted(),
    log: top.log.enum.toSorted(),
    relationKinds: definitions.relation.allOf[0].properties.kind.enum.toSorted(),
    jsonKinds: definitions.jsonRelation.properties.columns.additionalProperties.enum.toSorted(),
  }).toEqual(
    words({
      trash: 'column cascade sealed unlink',
      column: 'type stored',
      sql: 'postgres mysql sqlite',
      computed: 'sql type',
      computedKinds: 'integer decimal float boolean text uuid date datetime json',
      roleLimits: `relationDepth keys terms rowsWritten rowsReturned responseBytes timeoutMs subscriptions
        requestsPerMinute`,
      naming: 'asIs camelCase',
      log: 'silent error warn info debug',
      relationKinds: 'columns array polymorphic json remote',
      jsonKinds: 'integer float boolean text json',
    }),
  );
});

test("the client's own error codes", () => {
  const [declaration] = /type ClientErrorCode =[^;]*/.exec(textOf('src/client/error.ts'))!;
  expect(declaration.match(/(?<=')\w+/g)).toEqual(['network_error', 'invalid_response', 'token_unavailable']);
});

test('error codes and their statuses', () => {
  expect(STATUS_BY_CODE).toEqual({
    invalid_json: 400,
    invalid_document: 400,
    duplicate_key: 400,
    unknown_table: 400,
    unknown_column: 400,
    unknown_relation: 400,
    unknown_query: 400,
    ambiguous_relation: 400,
    invalid_value: 400,
    unsafe_write: 400,
    repeated_id: 400,
    unsupported: 400,
    limit_exceeded: 400,
    unauthenticated: 401,
    forbidden: 403,
    not_found: 404,
    method_not_allowed: 405,
    conflict: 409,
    body_too_large: 413,
    unsupported_media_type: 415,
    validation_failed: 422,
    rate_limited: 429,
    internal: 500,
    unavailable: 503,
    timeout: 504,
  });
});
