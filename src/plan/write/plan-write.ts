import { type TableAccess, visibleKey } from '../../access/view.js';
import type { Path } from '../../errors.js';
import { isList, isObject } from '../../language/json-value.js';
import type { WriteAction } from '../../language/keys.js';
import type { LiftedWrite } from '../lift.js';
import { binOf } from '../open-table.js';
import { requireGrant } from '../refusals.js';
import type { Work } from '../../turns.js';
import { findTarget, matchColumns, refuseChangeOfId, selectionOf, trashedToRemove } from './choose-rows.js';
import type { Given } from './parse-rows.js';
import { itemsOf } from './parse-rows.js';
import { planAnswer } from './plan-answer.js';
import { binSearchOf, planRemove, planRestore, planTrash } from './plan-bin.js';
import { planAdd, planFix, planFixOrAdd } from './plan-changes.js';
import { checkWritable, validationFailed, type WritePlanning } from './planning.js';
import type { ActionPlan, WritePlan } from './write-plan.js';

function* planAction(
  planning: WritePlanning,
  access: TableAccess,
  action: WriteAction,
  write: LiftedWrite,
  path: Path,
): Work<ActionPlan> {
  const { planner } = planning;
  const { where, [action]: given } = write;
  const site = { access, path: [...path, action], depth: 0 };
  requireGrant(access, action === 'fixOrAdd' ? 'add' : action, site.path);
  checkWritable(access, site.path);
  if (isList(given)) planning.tally.check('rowsWritten', given.length, site.path);
  const rows = (): Given[] => itemsOf({ value: given, path: site.path });

  switch (action) {
    case 'add':
      return yield* planAdd(planning, site, rows());
    case 'fix': {
      const isConditional = isObject(given) && !visibleKey(access).some(({ name }) => Object.hasOwn(given, name));
      const find = findTarget(planner, { access, action, where, isConditional, path });
      const items = rows();
      const plan = yield* planFix(planning, site, items, isConditional, find);
      const [item, row] = [items[0], plan.rows[0]];
      if (where && !isConditional && item && row && items.length === 1)
        refuseChangeOfId(planning, access, item, row, where);
      return plan;
    }
    case 'fixOrAdd':
      return yield* planFixOrAdd(planning, site, rows(), matchColumns(access, write.by, path));
    case 'trash':
      binOf(access.table, site.path);
      return planTrash(planner, selectionOf(planning, { access, action, where, path }, given), site.path);
    case 'restore': {
      binOf(access.table, site.path);
      const selection = selectionOf(planning, { access, action, where, trashed: 'only', path }, given);
      return planRestore(planner, selection, site.path);
    }
    case 'remove': {
      const trashed = trashedToRemove(planning, access, write, path);
      return planRemove(planner, selectionOf(planning, { access, action, where, trashed, path }, given));
    }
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
  if (planning.failures.length) throw validationFailed(planning.failures);
  return { ...plan, answer, searchBin: binSearchOf(planning) };
}
