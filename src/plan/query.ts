// The queries of a plan, as plain data: a small SQL syntax tree that src/sql/ renders. A query refers to a request's
// values by index and never contains them, so it can be cached.
import type { Column, ScalarFunction, Table } from '../catalog/catalog.js';
import type { Path } from '../errors.js';
import type { AggregateName } from '../language/aggregates.js';
import type { CombinerName, UnaryName } from '../language/modifiers.js';
import type { SearchStyle } from '../language/search-text.js';
import { type ColumnType, INTEGER, type Stored } from '../values/column-type.js';

/** The values for one execution of a query. */
export interface Bindings {
  readonly inputs: readonly (Stored | readonly Stored[])[];
  /** The rows of a `keys` source. */
  readonly keys?: readonly (readonly Stored[])[];
  /** The sort key values from a pagination cursor. */
  readonly cursor?: readonly Stored[];
  /** The plan's probes that found few rows. */
  readonly few?: ReadonlySet<Probe>;
}

/** A quick count of the rows that a part of a filter leads to. It only decides between two forms of a query. */
export interface Probe {
  /** Gives one row if there are many. */
  readonly select: Select;
}

export const NO_BINDINGS: Bindings = { inputs: [] };

/** What a place in JSON may hold besides null. Each boolean is a kind of its own, so that the kind tells its value. */
export const JSON_KINDS = ['number', 'text', 'false', 'true', 'container'] as const;
export type JsonKind = (typeof JSON_KINDS)[number];

/**
 * How a value inside JSON is taken. `number` and `text` are null for a value of another kind. Their `indexed` forms
 * are what an index on the place holds, and mean nothing for another kind. `rank` is the place in `JSON_KINDS`.
 */
export type MemberForm = 'json' | 'rank' | 'number' | 'text' | 'indexedNumber' | 'indexedText';

export type Expression = { readonly type: ColumnType } & (
  | { readonly kind: 'field'; readonly alias: string; readonly name: string; readonly nullable: boolean }
  | { readonly kind: 'input' | 'cursor'; readonly index: number }
  | { readonly kind: 'constant'; readonly value: Stored }
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'sum'; readonly left: Expression; readonly right: Expression }
  | {
      readonly kind: 'case';
      readonly cases: readonly (readonly [Condition, Expression])[];
      readonly otherwise?: Expression;
      /** Whether it must compare as the column in it does. */
      readonly standsForColumn?: boolean;
    }
  /** For `wordcase` and `timestamp`, which have no SQL, this is a substitute that sorts and groups the same way. */
  | { readonly kind: 'modifier'; readonly name: UnaryName; readonly of: Expression }
  | { readonly kind: 'combined'; readonly name: CombinerName; readonly operands: readonly Expression[] }
  /** A value as text, as JSON or as a plain date-time, whichever `type` is. */
  | { readonly kind: 'cast'; readonly of: Expression }
  | { readonly kind: 'member'; readonly of: Expression; readonly steps: readonly string[]; readonly form: MemberForm }
  /** An item of an array, by an index from 0 for each dimension. */
  | { readonly kind: 'item'; readonly of: Expression; readonly indexes: readonly number[] }
  /** The configuration's SQL, over a row that has these values by their SQL names, or is found again by them. */
  | {
      readonly kind: 'rowSql';
      readonly text: string;
      readonly table: Table;
      readonly row: readonly (readonly [string, Expression])[];
      readonly isFoundAgain: boolean;
    }
  | { readonly kind: 'function'; readonly function: ScalarFunction; readonly of: Expression }
  | { readonly kind: 'aggregate'; readonly name: AggregateName; readonly of?: Expression }
  /** With `isOfParent`, it is a value of the one row at most that a relation leads to. */
  | { readonly kind: 'subquery'; readonly select: Select; readonly isOfParent?: boolean }
  | { readonly kind: 'rowNumber'; readonly partition: readonly Expression[]; readonly order: readonly SortKey[] }
  /** An array item from an `elements` source or, with `member`, one property of that item. */
  | { readonly kind: 'element'; readonly source: ElementsSource; readonly member?: string }
  /** The whole row of the table with the alias `of`. `reads` are its columns, where another query has that table. */
  | { readonly kind: 'row'; readonly of: string; readonly reads?: readonly Expression[] }
  | { readonly kind: 'position'; readonly source: ElementsSource }
);

export type Comparator = '=' | '<>' | '<' | '<=' | '>' | '>=';
export type PatternStyle = 'like' | 'ilike' | 'regex' | 'iregex' | 'similar';

export type Condition =
  /**
   * `explicitTrue` is a filter's `{"true": true}`. Unlike `true`, it is never simplified away, so a write can tell a
   * deliberate "every row" from a filter that happens to be empty. `unknown` is SQL's null.
   */
  | { readonly kind: 'true' | 'false' | 'explicitTrue' | 'unknown' }
  | { readonly kind: 'and' | 'or'; readonly of: readonly Condition[] }
  | { readonly kind: 'not' | 'notTrue'; readonly of: Condition }
  | { readonly kind: 'null'; readonly of: Expression }
  /** Compares by meaning: two date-times are equal if they are the same instant, however each is stored. */
  | { readonly kind: 'compare'; readonly left: Expression; readonly comparator: Comparator; readonly right: Expression }
  /** Compares two values of the rows, which are of one type. */
  | { readonly kind: 'against'; readonly left: Expression; readonly comparator: Comparator; readonly right: Expression }
  | { readonly kind: 'holds'; readonly of: Expression; readonly steps: readonly string[]; readonly what: JsonKind }
  /** Any of those conditions whose bit is set in an input, for a filter that depends on the type of its value. */
  | { readonly kind: 'anyChosen'; readonly input: number; readonly options: readonly Condition[] }
  /** A search without an index. The input is a `WordsInput`. */
  | { readonly kind: 'words'; readonly subjects: readonly Expression[]; readonly input: number }
  /** Compares values as they are stored. Used to join keys. */
  | { readonly kind: 'same'; readonly left: Expression; readonly right: Expression; readonly nullsMatch?: boolean }
  /** Compares by the database's own `lower`, as a unique index on that does. */
  | { readonly kind: 'sameInLowerCase'; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'in'; readonly subject: Expression; readonly input: number; readonly isLong: boolean }
  | {
      readonly kind: 'pattern';
      readonly subject: Expression;
      readonly style: PatternStyle;
      readonly input: number;
      /** Keeps to one of the `CASELESS_RANGES` of an index, which between them hold every match. */
      readonly range?: number;
      readonly path: Path;
    }
  | { readonly kind: 'hasKey' | 'includes' | 'overlaps'; readonly container: Expression; readonly part: Expression }
  /** With `rowByRow`, the database is kept from gathering all the subquery's rows first. `isOfParent` marks a filter by a path. */
  | { readonly kind: 'exists'; readonly rows: Rows; readonly rowByRow?: boolean; readonly isOfParent?: boolean }
  /** Two conditions that mean the same. */
  | { readonly kind: 'byProbe'; readonly probe: Probe; readonly ifFew: Condition; readonly otherwise: Condition }
  /** `(values) in (select …)`. `isShort` tells a planner that cannot know it to look each one up. */
  | {
      readonly kind: 'among';
      readonly values: readonly Expression[];
      readonly select: Select;
      readonly isShort?: boolean;
    }
  /** The join condition between a `search` source and the table with this alias. */
  | { readonly kind: 'searchJoin'; readonly source: SearchSource; readonly alias: string };

/**
 * The layout of a search's terms, and then a pattern for each. The layout has a `+` for a term that must be found and
 * a `-` for one that must not, with a `|` between alternatives.
 */
export type WordsInput = readonly [string, ...string[]];

/** A row for each item of an array or a JSON array. */
export interface ElementsSource {
  readonly kind: 'elements';
  readonly alias: string;
  readonly list: Expression;
}

export const SCORE = 'cosmicql_score';
export const highlightName = (index: number): string => `cosmicql_h${index}`;

/** The rows that match a full-text search. Its fields are `SCORE`, and a `highlightName` for each highlighted column. */
export interface SearchSource {
  readonly kind: 'search';
  readonly alias: string;
  readonly table: Table;
  readonly input: number;
  readonly style: SearchStyle;
  readonly highlights: Column[];
  /** For a table without a key to join by: the source stands in the table's place, and has these columns of it. */
  readonly ownColumns?: readonly Column[];
  /** Set if the query uses neither the score nor a highlight. */
  readonly isBare?: boolean;
  /** The searched table's alias, if no other table stands before this source. */
  readonly soleTable?: string;
  /** If it finds few matches, they are all fetched before any other table is read. */
  readonly probe?: Probe;
}

/**
 * What can appear in FROM or JOIN. `keys` is a table of bound values, `select` a derived table, and `recursive` a
 * recursive CTE. These three name their fields `c0`, `c1`, …, and `keys` adds `i`, the row's number from 1.
 */
export type Source =
  | {
      readonly kind: 'table';
      readonly alias: string;
      readonly table: Table;
      readonly args?: ReadonlyMap<Column, Expression>;
    }
  | { readonly kind: 'keys'; readonly alias: string; readonly types: readonly ColumnType[] }
  /** A `lateral` one may refer to the tables before it. */
  | { readonly kind: 'select'; readonly alias: string; readonly select: Select; readonly lateral?: boolean }
  | { readonly kind: 'union'; readonly alias: string; readonly selects: readonly Select[] }
  /** The union of one copy of `select` for each bound key, whose values stand in it for the fields of `keysAlias`. */
  | { readonly kind: 'eachKey'; readonly alias: string; readonly keysAlias: string; readonly select: Select }
  | {
      readonly kind: 'recursive';
      readonly alias: string;
      readonly name: string;
      readonly anchor: Select;
      readonly step: Select;
      readonly select: Select;
    }
  /** A reference to the CTE of the enclosing `recursive` source. */
  | { readonly kind: 'named'; readonly alias: string }
  | ElementsSource
  | SearchSource;

export interface Join {
  readonly source: Source;
  readonly on: Condition;
  readonly optional?: boolean;
  /** Whether the table's rows are looked up by primary key, so that a dialect can add an index hint. */
  readonly byKey?: boolean;
  /** Whether an index finds the table's rows by `on`. */
  readonly isIndexed?: boolean;
  /** Whether the database should read the table after those before it, whatever it estimates. */
  readonly comesAfter?: boolean;
}

/** The FROM and WHERE of a query. */
export interface Rows {
  readonly joins: readonly Join[];
  readonly where: Condition;
}

export interface SortKey {
  readonly of: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  /** Sort by the stored value, which an index can do, and not by its normalised form (`comparable`). */
  readonly asStored?: boolean;
  readonly nullable: boolean;
}

export interface Select extends Rows {
  readonly columns: readonly Expression[];
  /** How many of the first columns to group by. */
  readonly groupedColumns?: number;
  readonly order?: readonly SortKey[];
  readonly distinct?: boolean;
  readonly limit?: number;
  /** An input that is added to `limit`. */
  readonly limitPlus?: Expression;
  readonly offset?: Expression;
  readonly lock?: { readonly alias: string; readonly strength: 'change' | 'remove' | 'share' };
  /** The same query in another shape, for more bound keys than `above`. */
  readonly forManyKeys?: { readonly above: number; readonly select: Select };
}

export const TRUE: Condition = { kind: 'true' };
export const FALSE: Condition = { kind: 'false' };
export const UNKNOWN: Condition = { kind: 'unknown' };

function combine(
  kind: 'and' | 'or',
  conditions: readonly Condition[],
  neutral: Condition,
  decisive: Condition,
): Condition {
  if (conditions.includes(decisive)) return decisive;
  const of = conditions.filter((condition) => condition !== neutral);
  return of.length > 1 ? { kind, of } : (of[0] ?? neutral);
}

export const and = (...conditions: Condition[]): Condition => combine('and', conditions, TRUE, FALSE);
export const or = (...conditions: Condition[]): Condition => combine('or', conditions, FALSE, TRUE);
export const not = (of: Condition): Condition => (of === TRUE ? FALSE : of === FALSE ? TRUE : { kind: 'not', of });
export const notTrue = (of: Condition): Condition => (of === TRUE || of === FALSE ? not(of) : { kind: 'notTrue', of });
export const isNull = (of: Expression): Condition => ({ kind: 'null', of });
export const same = (left: Expression, right: Expression): Condition => ({ kind: 'same', left, right });
export const compare = (left: Expression, comparator: Comparator, right: Expression): Condition => ({
  kind: 'compare',
  left,
  comparator,
  right,
});
export const exists = (rows: Rows): Condition => (rows.where === FALSE ? FALSE : { kind: 'exists', rows });

/** The conditions that a chain of ANDs is made of. */
export const partsOf = (condition: Condition): readonly Condition[] =>
  condition.kind === 'and' ? condition.of.flatMap(partsOf) : condition === TRUE ? [] : [condition];

export function allSame(left: readonly Expression[], right: readonly Expression[]): Condition {
  return and(...left.map((value, index) => same(value, right[index] as Expression)));
}

export const number = (value: number): Expression => ({ kind: 'number', value, type: INTEGER });
export const sum = (left: Expression, right: Expression): Expression => ({ kind: 'sum', left, right, type: INTEGER });
export const constant = (value: Stored, type: ColumnType): Expression => ({ kind: 'constant', value, type });
export const field = (alias: string, name: string, type: ColumnType, nullable = true): Expression => ({
  kind: 'field',
  alias,
  name,
  type,
  nullable,
});
export const isNullable = (expression: Expression): boolean =>
  expression.kind === 'field' ? expression.nullable : expression.kind !== 'position';

export const isSameField = (one: Expression, other: Expression): boolean =>
  one === other ||
  (one.kind === 'field' && other.kind === 'field' && one.alias === other.alias && one.name === other.name);

/** Refers to column `index` of the derived table `alias`. `inner` is the expression that the table selects there. */
export function columnOf(alias: string, index: number, inner: Expression): Expression {
  return field(alias, `c${index}`, inner.type, isNullable(inner));
}

export const from = (source: Source): Join => ({ source, on: TRUE });

export function narrowed<T extends Rows>(rows: T, ...conditions: Condition[]): T {
  return { ...rows, where: and(rows.where, ...conditions) };
}

/** The value where the condition holds, and else null. */
export function onlyWhere(condition: Condition, value: Expression): Expression {
  if (condition === TRUE) return value;
  return { kind: 'case', cases: [[condition, value]], type: value.type, standsForColumn: true };
}

export const zeroForNull = (count: Expression): Expression => ({
  kind: 'case',
  cases: [[isNull(count), number(0)]],
  otherwise: count,
  type: count.type,
});

/** The rows of each query in turn. Their columns must be alike. */
export function unionOf(selects: readonly Select[]): Select {
  const columns = (selects[0]?.columns ?? []).map((value, index) => columnOf('united', index, value));
  return { joins: [from({ kind: 'union', alias: 'united', selects })], where: TRUE, columns };
}

/** Whether a step into JSON is an index where it meets a list. In an object it is a key all the same. */
export const isIndexStep = (step: string): boolean => /^(0|[1-9]\d{0,8})$/.test(step);
