// The keys and foreign keys that the database lacks.
import { type Path, quoted, SetupError } from '../errors.js';
import { isContainer } from '../values/column-type.js';
import type { Column } from './catalog.js';
import { checkJoinable } from './declared-relations.js';
import type { DraftTable } from './draft-table.js';
import { lookUp } from './look-up.js';

export function declareKey(table: DraftTable, names: readonly string[]): void {
  const path = ['tables', table.name, 'key'];
  const key = names.map((name, index) => lookUp(table.columns, name, 'column', [...path, index]));
  if (table.key.length && table.key.some((column) => !key.includes(column)))
    throw new SetupError('The table has another primary key.', path);
  table.key = key;
  table.keyIsDeclared = true;
  table.uniqueKeys = [key, ...table.uniqueKeys];
}

const canBeId = ({ nullable, generated, type }: Column): boolean =>
  !nullable && !generated && !isContainer(type) && !type.incomparable;

/** A table without a primary key takes its shortest unique key that is never null. */
export function findStandInKey(table: DraftTable): void {
  if (table.key.length || table.kind !== 'table') return;
  const [key] = table.uniqueKeys.filter((columns) => columns.every(canBeId)).sort((a, b) => a.length - b.length);
  if (!key) return;
  table.key = key;
  table.keyStandsIn = true;
  table.uniqueKeys = [key, ...table.uniqueKeys.filter((other) => other !== key)];
}

/** The name of a table in another schema has a dot too, so the whole text is tried first. */
function referredBy(text: string, tables: ReadonlyMap<string, DraftTable>, path: Path): [DraftTable, Column] {
  const dot = tables.has(text) ? -1 : text.lastIndexOf('.');
  const target = lookUp(tables, dot < 0 ? text : text.slice(0, dot), 'table', path);
  if (target.kind === 'function') throw new SetupError('A function cannot be the far side of a relation.', path);
  if (dot >= 0) return [target, lookUp(target.columns, text.slice(dot + 1), 'column', path)];
  const [key, ...more] = target.key;
  if (key && !more.length) return [target, key];
  throw new SetupError(`${quoted(text)} has no key of one column. Name the column, as in "table.column".`, path);
}

export function declareReferences(
  table: DraftTable,
  references: Readonly<Record<string, string>>,
  tables: ReadonlyMap<string, DraftTable>,
): void {
  for (const [name, text] of Object.entries(references)) {
    const path = ['tables', table.name, 'references', name];
    const column = lookUp(table.columns, name, 'column', path);
    const [target, targetColumn] = referredBy(text, tables, path);
    checkJoinable(column.type, targetColumn.type, path);
    // A migration may have added the real one since.
    const isThere = table.foreignKeys.some(
      (key) => key.columns.length === 1 && key.columns[0] === column && key.targetColumns[0] === targetColumn,
    );
    if (isThere) continue;
    const foreignKey = { table, columns: [column], target, targetColumns: [targetColumn], isDeclared: true };
    table.foreignKeys.push(foreignKey);
    if (table.kind !== 'function') target.referencedBy.push(foreignKey);
  }
}
