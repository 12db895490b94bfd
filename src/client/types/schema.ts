// The shape that `cosmicql types` writes, and the look-ups that the other types make in it.
import type { RelationDescription, TableDescription, ValueKind } from '../../description.js';

/** `inner` is a value inside JSON, which may turn out to be text or a number, and has an order. */
export type Kind = ValueKind | 'inner';

/** What `concat` and a search can read as text. */
export type ScalarKind = Exclude<Kind, 'json' | 'array' | 'binary'>;

export interface Typed {
  kind: Kind;
  /** As an answer shows it. */
  value: unknown;
  /** The kind of an array's items. */
  element?: ValueKind;
  range?: true;
}

export interface Column extends Typed {
  can: 'read' | 'add' | 'fix';
  required?: true;
  stamped?: true;
  /** It has none of the uses in `can`, and is read only where it is named. */
  computed?: true;
}

interface Relation {
  kind: RelationDescription['kind'];
  many: boolean;
  /** A polymorphic relation has several, and a remote one none. */
  table: string;
  /** The columns that a nested write fills in, in this table and in the related one. */
  fills?: { own: string; related: string };
}

export interface Table {
  kind: TableDescription['kind'];
  actions: TableDescription['actions'][number];
  key: string;
  /** The columns of each primary or unique key. */
  unique: readonly string[];
  /** The columns of further keys that `by` takes. */
  alsoBy?: string;
  trash: string;
  searchable: boolean;
  columns: Record<string, Column>;
  relations: Record<string, Relation>;
  args?: Record<string, Typed & { required?: true }>;
}

interface Modifier extends Typed {
  /** The kinds that it applies to. */
  takes: ValueKind;
}

/** A client without generated types takes any document. */
export interface AnySchema {
  debug: boolean;
  aggregates?: false;
  tables: Record<string, Table>;
  queries: Record<string, { params: object; result: unknown }>;
  modifiers: Record<string, Modifier>;
}

/** Nothing can be said of a string, of `any`, or of a document without a schema. */
export type IsUntyped<S extends AnySchema, D> = string extends keyof S['tables']
  ? true
  : [Extract<D, string>] extends [never]
    ? false
    : true;

export type TableNamed<S extends AnySchema, Name> = S['tables'][Name & keyof S['tables']];

export type QueryNamed<S extends AnySchema, Name> = S['queries'][Name & keyof S['queries']];

export type ColumnNamed<T extends Table, Name> = T['columns'][Name & keyof T['columns']];

export type RelationNamed<T extends Table, Name> = T['relations'][Name & keyof T['relations']];

export type RelatedTable<S extends AnySchema, T extends Table, Name> = TableNamed<S, RelationNamed<T, Name>['table']>;

/** With `on` or `through` a name is a table's, or else a relation's, for its table. */
export type JoinTarget<S extends AnySchema, T extends Table, Name> = Name extends keyof S['tables']
  ? Name
  : RelationNamed<T, Name>['table'];

export type ColumnsThat<T extends Table, Use extends Column['can']> = keyof {
  [Name in keyof T['columns'] as Use extends T['columns'][Name]['can'] ? Name : never]: Name;
};

/** The condition makes the compiler's messages list the names, and not the table. */
export type Readable<T extends Table> = T extends unknown ? ColumnsThat<T, 'read'> : never;

/** The readable columns, and the computed ones. */
export type Nameable<T extends Table> = T extends unknown
  ? ColumnsThat<T, 'read'> | NamesOf<T['columns'], { computed: true }>
  : never;

export type MayAggregate<S extends AnySchema> = S extends { aggregates: false } ? false : true;

/** The keys whose members fit the pattern. */
export type NamesOf<Members, Pattern> = {
  [Name in keyof Members]: Members[Name] extends Pattern ? Name : never;
}[keyof Members];

/** Relations that lead to the rows of one table. */
export type PlainRelations<T extends Table, Many = boolean> = NamesOf<
  T['relations'],
  { kind: Exclude<Relation['kind'], 'polymorphic' | 'remote'>; many: Many }
>;

interface AlsoAccepted {
  integer: number | bigint | string;
  decimal: number | bigint | string;
  float: string;
  date: Date;
  datetime: Date;
  json: NonNullable<unknown>;
  inner: NonNullable<unknown>;
}

/** What a request may give for it. */
export type Input<C extends Typed> = C extends { kind: 'array' }
  ? Readonly<C['value']>
  : C['value'] | AlsoAccepted[C['kind'] & keyof AlsoAccepted];

/** A path into the result of an earlier key. */
export interface Reference {
  readonly $ref: readonly [string, ...(string | number)[]];
}
