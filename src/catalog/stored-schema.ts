import type { ColumnType, Stored } from '../values/column-type.js';

/** What a dialect reads from the database, under the database's own names. */
export interface StoredSchema {
  readonly tables: readonly StoredTable[];
  readonly functions: readonly StoredFunction[];
  readonly leftOut?: readonly LeftOut[];
}

/** Something that the database has and the gateway does not serve. */
export interface LeftOut {
  /** A table or a view. For `otherSchema`, a schema that holds some. */
  readonly name: string;
  readonly reason: 'otherSchema' | 'noPrivilege' | 'broken';
}

export interface StoredName {
  /** Always given on PostgreSQL and MySQL. */
  readonly schema?: string;
  /** Whether the schema is the connection's own, so that documents leave it out of the name. */
  readonly local: boolean;
  readonly name: string;
}

export type ColumnDefault =
  /** `value` has the form in which the driver takes it. */
  | { readonly kind: 'constant'; readonly value: NonNullable<Stored> }
  /**
   * A constant up to the start of 1970, whose stored value depends on the time zone of whoever inserts, or is rounded.
   */
  | { readonly kind: 'longAgo' }
  | { readonly kind: 'randomUuid' }
  /** The present time, or any other expression whose value is not known beforehand. */
  | { readonly kind: 'computed' };

export interface StoredColumn {
  readonly name: string;
  readonly type: ColumnType;
  readonly nullable: boolean;
  /** Whether an insert may omit the column: it has a default, its domain has one, or it auto-increments. */
  readonly hasDefault: boolean;
  /** The default as an SQL expression. Only on SQLite, which does not allow the DEFAULT keyword in VALUES. */
  readonly defaultSql?: string;
  /** What the default is. Read only for date-times, which may be trash columns, and for PostgreSQL's UUIDs. */
  readonly defaultsTo?: ColumnDefault;
  /** A whole number's default, if that is a constant. */
  readonly defaultNumber?: bigint;
  /** MySQL's ON UPDATE. */
  readonly updatesItself?: boolean;
  /**
   * Set if an index works well only for IS NULL on this column: a partial one with that condition, or one in which
   * further columns follow it.
   */
  readonly nullIndex?: 'partial' | 'composite';
  /** What a sample says of zero dates and the year 1 in this column. Undefined if none could be taken. */
  readonly zeroDates?: 'seen' | 'unseen' | 'tableIsSmall';
  /** Whether an index starts with this text without its case: `lower(…)` on PostgreSQL, `collate nocase` on SQLite. */
  readonly hasCaselessIndex?: boolean;
  /** Computed from other columns. */
  readonly generated: boolean;
  /** `serial`, an identity, AUTO_INCREMENT, or SQLite's row id. */
  readonly autoIncrement: boolean;
  /** PostgreSQL only: the name of the column's sequence, in a form that can be cast to `regclass`. */
  readonly sequence?: string;
}

/** A key or other constraint, and its columns. Partial indexes and expression indexes do not count as keys. */
export interface StoredKey {
  /** The name that the database uses for the constraint in its errors. */
  readonly name?: string;
  readonly columns: readonly string[];
}

/** A unique index that takes more values for equal than `=` does, or that holds only some of the rows. */
export interface OtherKey<Column = string> {
  readonly name?: string;
  readonly columns: readonly Column[];
  /** Those that it holds in lower case. */
  readonly lowered?: readonly Column[];
  /** Those in which it takes null for a value like any other. */
  readonly equalNulls?: readonly Column[];
  /** If it holds only the rows in which this column is null, false or zero. */
  readonly unless?: Column;
}

export interface StoredForeignKey extends StoredKey {
  readonly target: { readonly schema?: string; readonly name: string };
  readonly targetColumns: readonly string[];
  /** SQLite only, whose errors name no key: whether deleting the target deletes or changes the referring rows. */
  readonly followsDeletes?: boolean;
  /** SQLite only, which cannot be asked to check such a key before the commit. */
  readonly mayBeDeferred?: boolean;
}

/** An index that keeps rows in the order in which their columns sort. */
export interface Index<Column = string> {
  readonly name: string;
  /** Its first parts, up to one that is an expression, a prefix, or in another collation than its column. */
  readonly parts: readonly { readonly column: Column; readonly descending: boolean }[];
  /** For a partial index of the rows in which this column is null. Other partial ones are left out. */
  readonly whereNull?: Column;
}

/** A table's full-text index. */
export interface SearchIndex {
  /** Every column whose content the index reveals. For FTS5, in the order of its own columns. */
  readonly columns: readonly string[];
  /** PostgreSQL: the `tsvector` column or indexed expression, as SQL with unqualified column names. */
  readonly vector?: string;
  /** PostgreSQL: the text search configuration, when the schema names one. */
  readonly language?: string;
  /** SQLite: the FTS5 table, which may be the table itself. */
  readonly table?: string;
  /** SQLite: the column of the content table that holds the FTS5 table's rowid. */
  readonly rowId?: string;
}

/** What the database lets one of its roles do with a table, as far as that decides which SQL will work. */
export interface Privileges<Column = string> {
  /** The columns without the SELECT privilege. */
  readonly unreadable: readonly Column[];
  /** The columns without the INSERT privilege. */
  readonly uninsertable: readonly Column[];
  /**
   * Set if a SELECT that locks rows does not get them all: it is refused, or finds only those that the role may update.
   */
  readonly locks?: 'noRows' | 'updatableRows';
  /**
   * Whether RETURNING also takes the right to insert the columns that it returns, and to read those that are inserted.
   */
  readonly returningNeedsBoth?: boolean;
  /** Set if row-level security binds the role: whether any policy lets it read rows. */
  readonly policiesShow?: 'someRows' | 'noRows';
}

/** Triggers and rules that make a write do something else than it says. */
export interface Diversions {
  /**
   * What may take new rows away: a DO INSTEAD rule, which forbids RETURNING, or a trigger. With `triggerToChildren` the
   * table has children by inheritance, and so may show the rows all the same.
   */
  readonly inserts?: 'rule' | 'trigger' | 'triggerToChildren';
  /** A trigger may skip rows of an UPDATE. Not set beside a DO INSTEAD rule, which forbids RETURNING. */
  readonly updates?: boolean;
  /** MySQL only: the statements before which a trigger may change a row's values, though it cannot skip the row. */
  readonly rewrites?: readonly string[];
  /** What a DO INSTEAD rule makes of a DELETE. Any such rule forbids RETURNING. */
  readonly deletes?: 'toUpdate' | 'otherwise';
  /** For a view whose triggers do its writing. It may be one whose rows cannot be locked. */
  readonly insteadOfView?: boolean;
}

export interface StoredTable extends StoredName {
  readonly isView: boolean;
  /** False where a rollback would not undo a write, as with MyISAM. */
  readonly transactional: boolean;
  readonly diverts?: Diversions;
  /** Whether a write may change more than the gateway can tell, by a trigger, a rule or inheritance. */
  readonly hasSideEffects?: boolean;
  /** For the connection's own user, which has no `role`, and for each database role of the request. */
  readonly privileges?: readonly (Privileges & { readonly role?: string })[];
  readonly columns: readonly StoredColumn[];
  readonly primaryKey?: StoredKey;
  /** Whether it also shows the rows of tables that inherit from it, for which its keys do not hold. */
  readonly keysMayRepeat?: boolean;
  /** The name of a hidden column that tells rows apart, where the primary key may not. */
  readonly hiddenRowId?: string;
  readonly uniqueKeys: readonly StoredKey[];
  readonly otherKeys?: readonly OtherKey[];
  readonly foreignKeys: readonly StoredForeignKey[];
  readonly indexes?: readonly Index[];
  /** Named CHECK and exclusion constraints, each with the columns that it reads, if the database reports them. */
  readonly checks: readonly StoredKey[];
  readonly search?: SearchIndex;
}

/** `ofRow` is a computed column or a relation of the table whose row it takes. */
export type FunctionUse = 'modifier' | 'table' | 'ofRow' | 'query';

/** One function, which may share its name with others. */
export interface StoredFunction extends StoredName {
  /** An unnamed one has the empty name. */
  readonly args: readonly { readonly name: string; readonly type: ColumnType; readonly hasDefault: boolean }[];
  /** The table whose row its first argument is. */
  readonly takes?: StoredForeignKey['target'];
  readonly returns: {
    /** Of the result, or of each in a set. Absent for `void`, and for a row that is made of OUT arguments. */
    readonly type?: ColumnType;
    /** Set if it returns a row, or a set of anything. */
    readonly columns?: readonly StoredColumn[];
    /** Whether a set is of plain values, which its one column then stands for. */
    readonly isBare?: boolean;
    /** The table whose rows it returns. */
    readonly table?: StoredForeignKey['target'];
  };
  readonly isSet: boolean;
  readonly writes: boolean;
  readonly uses: readonly FunctionUse[];
}
