import type { Bin, CascadeParent, Column, ColumnsRelation, Computed, ForeignKey, Relation, Table } from './catalog.js';

export type Writable<T> = { -readonly [Key in keyof T]: T[Key] };

/** A table that is still mutable. Tables refer to each other, so building the catalog takes several passes. */
export interface DraftTable extends Writable<Table> {
  computed: Map<string, Computed>;
  foreignKeys: ForeignKey[];
  referencedBy: ForeignKey[];
  constraints: Map<string, readonly Column[]>;
  declaredRelations: Map<string, Relation>;
  bin?: Bin & { cascadesTo: ColumnsRelation[]; cascadesFrom: CascadeParent[] };
}

export function draftTable(identity: Pick<Table, 'name' | 'schema' | 'sqlName' | 'kind' | 'columns'>): DraftTable {
  return {
    ...identity,
    computed: new Map(),
    transactional: true,
    diverts: {},
    hasSideEffects: false,
    indexes: [],
    privileges: new Map(),
    key: [],
    keyStandsIn: false,
    rowId: [],
    uniqueKeys: [],
    otherKeys: [],
    stamps: {},
    foreignKeys: [],
    referencedBy: [],
    constraints: new Map(),
    declaredRelations: new Map(),
  };
}
