import type { Column, MatchKey } from '../../catalog/catalog.js';
import type { ErrorDetail } from '../../errors.js';
import type { GrantedAction } from '../../settings.js';
import type { Work } from '../../turns.js';
import { JsonPatch } from '../../values/json-patch.js';
import { ALREADY_REACHED, ruleCondition, trashCondition } from '../open-table.js';
import { requireGrant } from '../refusals.js';
import { PENDING } from '../slots.js';
import { byMatchKey, finderOf, flag, openWhole } from './finders.js';
import { patchedValue } from './json-paths.js';
import { revealsOwnValues } from './link-grants.js';
import { type Given, parseRows } from './parse-rows.js';
import { linkColumnsOf, type Site } from './plan-changes.js';
import { planNested } from './plan-nested.js';
import { comparisonFor, planSaving, rowCompleter } from './plan-save.js';
import { validationFailed, type WritePlanning } from './planning.js';
import { checkNoRepeats, setValues } from './values.js';
import { type FixOrAddPlan, type GivenRow, Increment, type Value, type Values } from './write-plan.js';

/** An increment counts from zero, and paths start from an empty object. Those that only unset leave the column out. */
function inNewRow([column, value]: [Column, Value]): [Column, Value][] {
  if (!(value instanceof JsonPatch)) return [[column, value instanceof Increment ? value.amount : value]];
  const made = patchedValue(column, value, null);
  return made === null ? [] : [[column, made]];
}

export function* planFixOrAdd(
  planning: WritePlanning,
  site: Site,
  items: readonly Given[],
  key: MatchKey,
): Work<FixOrAddPlan> {
  const { planner } = planning;
  const by = key.columns;
  const { access, path } = site;
  requireGrant(access, 'fix', path);
  planning.tally.count('rowsWritten', items.length, path);
  const { rows, nested: given } = yield* parseRows(planning, access, items, {
    action: 'fixOrAdd',
    by: key,
    preset: setValues(planning, access, 'add', path),
  });
  checkNoRepeats(planning, rows);
  const nested = planNested(planning, site, given, 'fixOrAdd');
  const validator = planning.validators.get(access.table);
  if (validator)
    for (const row of rows) planning.failures.push(...validator.checkGiven(access, row.path, row.values, false));

  const failures: ErrorDetail[] = [];
  const [toAdd, toFix] = [
    rowCompleter({ ...planning, failures }, access, 'add', path),
    rowCompleter({ ...planning, failures }, access, 'fix', path),
  ];
  const fixing = planSaving(planning, access, 'fix', rows, linkColumnsOf(nested), path);
  const anyRow = byMatchKey(planner, openWhole(planner, access, path), key);
  const actions: GrantedAction[] = revealsOwnValues(access, nested) ? ['fix', 'read'] : ['fix'];
  const extra = [
    flag(ruleCondition(planner, anyRow.scope, { ...ALREADY_REACHED, actions }, path)),
    flag(trashCondition(anyRow.scope, undefined)),
  ];
  const identifying = [...by, ...access.table.key];
  const updates =
    requireGrant(access, 'fix', path).set.size > 0 ||
    access.table.stamps.fix !== undefined ||
    rows.some(({ values }) => [...values.keys()].some((column) => !identifying.includes(column)));
  return {
    action: 'fixOrAdd',
    by,
    rows,
    nested,
    fixing,
    adding: planSaving(planning, access, 'add', rows, linkColumnsOf(nested), path),
    find: finderOf(planner, anyRow, updates ? 'change' : 'hold', fixing.storedColumns, {
      extra,
      ...comparisonFor(planning, access, rows),
    }),
    complete(existing, missing, onFailure) {
      failures.length = 0;
      const completed = new Map<GivenRow, Values>();
      for (const [row, { unchanged }] of existing) {
        const changes = [...row.values].filter(
          ([column]) => !identifying.includes(column) && !unchanged.includes(column),
        );
        // A part of the id that a nested write fills in is no change either, but has yet to be compared.
        const pendingId = [...row.values].filter(
          ([column, value]) => value === PENDING && identifying.includes(column),
        );
        completed.set(row, new Map([...pendingId, ...toFix(new Map(changes), row.path)]));
      }
      for (const row of missing) {
        completed.set(
          row,
          toAdd(
            new Map(
              [...row.values]
                .filter(([column, value]) => value !== null || !access.table.stamps.add?.has(column))
                .flatMap(inNewRow),
            ),
            row.path,
          ),
        );
      }
      if (onFailure) failures.forEach(onFailure);
      else if (failures.length) throw validationFailed([...failures]);
      return completed;
    },
  };
}
