// The plan of one verb of a nested write, for all the rows that hold it.
import type { TableAccess } from '../../access/view.js';
import { type Column, type JunctionRelation, maySelect } from '../../catalog/catalog.js';
import { CosmicError, type Path, quoted } from '../../errors.js';
import type { NestedVerb } from '../../language/keys.js';
import { ALREADY_REACHED, binOf, openTable, type Use } from '../open-table.js';
import { parentColumns } from '../reach.js';
import { requireGrant } from '../refusals.js';
import { PENDING } from '../slots.js';
import { atOnce } from '../../turns.js';
import { byId, byRelation, byStoredKey, type FinderFor, finderFor, finderOf, type Lock } from './finders.js';
import { allOf, holderOf, junctionColumns, linkValues, relatedColumns } from './link-columns.js';
import { type Given, parseIds } from './parse-rows.js';
import { planRemove, planTrash, type Selection } from './plan-bin.js';
import { planAdd, planFix, type Site } from './plan-changes.js';
import { planSaving, rowCompleter } from './plan-save.js';
import { checkWritable, requireKey, type WritePlanning } from './planning.js';
import type { Finder, GivenRow, JunctionPlan, NestedWrite, Values, WritableRelation } from './write-plan.js';

interface Batch extends Site {
  readonly planning: WritePlanning;
  readonly relation: WritableRelation;
  readonly items: readonly Given[];
}

function junctionAccess({ planning, path }: Batch, relation: JunctionRelation): TableAccess {
  const access = planning.planner.accessTo(relation.junction);
  checkWritable(access, path);
  return access;
}

function junctionFinder(batch: Batch, relation: JunctionRelation, use: Use, lock: Lock): Finder {
  const { planner } = batch.planning;
  const columns = junctionColumns(relation);
  return finderOf(
    planner,
    byStoredKey(planner, openTable(planner, junctionAccess(batch, relation), batch.path, use), columns),
    lock,
    columns,
  );
}

function pairingOf(batch: Batch): JunctionPlan | undefined {
  const { planning, relation, path, items } = batch;
  if (relation.kind !== 'junction') return undefined;
  const access = junctionAccess(batch, relation);
  const values = rowCompleter(planning, access, 'add', path)(allOf(junctionColumns(relation), PENDING), path);
  planning.tally.count('rowsWritten', items.length, path);
  const isReadable = maySelect(access.table, junctionColumns(relation), planning.planner.role.databaseRole);
  return {
    values,
    existing: isReadable ? junctionFinder(batch, relation, { actions: ['add'] }, 'none') : undefined,
    trashed:
      isReadable && access.table.bin && relation.unique
        ? junctionFinder(batch, relation, { actions: ['add'], trashed: 'only' }, 'none')
        : undefined,
    saving: planSaving(planning, access, 'add', [{ path, id: [], values }], [], path),
  };
}

function amongRelated({ planning: { planner }, access, relation, path }: Batch, use: Use, lock: Lock): FinderFor {
  if (lock !== 'none') checkWritable(access, path);
  return (columns, options) =>
    finderFor(
      planner,
      byRelation(planner, relation, requireKey(access, path), path, use),
      lock,
      path,
    )(columns, options);
}

function idsOf({ planning, access, items, path }: Batch): GivenRow[] {
  return parseIds(planning, access, requireKey(access, path), items);
}

/** Where the related rows hold the foreign key, linking or unlinking them is a `fix` of that key. */
function relinked(batch: Batch, values: Values): Pick<NestedWrite & { verb: 'link' }, 'rows' | 'saving'> {
  const { planning, access, path } = batch;
  checkWritable(access, path);
  const completed = rowCompleter(planning, access, 'fix', path)(values, path);
  const rows = idsOf(batch).map((row) => ({ ...row, values: completed }));
  planning.tally.count('rowsWritten', rows.length, path);
  return { rows, saving: planSaving(planning, access, 'fix', rows.slice(0, 1), [], path) };
}

function planLink(batch: Batch): NestedWrite {
  const { access, relation, path } = batch;
  const { planner } = batch.planning;
  const find = (use: Use, lock: Lock, columns?: readonly Column[]): Finder =>
    finderOf(planner, byId(planner, openTable(planner, access, path, use), requireKey(access, path)), lock, columns);
  if (holderOf(relation) !== 'related') {
    return {
      verb: 'link',
      relation,
      rows: idsOf(batch),
      find: find({}, 'none', relatedColumns(relation)),
      pairing: pairingOf(batch),
    };
  }
  const { rows, saving } = relinked(batch, linkValues(relation));
  return { verb: 'link', relation, rows, saving, find: find({ actions: ['fix'] }, 'change', saving?.storedColumns) };
}

function checkNullable(columns: readonly Column[], path: Path): void {
  const required = columns.find((column) => !column.nullable);
  if (required)
    throw new CosmicError('invalid_value', `${quoted(required.name)} cannot be null, so the rows cannot be unlinked.`, {
      path,
    });
}

function planUnlink(batch: Batch): NestedWrite {
  const { relation, path } = batch;
  if (holderOf(relation) === 'related') {
    checkNullable(relatedColumns(relation), path);
    const { rows, saving } = relinked(batch, allOf(relatedColumns(relation), null));
    return {
      verb: 'unlink',
      relation,
      rows,
      saving,
      find: amongRelated(batch, { actions: ['fix'] }, 'change')(saving?.storedColumns ?? []),
    };
  }
  if (relation.kind === 'columns') checkNullable(parentColumns(relation), path);
  const pairs =
    relation.kind === 'junction' ? junctionFinder(batch, relation, { actions: ['remove'] }, 'remove') : undefined;
  return {
    verb: 'unlink',
    relation,
    rows: idsOf(batch),
    pairs,
    find: amongRelated(batch, ALREADY_REACHED, 'none')(relatedColumns(relation)),
  };
}

/** The related rows that the batch's ids name, fetched with the columns that link them. */
function selectRelated(batch: Batch, use: Use, lock: Lock): Required<Selection> {
  const find = amongRelated(batch, use, lock);
  return {
    table: batch.access.table,
    rows: idsOf(batch),
    find: (columns) => find([...columns, ...relatedColumns(batch.relation)]),
  };
}

export function planBatch(verb: NestedVerb, batch: Batch): NestedWrite {
  const { planning, access, relation, items, path } = batch;
  switch (verb) {
    case 'add': {
      const add = atOnce(
        planAdd(planning, batch, items, {
          filled: linkValues(relation),
          needed: holderOf(relation) === 'related' ? [] : relatedColumns(relation),
        }),
      );
      return { verb, relation, rows: add.rows, add, pairing: pairingOf(batch) };
    }
    case 'link':
      return planLink(batch);
    case 'unlink':
      return planUnlink(batch);
    case 'fix': {
      requireGrant(access, verb, path);
      const fix = atOnce(planFix(planning, batch, items, false, amongRelated(batch, { actions: [verb] }, 'change')));
      return { verb, relation, rows: fix.rows, fix };
    }
    case 'trash': {
      requireGrant(access, verb, path);
      binOf(access.table, path);
      const selection = selectRelated(batch, { actions: [verb] }, 'change');
      return { verb, relation, rows: selection.rows, trash: planTrash(planning.planner, selection, path) };
    }
    case 'remove': {
      requireGrant(access, verb, path);
      const selection = selectRelated(batch, { actions: [verb], trashed: 'include' }, verb);
      const pairs =
        relation.kind === 'junction' ? junctionFinder(batch, relation, { actions: [verb] }, verb) : undefined;
      return { verb, relation, rows: selection.rows, pairs, remove: planRemove(planning.planner, selection) };
    }
  }
}
