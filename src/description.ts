// What one role can see and do, as plain JSON. The studio, the generated types and the generated schemas are built on
// it.

export type ValueKind =
  | 'integer'
  | 'decimal'
  | 'float'
  | 'boolean'
  | 'text'
  | 'enum'
  | 'uuid'
  | 'date'
  | 'datetime'
  | 'json'
  | 'array'
  | 'binary'
  /** Read and written as the database's text: a time, an interval, an address, a set of bits. */
  | 'other'
  /** A SQLite column without a declared type, where each value has its own. */
  | 'dynamic';

export interface TypeDescription {
  readonly kind: ValueKind;
  /** A number that comes as a string when a double cannot hold it. */
  readonly wide?: boolean;
  readonly maxLength?: number;
  /** A decimal's digits after the point. */
  readonly scale?: number;
  readonly labels?: readonly string[];
  readonly element?: TypeDescription;
  /** A PostgreSQL range, whose kind is `other`. */
  readonly range?: true;
}

export interface ColumnDescription extends TypeDescription {
  readonly name: string;
  readonly nullable: boolean;
  readonly read: boolean;
  /** The role reads it as null on some rows, so it counts as nullable. */
  readonly masked?: true;
  readonly add: boolean;
  readonly fix: boolean;
  /** The gateway fills it in where a new row leaves it out or gives null. */
  readonly stamped?: boolean;
  /** The database computes it from other columns. */
  readonly generated?: true;
  /** The database fills it in where a new row leaves it out. */
  readonly hasDefault?: true;
  /** A new row must give it. */
  readonly required: boolean;
}

export interface RelationDescription {
  readonly name: string;
  readonly kind: 'columns' | 'junction' | 'array' | 'polymorphic' | 'json' | 'remote' | 'function';
  /** A list, or else an object. */
  readonly many: boolean;
  /** Absent for polymorphic and remote relations. */
  readonly table?: string;
  /** For `columns`: related column → this table's column. */
  readonly on?: Readonly<Record<string, string>>;
  /** For `columns`: further related columns, whose values the relation fixes. */
  readonly match?: readonly string[];
  /** For `polymorphic`: its tables. */
  readonly cases?: readonly string[];
}

/** The rows of a junction that link a row to others. */
export interface LinkDescription {
  readonly table: string;
  /** The junction's column → this table's column. */
  readonly on: Readonly<Record<string, string>>;
}

export interface TableDescription {
  readonly name: string;
  /** A `json` table is a JSON column's list, and is reached only through its relation. */
  readonly kind: 'table' | 'view' | 'function' | 'json';
  readonly actions: readonly ('read' | 'add' | 'fix' | 'fixOrAdd' | 'trash' | 'restore' | 'remove')[];
  /** Empty without one. */
  readonly key: readonly string[];
  readonly uniqueKeys: readonly (readonly string[])[];
  /** Further keys that `by` takes, such as one that is unique among the live rows. */
  readonly otherKeys?: readonly (readonly string[])[];
  /** Present if the table has a bin, and the role knows its trash column or may trash, restore or remove. */
  readonly hasBin?: true;
  /** Present if the table has a bin, and the role knows this column. */
  readonly trashColumn?: string;
  /** The column that tells who trashed a row: one that a `trash` stamp fills from a claim. */
  readonly trashedByColumn?: string;
  /** The names of the relations whose rows go to the bin with a row of this table. */
  readonly cascades?: readonly string[];
  /** The junction rows that a `remove` with `cascade` deletes with a row of this table. */
  readonly links?: readonly LinkDescription[];
  readonly searchable: boolean;
  readonly columns: readonly ColumnDescription[];
  /** Read-only columns that may be null, and are answered only when included. */
  readonly computed?: readonly (TypeDescription & { readonly name: string })[];
  readonly relations: readonly RelationDescription[];
  readonly args?: readonly (TypeDescription & { readonly name: string; readonly required: boolean })[];
}

export interface QueryDescription {
  /** Without the `@`. */
  readonly name: string;
  readonly params: readonly {
    readonly name: string;
    readonly required: boolean;
    readonly schema: Readonly<Record<string, unknown>>;
  }[];
  readonly writes: boolean;
  /** JSON Schema of the answer, where the configuration gives one. */
  readonly result?: Readonly<Record<string, unknown>>;
  /** For the `sql` form: one row or null, or else a list of rows. */
  readonly single?: boolean;
}

export interface Description {
  readonly database: 'postgres' | 'mysql' | 'sqlite';
  /** Absent on an open gateway. */
  readonly role?: string;
  readonly timezone: string;
  readonly debug: boolean;
  /** Present if the role may use neither aggregates nor the totals of pages. */
  readonly aggregates?: false;
  readonly tables: readonly TableDescription[];
  readonly queries: readonly QueryDescription[];
  /** Beyond the built-in ones. A database function's result is known; a registered modifier's is not. */
  readonly modifiers: readonly { readonly name: string; readonly result?: TypeDescription }[];
}
