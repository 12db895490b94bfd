// What nested writes do to a junction's rows.
import type { TableAccess } from '../../access/view.js';
import { type JunctionRelation, maySelect } from '../../catalog/catalog.js';
import { openTable, type Use } from '../open-table.js';
import type { Opened } from '../scope.js';
import { PENDING } from '../slots.js';
import { byStoredKey, finderFor, finderOf, type Lock } from './finders.js';
import { allOf, junctionColumns } from './link-columns.js';
import { planRestore, planTrash } from './plan-bin.js';
import { binValues } from './plan-blind.js';
import { planSaving, rowCompleter } from './plan-save.js';
import type { Batch } from './plan-verbs.js';
import { checkWritable, mayUse } from './planning.js';
import type { Finder, JunctionPlan, PairsPlan } from './write-plan.js';

function junctionAccess({ planning, path }: Batch, relation: JunctionRelation): TableAccess {
  const access = planning.planner.accessTo(relation.junction);
  checkWritable(access, path);
  return access;
}

/** The junction's rows with some bound ends. */
function openPairs(batch: Batch, relation: JunctionRelation, use: Use): Opened {
  const { planner } = batch.planning;
  return byStoredKey(
    planner,
    openTable(planner, junctionAccess(batch, relation), batch.path, use),
    junctionColumns(relation),
  );
}

function junctionFinder(batch: Batch, relation: JunctionRelation, use: Use, lock: Lock): Finder {
  return finderOf(batch.planning.planner, openPairs(batch, relation, use), lock, junctionColumns(relation));
}

export function removingPairs(batch: Batch, relation: JunctionRelation): PairsPlan {
  return { action: 'remove', find: junctionFinder(batch, relation, { actions: ['remove'] }, 'remove') };
}

function movingPairs(batch: Batch, relation: JunctionRelation, action: 'trash' | 'restore'): PairsPlan {
  const { planning, path } = batch;
  const table = relation.junction;
  const use: Use = action === 'trash' ? { actions: [action] } : { actions: ['add', action], trashed: 'only' };
  const rows = openPairs(batch, relation, use);
  const find = finderFor(planning.planner, rows, 'change', path);
  if (!table.key.length) return { action: 'update', find: find([]), rows, values: binValues(planning, table, action) };
  return (action === 'trash' ? planTrash : planRestore)(planning, { table, find }, path);
}

export function unlinkingPairs(batch: Batch, relation: JunctionRelation): PairsPlan {
  return relation.junction.bin?.takesUnlinked ? movingPairs(batch, relation, 'trash') : removingPairs(batch, relation);
}

export function pairingOf(batch: Batch, count = batch.items.length): JunctionPlan | undefined {
  const { planning, relation, path } = batch;
  if (relation.kind !== 'junction') return undefined;
  const access = junctionAccess(batch, relation);
  const { table } = access;
  const ends = allOf(junctionColumns(relation), PENDING);
  const values = rowCompleter(planning, access, 'add', path)(ends, path);
  // What the schema says of these values has been reported by now.
  const complete = rowCompleter({ ...planning, validators: new Map() }, access, 'add', path);
  planning.tally.count('rowsWritten', count, path);
  const isReadable = maySelect(table, junctionColumns(relation), planning.planner.role.databaseRole);
  const hasBin = isReadable && table.bin !== undefined;
  return {
    newValues: () => complete(ends, path),
    existing: isReadable ? junctionFinder(batch, relation, { actions: ['add'] }, 'none') : undefined,
    restoring: hasBin && mayUse(planning, access, 'restore') ? movingPairs(batch, relation, 'restore') : undefined,
    trashed:
      hasBin && relation.unique
        ? junctionFinder(batch, relation, { actions: ['add'], trashed: 'only' }, 'none')
        : undefined,
    saving: planSaving(planning, access, 'add', [{ path, id: [], values }], [], path),
  };
}
