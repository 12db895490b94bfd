// Every use of a table in a query starts here, so no query can forget the soft delete filter or the role's row rules.
import type { Rule, TableAccess } from '../access/view.js';
import { TRASH_COLUMNS } from '../catalog/bins.js';
import { type Bin, type Column, columnBySqlName, privilegesOn, type Table } from '../catalog/catalog.js';
import { type Path, quoted } from '../errors.js';
import type { GrantedAction } from '../settings.js';
import { wentWithParent } from './cascade-parents.js';
import { Lifter } from './lift.js';
import type { Planner } from './planner.js';
import {
  and,
  compare,
  type Condition,
  constant,
  type Expression,
  FALSE,
  from,
  isNull,
  not,
  or,
  same,
  TRUE,
} from './query.js';
import { checkMayRemove, requireGrant, unsupported } from './refusals.js';
import { columnsOf, type Opened, type Scope, tableScope } from './scope.js';
import { planWhere } from './where.js';

export type Trashed = 'only' | 'include' | 'top' | undefined;

export interface Use {
  /** The actions whose row rules the rows must all match. `read` by default. */
  readonly actions?: readonly GrantedAction[];
  readonly trashed?: Trashed;
  /**
   * Leaves out the `restore` rule, which limits what `trashed` shows. For rows that the document has reached in another
   * way, such as those that it has just written.
   */
  readonly skipsRestoreRule?: boolean;
  /** For rows that are removed with their parents: the tables whose trashed rows a rule sees as such parents. */
  readonly goingAlong?: ReadonlySet<Table>;
  /** Whether a row may come several times, as in a test of whether there is any. */
  readonly mayRepeat?: boolean;
  readonly args?: ReadonlyMap<Column, Expression>;
}

/** For going back to rows that the document has reached already, whether they are in the bin or not. */
export const ALREADY_REACHED: Use = { trashed: 'include', skipsRestoreRule: true };

export function binOf(table: Table, path: Path): Bin {
  if (table.bin) return table.bin;
  // The command needs a table with a key, and no column of the name that it adds.
  const canEnable = table.kind === 'table' && table.key.length > 0 && !columnBySqlName(table, TRASH_COLUMNS[0]);
  const hint = canEnable
    ? `Run "cosmicql trash enable ${table.name}" to add a trash column, or name one in the configuration.`
    : 'Name a date-time or a boolean as its trash column in the configuration.';
  throw unsupported(`${quoted(table.name)} has no bin.`, path, hint);
}

/** Validates a document's `trashed` option, which needs the `restore` grant and a table with a trash column. */
export function checkedTrashed(access: TableAccess, trashed: Trashed, path: Path): Trashed {
  if (trashed === undefined) return undefined;
  requireGrant(access, 'restore', [...path, 'trashed']);
  binOf(access.table, [...path, 'trashed']);
  return trashed;
}

export function trashCondition(scope: Scope, trashed: Trashed): Condition {
  const { bin } = scope.access.table;
  if (!bin || trashed === 'include') return TRUE;
  const { column, liveValues, liveBefore, liveFrom } = bin;
  const value = scope.column(column, []);
  const holdsLiveValue = or(
    and(
      liveFrom === undefined ? TRUE : compare(value, '>=', constant(liveFrom, column.type)),
      liveBefore === undefined ? FALSE : compare(value, '<', constant(liveBefore, column.type)),
    ),
    // A whole number is matched as it is stored, so that 0 does not stand for every spelling of the year 1970.
    ...liveValues.map((live) =>
      typeof live === 'bigint'
        ? same(value, constant(live, column.type))
        : compare(value, '=', constant(live, column.type)),
    ),
  );
  const isUnset = column.nullable ? isNull(value) : FALSE;
  return trashed ? and(not(isUnset), not(holdsLiveValue)) : or(isUnset, holdsLiveValue);
}

function rulesOf(access: TableAccess, actions: readonly GrantedAction[], path: Path): Rule[] {
  const granted = actions.flatMap((action) => requireGrant(access, action, path).rules);
  return granted.filter((rule, index) => granted.findIndex((other) => other.where === rule.where) === index);
}

export function meets(planner: Planner, scope: Scope, rules: readonly Rule[], { trashed, goingAlong }: Use): Condition {
  if (!rules.length) return TRUE;
  const owner = planner.unrestricted(trashed && { goingAlong });
  const wholeScope = { ...scope, access: owner.accessTo(scope.access.table), admitted: undefined };
  return and(
    ...rules.map((rule) => planWhere(owner, wholeScope, new Lifter().where(rule.where, rule.path), rule.path)),
  );
}

export function ruleCondition(planner: Planner, scope: Scope, use: Use, path: Path): Condition {
  const { actions = ['read'], trashed, skipsRestoreRule } = use;
  const { access } = scope;
  const rules = rulesOf(access, actions, path);
  if (!trashed || skipsRestoreRule || !actions.includes('read') || !access.grants.restore)
    return meets(planner, scope, rules, use);
  // The `restore` grant is what allows reading trashed rows, so trashed rows must match its rules as well.
  const forBin = rulesOf(access, [...actions, 'restore'], path).slice(rules.length);
  return and(
    meets(planner, scope, rules, use),
    or(trashCondition(scope, undefined), meets(planner, scope, forBin, use)),
  );
}

/** The rows of a table that a use of it may have. */
export function admitted(planner: Planner, scope: Scope, use: Use, path: Path): Condition {
  const isTop = use.trashed === 'top' ? not(wentWithParent(planner, scope, path)) : TRUE;
  return and(trashCondition(scope, use.trashed), ruleCondition(planner, scope, use, path), isTop);
}

export function openTable(planner: Planner, access: TableAccess, path: Path, use: Use = {}): Opened {
  if (use.actions?.includes('remove')) checkMayRemove(planner.role, path);
  const { table } = access;
  const alias = planner.alias();
  const scope = tableScope(access, alias, use);
  // The database would refuse an order by a key that it does not show, even for the columns that it does.
  const { unreadable } = privilegesOn(table, planner.role.databaseRole);
  const isKeyWithheld =
    unreadable.length < table.columns.size && table.key.some((column) => unreadable.includes(column));
  return {
    joins: [from({ kind: 'table', alias, table, args: use.args })],
    where: admitted(planner, scope, use, path),
    scope,
    alias,
    identity: isKeyWithheld ? [] : columnsOf(scope, table.key),
    tags: [],
  };
}
