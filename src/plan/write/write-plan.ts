// A write is planned for its own request, values and all: its rows are too varied to share a plan by shape.
import type { Column, ColumnsRelation, JunctionRelation, MatchKey, Table } from '../../catalog/catalog.js';
import type { ErrorDetail, Path } from '../../errors.js';
import type { Stored } from '../../values/column-type.js';
import { JsonPatch } from '../../values/json-patch.js';
import type { Bindings, Condition, Expression, Rows, Select } from '../query.js';
import type { Level } from '../read/level.js';
import type { Opened } from '../scope.js';
import type { PENDING } from '../slots.js';

export class Increment {
  constructor(readonly amount: NonNullable<Stored>) {}
}

/** Assigns a column to itself. */
export const AS_STORED = Symbol('as stored');
export const COLUMN_DEFAULT = Symbol('default');

/** `PENDING` is a `$ref` that is not known yet, or a key that a nested write will fill in. */
export type Value = Stored | Increment | JsonPatch | typeof PENDING | typeof AS_STORED | typeof COLUMN_DEFAULT;

/** Whether what is written depends on what is stored. */
export const isRelative = (value: Value): value is Increment | JsonPatch =>
  value instanceof Increment || value instanceof JsonPatch;

export const isPlain = (value: Value | undefined): value is Stored =>
  value !== undefined && typeof value !== 'symbol' && !isRelative(value);

/** A row's values by column. A `Map` fits, and so does the leaner form in `row-values.ts`. */
export interface Values extends Iterable<[Column, Value]> {
  readonly size: number;
  has(column: Column): boolean;
  get(column: Column): Value | undefined;
  keys(): Iterable<Column>;
  values(): Iterable<Value>;
}

/** A value of a row to fix that is no write if it equals the stored one. */
export interface SentBack {
  readonly column: Column;
  equals(this: void, stored: Stored): boolean;
  /** Set if the value cannot be written, and so has to equal the stored one. */
  readonly refusal?: () => Error;
  /** Whether a new row may give it, to the same effect as leaving it out. */
  readonly suitsNewRow?: boolean;
}

/** A row as the document gives it, or just an id. */
export interface GivenRow {
  readonly path: Path;
  /** The values that the stored row is looked up by. Empty in a row to add, and in a `fix` by `where`. */
  readonly id: readonly Stored[];
  readonly values: Values;
  /** For a row of a nested write, the row that encloses it. */
  readonly owner?: GivenRow;
  readonly sentBack?: readonly SentBack[];
}

/**
 * A SELECT of the rows that a write is about. Each fetched row holds the number of the bound key that found it, and
 * then `columns`, which start with the table's key.
 */
export interface Finder {
  readonly table: Table;
  readonly select: Select;
  readonly columns: readonly Column[];
  /** Columns that end each row. They are only compared with the values to write, and are not kept. */
  readonly compared?: readonly Column[];
  /** Whether a flag stands before those, which says if the role may read the row. */
  readonly flagsReadable?: boolean;
  /** Set if the rows are going to be written: the table's alias in `select`. */
  readonly target?: string;
  /** Where `select` cannot lock: the same with a lock, which may miss some rows. It runs first, to hold the others. */
  readonly partlyLocking?: Select;
}

/** How rows are inserted or updated in one table, with the checks that follow the statement. */
export interface SavePlan {
  readonly table: Table;
  readonly action: 'add' | 'fix';
  /** Finds those of the written keys that are within the role's rule. */
  readonly withinRule?: Finder;
  /** The key, and the columns whose stored values are needed before and after the write. */
  readonly storedColumns: readonly Column[];
  /** Whether nested writes link by the rows. */
  readonly isLinked: boolean;
  readonly seal?: Seal;
  /** Set if rows hold paths into JSON columns. See `planPatching`. */
  readonly patching?: Finder;
  /** Checks the stored row against the table's `validate` schema, where the given values alone cannot tell. */
  readonly validate?: (row: GivenRow, after: readonly Stored[], before?: readonly Stored[]) => ErrorDetail[];
}

/** The ways up from a table's rows to the sealed tables above it. They may form a cycle. */
export type Seal = readonly {
  /** The child's columns that choose the parent. */
  readonly by: readonly Column[];
  /** Takes the children's keys, and holds their parents. A last column is null for a parent in the bin. */
  readonly find: Finder;
  readonly above: Seal;
}[];

/** Sets these columns, or deletes the rows, without fetching them. For a table without a key. */
export interface BlindPlan {
  readonly action: 'fix' | 'trash' | 'restore' | 'remove';
  readonly isBlind: true;
  readonly target: Opened;
  readonly values?: Values;
}

/** How `unlink` takes away a junction's rows, or `link` brings them back. `find` is keyed by both ends. */
export type PairsPlan =
  | { readonly action: 'remove'; readonly find: Finder }
  | TrashPlan
  | RestorePlan
  /** For a junction without a key: one UPDATE of the rows with those ends. */
  | { readonly action: 'update'; readonly find: Finder; readonly rows: Rows; readonly values: Values };

interface LinkPlan {
  /** Keyed by the id alone. */
  readonly find: Finder;
  readonly saving?: SavePlan;
  readonly pairing?: JunctionPlan;
}

interface UnlinkPlan {
  readonly find: Finder;
  readonly saving?: SavePlan;
  readonly pairs?: PairsPlan;
}

/** Makes some ids the whole relation. */
interface SetPlan {
  /** One for each row that holds the verb, even with no id. Each has the values that unlink a related row. */
  readonly holders: readonly GivenRow[];
  /** Absent under `add`, where nothing is related yet. Its `find` is keyed by the owner's link alone. */
  readonly unlink?: UnlinkPlan & {
    /** Finds those of the ids that are related already. */
    readonly kept: Finder;
    /** A foreign key that cannot be null, so that no row may be left over. */
    readonly required?: Column;
  };
  readonly link: LinkPlan;
}

export type WritableRelation = ColumnsRelation | JunctionRelation;

/**
 * One verb under one relation, gathered from all the rows of a batch. `find` is keyed by the owner's link, then the id.
 */
export type NestedWrite = { readonly relation: WritableRelation; readonly rows: readonly GivenRow[] } & (
  | { readonly verb: 'add'; readonly add: AddPlan; readonly pairing?: JunctionPlan }
  | ({ readonly verb: 'link' } & LinkPlan)
  | ({ readonly verb: 'unlink' } & UnlinkPlan)
  | ({ readonly verb: 'set' } & SetPlan)
  | { readonly verb: 'fix'; readonly fix: FixPlan }
  | { readonly verb: 'trash'; readonly trash: TrashPlan }
  | { readonly verb: 'remove'; readonly remove: RemovePlan; readonly pairs?: PairsPlan }
);

/** Adds the junction rows that are not there yet. */
export interface JunctionPlan {
  /** Absent if the database does not let the junction be read. */
  readonly existing?: Finder;
  /** Finds the pairs in the junction's bin, which its unique key keeps from being added again. */
  readonly trashed?: Finder;
  /** Absent if the role may not bring trashed pairs back. */
  readonly restoring?: PairsPlan;
  readonly saving: SavePlan;
  /** The values of a new junction row: its pending foreign keys, its stamps and the role's `set`. */
  newValues(): Values;
}

export interface AddPlan {
  readonly action: 'add';
  readonly rows: readonly GivenRow[];
  /** Whether its INSERTs are all that it takes: they answer the keys, and nothing is checked or linked afterwards. */
  readonly isPlain: boolean;
  /** For `skipExisting`: finds the values of these columns that are taken. */
  readonly taken?: { readonly key: MatchKey; readonly find: Finder };
  readonly saving: SavePlan;
  readonly nested: readonly NestedWrite[];
}

export interface FixPlan {
  readonly action: 'fix';
  readonly find: Finder;
  readonly rows: readonly GivenRow[];
  /** Whether a `where` alone chooses the rows. `rows` then holds one object of changes, for them all. */
  readonly isConditional: boolean;
  /** The key that the rows are found by, if it is not the primary one. */
  readonly by?: MatchKey;
  readonly saving: SavePlan;
  readonly nested: readonly NestedWrite[];
}

export interface FixOrAddPlan {
  readonly action: 'fixOrAdd';
  readonly by: readonly Column[];
  /**
   * Finds rows without the role's rule or the trash scope. Two last columns say whether the role may fix each, and if
   * it is live.
   */
  readonly find: Finder;
  readonly rows: readonly GivenRow[];
  readonly adding: SavePlan;
  readonly fixing: SavePlan;
  readonly nested: readonly NestedWrite[];
  /** The values to write, now that it is known which rows exist. Throws what the action's grant or the rule refuses. */
  complete(
    existing: ReadonlyMap<GivenRow, { readonly unchanged: readonly Column[] }>,
    missing: readonly GivenRow[],
    /** Takes the failures of `validate`, which are then not thrown. */
    onFailure?: (failure: ErrorDetail) => void,
  ): ReadonlyMap<GivenRow, Values>;
}

/** A table that trashing or restoring goes through. Cascades may form a cycle. */
export interface Cascade {
  readonly children: { readonly relation: ColumnsRelation; readonly find: Finder; readonly cascade: Cascade }[];
  /** Finds the times at which related rows that are already in the bin were trashed. */
  readonly neighbours: { readonly relation: ColumnsRelation; readonly find: Finder }[];
}

/** One UPDATE of a cascade that does not fetch its rows. Its bound keys are these columns of the first rows. */
export interface BulkStep {
  readonly table: Table;
  readonly rootColumns: readonly Column[];
  /** The rows' parents, and then the table. */
  readonly rows: Rows;
}

export interface BulkCascade {
  /** Children come before their parents, by which they are found. */
  readonly steps: readonly BulkStep[];
  /** As `neighbours`, for the rows that the steps will reach. */
  readonly times: readonly {
    readonly table: Table;
    readonly rootColumns: readonly Column[];
    readonly select: Select;
  }[];
  /** Whether its rows count towards `limits.rowsWritten`. */
  readonly isCounted: boolean;
}

/** The stored rows that `trash`, `restore` or `remove` is for. */
export interface ChosenRows {
  readonly find: Finder;
  /** Their ids. Absent when a `where` alone chooses them. */
  readonly rows?: readonly GivenRow[];
}

export interface TrashPlan extends ChosenRows {
  readonly action: 'trash';
  readonly cascade: Cascade;
  /** For each table of the cascade, what is written beside its trash column. */
  readonly stamps: ReadonlyMap<Table, Values>;
  readonly bulk?: BulkCascade;
}

export interface RestorePlan extends ChosenRows {
  readonly action: 'restore';
  readonly cascade: Cascade;
  /** For each table of the cascade: its live value and its stamps. */
  readonly stamps: ReadonlyMap<Table, Values>;
  readonly seals: ReadonlyMap<Table, Seal | undefined>;
  readonly bulk?: BulkCascade;
}

/** The rows that go with a row that is deleted for good. It may form a cycle. */
export type Below = readonly {
  /** The parent's columns that `find` is keyed by. */
  readonly link: readonly Column[];
  /** Ends in two flags: whether the role may remove the row, and whether it is live. */
  readonly find: Finder;
  /** For a junction, whose live rows go too: its columns that hold the link. */
  readonly junctionLink?: readonly Column[];
  readonly below: Below;
}[];

export interface RemovePlan extends ChosenRows {
  readonly action: 'remove';
  readonly below?: Below;
}

export type ActionPlan = AddPlan | FixPlan | FixOrAddPlan | TrashPlan | RestorePlan | RemovePlan | BlindPlan;

/** How a write at the top of a document is answered. */
export interface AnswerPlan {
  /** The document's key that holds the write. */
  readonly path: Path;
  readonly table: Table;
  /** Whether the caller may see the table's key. If not, each id is answered as null. */
  readonly showsKey: boolean;
  readonly expect?: number;
  /** Reads the written rows by the table's key. */
  readonly returning?: Level;
  /** For new rows of a table without a key: `returning` reads them from these columns, which their INSERT answers. */
  readonly fromColumns?: readonly Column[];
  /** Set if `returning` needs only the new row's own columns, so that its INSERT can answer them. */
  readonly ownColumns?: OwnColumns;
}

export interface OwnColumns {
  readonly alias: string;
  /** Those of the level, without the first, which numbers the row. */
  readonly columns: readonly Expression[];
  /** Whether the role may read the row. */
  readonly where: Condition;
}

/**
 * Plans a search of a table's bin by some columns, once a conflict has to be explained. It finds only what the caller
 * could read there, and is undefined if that is nothing.
 */
export type BinSearch = (
  table: Table,
  columns: readonly Column[],
) => (Bindings & { readonly planned: Finder }) | undefined;

export type WritePlan<Plan extends ActionPlan = ActionPlan> = Plan & {
  readonly answer: AnswerPlan;
  readonly searchBin: BinSearch;
  /** The values that are refused unless they turn out to equal the stored ones. */
  readonly doubts: readonly SentBack[];
};
