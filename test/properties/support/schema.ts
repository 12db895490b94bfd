/** A `stamp` is a date-time that a clock fills in, so that nobody can say beforehand what it holds. */
export type Kind = 'integer' | 'decimal' | 'float' | 'boolean' | 'text' | 'date' | 'datetime' | 'stamp' | 'json';
/** A `mixed` value is one inside JSON, whose type differs from row to row. */
export type ValueKind = Kind | 'mixed';
export type Typed = { value: any; kind: ValueKind };
export type Row = Record<string, any>;
export type Data = Record<string, Row[]>;

export interface Reference {
  table: string;
  column: string;
  /** What follows when that column changes. A `declared` reference is in the configuration, with no constraint. */
  rule: 'no action' | 'cascade' | 'set null' | 'declared';
}

export type Held = 'bytes' | 'number' | 'text' | 'seconds' | 'milliseconds';

export interface Column {
  kind: Kind;
  required?: boolean;
  unique?: boolean;
  fallback?: unknown;
  refers?: Reference;
  /** The values to draw from, in place of those of the kind. */
  pool?: unknown[];
  /** Where the database has zero dates, one is stored in place of `YEAR_ONE`. */
  zeroDates?: boolean;
  /** How the database holds the column, if its type does not say what it means. The configuration declares that. */
  held?: Held;
}

export interface Relation {
  table: string;
  many: boolean;
  /** This table's column, and the related table's. */
  near: string;
  far: string;
  /** Whether `near` is the foreign key. */
  toParent?: boolean;
  /** The junction, with its columns for this table and for the related one. */
  through?: [string, string, string];
  /** A junction would have had this name, but for a direct foreign key. */
  hidesJunction?: boolean;
  /** Declared in the configuration. The model knows none of these. */
  special?: 'array' | 'polymorphic' | 'json' | 'match';
}

/** A unique key beside those of single plain columns. */
export interface OtherKey {
  columns: string[];
  /** The column that it holds in lower case. */
  lowered?: string;
  /** The column in which null is a value like any other, and how PostgreSQL is told. */
  equalNulls?: { column: string; by: 'coalesce' | 'clause' };
  /** How it keeps to the live rows: by a `where`, or by having the trash column as its last part. */
  amongLive?: 'where' | 'column';
}

interface Computed {
  /** As in `include`. */
  entry: string | Row;
  kind: ValueKind;
  /** Values to compare it with. */
  pool: unknown[];
}

export interface Table {
  /** Empty if the rows have no id. */
  key: string[];
  /** The key is only unique and never null. The table has no primary one. */
  keyStandsIn?: boolean;
  otherKeys?: OtherKey[];
  /** A view of a table that holds the rows and has the constraints. The configuration gives its key. */
  isView?: boolean;
  columns: Record<string, Column>;
  computed?: Record<string, Computed>;
  relations: Record<string, Relation>;
  bin?: string;
  cascade?: string[];
  sealed?: boolean;
  /** For a junction: whether unlinking trashes its rows. */
  unlink?: boolean;
  stamps?: Partial<Record<'add' | 'fix' | 'trash' | 'restore', Row>>;
  /** Whether the configuration gives its `declared` references as foreign keys, and not as relations. */
  hasReferences?: boolean;
  /** The columns of each index besides those of the keys. */
  indexes?: string[][];
  /** Whether SQLite's date-times all have the one spelling that the configuration declares. */
  hasOneSpelling?: boolean;
}

/** Parents come before the tables that refer to them. */
export type Schema = Record<string, Table>;

/** Generated ids start above this, and chosen ones stay far below. */
export const FIRST_GENERATED = 1_000_000;
export const YEAR_ONE = '0001-01-01T00:00:00+00:00';
/** Zero in Unix time. */
export const EPOCH = '1970-01-01T00:00:00+00:00';
/** The `fallback` of a column whose default is the present time. */
export const NOW = { $now: true };

/** The objects of `task.steps`, as a table. */
export const STEP: Table = {
  key: [],
  columns: { what: { kind: 'text' }, hours: { kind: 'integer' }, team: { kind: 'integer' } },
  relations: { crew: { table: 'team', many: false, near: 'team', far: 'id', special: 'match' } },
};

export const hasGeneratedId = (table: Table) => 'mark' in table.columns;
export const partOf = (row: Row, names: string[]): Row => Object.fromEntries(names.map((name) => [name, row[name]]));
export const idOf = ({ key }: Table, row: Row) => (key.length > 1 ? partOf(row, key) : key.length ? row[key[0]] : null);
export const keyOf = (table: Table, id: any): Row => (table.key.length === 1 ? { [table.key[0]]: id } : id);
export const hasKey = (table: Table, row: Row, key: Row) =>
  table.key.length > 0 && table.key.every((name) => row[name] === key[name]);
export const isUnique = (table: Table, name: string) => table.columns[name].unique || String(table.key) === name;

export const isUnixTime = ({ held }: Column) => held === 'seconds' || held === 'milliseconds';
/** What programs store for "no time". */
export const noTimeIn = (column: Column) => (isUnixTime(column) ? EPOCH : YEAR_ONE);

/** A date-time without the digits that the column has no room for. */
export function cutToFit(moment: string, { held }: Column) {
  const digits = held === 'seconds' ? 0 : held === 'milliseconds' ? 3 : 6;
  return moment.replace(/\.\d+/, (fraction) => fraction.slice(0, digits + 1).replace(/\.?0*$/, ''));
}

export function isTrashed({ bin, columns }: Table, row: Row) {
  return bin !== undefined && ![null, false, noTimeIn(columns[bin]), columns[bin].fallback].includes(row[bin]);
}

/** The relations by which a table's rows are taken to the bin, each with the parent's table. */
export const cascadesInto = (schema: Schema, child: string) =>
  Object.entries(schema).flatMap(([parent, { cascade = [], relations }]) =>
    cascade.map((name) => ({ ...relations[name], parent })).filter(({ table }) => table === child),
  );

/** Each column that refers to another: `name` of the table `from`. */
export const referencesOf = (schema: Schema) =>
  Object.entries(schema).flatMap(([from, { columns }]) =>
    Object.entries(columns).flatMap(([name, { refers }]) => (refers ? [{ from, name, refers }] : [])),
  );

/** Text compares by code point everywhere, so that the three databases should agree. */
export const BINARY_COLLATION = {
  sqlite: '',
  postgres: 'collate "C"',
  mysql: '/*M! collate utf8mb4_nopad_bin */ /*!80017 collate utf8mb4_0900_bin */',
};
