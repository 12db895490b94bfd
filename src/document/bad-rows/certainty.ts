// Which constraints a row can be checked against beforehand. A check is left out where it could name a good row, or
// tell the role more than the write of that one row would.
import type { Run } from '../../actions/run.js';
import {
  type Column,
  enforced,
  type ForeignKey,
  type MatchKey,
  maySelect,
  privilegesOn,
  type Table,
} from '../../catalog/catalog.js';
import { mayWrite } from '../../plan/write/plan-save.js';
import type { Candidate } from './candidates.js';

/** MySQL gives a NOT NULL enum its first label, though it reports no default. */
export const requiredColumns = ({ columns }: Table): Column[] =>
  [...columns.values()].filter(
    ({ nullable, hasDefault, generated, type }) =>
      !nullable && !hasDefault && !generated && !(type.kind === 'enum' && type.charset),
  );

/** Those that the database enforces, and whose rows its user can read. */
export function uniqueKeysOf({ databaseRole }: Run, table: Table): MatchKey[] {
  const { uniqueKeys, otherKeys, keyIsDeclared, bin } = table;
  const others = otherKeys.flatMap(({ unless, ...key }) =>
    !unless || unless === bin?.column ? { ...key, isAmongLive: unless !== undefined } : [],
  );
  return [...uniqueKeys.slice(keyIsDeclared ? 1 : 0).map((columns) => ({ columns })), ...others].filter(({ columns }) =>
    maySelect(table, [...table.key, ...columns], databaseRole),
  );
}

/** A foreign key also finds the parents that a policy hides from a SELECT. */
export function foreignKeysOf({ databaseRole }: Run, table: Table): ForeignKey[] {
  return enforced(table.foreignKeys).filter(
    ({ target, targetColumns }) =>
      maySelect(target, targetColumns, databaseRole) && !privilegesOn(target, databaseRole).policiesShow,
  );
}

/** Whether a trigger may give the row other values than the document does. */
export function mayBeRewritten({ table: { kind, diverts }, stored }: Candidate): boolean {
  const mayDivert = stored ? diverts.updates : diverts.inserts;
  return kind !== 'table' || Boolean(mayDivert) || Boolean(diverts.rewrites?.includes(stored ? 'UPDATE' : 'INSERT'));
}

/** Answers a test of whether the role could mend a row so that the database gets as far as its keys. */
export function mayReachKeys({ view, databaseRole }: Run, table: Table): (row: Candidate) => boolean {
  const access = view.accessTo(table);
  if (!access) return () => false;
  const { uninsertable } = privilegesOn(table, databaseRole);
  const ungranted = requiredColumns(table).filter(
    (column) => !access.known.has(column.name) || !mayWrite(access, 'add', column),
  );
  return ({ values, stored }) =>
    stored !== undefined ||
    (!uninsertable.some((column) => values.has(column)) && ungranted.every((column) => values.has(column)));
}

/** A policy may refuse a row before its keys are looked at. What the role can read anyway is no secret. */
export function mayLookInto({ view, databaseRole }: Run, table: Table, of: Table, columns: readonly Column[]): boolean {
  if (!privilegesOn(table, databaseRole).policiesShow) return true;
  const access = view.accessTo(of);
  return access?.grants.read?.rules.length === 0 && columns.every(({ name }) => access.readable.has(name));
}
