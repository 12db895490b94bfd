import { type TableAccess, visibleKey } from '../../access/view.js';
import type { Path } from '../../errors.js';
import { isList, isObject } from '../../language/json-value.js';
import type { WriteAction } from '../../language/keys.js';
import type { Work } from '../../turns.js';
import type { LiftedWrite } from '../lift.js';
import { binOf } from '../open-table.js';
import { invalid, requireGrant } from '../refusals.js';
import { findTarget, matchKeyNamed, refuseChangeOfId, selectionOf, trashedToRemove } from './choose-rows.js';
import { type Given, itemsOf } from './parse-rows.js';
import { planAnswer } from './plan-answer.js';
import { binSearchOf, planRestore, planTrash } from './plan-bin.js';
import { planBlind } from './plan-blind.js';
import { planAdd, planFix, skippingExisting } from './plan-changes.js';
import { planRemove } from './plan-remove.js';
import { planFixOrAdd } from './plan-upsert.js';
import { checkWritable, noKey, validationFailed, type WritePlanning } from './planning.js';
import type { ActionPlan, WritePlan } from './write-plan.js';

function* planAction(
  planning: WritePlanning,
  access: TableAccess,
  action: WriteAction,
  write: LiftedWrite,
  path: Path,
): Work<ActionPlan> {
  const { planner } = planning;
  const { where, by, [action]: given } = write;
  const site = { access, path: [...path, action], depth: 0 };
  requireGrant(access, action === 'fixOrAdd' ? 'add' : action, site.path);
  checkWritable(access, site.path);
  if (isList(given)) planning.tally.check('rowsWritten', given.length, site.path);
  const rows = (): Given[] => itemsOf({ value: given, path: site.path });

  if (action === 'add') {
    if (by && !write.skipExisting) throw invalid('On "add", "by" needs "skipExisting": true.', [...path, 'by']);
    const key = write.skipExisting && matchKeyNamed(access, by, path);
    const plan = yield* planAdd(planning, site, rows());
    return key ? skippingExisting(planning, site, plan, key) : plan;
  }
  const hasKey = access.table.key.length > 0;
  if (!hasKey && (action === 'fixOrAdd' || by || write.cascade)) throw noKey(access, path);
  if (action === 'fixOrAdd') return yield* planFixOrAdd(planning, site, rows(), matchKeyNamed(access, by, path));

  if (action === 'trash' || action === 'restore') binOf(access.table, site.path);
  const trashed = action === 'remove' ? trashedToRemove(planning, access, write, path) : undefined;
  const target = { access, action, where, trashed: action === 'restore' ? ('only' as const) : trashed, path };
  if (!hasKey) return yield* planBlind(planning, site, target, given);

  switch (action) {
    case 'fix': {
      const key = by && matchKeyNamed(access, by, path);
      const isConditional =
        !by && isObject(given) && !visibleKey(access).some(({ name }) => Object.hasOwn(given, name));
      const find = findTarget(planner, { ...target, isConditional, by: key });
      const items = rows();
      const plan = yield* planFix(planning, site, items, isConditional, find, key);
      const [item, row] = [items[0], plan.rows[0]];
      if (where && !by && !isConditional && item && row && items.length === 1)
        refuseChangeOfId(planning, access, item, row, where);
      return plan;
    }
    case 'trash':
      return planTrash(planning, selectionOf(planning, target, given), site.path);
    case 'restore':
      return planRestore(planning, selectionOf(planning, target, given), site.path);
    case 'remove':
      return planRemove(
        planning,
        selectionOf(planning, target, given),
        write.cascade ? [...path, 'cascade'] : undefined,
      );
  }
}

/** Plans the write under one key of a document, and checks every value in it. */
export function* planWrite(
  planning: WritePlanning,
  access: TableAccess,
  key: string,
  action: WriteAction,
  write: LiftedWrite,
): Work<WritePlan> {
  const plan = yield* planAction(planning, access, action, write, [key]);
  const answer = planAnswer(planning, access, key, plan, write);
  const { failures, badRows } = planning;
  if (failures.length && !badRows) throw validationFailed(failures);
  for (const failure of failures) badRows?.add({ ...failure, code: 'validation_failed' });
  return { ...plan, answer, searchBin: binSearchOf(planning), doubts: planning.doubts };
}
