// The outputs that `include` and `exclude` give.
import type { AggregateName, AGGREGATES } from '../../language/aggregates.js';
import type { CombinerName } from '../../language/modifiers.js';
import type { At, Given, Has, ItemOf, KeysOf, List } from './literal.js';
import type { Json, LastStep, Reached } from './path.js';
import type { AnySchema, Readable, RelatedTable, Table, Typed } from './schema.js';

/** The functions of several operands, but for those whose name a registered modifier has taken. */
export type ExpressionName<S extends AnySchema> = Exclude<CombinerName, keyof S['modifiers']>;

export type FunctionOf<V> = Exclude<KeysOf<V>, 'as' | 'of' | 'where'>;

interface Output<Name, Kind, Value> {
  name: Name;
  kind: Kind;
  value: Value;
}

type NullIn<Value> = null extends Value ? null : never;

/** A total that is not a float comes as a string when a double cannot hold it. */
type Total<Name, Kind, Missing> = 'float' extends Kind
  ? Output<Name, 'float', number | Missing>
  : Output<Name, 'decimal', number | string | Missing>;

type Aggregated<Name extends AggregateName, Subject extends Typed> = {
  count: Output<Name, 'integer', number>;
  total: Total<Name, Subject['kind'], null>;
  float: Output<Name, 'float', number | null>;
  same: Output<Name, Subject['kind'], Subject['value'] | null>;
}[(typeof AGGREGATES)[Name]['result']];

type Applied<S extends AnySchema, Name, Subject> = Subject extends Typed & { name: unknown }
  ? Name extends AggregateName
    ? Aggregated<Name, Subject>
    : Name extends 'column' | 'searchHighlight'
      ? Subject
      : Name extends keyof S['modifiers']
        ? Output<
            Subject['name'],
            S['modifiers'][Name]['kind'],
            S['modifiers'][Name]['value'] | NullIn<Subject['value']>
          >
        : never
  : never;

type Constant<Value> = Value extends string | Date
  ? Output<string, 'text', string>
  : Value extends number
    ? Output<string, 'decimal', number>
    : Value extends bigint
      ? Output<string, 'decimal', number | string>
      : Value extends boolean
        ? Output<string, 'boolean', boolean>
        : Value extends null
          ? Output<string, never, null>
          : Output<string, 'json', NonNullable<Json>>;

type Operand<S extends AnySchema, T extends Table, V> = V extends number | bigint
  ? Constant<V>
  : V extends { value: infer Value }
    ? Constant<Value>
    : Evaluated<S, T, V>;

/** Beside an array, a constant list is one more array of that type. */
type Deciding<Each> = 'array' extends At<Each, 'kind'> ? Extract<Each, { kind: 'array' }> : Each;

/** Null only if every operand may be. The kind is the first one's, unless JSON is among them. */
type Coalesced<S extends AnySchema, T extends Table, Operands, Each = Operand<S, T, ItemOf<Operands>>> = Output<
  string,
  [Extract<Deciding<Each>, { kind: 'json' | 'inner' }>] extends [never]
    ? At<Operand<S, T, Operands extends readonly [infer First, ...unknown[]] ? First : ItemOf<Operands>>, 'kind'>
    : 'inner',
  NonNullable<At<Deciding<Each>, 'value'>> | ([SureOperands<S, T, Operands>] extends [never] ? null : never)
>;

type SureOperands<S extends AnySchema, T extends Table, Operands> = Operands extends readonly [
  infer First,
  ...infer Rest,
]
  ? (null extends At<Operand<S, T, First>, 'value'> ? never : First) | SureOperands<S, T, Rest>
  : never;

/** A value without a declared type may be no number, and then counts as null. */
type Calculated<Each> = Total<
  string,
  At<Each, 'kind'>,
  NullIn<At<Each, 'value'>> | ('dynamic' extends At<Each, 'kind'> ? null : never)
>;

type Combination<S extends AnySchema, T extends Table, Name, Operands> = Name extends 'concat'
  ? Output<string, 'text', string>
  : Name extends 'dividedBy'
    ? Output<string, 'float', number | null>
    : Name extends 'coalesce'
      ? Coalesced<S, T, Operands>
      : Calculated<Operand<S, T, ItemOf<Operands>>>;

/**
 * An interface of stated variance, so that the compiler looks inside only once the operands are known. For a function
 * that passes a generic document on, it would otherwise run out of stack.
 */
interface Combined<in out S extends AnySchema, in out T extends Table, in out Name, in out Operands> {
  name: string;
  kind: Combination<S, T, Name, Operands>['kind'];
  value: Combination<S, T, Name, Operands>['value'];
}

/** The first branch ends the recursion for `any`, and for the compiler's own probes of a generic document. */
type Evaluated<S extends AnySchema, T extends Table, V> = unknown extends V
  ? Output<string, 'dynamic', unknown>
  : V extends '*'
    ? Output<V, 'integer', number>
    : V extends string | List
      ? Reached<S, T, V> & { name: LastStep<S, T, V> }
      : V extends { searchRank: true }
        ? Output<'searchRank', 'float', number>
        : V extends object
          ? [FunctionOf<V>] extends [ExpressionName<S>]
            ? Combined<S, T, FunctionOf<V>, At<V, FunctionOf<V>>>
            : Applied<
                S,
                FunctionOf<V>,
                Evaluated<S, V extends { of: unknown } ? RelatedTable<S, T, V['of']> : T, At<V, FunctionOf<V>>>
              >
          : never;

/** Whether an item of `include` folds the level's own rows into one. */
export type Folds<V> = unknown extends V
  ? boolean
  : V extends { of: unknown } | { value: unknown }
    ? false
    : V extends object
      ? FunctionOf<V> extends AggregateName
        ? true
        : Folds<ItemOf<At<V, FunctionOf<V>>>>
      : false;

/** A name that the compiler cannot know gives no output that it could promise. */
type Named<Name, Type> = Name extends string ? (string extends Name ? unknown : { [Key in Name]: Type }) : never;

type DefaultNames<T extends Table, V> = Exclude<
  Readable<T>,
  undefined extends Given<V, 'trashed'> ? T['trash'] : never
>;

type Columns<T extends Table, Names> = {
  [Name in keyof T['columns'] as Name extends Names ? Name : never]: T['columns'][Name];
};

type OutputOf<S extends AnySchema, T extends Table, V, Item> = Item extends '*'
  ? Columns<T, DefaultNames<T, V>>
  : Evaluated<S, T, Item> extends infer Type extends { name: unknown }
    ? Named<Has<Item, 'as'> extends true ? At<Item, 'as'> : Type['name'], Type>
    : never;

type Merged<Union> = (Union extends unknown ? (member: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

type Included<S extends AnySchema, T extends Table, V, Items, Found = unknown> = Items extends readonly []
  ? Found
  : Items extends readonly [infer First, ...infer Rest]
    ? Included<S, T, V, Rest, Found & OutputOf<S, T, V, First>>
    : Found & Partial<Merged<OutputOf<S, T, V, ItemOf<Items>>>>;

type Remaining<T extends Table, Names, Excluded> = Excluded extends List
  ? number extends Excluded['length']
    ? Columns<T, Exclude<Names, Excluded[number]>> & Partial<Columns<T, Names & Excluded[number]>>
    : Columns<T, Exclude<Names, Excluded[number]>>
  : Columns<T, Names>;

/** Output name → its kind and value. The members of a list that is no literal are optional. */
export type Outputs<S extends AnySchema, T extends Table, V, Items = Given<V, 'include'>> = Items extends List
  ? Included<S, T, V, Items>
  : Remaining<T, DefaultNames<T, V>, Given<V, 'exclude'>>;
