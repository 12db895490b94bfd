// The rows of a table without a key cannot be found again, so a write by `where` is one statement.
import type { TableAccess } from '../../access/view.js';
import { type Column, type Table, trashColumnOf } from '../../catalog/catalog.js';
import type { Path } from '../../errors.js';
import { isObject } from '../../language/json-value.js';
import type { Work } from '../../turns.js';
import { JsonPatch } from '../../values/json-patch.js';
import { ruleCondition } from '../open-table.js';
import { invalid } from '../refusals.js';
import { tableScope } from '../scope.js';
import { partsWithin } from '../walk.js';
import { openTarget, type Target } from './choose-rows.js';
import { type DraftRow, parseRows } from './parse-rows.js';
import type { Site } from './plan-changes.js';
import { rowCompleter } from './plan-save.js';
import { noKey, type WritePlanning } from './planning.js';
import { stampsOf } from './stamps.js';
import { valueFor } from './values.js';
import { type BlindPlan, Increment, type Values } from './write-plan.js';

/** The rule cannot be checked afterwards. It still holds if the write changes nothing that it reads. */
function checkRuleSurvives({ planner }: WritePlanning, access: TableAccess, values: Values, path: Path): void {
  const written = [...access.table.columns.values()].filter((column) => values.has(column) || column.generated);
  const rule = ruleCondition(planner, tableScope(access, planner.alias()), { actions: ['fix'] }, path);
  const isRead = ({ sqlName }: Column): boolean =>
    partsWithin(rule).some((part) => part.kind === 'field' && part.name === sqlName);
  if (written.some(isRead)) throw noKey(access, path);
}

function* changesOf(planning: WritePlanning, { access, path }: Site, given: unknown): Work<Values> {
  const { rows, nested } = yield* parseRows(planning, access, [{ value: given, path }], { action: 'change' });
  const [{ values: own }] = rows as [DraftRow];
  if (nested.size) throw noKey(access, path);
  if (!own.size) throw invalid('"fix" names no column to change.', path);
  const values = rowCompleter(planning, access, 'fix', path)(own, path);
  for (const value of values.values()) if (value instanceof JsonPatch) throw noKey(access, value.path);
  const validator = planning.validators.get(access.table);
  const isIncrement = [...values.values()].some((value) => value instanceof Increment);
  if (validator && (validator.crossesColumns || isIncrement)) throw noKey(access, path);
  checkRuleSurvives(planning, access, values, path);
  return values;
}

/** Such a table is in no cascade, so any time of trashing will do. */
export function binValues(planning: WritePlanning, table: Table, action: 'trash' | 'restore'): Values {
  const stamps = stampsOf(planning, table, action);
  if (action === 'restore') return stamps;
  const column = trashColumnOf(table);
  return new Map([
    [column, valueFor(planning, column, column.type.kind === 'boolean' || { $now: true }, [])],
    ...stamps,
  ]);
}

export function* planBlind(
  planning: WritePlanning,
  site: Site,
  target: Omit<Target, 'isConditional'> & Pick<BlindPlan, 'action'>,
  given: unknown,
): Work<BlindPlan> {
  const { access, action, path } = target;
  const { table } = access;
  if (action === 'fix' ? !isObject(given) : given !== true) throw noKey(access, path);
  const rows = openTarget(planning.planner, { ...target, isConditional: true });
  const plan = { action, isBlind: true, target: rows } as const;
  if (action === 'remove') return plan;
  return {
    ...plan,
    values: action === 'fix' ? yield* changesOf(planning, site, given) : binValues(planning, table, action),
  };
}
