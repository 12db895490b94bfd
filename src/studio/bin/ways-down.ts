// The ways from a row to the rows that are trashed or removed with it, as the role's description tells them.
import { columnNamed, may, type Table } from '../data/tables.js';
import type { Session } from '../state/session.js';

export interface WayDown {
  readonly tableName: string;
  /** Absent if the role cannot read the table, or the columns that join it. */
  readonly table?: Table;
  /** The related column → the parent's column. */
  readonly on: Readonly<Record<string, string>>;
  /** The keys that name these rows under `maybeWith`. */
  readonly relation: object;
  readonly many: boolean;
}

const reads = (table: Table, columns: readonly string[]): boolean =>
  may(table, 'read') && columns.every((name) => columnNamed(table, name)?.read);

/** The related table, if the role may read it by these columns. */
export function reachable({ tables }: Session, from: Table, name: string, on: WayDown['on']): Table | undefined {
  const table = tables.get(name);
  return table && reads(table, Object.keys(on)) && reads(from, Object.values(on)) ? table : undefined;
}

export function cascadesOf(session: Session, parent: Table): WayDown[] {
  return parent.relations
    .filter(({ name }) => parent.cascades?.includes(name))
    .map(({ name, table: tableName = '', on = {}, many }) => ({
      tableName,
      table: reachable(session, parent, tableName, on),
      on,
      relation: { from: name },
      many,
    }));
}

export function linksOf(session: Session, parent: Table): WayDown[] {
  return (parent.links ?? []).map(({ table: tableName, on }) => ({
    tableName,
    table: reachable(session, parent, tableName, on),
    on,
    relation: {
      from: tableName,
      on: new Map(Object.entries(on).map(([related, own]) => [related, [parent.name, own]])),
    },
    many: true,
  }));
}
