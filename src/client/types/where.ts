// What `where` and `having` take.
import type { Condition } from './condition.js';
import type { At, Exact, ItemOf, KeysOf, List, Strays } from './literal.js';
import type { ParentPaths, Passable, PathKeys, PathOrSteps, Reached, UnderPath } from './path.js';
import type { AnySchema, Nameable, PlainRelations, RelatedTable, Table, TableNamed, Typed } from './schema.js';

type Groups = 'or' | '$not' | '$all' | '$any';
type Quantifiers = '$some' | '$none' | '$every';
type Reserved = 'or' | 'true' | `$${string}`;

interface ColumnOperand<Path> {
  readonly $column: Path;
}

/** The `$column`s of a condition: bare, after the operator, or in a list there. */
type ColumnsIn<V> = At<ItemOf<ItemOf<V>>, '$column'>;

/** An `undefined` operand would be refused when it is sent. Stray keys stay undeclared, as `Exact` needs them. */
type Defined<V, Stray> = { readonly [Key in keyof V as Exclude<Key, Stray>]: NonNullable<unknown> | null };

/** A `Where` that was declared as such has every key, and is not walked again. */
type Written<V> = Groups | 'true' extends KeysOf<V> ? never : V;

/** Only the first step of a path can be checked before it is written. */
type AnyPath<T extends Table> = `${Passable<T>}.${string}`;

type UnwrittenColumn<T extends Table> =
  Nameable<T> | AnyPath<T> | readonly [Nameable<T> | Passable<T>, ...(string | number)[]];

/**
 * Conditions without a `$column` share one type, whatever their table, which spares the compiler work. One whose type
 * was taken from a `Where` has every `$column`, and is not walked again.
 */
type Other<S extends AnySchema, T extends Table, V, Paths = ColumnsIn<V>> = [V] extends [never]
  ? ColumnOperand<UnwrittenColumn<T>>
  : [Paths] extends [never]
    ? ColumnOperand<never>
    : ColumnOperand<[UnwrittenColumn<T>] extends [Paths] ? UnwrittenColumn<T> : PathOrSteps<S, T, Paths>>;

type RelationFilters<S extends AnySchema, T extends Table, V> = Exact<
  V,
  { readonly [Name in PlainRelations<T>]?: Filter<S, RelatedTable<S, T, Name>, At<V, Name>> }
>;

/** Item by item, so that a misspelt key in one of them gets a suggestion. */
type Filters<S extends AnySchema, T extends Table, V> = [V] extends [never]
  ? List<Filter<S, T, never>>
  : V extends List
    ? { readonly [Index in keyof V]: Filter<S, T, V[Index]> }
    : List<Filter<S, T, never>>;

type FilterKeys<S extends AnySchema, T extends Table, V> = {
  readonly [Key in Exclude<Nameable<T> | PathKeys<V>, Reserved> | Groups | Quantifiers | 'true']?: Key extends
    'or' | '$not'
    ? Filter<S, T, At<V, Key>>
    : Key extends '$all' | '$any'
      ? Filters<S, T, At<V, Key>>
      : Key extends Quantifiers
        ? RelationFilters<S, T, At<V, Key>>
        : Key extends 'true'
          ? true
          : UnderPath<S, T, Key, Condition<Reached<S, T, Key>, Other<S, T, At<V, Key>>>>;
};

/** The first form has no index signature, which a value of an interface's type would not fit. */
type Unwritten<S extends AnySchema, T extends Table, V> =
  | Exact<V, FilterKeys<S, T, Record<PathKeys<V>, never>>>
  | Exact<V, FilterKeys<S, T, never> & { readonly [Path in AnyPath<T>]: NonNullable<unknown> | null }>;

export type Filter<S extends AnySchema, T extends Table, V> = [Written<V>] extends [never]
  ? Unwritten<S, T, V>
  : Exact<V, FilterKeys<S, T, Written<V>>> & Defined<Written<V>, Strays<V, FilterKeys<S, T, Written<V>>>>;

type OtherOutput<S extends AnySchema, T extends Table, Outputs, V> = ColumnOperand<
  keyof Outputs | PathOrSteps<S, T, ColumnsIn<V>>
>;

/** A filter over output names, which win over the table's own. */
export type Having<S extends AnySchema, T extends Table, Outputs, V> = Exact<
  V,
  {
    readonly [Key in keyof Outputs | Nameable<T> | PathKeys<V> | Groups | 'true']?: Key extends 'or' | '$not'
      ? Having<S, T, Outputs, At<V, Key>>
      : Key extends '$all' | '$any'
        ? List<Having<S, T, Outputs, ItemOf<At<V, Key>>>>
        : Key extends keyof Outputs
          ? Condition<Extract<Outputs[Key], Typed>, OtherOutput<S, T, Outputs, At<V, Key>>>
          : Key extends 'true'
            ? true
            : UnderPath<S, T, Key, Condition<Reached<S, T, Key>, OtherOutput<S, T, Outputs, At<V, Key>>>>;
  }
>;

/**
 * A table's `where`, for a filter that is built apart from its document. It has the paths to its parents' columns, and
 * any others that `Paths` names. Its keys are all known, so an interface can extend it and can be assigned to it.
 */
export type Where<S extends AnySchema, Name extends keyof S['tables'], Paths extends string = never> = Exact<
  never,
  FilterKeys<S, TableNamed<S, Name>, Record<ParentPaths<S, TableNamed<S, Name>> | Paths, never>>
>;
