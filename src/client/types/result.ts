// The answer to a document, worked out from its literal type.
import type { WriteAction } from '../../language/keys.js';
import type { At, Flat, Given, Has, ItemOf, KeysOf, List, SourceOf } from './literal.js';
import type { Folds, Outputs } from './outputs.js';
import type {
  AnySchema,
  ColumnNamed,
  IsUntyped,
  JoinTarget,
  QueryNamed,
  RelationNamed,
  Table,
  TableNamed,
} from './schema.js';
import type { IdOf } from './write.js';

type Values<Found, Replaced> = {
  [Name in keyof Found as Exclude<Name, Replaced>]: At<Found[Name], 'value'>;
};

type RelationValues<S extends AnySchema, T extends Table, Reads, Missing> = [Reads] extends [undefined]
  ? unknown
  : undefined extends Reads
    ? Partial<EachRelation<S, T, NonNullable<Reads>, Missing>>
    : EachRelation<S, T, Reads, Missing>;

type EachRelation<S extends AnySchema, T extends Table, Reads, Missing> = {
  -readonly [Key in keyof Reads]: RelationValue<S, T, Key, Reads[Key], Missing>;
};

type Showing = 'include' | 'exclude' | 'maybeWith' | 'order' | 'limit' | 'page';

/**
 * In a level whose rows are grouped, a `with` that asks for no columns may only filter, and be absent from the rows.
 */
type MereFilters<V, With = At<V, 'with'>> = true extends
  Has<V, 'groupBy' | 'distinct'> | Folds<ItemOf<At<V, 'include'>>>
  ? { [Key in keyof With]: [Exclude<At<With[Key], Showing>, readonly []>] extends [never] ? Key : never }[keyof With]
  : never;

type OptionalIn<Shape, Keys> = [Keys] extends [never]
  ? Shape
  : Omit<Shape, Keys & keyof Shape> & Partial<Pick<Shape, Keys & keyof Shape>>;

type RowOf<S extends AnySchema, T extends Table, V> = Flat<
  Values<Outputs<S, T, V>, KeysOf<At<V, 'with' | 'maybeWith'>>> &
    OptionalIn<RelationValues<S, T, Given<V, 'with'>, never>, MereFilters<V>> &
    RelationValues<S, T, Given<V, 'maybeWith'>, null>
>;

type Total<Asked> = [Asked] extends [true] ? { total: number } : true extends Asked ? { total?: number } : unknown;

/** Without a limit, a level that can have only one row is an object. */
type Limited<Found, Limit, IsMany, Missing> = Limit extends undefined
  ? IsMany extends true
    ? Found[]
    : Found | Missing
  : Limit extends 1
    ? Found | Missing
    : 1 extends Limit
      ? Found[] | Found | Missing
      : Found[];

type Recurs<Recursive> = Recursive extends true | number ? true : false;

type Shaped<Found, V, IsMany, Missing, Page = Given<V, 'page'>> = Page extends object
  ? Flat<{ rows: Found[]; next: string | null; previous: string | null } & Total<Given<Page, 'total'>>>
  : Limited<Found, Given<V, 'limit'>, IsMany extends true ? true : Recurs<Given<V, 'recursive'>>, Missing>;

type CoversKey<Keys, Columns> = Keys extends List ? ([Keys[number]] extends [Columns] ? true : never) : never;

type JoinsMany<T extends Table, V> = [CoversKey<T['unique'], KeysOf<At<V, 'on'>>>] extends [never] ? true : false;

type Joined<S extends AnySchema, T extends Table, V, Missing> = Shaped<RowOf<S, T, V>, V, JoinsMany<T, V>, Missing>;

type CaseRows<S extends AnySchema, Names, Cases> = Names extends keyof Cases
  ? RowOf<S, TableNamed<S, Names>, Cases[Names]>
  : Cases extends undefined
    ? RowOf<S, TableNamed<S, Names>, unknown>
    : never;

type Related<S extends AnySchema, T extends Table, Name, V, Missing> =
  Has<V, 'on' | 'through'> extends true
    ? Joined<S, TableNamed<S, JoinTarget<S, T, Name>>, V, Missing>
    : RelationNamed<T, Name> extends { kind: infer Kind; table: infer Target; many: infer IsMany }
      ? Kind extends 'remote'
        ? unknown
        : Kind extends 'polymorphic'
          ? CaseRows<S, Target, Given<V, 'cases'>> | Missing
          : Shaped<RowOf<S, TableNamed<S, Target>, V>, V, IsMany, Missing>
      : never;

/** An offset can pass over the very row that kept the parent. */
type RelationValue<S extends AnySchema, T extends Table, Key, V, Missing> = V extends object
  ? Related<S, T, SourceOf<Key, V>, V, Has<V, 'offset'> extends true ? null : Missing>
  : undefined;

type Written<S extends AnySchema, T extends Table, Returning> = Returning extends object
  ? RowOf<S, T, Returning>[]
  : IdOf<T, { [Name in T['key']]: ColumnNamed<T, Name>['value'] }>[];

type Answer<S extends AnySchema, Name, V> = Name extends `@${infer Query}`
  ? QueryNamed<S, Query>['result']
  : Has<V, WriteAction> extends true
    ? Written<S, TableNamed<S, Name>, Given<V, 'returning'>>
    : Shaped<RowOf<S, TableNamed<S, Name>, V>, V, true, null>;

type Answered<S extends AnySchema, Key, V> = V extends false | undefined
  ? undefined
  : Key extends 'debug'
    ? { statements: { sql: string; ms: number }[] }
    : Answer<S, SourceOf<Key, V>, V>;

/** The answer to the document `D`. */
export type Result<S extends AnySchema, D> =
  IsUntyped<S, D> extends true
    ? Record<string, unknown>
    : { -readonly [Key in keyof D as Key extends `@${infer Name}` ? Name : Key]: Answered<S, Key, D[Key]> };

/** A table's row, with its default columns. */
export type Row<S extends AnySchema, Name extends keyof S['tables']> = RowOf<S, TableNamed<S, Name>, unknown>;
