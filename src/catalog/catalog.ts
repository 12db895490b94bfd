import type { Path } from '../errors.js';
import type { Included } from '../language/document.js';
import type { Config, SqlComputedConfig, StampedAction } from '../settings.js';
import type { Codec, ValueContext } from '../values/codec.js';
import type { ColumnType, Stored } from '../values/column-type.js';
import type { Diversions, Index, OtherKey, Privileges, SearchIndex, StoredColumn } from './stored-schema.js';

/** The database's schema, under the names that documents use. Immutable: a schema reload builds a new catalog. */
export interface Catalog {
  readonly tables: ReadonlyMap<string, Table>;
  readonly functions: ReadonlyMap<string, ScalarFunction>;
  /** The functions that a document can call as `@name`, each name with its overloads. */
  readonly callable: ReadonlyMap<string, readonly QueryFunction[]>;
  readonly values: ValueContext;
  /** The columns that have a trash column's name and are not taken for one, each with the reason as a clause. */
  readonly notBins: readonly { readonly table: string; readonly column: string; readonly reason: string }[];
}

export interface SqlName {
  readonly schema?: string;
  readonly sqlName: string;
}

export interface Column extends StoredColumn {
  /** The column's name in the database. `name` is its name in documents. */
  readonly sqlName: string;
  readonly codec: Codec;
}

/** A read-only column that the table does not store. `path` is its place in the configuration. */
export type Computed = { readonly name: string } & (
  | { readonly kind: 'expression'; readonly expression: Included; readonly path: Path }
  | { readonly kind: 'sql'; readonly sql: SqlComputedConfig['sql']; readonly type: ColumnType; readonly path: Path }
  /** A function of the database that takes the whole row. */
  | { readonly kind: 'function'; readonly function: ScalarFunction }
);

export interface ForeignKey {
  readonly table: Table;
  readonly columns: readonly Column[];
  readonly target: Table;
  readonly targetColumns: readonly Column[];
  readonly followsDeletes?: boolean;
  readonly mayBeDeferred?: boolean;
  /** Whether only the configuration has it, so that the database does not enforce it. */
  readonly isDeclared?: boolean;
}

/** A relation to the parent whose trashing cascades to a row. */
export interface CascadeParent extends ColumnsRelation {
  /** What the row must hold to be a child, such as `owner_type = 'task'`. */
  readonly ownMatch?: ReadonlyMap<Column, Stored>;
}

/** A value that the gateway writes by itself, as the configuration gives it at `path`. */
export interface Stamp {
  readonly value: unknown;
  readonly path: Path;
}

/** Columns whose values find one row at most. */
export interface MatchKey extends Omit<OtherKey<Column>, 'unless'> {
  /** Whether that holds only among the live rows. */
  readonly isAmongLive?: boolean;
}

/**
 * A table's soft delete settings. A row is "in the bin" when its trash column holds anything that does not mean live.
 */
export interface Bin {
  readonly column: Column;
  /** The values that mean live besides null: false, or a date-time column's constant default. */
  readonly liveValues: readonly NonNullable<Stored>[];
  /** Every date-time before this one means live too: a zero date, and the year 1. */
  readonly liveBefore?: string;
  /** The least value of the column's type. It excludes nothing, but PostgreSQL expects few rows in a closed range. */
  readonly liveFrom?: string;
  /** The relations to child rows that are trashed together with a row of this table. */
  readonly cascadesTo: readonly ColumnsRelation[];
  /** The reverse: the relations to parent rows whose trashing cascades to this table. */
  readonly cascadesFrom: readonly CascadeParent[];
  /** Whether no live row may come under a trashed one, along the cascade. */
  readonly isSealed: boolean;
  /** For a junction: whether unlinking trashes its rows. */
  readonly takesUnlinked: boolean;
}

export interface Table extends SqlName {
  readonly name: string;
  /** A `json` table is virtual: its rows are the objects in a JSON array that another table's column holds. */
  readonly kind: 'table' | 'view' | 'function' | 'json';
  readonly transactional: boolean;
  readonly diverts: Diversions;
  readonly hasSideEffects: boolean;
  /** By database role, with the connection's own user under `undefined`. See `privilegesOn`. */
  readonly privileges: ReadonlyMap<string | undefined, Privileges<Column>>;
  readonly columns: ReadonlyMap<string, Column>;
  /** None has the name of a column. */
  readonly computed: ReadonlyMap<string, Computed>;
  /** The primary key, or what stands in for it. Empty if the table has none. */
  readonly key: readonly Column[];
  /** Whether `key` is a NOT NULL unique key. Unlike an id, that may be a secret such as a token. */
  readonly keyStandsIn: boolean;
  /** Whether the first of `uniqueKeys` is there only by the configuration's word. */
  readonly keyIsDeclared?: boolean;
  /** Values that the database itself keeps unique and not null, unlike a declared key. Empty if there are none. */
  readonly rowId: readonly Pick<Column, 'sqlName' | 'type'>[];
  /** All unique keys, starting with the primary key. */
  readonly uniqueKeys: readonly (readonly Column[])[];
  readonly otherKeys: readonly OtherKey<Column>[];
  readonly foreignKeys: readonly ForeignKey[];
  readonly referencedBy: readonly ForeignKey[];
  /** They only decide which SQL is written, and never what it answers. */
  readonly indexes: readonly Index<Column>[];
  /** The columns of each constraint, by its name. Used to tell which columns a database error is about. */
  readonly constraints: ReadonlyMap<string, readonly Column[]>;
  readonly declaredRelations: ReadonlyMap<string, Relation>;
  readonly bin?: Bin;
  readonly stamps: Partial<Readonly<Record<StampedAction, ReadonlyMap<Column, Stamp>>>>;
  /** How the names of its relations are put together. */
  readonly naming?: Config['naming'];
  readonly search?: SearchIndex;
  /** The arguments, if the table is a function. */
  readonly args?: ReadonlyMap<string, Column>;
  /** For a function that returns the rows of a table, whose very `columns` it then has. */
  readonly rowsOf?: Table;
}

export interface QueryFunction extends SqlName, Pick<Table, 'rowsOf'> {
  /** Those that have a name. */
  readonly args: ReadonlyMap<string, Column>;
  /** Set if it returns a plain value, or a set of them. */
  readonly value?: Pick<Column, 'type' | 'codec'>;
  /** Set if it is answered as a row, or as a list of rows. */
  readonly columns?: ReadonlyMap<string, Column>;
  readonly isSet: boolean;
  readonly writes: boolean;
}

export interface ScalarFunction extends SqlName {
  readonly argument: ColumnType;
  readonly returns: ColumnType;
}

/** One equality of a join: `own`, in the table that the relation starts from, equals `related`, in its target. */
export interface Pair {
  readonly own: Column;
  readonly related: Column;
}

export interface ColumnsRelation {
  readonly kind: 'columns';
  readonly target: Table;
  readonly pairs: readonly Pair[];
  readonly many: boolean;
  /** Which side holds the foreign key, and so is the one that is updated when two rows are linked. */
  readonly holder: 'own' | 'related';
  /** Constants that related rows must also have, such as `owner_type = 'task'`. */
  readonly match?: ReadonlyMap<Column, Stored>;
}

/** A many-to-many relation through a junction table. */
export interface JunctionRelation {
  readonly kind: 'junction';
  readonly target: Table;
  readonly junction: Table;
  /** `near` joins this table to the junction table, and `far` joins the junction table to the target. */
  readonly near: readonly Pair[];
  readonly far: readonly Pair[];
  /** Whether a unique key keeps the junction table from linking the same two rows twice. */
  readonly unique: boolean;
}

export interface ArrayRelation extends Pair {
  readonly kind: 'array';
  readonly target: Table;
  /** Which of the two columns is the array. */
  readonly holder: 'own' | 'related';
}

export interface JsonRelation {
  readonly kind: 'json';
  readonly target: Table;
  readonly own: Column;
}

/** A function that takes a row of `source`, and returns rows of `target`. */
export interface FunctionRelation {
  readonly kind: 'function';
  readonly source: Table;
  readonly target: Table;
  readonly many: boolean;
  /** The function as a table, with the row as its one argument. */
  readonly call: Table;
}

export interface PolymorphicRelation {
  readonly kind: 'polymorphic';
  readonly typeColumn: Column;
  readonly idColumn: Column;
  readonly cases: readonly { readonly storedType: Stored; readonly relation: ColumnsRelation }[];
}

export interface RemoteRelation {
  readonly kind: 'remote';
  readonly resolver: string;
  readonly own: Column;
}

/** A relation that leads to the rows of one table. */
export type TableRelation = ColumnsRelation | JunctionRelation | ArrayRelation | JsonRelation | FunctionRelation;
export type Relation = TableRelation | PolymorphicRelation | RemoteRelation;

export function leadsToOneTable(relation: Relation): relation is TableRelation {
  return 'target' in relation;
}

export function isToMany(relation: Relation): boolean {
  return 'many' in relation ? relation.many : leadsToOneTable(relation);
}

function routeOf(relation: Relation): unknown[] {
  if (relation.kind === 'junction')
    return [...relation.near, ...relation.far].flatMap(({ own, related }) => [own, related]);
  return relation.kind === 'columns' ? relation.pairs.flatMap(({ own, related }) => [own, related]) : [relation];
}

export function isSameRoute(one: Relation, other: Relation): boolean {
  const [route, otherRoute] = [routeOf(one), routeOf(other)];
  return route.length === otherRoute.length && route.every((step, index) => step === otherRoute[index]);
}

export function isUnique(table: Table, columns: readonly Column[]): boolean {
  return table.uniqueKeys.some((key) => key.every((column) => columns.includes(column)));
}

/** Every key that a write can find rows by. Of two with the same columns, the first finds more. */
export function matchKeysOf({ uniqueKeys, otherKeys, bin }: Table): MatchKey[] {
  const keys = [...otherKeys, ...uniqueKeys.map((columns): OtherKey<Column> => ({ columns }))];
  // MySQL has no partial index, so its schemas put the trash column into the key.
  const amongLive = keys.flatMap((key): MatchKey[] => {
    const columns = key.columns.filter((column) => column !== bin?.column);
    const isAmongLive = key.unless ? key.unless === bin?.column : columns.length < key.columns.length;
    return isAmongLive && columns.length ? [{ ...key, columns, isAmongLive }] : [];
  });
  return [...keys.filter((key) => !key.unless), ...amongLive];
}

/** Whether writes may be tried. The database has the last word on a view. */
export const takesWrites = ({ kind, key }: Table): boolean => kind === 'table' || (kind === 'view' && key.length > 0);

const EVERY_PRIVILEGE: Privileges<Column> = { unreadable: [], uninsertable: [] };

/** What the database itself allows a document that runs as this database role, or else as the connection's user. */
export function privilegesOn({ privileges }: Table, databaseRole: string | undefined): Privileges<Column> {
  return privileges.get(databaseRole) ?? privileges.get(undefined) ?? EVERY_PRIVILEGE;
}

export function maySelect(table: Table, columns: readonly Column[], databaseRole: string | undefined): boolean {
  const { unreadable } = privilegesOn(table, databaseRole);
  return columns.every((column) => !unreadable.includes(column));
}

/** Only for a table with a bin. */
export const trashColumnOf = ({ bin }: Table): Column => bin?.column as Column;

/** Those that the database itself checks. */
export const enforced = (keys: readonly ForeignKey[]): ForeignKey[] => keys.filter((key) => !key.isDeclared);

export const selfKeys = (table: Table): ForeignKey[] =>
  enforced(table.foreignKeys).filter((key) => key.target === table);

export function columnBySqlName(table: Table, sqlName: string): Column | undefined {
  return [...table.columns.values()].find((column) => column.sqlName === sqlName);
}

/** The gateway's own table. It is left out of the catalog, so that no document can read or write it. */
export const IDEMPOTENCY_TABLE = 'cosmicql_idempotency';

export const isInAnIndex = (table: Table, column: Column): boolean =>
  table.indexes.some(({ parts }) => parts.some((part) => part.column === column));
