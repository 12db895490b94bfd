import type { RelationDescription } from '../../description.js';
import { type Column, isNumeric, may, type Table } from '../data/tables.js';
import type { Session } from '../state/session.js';
import type { Line } from './line.js';
import { type ForeignKey, foreignKeysOf } from './relations/foreign-keys.js';

/** A column of the grid and of the row's form. */
export interface GridColumn extends Column {
  readonly timezone: string;
  /** The to-one relation that starts at this column. */
  readonly leadsTo?: RelationDescription;
  /** The foreign key that ends in this column. */
  readonly refersTo?: ForeignKey;
}

export function gridColumns(table: Table, { tables, description }: Session): GridColumn[] {
  const toOne = table.relations.filter((relation) => !relation.many && tables.has(relation.table ?? ''));
  const foreignKeys = foreignKeysOf(table, tables);
  return table.columns
    .filter(({ name, read, add, fix }) => (read || add || fix) && name !== table.trashColumn)
    .map((column) => {
      const refersTo = foreignKeys.find(({ pairs }) => pairs.at(-1)?.own.name === column.name);
      return {
        ...column,
        fix: column.fix && may(table, 'fix'),
        timezone: description.timezone,
        leadsTo: refersTo?.relation ?? toOne.find(({ on = {} }) => Object.values(on).at(-1) === column.name),
        refersTo,
      };
    });
}

export const isEditable = (line: Line, column: Column): boolean =>
  line.stored ? column.fix && line.key !== undefined : column.add;

/** The column in which work on a new row starts. */
export const firstToFill = (columns: readonly Column[]): Column | undefined =>
  columns.find(({ required }) => required) ?? columns.find(({ add, fix }) => add && fix) ?? columns[0];

/** Whether the column's values line up on the right. A foreign key shows a label, which does not. */
export const isAmount = (column: GridColumn): boolean => isNumeric(column) && !column.refersTo;

/** What the column holds, in a word or two: a foreign key's table, a date-time's zone, or else its kind. */
export function typeName({ kind, refersTo, timezone }: GridColumn): string {
  if (refersTo) return `→ ${refersTo.parent.name}`;
  if (kind !== 'datetime') return kind;
  return timezone === '+00:00' ? 'UTC' : timezone.replace(/^[+-]/, 'UTC$&');
}
