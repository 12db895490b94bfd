import type { Knex } from 'knex';
import type { IncomingMessage } from 'node:http';

export type DatabaseKind = 'postgres' | 'mysql' | 'sqlite';
export type Claims = Readonly<Record<string, unknown>>;
type JsonObject = Readonly<Record<string, unknown>>;
type Awaitable<T> = T | Promise<T>;

/** Who sends a document. An open gateway ignores the role. */
export interface Caller {
  readonly role: string;
  readonly claims: Claims;
}

export interface Limits {
  readonly bodyBytes: number;
  /** JSON nesting. */
  readonly depth: number;
  readonly relationDepth: number;
  /** Tables and relations in one document. */
  readonly keys: number;
  /** Conditions, outputs and order terms in one document. An `in` list counts once. */
  readonly terms: number;
  readonly rowsWritten: number;
  readonly rowsReturned: number;
  readonly responseBytes: number;
  readonly timeoutMs: number;
  /** Live reads that one caller may hold open. */
  readonly subscriptions: number;
  /** Per caller. Off when absent. */
  readonly requestsPerMinute?: number;
}

export const DEFAULT_LIMITS: Limits = {
  bodyBytes: 16_777_216,
  depth: 64,
  relationDepth: 8,
  keys: 100,
  terms: 10_000,
  rowsWritten: 100_000,
  rowsReturned: 100_000,
  responseBytes: 67_108_864,
  timeoutMs: 30_000,
  subscriptions: 20,
};

/** `bodyBytes` and `depth` apply while the body is parsed, and are the same for every role. */
type RoleLimits = Partial<Omit<Limits, 'bodyBytes' | 'depth'>>;

export interface ColumnRelationConfig {
  /** With `array`, one side of `on` is an array or a JSON list of the other side's values. */
  readonly kind?: 'columns' | 'array';
  readonly from: string;
  /** Related column → this table's column. Exactly one of `on` and `through` is given. */
  readonly on?: Readonly<Record<string, string>>;
  readonly through?: string;
  /** Related column → the value it must hold: the far side of a polymorphic relation. */
  readonly match?: Readonly<Record<string, string | number | boolean>>;
}

export interface PolymorphicRelationConfig {
  readonly kind: 'polymorphic';
  readonly type: string;
  readonly id: string;
  /** Table → what the type column holds for it. */
  readonly cases: Readonly<Record<string, string>>;
}

type JsonColumnKind = 'integer' | 'float' | 'boolean' | 'text' | 'json';

export interface JsonRelationConfig {
  readonly kind: 'json';
  readonly column: string;
  readonly columns: Readonly<Record<string, JsonColumnKind>>;
  readonly relations?: Readonly<Record<string, RelationConfig>>;
}

interface RemoteRelationConfig {
  readonly kind: 'remote';
  /** A name in `resolvers`. */
  readonly resolver: string;
  /** The column whose values the resolver gets. */
  readonly key: string;
}

export type RelationConfig =
  ColumnRelationConfig | PolymorphicRelationConfig | JsonRelationConfig | RemoteRelationConfig;

export interface ColumnConfig {
  /** `text` is UTF-8 in a binary column, `boolean` is 0 and 1 in a number, and `json` is JSON in text. */
  readonly type?: 'text' | 'boolean' | 'json';
  /**
   * How every value of a date-time is spelt. `seconds` and `milliseconds` count from 1970, in an integer. On SQLite,
   * `text` is `2024-01-01 10:00:00` and `iso` is `2024-01-01T10:00:00.000Z`.
   */
  readonly stored?: 'text' | 'iso' | 'seconds' | 'milliseconds';
}

/** The kinds of value that a computed column's own SQL may give. */
type ComputedKind = 'integer' | 'decimal' | 'float' | 'boolean' | 'text' | 'uuid' | 'date' | 'datetime' | 'json';

export interface SqlComputedConfig {
  /** An SQL expression over the table's columns, or one for each kind of database. */
  readonly sql: string | Partial<Readonly<Record<DatabaseKind, string>>>;
  readonly type: ComputedKind;
}

export type StampedAction = 'add' | 'fix' | 'trash' | 'restore';

/** For each action: column → a value, `{$now: true}`, `{$claim: name}` or `{$uuid: 4 or 7}`. */
export type StampsConfig = Partial<Readonly<Record<StampedAction, JsonObject>>>;

interface TrashConfig {
  readonly column?: string;
  /** To-many relations. */
  readonly cascade?: readonly string[];
  /** Keeps live rows from coming under a trashed row, along its cascade. */
  readonly sealed?: boolean;
  /** On a junction: `unlink` and `set` trash its rows, in place of removing them. */
  readonly unlink?: boolean;
}

export interface TableConfig {
  readonly columns?: Readonly<Record<string, ColumnConfig>>;
  /** Read-only columns: each a path or an expression as in `include`, or SQL. */
  readonly computed?: Readonly<Record<string, string | SqlComputedConfig | JsonObject>>;
  /** The key of a view, or of a table that declares none. */
  readonly key?: readonly string[];
  /** Foreign keys that the database lacks: column → `table`, or `table.column`. */
  readonly references?: Readonly<Record<string, string>>;
  /** Adds to the general stamps. `false` turns those off for this table. */
  readonly stamps?: false | StampsConfig;
  /** `false` takes the bin away from a table whose column only looks like one. */
  readonly trash?: false | TrashConfig;
  readonly relations?: Readonly<Record<string, RelationConfig>>;
  /** JSON Schema for a row. */
  readonly validate?: JsonObject;
}

/** JSON Schema for one parameter, where `required` may also be a boolean. */
export type ParamConfig = JsonObject;

interface QueryBase {
  readonly params?: Readonly<Record<string, ParamConfig>>;
  /** JSON Schema of the answer, for the generated types and schemas. It is not enforced. */
  readonly result?: JsonObject;
  /** The Cache-Control `max-age` of the query's GET route. */
  readonly cacheSeconds?: number;
}

export interface SqlQueryConfig extends QueryBase {
  readonly sql: string | Partial<Readonly<Record<DatabaseKind, string>>>;
  readonly single?: boolean;
  readonly writes?: boolean;
}

interface DocumentQueryConfig extends QueryBase {
  /** One operation with `from`, or a whole document of several keys. */
  readonly document: JsonObject;
}

export interface QueryContext {
  readonly caller: Caller;
  /** Runs on the document's own transaction, until the function returns. */
  readonly transaction: Knex;
}

export interface FunctionQueryConfig extends QueryBase {
  run(params: Record<string, unknown>, context: QueryContext): unknown;
  readonly writes?: boolean;
}

export type QueryConfig = SqlQueryConfig | DocumentQueryConfig | FunctionQueryConfig;

interface ActionGrantConfig {
  readonly where?: JsonObject;
  readonly columns?: readonly string[];
  /** Column → a value, `{$claim}` or `{$now}`. For `add` and `fix`. */
  readonly set?: JsonObject;
  /** Column → a filter. On the rows that fail it, the column is null. For `read`. */
  readonly masks?: Readonly<Record<string, JsonObject>>;
}

export type GrantedAction = 'read' | 'add' | 'fix' | 'trash' | 'restore' | 'remove';

export type TableGrantConfig = {
  readonly where?: JsonObject;
  /** Columns, and relations that the configuration declares. */
  readonly hide?: readonly string[];
} & Partial<Readonly<Record<GrantedAction | '*', boolean | ActionGrantConfig>>>;

export interface RoleConfig {
  readonly tables?: Readonly<Record<string, TableGrantConfig>>;
  readonly queries?: readonly string[];
  readonly namedOnly?: boolean;
  readonly debug?: boolean;
  /** `false` refuses aggregates and the totals of pages. */
  readonly aggregates?: boolean;
  readonly limits?: RoleLimits;
  /** With `rowLevelSecurity`, the PostgreSQL role that this role's documents run as. */
  readonly databaseRole?: string;
}

export interface JwtConfig {
  readonly secret?: string;
  /** PEM. */
  readonly publicKey?: string;
  readonly jwksUrl?: string;
  readonly issuer?: string | readonly string[];
  readonly audience?: string | readonly string[];
  /** The cookie to read when there is no Authorization header. */
  readonly cookie?: string;
  /** A claim's name, or a dotted path. `role` by default. Of a list, the first of `roles` that it holds counts. */
  readonly roleClaim?: string;
  /** How far the issuer's clock may be off, for `nbf` and `exp`. Without it, 5 for `nbf` and none for `exp`. */
  readonly clockToleranceSeconds?: number;
}

interface AuthConfig {
  readonly jwt?: JwtConfig;
  /** Answers the caller, or nothing to go on to `jwt` and then `anon`. `webRequest` is there under `fetchHandler()`. */
  authenticate?(
    request: IncomingMessage & { readonly webRequest?: Request },
  ): Awaitable<Partial<Caller> | null | undefined>;
}

export interface OperationEvent extends QueryContext {
  /** The key in the response. */
  readonly key: string;
  /** The table, or `@name`. */
  readonly table: string;
  readonly action: GrantedAction | 'fixOrAdd' | 'query';
  /** What the document holds under the key. */
  readonly input: Record<string, unknown>;
}

export interface CommitEvent {
  readonly caller: Caller;
  readonly operations: readonly (Pick<OperationEvent, 'key' | 'table' | 'action'> & { readonly result: unknown })[];
}

export interface Hooks {
  /** May return a new input, which is checked like the caller's own. */
  beforeOperation?(event: OperationEvent): Awaitable<Record<string, unknown> | void>;
  /** May return a new result. */
  afterOperation?(event: OperationEvent & { readonly result: unknown }): unknown;
  /** Once for each committed document that writes. */
  afterCommit?(event: CommitEvent): Awaitable<void>;
}

/** Gets each distinct key once, and answers one value per key, in the same order. */
export type ResolverFunction = (
  keys: readonly unknown[],
  context: { readonly caller: Caller; readonly signal: AbortSignal },
) => Awaitable<readonly unknown[]>;

export interface JsonApiResolverConfig {
  /** With `{key}` in its path or query. */
  readonly url: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly concurrency?: number;
  readonly timeoutMs?: number;
}

export const DEFAULT_POOL = { max: 10, queue: 1000, waitMs: 10_000 };

export interface PoolConfig {
  /** Connections per database server and process. 10 by default. */
  readonly max?: number;
  /** Documents that may wait for a connection. 1,000 by default. */
  readonly queue?: number;
  /** How long one may wait. 10,000 by default. */
  readonly waitMs?: number;
}

/** PEM texts. */
interface TlsConfig {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly rejectUnauthorized?: boolean;
}

export type LogLevel = 'silent' | 'error' | 'warn' | 'info' | 'debug';

export interface Config {
  readonly database?: string | Knex | Knex.Config;
  readonly replicas?: readonly string[];
  readonly pool?: PoolConfig;
  readonly preparedStatements?: boolean;
  readonly tls?: boolean | TlsConfig;

  readonly timezone?: string;
  readonly secret?: string;
  readonly limits?: Partial<Limits>;
  readonly naming?: 'asIs' | 'camelCase';
  /** Further PostgreSQL schemas, or MySQL databases, served as `schema.table`. */
  readonly schemas?: readonly string[];
  /** PostgreSQL functions, served as modifiers or tables. */
  readonly functions?: readonly string[];
  readonly hide?: readonly string[];
  /** Values that the gateway writes by itself, in every table that has the column. */
  readonly stamps?: StampsConfig;
  readonly tables?: Readonly<Record<string, TableConfig>>;
  readonly queries?: Readonly<Record<string, QueryConfig>>;
  /** Applied after the fetch, to values that are not null. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the author knows which columns a modifier is for
  readonly modifiers?: Readonly<Record<string, (value: any) => unknown>>;
  readonly resolvers?: Readonly<Record<string, ResolverFunction | JsonApiResolverConfig>>;
  readonly hooks?: Hooks;

  readonly auth?: AuthConfig;
  readonly roles?: Readonly<Record<string, RoleConfig>>;
  readonly open?: boolean;
  /** Sets `request.jwt.claims`, and the role's `databaseRole`, for each transaction alone. PostgreSQL only. */
  readonly rowLevelSecurity?: boolean;
  /**
   * Passes a message that a trigger or a function of the database raised on purpose on to every caller. Without it only
   * an open gateway, and a role with `debug`, get it.
   */
  readonly databaseMessages?: boolean;
  readonly idempotency?: { readonly expirySeconds?: number };

  readonly cors?: readonly string[];
  /** How many proxies stand in front, or their addresses and subnets. */
  readonly trustProxy?: number | readonly string[];
  readonly studio?: boolean;
  readonly live?: { readonly pollMs?: number };
  readonly log?: LogLevel;

  // The command's own.
  readonly host?: string;
  readonly port?: number;
  readonly workers?: number;
  readonly shutdownMs?: number;
  readonly metrics?: { readonly port: number; readonly host?: string };
}

export type GatewayConfig = Config & { readonly database: NonNullable<Config['database']> };
