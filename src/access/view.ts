import {
  type Catalog,
  type Column,
  type Computed,
  type FunctionRelation,
  type Table,
  takesWrites,
} from '../catalog/catalog.js';
import { type NamedRelations, relationsOf } from '../catalog/relation-names.js';
import type { Visibility } from '../catalog/relations.js';
import type { Path } from '../errors.js';
import type { Where } from '../language/document.js';
import type { Bar } from '../pipeline.js';
import type { GrantedAction, Limits } from '../settings.js';

/** A row-level permission: a filter that rows must match, and its path in the configuration. */
export interface Rule {
  readonly where: Where;
  readonly path: Path;
}

/** A role's permission for one action on one table. */
export interface Grant {
  /** The grant's path in the configuration. */
  readonly path: Path;
  /** A row must match all of the rules. */
  readonly rules: readonly Rule[];
  /** The columns that the grant covers. Undefined means all columns that are not hidden. */
  readonly columns?: ReadonlySet<Column | Computed | FunctionRelation>;
  /** Values that the configuration forces on the rows that are written, such as an owner's id from a claim. */
  readonly set: ReadonlyMap<Column, unknown>;
}

export interface TableAccess {
  readonly table: Table;
  /** The columns that the role may read or write. Any other is reported as unknown, as if it did not exist. */
  readonly known: ReadonlyMap<string, Column>;
  /** The columns that a read shows, masked or not. */
  readonly shown: ReadonlyMap<string, Column>;
  /** Those of them that have no mask, so that nothing which the role learns about their values is a secret. */
  readonly readable: ReadonlyMap<string, Column>;
  /** Those that the role is granted. It sees one only if it can also read what that is made of. */
  readonly computed: ReadonlyMap<string, Computed>;
  /** By the name of a column: the rows in which the role sees its value. */
  readonly masks: ReadonlyMap<string, Rule>;
  readonly hiddenRelations: ReadonlySet<string>;
  /** For a view that only `"*"` grants. A write through it would get round the rules of its tables. */
  readonly isReadOnly?: boolean;
  readonly grants: Partial<Readonly<Record<GrantedAction, Grant>>>;
}

export const GRANTED_ACTIONS = ['read', 'add', 'fix', 'trash', 'restore', 'remove'] as const;

const FREE_GRANT: Grant = { path: [], rules: [], set: new Map() };

const NO_MASKS: TableAccess['masks'] = new Map();

export function freeAccess(table: Table, columns = table.columns, computed = table.computed): TableAccess {
  const grants = Object.fromEntries(GRANTED_ACTIONS.map((action) => [action, FREE_GRANT]));
  const seen = { known: columns, shown: columns, readable: columns, computed, masks: NO_MASKS };
  return { table, ...seen, hiddenRelations: new Set(), grants };
}

export const mayWriteTo = ({ table, isReadOnly }: TableAccess): boolean => takesWrites(table) && !isReadOnly;

/** The table's primary key, or an empty list if any of its columns is hidden from the role. */
export function visibleKey({ table, known, readable }: TableAccess): readonly Column[] {
  const shown = table.keyStandsIn ? readable : known;
  return table.key.every((column) => shown.has(column.name)) ? table.key : [];
}

/**
 * The part of the catalog that one role can see (not an SQL view). The planner looks up all names here, so a hidden
 * table or column is indistinguishable from one that does not exist.
 */
export class View implements Visibility {
  private readonly relations = new Map<Table, NamedRelations>();

  constructor(
    readonly catalog: Catalog,
    readonly tables: ReadonlyMap<string, TableAccess>,
  ) {}

  static ofEverything(catalog: Catalog): View {
    return new View(catalog, new Map([...catalog.tables].map(([name, table]) => [name, freeAccess(table)])));
  }

  /** A `json` table can only be reached through its JSON column, so a role that can read the column may read it. */
  accessTo(table: Table): TableAccess | undefined {
    return table.kind === 'json' ? freeAccess(table) : this.tables.get(table.name);
  }

  relationsOf(table: Table): NamedRelations {
    let relations = this.relations.get(table);
    if (!relations) this.relations.set(table, (relations = relationsOf(table, this)));
    return relations;
  }

  seesColumn(table: Table, column: Column): boolean {
    return this.accessTo(table)?.known.get(column.name) === column;
  }

  seesDeclared(table: Table, name: string): boolean {
    return !this.accessTo(table)?.hiddenRelations.has(name);
  }

  mayPassRow(table: Table, relation: FunctionRelation): boolean {
    const access = this.accessTo(table);
    return access?.readable.size === table.columns.size || (access?.grants.read?.columns?.has(relation) ?? false);
  }
}

export interface Role {
  /**
   * Unique for each role, and part of the plan cache's key. A configured role's id is its quoted name, so it cannot
   * collide with the built-in `open` and `owner`.
   */
  readonly id: string;
  /** Undefined on an open gateway, which has no roles configured. */
  readonly name?: string;
  readonly view: View;
  /** Whether the role may only call named queries. `view` then applies to the stored documents among them. */
  readonly namedOnly: boolean;
  readonly queries: ReadonlySet<string>;
  readonly debug: boolean;
  readonly aggregates: boolean;
  readonly limits: Limits;
  /** Whether the configuration sets `rowsWritten`, which then also counts the rows that a cascade need not fetch. */
  readonly hasOwnWriteLimit: boolean;
  readonly databaseRole?: string;
  /** Set on the copy of a role that one document runs in, if its caller has narrowed that. */
  readonly bar?: Bar;
}
