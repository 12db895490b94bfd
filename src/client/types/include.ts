// What `include` takes.
import type { AggregateName, AGGREGATES } from '../../language/aggregates.js';
import type { At, Exact, List } from './literal.js';
import type { ExpressionName, FunctionOf } from './outputs.js';
import type { ColumnsOfKind, PathOrSteps, PathTo } from './path.js';
import type { AnySchema, Kind, MayAggregate, PlainRelations, RelatedTable, ScalarKind, Table } from './schema.js';
import type { Filter } from './where.js';

interface Subjects {
  any: Kind;
  ordered: Exclude<Kind, 'json'>;
  number: 'integer' | 'decimal' | 'float' | 'dynamic' | 'inner';
}

type Argument<S extends AnySchema, T extends Table, Wanted, V> =
  PathTo<S, T, V, Wanted> | (V extends object ? Exact<V, Call<S, T, V>> : never);

type Constant<Wanted> = Kind extends Wanted
  ? NonNullable<unknown> | null
  : number | bigint | string | null | ('boolean' extends Wanted ? boolean : never);

type Operand<S extends AnySchema, T extends Table, Wanted, V> =
  | number
  | bigint
  | PathTo<S, T, V, Wanted>
  | (V extends { value: unknown }
      ? Exact<V, { readonly value: Constant<Wanted> }>
      : V extends object
        ? Exact<V, Call<S, T, V> & { readonly value?: Constant<Wanted> }>
        : never);

type Counted<Name, Operands> = Name extends 'concat'
  ? readonly [Operands, ...Operands[]]
  : Name extends 'dividedBy'
    ? readonly [Operands, Operands]
    : readonly [Operands, Operands, ...Operands[]];

/** The length of a list that is no literal is left to the server. */
type Operands<S extends AnySchema, T extends Table, Name, Wanted, V> = [V] extends [never]
  ? List<Operand<S, T, Wanted, object>>
  : V extends Counted<Name, unknown> | (V extends List ? (number extends V['length'] ? V : never) : never)
    ? { readonly [Index in keyof V]: Operand<S, T, Wanted, V[Index]> }
    : Counted<Name, Operand<S, T, Wanted, object>>;

type Expressions<S extends AnySchema, T extends Table, V> = {
  readonly [Name in ExpressionName<S>]?: Operands<
    S,
    T,
    Name,
    Name extends 'coalesce' ? Kind : Name extends 'concat' ? ScalarKind : Subjects['number'],
    At<V, Name>
  >;
};

/** Whatever takes text also takes a value inside JSON. */
type Takes<Kinds> = Kinds | ('text' extends Kinds ? 'inner' : never);

type Modified<S extends AnySchema, T extends Table, V> = {
  readonly [Name in keyof S['modifiers']]?: Argument<S, T, Takes<S['modifiers'][Name]['takes']>, At<V, Name>>;
};

type Aggregates<S extends AnySchema, T extends Table, V> = {
  readonly [Name in AggregateName]?:
    Argument<S, T, Subjects[(typeof AGGREGATES)[Name]['subject']], At<V, Name>> | (Name extends 'count' ? '*' : never);
} & { readonly where?: FunctionOf<V> extends AggregateName ? Filter<S, T, At<V, 'where'>> : never };

type OwnCall<S extends AnySchema, T extends Table, V> = Modified<S, T, V> &
  Expressions<S, T, V> & {
    readonly column?: PathOrSteps<S, T, At<V, 'column'>>;
  } & (T['searchable'] extends true
    ? { readonly searchRank?: true; readonly searchHighlight?: ColumnsOfKind<T, 'text'> }
    : unknown);

/** A function with its argument. */
type Call<S extends AnySchema, T extends Table, V> =
  MayAggregate<S> extends false
    ? OwnCall<S, T, V>
    : { readonly of?: PlainRelations<T, true> } & (V extends { of: infer Name }
        ? Name extends PlainRelations<T, true>
          ? Aggregates<S, RelatedTable<S, T, Name>, V>
          : { readonly [Key in AggregateName | 'where']?: unknown }
        : OwnCall<S, T, V> & Aggregates<S, T, V>);

/** An expression has no one column to be named after, and a modifier passes on its argument's name. */
type IsNameless<S extends AnySchema, V> = unknown extends V
  ? false
  : V extends object
    ? [FunctionOf<V>] extends [AggregateName]
      ? false
      : [FunctionOf<V>] extends [ExpressionName<S>]
        ? true
        : IsNameless<S, At<V, FunctionOf<V>>>
    : false;

type Naming<S extends AnySchema, V> =
  true extends IsNameless<S, V> ? { readonly as: string } : { readonly as?: string };

type Item<S extends AnySchema, T extends Table, V> =
  '*' | PathTo<S, T, V> | (V extends object ? Exact<V, Call<S, T, V> & Naming<S, V>> : never);

export type Include<S extends AnySchema, T extends Table, V> = [V] extends [never]
  ? List<Item<S, T, object>>
  : V extends List
    ? { readonly [Index in keyof V]: Item<S, T, V[Index]> }
    : List<Item<S, T, object>>;
