import type { Column, Table } from '../catalog/catalog.js';
import type { AggregateName } from '../language/aggregates.js';
import type { CombinerName, UnaryName } from '../language/modifiers.js';
import type {
  Bindings,
  Comparator,
  JsonKind,
  MemberForm,
  PatternStyle,
  SearchSource,
  Select,
  SortKey,
} from '../plan/query.js';
import type { ColumnType, Stored } from '../values/column-type.js';
import type { Sql } from './fragment.js';

export type FromBindings<T> = (bindings: Bindings) => T;
export type Tuple = readonly Stored[];

/** An expression with the type of its values. */
export interface Typed {
  readonly sql: Sql;
  readonly type: ColumnType;
}

/** What a filter compares. `home` is for a column of a table. */
export interface Subject extends Typed {
  readonly home?: { readonly table: Table; readonly column: Column };
}

/** What a column is compared with. `values` are all that it takes in one run: one for a filter, many for ids. */
export interface Operand {
  readonly sql: Sql;
  readonly values: FromBindings<Tuple>;
}

/** For a type of which a read shows less than `=` sees, so that a value that was read may not equal the stored one. */
export interface LossyRead {
  /** Whether a read shows some other stored value as this one. */
  isAmbiguous(this: void, value: Stored): boolean;
  /** Drops what a read drops. No index serves the result. */
  asRead(value: Sql): Sql;
}

export interface ValueSyntax {
  /** A quoted identifier. */
  name(identifier: string): Sql;
  placeholder(this: void, position: number): string;
  value(type: ColumnType, read: FromBindings<Stored>): Sql;
  /** A derived table of any number of bound rows. Its columns are `i` (the row's number, from 1), `c0`, `c1`, …. */
  tuples(types: readonly ColumnType[], read: FromBindings<readonly Tuple[]>): Sql;
  /** Converts a selected value to the form that its codec reads. `value` accepts the same form. */
  output(of: Typed): Sql;
  /** The text that the driver would get for a selected value. Only where one statement can fetch several levels. */
  readonly asFetchedText?: (of: Typed) => Sql;
  /** Casts a function's argument, for a database that picks a function by the exact types of its arguments. */
  asArgument?(of: Typed): Sql;
  /** Binds a parameter of a named query's SQL. `standsAlone` means that the SQL around it does not imply a type. */
  namedValue(value: Stored, type: ColumnType | undefined, standsAlone: boolean): Sql;
}

export interface ExpressionSyntax {
  /**
   * The expression to compare or sort by in place of a value. It normalises types whose equal values can be stored
   * differently, or that have no order.
   */
  comparable(of: Typed, use: 'equality' | 'order'): Sql;
  /**
   * Whether a query that groups by a column's `comparable` may select the column itself, and get the value
   * of any row in the group.
   */
  readonly showsAnyOfGroup: boolean;
  /** Brings two texts with different collations into one. `left` is the column that is being looked up. */
  inOneCollation?(left: Typed, right: Typed): readonly [Sql, Sql];
  /** A null test for types on which IS NULL is wrong. Returns undefined to use IS NULL. */
  isNull?(of: Typed & { readonly nullable: boolean }): Sql | undefined;
  /**
   * An extra condition on the bare column, which the comparison implies. It lets the database use an index when
   * `comparable` has wrapped the column in an expression.
   */
  indexHint?(column: Typed, comparator: Comparator, value: Sql): Sql | undefined;
  /**
   * Compares a column with a request's value, where stored values that differ are read as the same. `isId` says that
   * the column is part of a unique key, which is being looked up. Returns undefined to compare by `comparable`.
   */
  compareAsRead?(column: Subject, comparator: Comparator, value: Operand, isId: boolean): Sql | undefined;
  lossyRead(type: ColumnType): LossyRead | undefined;
  /** How else a join key may be stored, or SQL's null. Returns undefined for a type that has one spelling. */
  otherKeySpelling?(key: Typed): Sql | undefined;
  /** Makes a column that a view computes compare as a table's column does. */
  asColumn?(field: Typed): Sql;
  /** `subject in (…)`. Returns undefined if the caller should use a subquery over `tuples` instead. */
  inList(subject: Typed, read: FromBindings<Tuple>, isLong: boolean): Sql | undefined;
  asText(of: Typed): Sql;
  /** Converts a value that is `held` in another type into the text, JSON or date-time that it stands for. */
  asDeclared(of: Typed): Typed;
  /** A date-time in a form that compares with any other. Absent where `comparable` gives that. */
  onOneClock?(of: Typed): Sql;
  /** Returns undefined if the database does not support the style. */
  pattern(subject: Subject, style: PatternStyle, read: FromBindings<string | null>, range?: number): Sql | undefined;
  hasKey(container: Typed, key: Sql): Sql;
  includes(container: Typed, part: Typed & Partial<Operand>): Sql;
  /** Only a database with arrays or ranges needs these two. */
  overlaps?(one: Typed, other: Typed): Sql;
  arrayItem?(array: Sql, indexes: readonly number[]): Sql;
  modifier(name: UnaryName, of: Typed): Sql;
  aggregate(name: Exclude<AggregateName, 'count' | 'countDistinct'>, of: Typed): Sql;
  /** A source with a row for each item of an array or a JSON list. */
  elements(list: Typed, alias: Sql): Sql;
  /** An item of `elements` or, with `member`, one property of it. Gives null if that is not of the given type. */
  element(list: ColumnType, alias: Sql, member: string | undefined, type: ColumnType): Sql;
  position(alias: Sql): Sql;
}

/** One place inside a JSON document. `holds` comes before the `indexed` forms, which may fail where it is false. */
interface JsonPlace extends Readonly<Record<MemberForm, Sql>> {
  holds(kind: JsonKind): Sql;
}

/** Paths into JSON, and expressions. */
export interface ComputingSyntax {
  inJson(document: Typed, steps: readonly string[]): JsonPlace;
  /** The operands of `coalesce` and `concat` are of the result's type already. */
  combine(name: CombinerName, operands: readonly Typed[], type: ColumnType): Sql;
  /** Any value that has a text to that, text or a number to JSON, or any date-time to a plain one. */
  cast(of: Typed, type: ColumnType): Sql;
  /** Gives a column's collation back to a CASE or a subquery, on a database that drops it there. */
  withCollation?(of: Typed): Sql;
  /** Gives SQL from the configuration the type that is declared for it, on a database that has strict types. */
  asType?(of: Typed): Sql;
}

export interface SearchSyntax {
  /** The derived table of a `search` source. */
  matches(source: SearchSource, words: FromBindings<string | null>): Sql;
  /** The condition that joins the result of `matches` to the searched table. */
  joinMatches(source: SearchSource, matchAlias: Sql, tableAlias: Sql): Sql;
}

/** A row to insert holds `undefined` where a column gets its default. */
export type NewRow = readonly (Stored | undefined)[];

/** An UPDATE of the rows of a table that match a row of another source. */
interface JoinedUpdate {
  readonly table: Table;
  readonly alias: Sql;
  readonly others: Sql;
  readonly where: Sql;
  readonly assignments: readonly (readonly [Column, Sql])[];
}

/** `share` keeps a row as it is, and lets others do the same. */
type LockStrength = NonNullable<Select['lock']>['strength'];

export interface StatementSyntax {
  /** The join keyword that makes the database loop over the bound keys and look up the table, and never the reverse. */
  readonly joinByKey: Sql;
  readonly nullSafeEquals: string;
  /** `value in (select)`, for a database that may read a whole table to join it with a list that is known to be short. */
  inShortList?(value: Sql, select: Sql): Sql;
  /** An EXISTS that the database tests for each outer row, for one that would otherwise turn it into a join. */
  existsRowByRow?(select: Sql, lock: Sql): Sql;
  /** An index hint to put after a table's alias when its rows are looked up by primary key. */
  keyHint?(table: Table): Sql;
  /** SQL to put before the first table of a correlated subquery. */
  readonly correlatedLead?: Sql;
  /** An ORDER BY item whose nulls go to the other end than the database's default. */
  sortWithNulls(value: Sql, key: SortKey): Sql;
  lock(alias: Sql, strength: LockStrength): Sql;
  /** For a database whose writes see rows that are newer than its snapshot: what makes a SELECT see them too. */
  readonly latestRows?: Sql;
  /** A condition that mentions these columns and is always true, but aborts the statement once its time is up. */
  watchdog?(columns: readonly Sql[]): Sql;
  /** The most values and bytes that one write statement may carry. */
  readonly batch: { readonly values: number; readonly bytes: number };
  /** Whether `insert` takes RETURNING. */
  readonly insertReturns: boolean;
  /**
   * `hasReservedIds` says that the rows hold ids from `nextIds`, which even a column that is always generated takes.
   */
  insert(table: Table, columns: readonly Column[], rows: readonly NewRow[], hasReservedIds: boolean): Sql;
  /** The table is aliased `t`, and the tuples `k`. */
  update(table: Table, tuples: Sql, assignments: readonly (readonly [Column, Sql])[]): Sql;
  updateJoined(update: JoinedUpdate): Sql;
  /** What stands before a column of the table in the RETURNING of an `update`. Absent without such a RETURNING. */
  readonly updatedTable?: Sql;
  /** Whether foreign keys are checked after each deleted row, and not at the end of the statement. */
  readonly checksRowByRow?: boolean;
  remove(table: Table, key: readonly Column[], keys: readonly Tuple[]): Sql;
  /** Deletes the rows that meet a condition, in which the table has this alias. */
  removeWhere(table: Table, alias: Sql, condition: Sql): Sql;
  updateWhere(table: Table, alias: Sql, condition: Sql, assignments: readonly (readonly [Column, Sql])[]): Sql;
  /**
   * Deletes those of the rows that still meet a condition, in which the table has this alias. For rows without a lock.
   */
  removeIfStill?(table: Table, keys: readonly Tuple[], alias: Sql, condition: Sql): Sql;
  /** What to assign in place of a value that lacks a part of the stored one, as a geometry's text lacks its SRID. */
  replacing?(stored: Typed, value: Sql): Sql;
  increment(column: Typed, amount: Sql): Sql;
  /** Advances the column's sequence past an id that a client supplied, for a database that does not do so itself. */
  passId?(column: Column, id: bigint): Sql | undefined;
  /** Reserves `count` ids from the column's sequence, or gives nulls if that is not allowed. In place of RETURNING. */
  nextIds?(column: Column, count: number): Sql;
  /** Sets the database role and the caller's claims for the rest of the transaction, for row-level security. */
  impersonate?(databaseRole: string | undefined, claims: string): Sql;
  /** The SQL types for the columns that `trash enable` and `idempotency enable` create. */
  readonly columnTypes: { readonly stamp: string; readonly longText: string };
}

/** For a database that writes JSON quicker than its rows can be fetched. */
export interface JsonSyntax {
  /** The JSON text of a selected value. `codec` is the place of its codec in the statement's `building`. */
  value(of: Typed, codec: number): Sql;
  concat(parts: readonly Sql[]): Sql;
  /** An aggregate that joins texts with commas, and is null without any. */
  joinRows(row: Sql): Sql;
}

/** All that differs between the databases' SQL. */
export interface Syntax extends ValueSyntax, ExpressionSyntax, ComputingSyntax, SearchSyntax, StatementSyntax {
  readonly json?: JsonSyntax;
  /** From which run of a plan `json` is used. Its long statement costs more to prepare than it saves in one run. */
  readonly jsonFromRun?: number;
}
