// A path changes what is stored, so whether it fails tells what that is. It is only for what the role can read.
import type { TableAccess } from '../../access/view.js';
import { type Column, maySelect } from '../../catalog/catalog.js';
import { CosmicError, type Path, quoted } from '../../errors.js';
import { JsonPatch } from '../../values/json-patch.js';
import { ruleCondition } from '../open-table.js';
import { byStoredKey, finderOf, flag, openWhole } from './finders.js';
import type { WritePlanning } from './planning.js';
import type { Finder, GivenRow } from './write-plan.js';

export const WRITE_IT_WHOLE = 'Write the whole column.';

export const cannotPatch = (reason: string, path: Path): CosmicError =>
  new CosmicError('forbidden', `A path needs to read what it changes, and ${reason}.`, { path, hint: WRITE_IT_WHOLE });

function checkPatchable({ planner }: WritePlanning, access: TableAccess, column: Column, path: Path): void {
  const { table, grants, readable, masks } = access;
  if (masks.has(column.name)) throw cannotPatch(`${quoted(column.name)} has a mask`, path);
  if (!grants.read || !readable.has(column.name))
    throw cannotPatch(`the "read" grant does not cover ${quoted(column.name)}`, path);
  if (!maySelect(table, [column], planner.role.databaseRole))
    throw cannotPatch(`the database does not show ${quoted(column.name)}`, path);
}

/** Finds the values that the rows' paths lead into. A last column is null for a row that the role may not read. */
export function planPatching(
  planning: WritePlanning,
  access: TableAccess,
  rows: readonly GivenRow[],
  path: Path,
): Finder | undefined {
  const { planner } = planning;
  const columns = [...access.table.columns.values()].filter((column) => {
    const row = column.type.kind === 'json' && rows.find(({ values }) => values.get(column) instanceof JsonPatch);
    if (row) checkPatchable(planning, access, column, (row.values.get(column) as JsonPatch).path);
    return row;
  });
  if (!columns.length) return undefined;
  const opened = byStoredKey(planner, openWhole(planner, access, path), access.table.key);
  return finderOf(planner, opened, 'none', columns, { extra: [flag(ruleCondition(planner, opened.scope, {}, path))] });
}
