// The types of a document that has passed `checkDocument`. Keys with plain values come from the tables in `keys.ts`.
import type { JsonObject } from './json-value.js';
import type { PlainValues } from './key-definition.js';
import {
  type OUTPUT_KEYS,
  type PAGE_KEYS,
  type READ_KEYS,
  type RELATION_KEYS,
  type SEARCH_KEYS,
  WRITE_ACTIONS,
  type WRITE_OPTIONS,
  type WriteAction,
} from './keys.js';

/** Column → a value or `[operator, …operands]`, beside `or`, `true` and the `$` groups. */
export type Where = JsonObject;

/** A dotted path, or its steps. */
export type Steps = string | readonly (string | number)[];

/**
 * A path, `"*"`, or an object with exactly one function key (`column`, a modifier, an aggregate, `searchRank` or
 * `searchHighlight`) and perhaps `as`. An aggregate may add `of` and `where`. A function's argument is a path or
 * another such object, without `as`. An expression takes a list of these, and of numbers and `{value}`.
 */
export type Included = string | JsonObject;

/** The keys that stand beside an output's function. */
export const OUTPUT_OPTIONS: readonly string[] = ['as', 'of', 'where'];

/** The functions that are neither modifiers nor aggregates. */
export const SPECIAL_FUNCTIONS: readonly string[] = ['column', 'searchRank', 'searchHighlight'];

/** Name → a direction, `["list", …values]`, or another `Order` through a to-one relation. */
export type Order = JsonObject;

export interface PageRequest extends PlainValues<typeof PAGE_KEYS> {
  readonly size: number;
}

export interface Search extends PlainValues<typeof SEARCH_KEYS> {
  readonly text: string;
  readonly in?: readonly string[];
}

interface Read extends PlainValues<typeof READ_KEYS> {
  readonly from?: string;
  readonly include?: readonly Included[];
  readonly exclude?: readonly string[];
  readonly where?: Where;
  readonly order?: Order | readonly Order[];
  readonly page?: PageRequest;
  readonly groupBy?: readonly string[];
  readonly having?: Where;
  readonly search?: string | Search;
  readonly with?: Readonly<Record<string, RelatedRead>>;
  readonly maybeWith?: Readonly<Record<string, RelatedRead>>;
  /** The arguments of a function that is served as a table. At the top level only. */
  readonly args?: JsonObject;
}

export interface RelatedRead extends Read, PlainValues<typeof RELATION_KEYS> {
  /** Related column → [the enclosing level's key or table, its column]. */
  readonly on?: Readonly<Record<string, readonly [string, string]>>;
  readonly through?: string;
  /** For a polymorphic relation: table → what to read of it. */
  readonly cases?: Readonly<Record<string, RelatedRead>>;
}

type Rows = JsonObject | readonly JsonObject[];
type Ids = true | readonly unknown[];

export interface Write extends PlainValues<typeof WRITE_OPTIONS> {
  readonly from?: string;
  readonly add?: Rows;
  readonly fix?: Rows;
  readonly fixOrAdd?: Rows;
  readonly trash?: Ids;
  readonly restore?: Ids;
  readonly remove?: Ids;
  readonly where?: Where;
  readonly by?: readonly string[];
  readonly returning?: Pick<Read, keyof typeof OUTPUT_KEYS>;
}

/** Under a key, or a `from`, that starts with `@`. */
interface QueryCall {
  readonly from?: string;
  /** Parameter → its value, of any shape. */
  readonly where?: JsonObject;
}

export type Operation = Read | Write | QueryCall;

export type Debug = boolean | { readonly dryRun?: boolean };

/** Key → operation. The key `debug` holds a `Debug` instead. */
export type Document = Readonly<Record<string, Operation | Debug>>;

export function writeActionOf(operation: Operation): WriteAction | undefined {
  return WRITE_ACTIONS.find((action) => (operation as Write)[action] !== undefined);
}

/** A document of one operation. A table that is called "debug" cannot go by its own name. */
export const documentOn = (table: string, operation: object): Document =>
  table === 'debug' ? { rows: { from: table, ...operation } } : { [table]: operation };
