// The plan of `remove`, and of the rows that its `cascade` takes along.
import { mayWriteTo } from '../../access/view.js';
import {
  type Column,
  type ColumnsRelation,
  isSameRoute,
  maySelect,
  selfKeys,
  type Table,
} from '../../catalog/catalog.js';
import { reachableFrom } from '../../catalog/reachable.js';
import { columnsRelation, junctionsOf } from '../../catalog/relations.js';
import type { Path } from '../../errors.js';
import { ruleCondition, trashCondition } from '../open-table.js';
import type { Planner } from '../planner.js';
import { FALSE } from '../query.js';
import { parentColumns } from '../reach.js';
import { byRelation, finderOf, flag } from './finders.js';
import { relatedColumns } from './link-columns.js';
import { hidesLink } from './link-grants.js';
import type { Selection } from './plan-bin.js';
import { mayUse, type WritePlanning } from './planning.js';
import type { Below, RemovePlan } from './write-plan.js';

/** The table's foreign keys to itself, so that children can be deleted before their parents. */
function treeColumns({ role }: Planner, table: Table): Column[] {
  return selfKeys(table)
    .map((key) => [...key.columns, ...key.targetColumns])
    .filter((both) => maySelect(table, both, role.databaseRole))
    .flat();
}

/** The relations to the rows that go with a row of this table, each with whether those are a junction's. */
function waysDown(table: Table): [ColumnsRelation, boolean][] {
  const toLinks = junctionsOf(table).map(({ junction, near }) => columnsRelation(table, junction, near));
  const children = (table.bin?.cascadesTo ?? []).filter((child) => !toLinks.some((other) => isSameRoute(other, child)));
  const links = toLinks.filter((one, index) => toLinks.findIndex((other) => isSameRoute(other, one)) === index);
  return [...links, ...children].map((relation) => [relation, links.includes(relation)]);
}

const columnsNeeded = (planner: Planner, table: Table): Column[] => [
  ...treeColumns(planner, table),
  ...waysDown(table).flatMap(([relation]) => parentColumns(relation)),
];

/** It finds every row below, whatever the role may see, since one that stayed would be left without its parent. */
function planBelow(planning: WritePlanning, root: Table, path: Path): Below {
  const { planner } = planning;
  const owner = planner.unrestricted();
  const goingAlong = reachableFrom(root, (table) => waysDown(table).map(([{ target }]) => target));
  const planned = new Map([...goingAlong].map((table) => [table, [] as Below[number][]]));

  for (const [table, below] of planned) {
    for (const [relation, isJunction] of waysDown(table)) {
      const { target } = relation;
      const rows = byRelation(owner, relation, [], path, { actions: [], trashed: 'include' });
      const access = planner.view.accessTo(target);
      const isSecret = isJunction && hidesLink(planner, table, relation);
      const mayRemove =
        access && !isSecret && mayWriteTo(access) && target.transactional && mayUse(planning, access, 'remove')
          ? ruleCondition(
              planner,
              { ...rows.scope, access },
              { actions: ['remove'], trashed: 'include', goingAlong },
              path,
            )
          : FALSE;
      const junctionLink = isJunction ? relatedColumns(relation) : undefined;
      const extra = [flag(mayRemove), flag(trashCondition(rows.scope, undefined))];
      const find = finderOf(owner, rows, 'remove', [...columnsNeeded(planner, target), ...(junctionLink ?? [])], {
        extra,
      });
      below.push({ link: parentColumns(relation), find, junctionLink, below: planned.get(target) ?? [] });
    }
  }
  return planned.get(root) ?? [];
}

/** `cascadePath` is the place of `"cascade": true`, if the write has that. */
export function planRemove(planning: WritePlanning, { table, rows, find }: Selection, cascadePath?: Path): RemovePlan {
  const { planner } = planning;
  if (!cascadePath) return { action: 'remove', rows, find: find(treeColumns(planner, table)) };
  return {
    action: 'remove',
    rows,
    find: find(columnsNeeded(planner, table)),
    below: planBelow(planning, table, cascadePath),
  };
}

/** Whether `"cascade": true` would take the rows of that table along. */
export const goesWithCascade = (table: Table, referrer: Table): boolean =>
  waysDown(table).some(([{ target }]) => target === referrer);
