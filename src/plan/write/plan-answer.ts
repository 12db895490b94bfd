// What a write answers: the ids of its rows, or what `returning` reads of them.
import { type TableAccess, visibleKey } from '../../access/view.js';
import { type Column, privilegesOn, type Table } from '../../catalog/catalog.js';
import type { Path } from '../../errors.js';
import type { WriteAction } from '../../language/keys.js';
import type { LiftedRead, LiftedWrite } from '../lift.js';
import { admitted, ALREADY_REACHED, openTable, type Use } from '../open-table.js';
import type { Planner } from '../planner.js';
import { constant, from } from '../query.js';
import { boundKeys } from '../reach.js';
import type { Level } from '../read/level.js';
import { planLevel } from '../read/plan-level.js';
import { readingOf } from '../read/rows.js';
import { invalid, requireGrant } from '../refusals.js';
import type { Opened, Scope } from '../scope.js';
import { partsWithin } from '../walk.js';
import { byStoredKey } from './finders.js';
import { mayReadBin, noKey, type WritePlanning } from './planning.js';
import type { ActionPlan, AnswerPlan, OwnColumns } from './write-plan.js';

/** Only `remove` answers rows that were in the bin before the write. The others' rows were live a moment ago. */
function rowsToReturn(planning: WritePlanning, access: TableAccess, action: WriteAction): Use {
  if (action === 'remove') return { trashed: mayReadBin(planning, access) ? 'include' : undefined };
  return action === 'trash' || access.grants.restore ? ALREADY_REACHED : {};
}

/** New rows of a table without a key, as the bound values of its columns. */
function openValues(planner: Planner, access: TableAccess, columns: readonly Column[], use: Use, path: Path): Opened {
  const { source, values, tags } = boundKeys(
    planner,
    columns.map((column) => column.type),
  );
  const scope: Scope = {
    access,
    has: () => true,
    column: (column) => values[columns.indexOf(column)] ?? constant(null, column.type),
  };
  return {
    joins: [from(source)],
    where: admitted(planner, scope, use, path),
    scope,
    alias: source.alias,
    identity: [],
    tags,
  };
}

/** Undefined unless an INSERT can answer the table's rows. */
function returnableColumns({ planner, insertReturns }: WritePlanning, table: Table): Column[] | undefined {
  const { policiesShow, unreadable } = privilegesOn(table, planner.role.databaseRole);
  const canReturn = insertReturns && !table.diverts.inserts && !policiesShow && !unreadable.length;
  return canReturn ? [...table.columns.values()] : undefined;
}

function planReturning(
  planning: WritePlanning,
  access: TableAccess,
  key: string,
  action: WriteAction,
  read: LiftedRead,
  path: Path,
  fromColumns: readonly Column[] | undefined,
): Level {
  requireGrant(access, 'read', path);
  if (!access.table.key.length && !fromColumns) throw noKey(access, path);
  const { planner } = planning;
  const reading = readingOf(planner, access, key, read, path);
  if (reading.grouping !== 'none')
    throw invalid('"returning" answers rows, and takes no aggregate without "of".', [...path, 'include']);
  const use = rowsToReturn(planning, access, action);
  const rows = fromColumns
    ? openValues(planner, access, fromColumns, use, path)
    : byStoredKey(planner, openTable(planner, access, path, use), access.table.key);
  return planLevel(planner, rows, reading, { isOneRow: true });
}

/** A write by `where` answers ids that the caller did not give, so it needs the grant to read them. */
function showsKey(access: TableAccess, plan: ActionPlan): boolean {
  if ('isBlind' in plan) return false;
  const isConditional = plan.action === 'fix' ? plan.isConditional || plan.by !== undefined : !plan.rows;
  const key = visibleKey(access);
  return key.length > 0 && (!isConditional || key.every((column) => access.readable.has(column.name)));
}

function ownColumnsOf(level: Level): OwnColumns | undefined {
  if (
    level.answer === 'page' ||
    ![...level.fields.values()].every((field) => field.kind === 'value' && !field.after.length)
  )
    return undefined;
  const { joins, where, columns } = level.select;
  const [, table, ...others] = joins;
  const needsQuery = partsWithin([where, columns]).some(
    (part) => part.kind === 'row' || part.kind === 'rowSql' || (part.kind !== 'field' && 'alias' in part),
  );
  return table && !others.length && !needsQuery
    ? { alias: table.source.alias, columns: columns.slice(1), where }
    : undefined;
}

export function planAnswer(
  planning: WritePlanning,
  access: TableAccess,
  key: string,
  plan: ActionPlan,
  { returning, expect }: LiftedWrite,
): AnswerPlan {
  const isKeylessAdd = returning && plan.action === 'add' && !access.table.key.length;
  const fromColumns = isKeylessAdd ? returnableColumns(planning, access.table) : undefined;
  const level =
    returning && planReturning(planning, access, key, plan.action, returning, [key, 'returning'], fromColumns);
  const isOneNewRow = plan.action === 'add' && plan.isPlain && plan.rows.length === 1 && !access.table.hasSideEffects;
  return {
    path: [key],
    table: access.table,
    showsKey: showsKey(access, plan),
    expect,
    returning: level,
    fromColumns,
    ownColumns: level && isOneNewRow ? ownColumnsOf(level) : undefined,
  };
}
