// What the write actions take.
import type { WRITE_OPTIONS } from '../../language/keys.js';
import type { At, Exact, Has, ItemOf, KeysOf, List, OneOrList } from './literal.js';
import type { PathKeys } from './path.js';
import type { PlainKeys } from './plain-keys.js';
import type { Selection } from './read.js';
import type {
  AnySchema,
  Column,
  ColumnNamed,
  ColumnsThat,
  Input,
  Nameable,
  NamesOf,
  Reference,
  RelatedTable,
  RelationNamed,
  Table,
} from './schema.js';
import type { Filter } from './where.js';

type IsSeveral<Union, Whole = Union> = Union extends unknown ? ([Whole] extends [Union] ? false : true) : never;

/** The one key column's value, or an object of several. */
export type IdOf<T extends Table, Values> = [T['key']] extends [never]
  ? null
  : true extends IsSeveral<T['key']>
    ? Values
    : Values[keyof Values];

type Id<T extends Table> =
  IdOf<T, { readonly [Name in T['key']]: Exclude<Input<ColumnNamed<T, Name>>, null> | Reference }> | Reference;

type Ids<T extends Table> = List<Id<T>> | Id<T>;

type Mode = 'add' | 'fix' | 'fixOrAdd';

/** What a form sends for a column. */
type FormValue<C extends Column> =
  | (C['kind'] extends 'boolean' ? 'true' | 'false' | '1' | '0' : never)
  | (null extends C['value'] ? (C['kind'] extends 'boolean' ? '' : never) : never);

type Value<C extends Column, M extends Mode> =
  | Input<C>
  | FormValue<C>
  | (M extends 'fix' ? never : C extends { stamped: true } ? null : never)
  | Reference
  | (C['kind'] extends 'date' | 'datetime' ? { readonly $now: true } : never)
  | (C['kind'] extends 'integer' | 'decimal' | 'float'
      ? M extends 'add'
        ? never
        : { readonly $inc: number | bigint | string }
      : never);

type Filled<T extends Table, Name, Side extends 'own' | 'related'> = At<At<RelationNamed<T, Name>, 'fills'>, Side>;

type Needed<T extends Table, V, ByParent> = Exclude<
  NamesOf<T['columns'], { required: true }>,
  ByParent | Filled<T, KeysOf<V>, 'own'>
>;

interface NestedAdd<S extends AnySchema, T extends Table, ByParent, V> {
  readonly add?: 'add' extends T['actions'] ? NewRows<S, T, At<V, 'add'>, ByParent> : never;
  readonly link?: Ids<T>;
  readonly set?: Ids<T> | null;
}

interface NestedFix<S extends AnySchema, T extends Table, V> {
  readonly fix?: 'fix' extends T['actions'] ? Rows<S, T, 'fix', At<V, 'fix'>, T['key']> : never;
  readonly unlink?: Ids<T>;
  readonly trash?: 'trash' extends T['actions'] ? Ids<T> : never;
  readonly remove?: 'remove' extends T['actions'] ? Ids<T> : never;
}

type Nested<S extends AnySchema, T extends Table, M extends Mode, Name, V> = Exact<
  V,
  NestedAdd<S, RelatedTable<S, T, Name>, Filled<T, Name, 'related'>, V> &
    (M extends 'fix' ? NestedFix<S, RelatedTable<S, T, Name>, V> : unknown)
>;

type Writable<T extends Table, M extends Mode> = M extends 'add'
  ? ColumnsThat<T, 'add'> | T['trash']
  : ColumnsThat<T, 'fix'> | Nameable<T> | T['key'] | (M extends 'fixOrAdd' ? ColumnsThat<T, 'add'> : never);

type Nestable<T extends Table> = NamesOf<T['relations'], { kind: 'columns' | 'junction' }>;

type Cell<S extends AnySchema, T extends Table, M extends Mode, Name, V> =
  | (Name extends Writable<T, M> ? Value<ColumnNamed<T, Name>, M> : never)
  | (M extends 'fixOrAdd' ? (Name extends T['key'] ? null : never) : never)
  | (Name extends Nestable<T> ? Nested<S, T, M, Name, At<V, Name>> : never);

/** The written keys that lead into a JSON column that may be read and changed. */
type JsonKeys<T extends Table, V> = Extract<
  Exclude<PathKeys<V>, keyof T['columns'] | keyof T['relations']>,
  `${ColumnsThat<T, 'fix'> & ColumnsThat<T, 'read'> & NamesOf<T['columns'], { kind: 'json' }> & string}.${string}`
>;

type JsonChange<V> = V extends { $inc: unknown }
  ? { readonly $inc: number | bigint | string | Reference }
  : V extends { $unset: unknown }
    ? { readonly $unset: true }
    : Exclude<V, undefined>;

type JsonChanges<T extends Table, M extends Mode, V> = M extends 'fix' | 'fixOrAdd'
  ? [PathKeys<V>] extends [never]
    ? unknown
    : { readonly [Path in JsonKeys<T, V>]?: JsonChange<At<V, Path>> }
  : unknown;

type Row<S extends AnySchema, T extends Table, M extends Mode, V, Required> = Exact<
  V,
  { readonly [Name in Required & string]: Cell<S, T, M, Name, V> } & {
    readonly [Name in Exclude<Writable<T, M> | Nestable<T>, Required>]?: Cell<S, T, M, Name, V>;
  } & JsonChanges<T, M, V>
>;

type Rows<S extends AnySchema, T extends Table, M extends Mode, V, Required> = OneOrList<
  V,
  Row<S, T, M, ItemOf<V>, Required>
>;

/** Row by row, as one may give a foreign key where the next has a nested write. */
type NewRows<S extends AnySchema, T extends Table, V, ByParent> = [V] extends [never]
  ? Rows<S, T, 'add', V, Needed<T, V, ByParent>>
  : V extends List
    ? { readonly [Index in keyof V]: Row<S, T, 'add', V[Index], Needed<T, V[Index], ByParent>> }
    : Row<S, T, 'add', V, Needed<T, V, ByParent>>;

/** One object beside a `where` holds changes, and needs no id. */
type FixKey<T extends Table, V> =
  Has<V, 'by'> extends true
    ? ByKey<T, V>
    : Has<V, 'where'> extends true
      ? At<V, 'fix'> extends List
        ? T['key']
        : never
      : T['key'];

type ByColumn<T extends Table> = T['unique'][number] | (At<T, 'alsoBy'> & string);
type ByKey<T extends Table, V> = ItemOf<At<V, 'by'>> & ByColumn<T>;

interface Matched<T extends Table> {
  readonly by?: List<ByColumn<T>>;
}

type Targets<T extends Table, V> = List<Id<T>> | (Has<V, 'where'> extends true ? true : never);

interface Filtered<S extends AnySchema, T extends Table, V> {
  readonly where?: Filter<S, T, At<V, 'where'>>;
}

interface Actions<S extends AnySchema, T extends Table, V> {
  add: { readonly add: NewRows<S, T, At<V, 'add'>, never> } & Matched<T>;
  fix: { readonly fix: Rows<S, T, 'fix', At<V, 'fix'>, FixKey<T, V>> } & Filtered<S, T, V> & Matched<T>;
  fixOrAdd: { readonly fixOrAdd: Rows<S, T, 'fixOrAdd', At<V, 'fixOrAdd'>, ByKey<T, V>> } & Matched<T>;
  trash: { readonly trash: Targets<T, V> } & Filtered<S, T, V>;
  restore: { readonly restore: Targets<T, V> } & Filtered<S, T, V>;
  remove: { readonly remove: Targets<T, V> } & Filtered<S, T, V>;
}

type Options = typeof WRITE_OPTIONS;

type OptionsOf<Action> = {
  [Name in keyof Options as Action extends Options[Name]['actions'][number] ? Name : never]: Options[Name];
};

export type Write<S extends AnySchema, T extends Table, Level, Action, V> =
  Action extends Exclude<T['actions'], 'read'>
    ? Actions<S, T, V>[Action] &
        PlainKeys<OptionsOf<Action>, T> & {
          readonly returning?: Exact<At<V, 'returning'>, Selection<S, T, Level, At<V, 'returning'>>>;
        }
    : unknown;
