// The errors that the planner throws for a bad document, and the checks that all parts of the planner share.
import type { Grant, Role, TableAccess } from '../access/view.js';
import type { Column, Table } from '../catalog/catalog.js';
import { CosmicError, type Path, quoted } from '../errors.js';
import { didYouMean } from '../language/suggest.js';
import type { GrantedAction } from '../settings.js';

export function unknownTable(name: string, known: Iterable<string>, path: Path): CosmicError {
  return new CosmicError('unknown_table', `There is no table ${quoted(name)}.`, {
    path,
    hint: didYouMean(name, known),
  });
}

export function unknownColumn(table: Table, name: string, known: Iterable<string>, path: Path): CosmicError {
  return new CosmicError('unknown_column', `${quoted(table.name)} has no column ${quoted(name)}.`, {
    path,
    hint: didYouMean(name, known),
  });
}

/** Its value must then be taken through its mask, by `shownValues` or `shownTerm`. */
export function shownColumn({ table, shown }: TableAccess, name: string, path: Path): Column {
  const column = shown.get(name);
  if (column) return column;
  throw unknownColumn(table, name, shown.keys(), path);
}

/** For a use that would reveal the stored value, and so is closed to a column with a mask. */
export function readableColumn(access: TableAccess, name: string, path: Path): Column {
  const column = shownColumn(access, name, path);
  if (access.readable.has(name)) return column;
  throw new CosmicError('forbidden', `${quoted(name)} has a mask, and so cannot be used here.`, { path });
}

export function requireAggregates({ aggregates }: Role, path: Path): void {
  if (!aggregates) throw new CosmicError('forbidden', 'This role may use neither aggregates nor totals.', { path });
}

export function differsWithinGroup(name: string, path: Path): CosmicError {
  return invalid(`${quoted(name)} differs within a group.`, path, 'Group by it, aggregate it or leave it out.');
}

export function requireGrant(access: TableAccess, action: GrantedAction, path: Path): Grant {
  const grant = access.grants[action];
  if (grant) return grant;
  throw new CosmicError('forbidden', `This needs the "${action}" grant on ${quoted(access.table.name)}.`, { path });
}

export function checkMayWrite({ bar }: Role, path: Path): void {
  if (bar?.against !== 'writing') return;
  throw new CosmicError('forbidden', 'This writes, and the document may only read.', { path, hint: bar.hint });
}

export function checkMayRemove({ bar }: Role, path: Path, reason = 'This would delete rows for good.'): void {
  if (bar) throw new CosmicError('forbidden', reason, { path, hint: bar.hint });
}

export function invalid(message: string, path: Path, hint?: string): CosmicError {
  return new CosmicError('invalid_document', message, { path, hint });
}

export function unsupported(message: string, path: Path, hint?: string): CosmicError {
  return new CosmicError('unsupported', message, { path, hint });
}
