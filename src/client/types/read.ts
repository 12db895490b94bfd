// What a read takes, at the top of a document and in a relation.
import type { PageRequest } from '../../language/document.js';
import type { READ_KEYS, RELATION_KEYS, SEARCH_KEYS } from '../../language/keys.js';
import type { Include } from './include.js';
import type { At, Exact, Has, ItemOf, KeysOf, List, OneOrList, SourceOf, UnknownName } from './literal.js';
import type { Outputs } from './outputs.js';
import type { PathKeys, PathTo, Reached, UnderPath } from './path.js';
import type { PlainKeys } from './plain-keys.js';
import type {
  AnySchema,
  Input,
  JoinTarget,
  MayAggregate,
  Nameable,
  NamesOf,
  PlainRelations,
  Readable,
  RelatedTable,
  RelationNamed,
  ScalarKind,
  Table,
  TableNamed,
} from './schema.js';
import type { Filter, Having } from './where.js';

type Direction = `${'asc' | 'desc'}${'' | ' nulls first' | ' nulls last'}`;

type Order<S extends AnySchema, T extends Table, Names extends PropertyKey, V> = Exact<
  V,
  {
    readonly [Name in Names | Nameable<T> | PathKeys<V> | PlainRelations<T, false>]?:
      | (Name extends Names
          ? Direction | readonly ['list', ...unknown[]]
          : Name extends Nameable<T> | Exclude<PathKeys<V>, PlainRelations<T, false>>
            ? UnderPath<S, T, Name, Direction | readonly ['list', ...Input<Reached<S, T, Name>>[]]>
            : never)
      | (Name extends PlainRelations<T, false> ? Order<S, RelatedTable<S, T, Name>, never, At<V, Name>> : never);
  }
>;

/** Without a full-text index, a search must say where to look. */
type Search<S extends AnySchema, T extends Table, V> =
  | (T['searchable'] extends true ? string : never)
  | Exact<
      V,
      PlainKeys<typeof SEARCH_KEYS, T> & {
        readonly text: string;
        readonly in?: List<PathTo<S, T, ItemOf<At<V, 'in'>>, ScalarKind>>;
      } & (T['searchable'] extends true ? unknown : { readonly in: unknown })
    >;

type Page<S extends AnySchema> = PageRequest & (MayAggregate<S> extends true ? unknown : { readonly total?: false });

type OutputNames<S extends AnySchema, T extends Table, V> = KeysOf<Outputs<S, T, V>>;

/** `Level` is what an `on` inside may call this level: its key or its table. */
export interface Selection<S extends AnySchema, T extends Table, Level, V> {
  readonly include?: Include<S, T, At<V, 'include'>>;
  readonly exclude?: Has<V, 'include'> extends true ? never : List<Readable<T>>;
  readonly with?: Relations<S, T, Level, At<V, 'with'>, 'remote'>;
  readonly maybeWith?: Relations<S, T, Level, At<V, 'maybeWith'>, never>;
}

export interface Read<S extends AnySchema, T extends Table, Level, V>
  extends Selection<S, T, Level, V>, PlainKeys<Omit<typeof READ_KEYS, 'limit'>, T> {
  readonly where?: Filter<S, T, At<V, 'where'>>;
  readonly order?: OneOrList<At<V, 'order'>, Order<S, T, OutputNames<S, T, V>, ItemOf<At<V, 'order'>>>>;
  readonly limit?: Has<V, 'page'> extends true ? never : number;
  readonly page?: Exact<At<V, 'page'>, Page<S>>;
  readonly groupBy?: List<PathTo<S, T, ItemOf<At<V, 'groupBy'>>> | OutputNames<S, T, V>>;
  readonly having?: Having<S, T, Outputs<S, T, V>, At<V, 'having'>>;
  readonly search?: Search<S, T, At<V, 'search'>>;
}

type StoredTables<S extends AnySchema> = NamesOf<S['tables'], { kind: 'table' | 'view' }>;

interface JoinKeys<S extends AnySchema, Parent extends Table, Level, T extends Table, V> extends PlainKeys<
  typeof RELATION_KEYS,
  T
> {
  readonly from?: keyof Parent['relations'] | (Has<V, 'on' | 'through'> extends true ? StoredTables<S> : never);
  readonly on?: Exact<At<V, 'on'>, { readonly [Name in Readable<T>]?: readonly [Level, Readable<Parent>] }>;
  readonly through?: StoredTables<S>;
}

type Joined<S extends AnySchema, Parent extends Table, Level, Key, Name, V> = Exact<
  V,
  Read<S, TableNamed<S, Name>, Key | Name, V> & JoinKeys<S, Parent, Level, TableNamed<S, Name>, V>
>;

type Case<S extends AnySchema, T extends Table, Level, V> = Exact<
  V,
  Selection<S, T, Level, V> & Pick<Read<S, T, Level, V>, 'where' | 'trashed'>
>;

type Cases<S extends AnySchema, Names extends string, V> = Exact<
  V,
  { readonly [Name in Names]?: Case<S, TableNamed<S, Name>, Name, At<V, Name>> }
>;

type Declared<S extends AnySchema, T extends Table, Level, Key, Name, V> =
  RelationNamed<T, Name> extends { kind: 'remote' }
    ? Exact<V, { readonly from?: Name }>
    : RelationNamed<T, Name> extends { kind: 'polymorphic' }
      ? Exact<V, { readonly from?: Name; readonly cases?: Cases<S, RelationNamed<T, Name>['table'], At<V, 'cases'>> }>
      : Joined<S, T, Level, Key, RelationNamed<T, Name>['table'], V>;

type Related<S extends AnySchema, T extends Table, Level, Key, V, Barred, Name = Source<Key, V>> =
  Has<V, 'on' | 'through'> extends true
    ? Name extends StoredTables<S> | PlainRelations<T>
      ? Joined<S, T, Level, Key, JoinTarget<S, T, Name>, V>
      : { readonly from: StoredTables<S> }
    : Name extends Exclude<keyof T['relations'], NamesOf<T['relations'], { kind: Barred }>>
      ? Declared<S, T, Level, Key, Name, V>
      : Has<V, 'from'> extends true
        ? { readonly from: Exclude<keyof T['relations'], Name> }
        : UnknownName<Name>;

export type Source<Key, V> = [V] extends [never] ? Key : SourceOf<Key, V>;

type Relations<S extends AnySchema, T extends Table, Level, V, Barred> = Exact<
  V,
  { readonly [Key in keyof T['relations'] | KeysOf<V>]?: Related<S, T, Level, Key, At<V, Key>, Barred> }
>;
