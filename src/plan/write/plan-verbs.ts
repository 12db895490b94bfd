// The plan of one verb of a nested write, for all the rows that hold it.
import type { Column } from '../../catalog/catalog.js';
import { CosmicError, type Path, quoted } from '../../errors.js';
import type { NestedVerb } from '../../language/keys.js';
import { atOnce } from '../../turns.js';
import { ALREADY_REACHED, binOf, openTable, type Use } from '../open-table.js';
import { parentColumns } from '../reach.js';
import { requireGrant } from '../refusals.js';
import { PENDING } from '../slots.js';
import { byId, byRelation, type FinderFor, finderFor, finderOf, type Lock } from './finders.js';
import { allOf, holderOf, linkValues, relatedColumns } from './link-columns.js';
import { type Given, parseIds } from './parse-rows.js';
import { planTrash, type Selection } from './plan-bin.js';
import { planAdd, planFix, type Site } from './plan-changes.js';
import { pairingOf, removingPairs, unlinkingPairs } from './plan-pairs.js';
import { planRemove } from './plan-remove.js';
import { planSaving, rowCompleter } from './plan-save.js';
import { checkWritable, requireKey, type WritePlanning } from './planning.js';
import type { Finder, GivenRow, NestedWrite, Values, WritableRelation } from './write-plan.js';

export interface Batch extends Site {
  readonly planning: WritePlanning;
  readonly relation: WritableRelation;
  readonly items: readonly Given[];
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

function planLink(batch: Batch): NestedWrite & { verb: 'link' } {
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

export function cannotUnlink({ name }: Column, path: Path): CosmicError {
  return new CosmicError('invalid_value', `${quoted(name)} cannot be null, so the rows cannot be unlinked.`, { path });
}

export function checkNullable(columns: readonly Column[], path: Path): void {
  const required = columns.find((column) => !column.nullable);
  if (required) throw cannotUnlink(required, path);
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
  const pairs = relation.kind === 'junction' ? unlinkingPairs(batch, relation) : undefined;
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

/** `holders` are the values of `set`, and `items` the ids in them. A new row has nothing to unlink. */
export function planSet(batch: Batch, holders: readonly Given[], mayBeStored: boolean): NestedWrite {
  const { planning, access, relation } = batch;
  const { planner } = planning;
  const { rows, ...link } = planLink(batch);
  const withValues = (values: Values): GivenRow[] =>
    holders.map(({ path, owner }) => ({ path, owner, id: [], values }));
  if (!mayBeStored) return { verb: 'set', relation, rows, link, holders: withValues(new Map()) };

  const { path } = batch;
  const columns = relatedColumns(relation);
  const kept = amongRelated(batch, {}, 'none')([]);
  if (relation.kind === 'junction') {
    const find = finderOf(planner, byRelation(planner, relation, [], path, { mayRepeat: true }), 'none', columns);
    const unlink = { find, kept, pairs: unlinkingPairs(batch, relation) };
    return { verb: 'set', relation, rows, link, unlink, holders: withValues(new Map()) };
  }
  const required = columns.find((column) => !column.nullable);
  // Whether any row will be unlinked is not known yet, so only a stored one is checked against the table's schema.
  const values = required
    ? new Map()
    : rowCompleter({ ...planning, failures: [] }, access, 'fix', path)(allOf(columns, null), path);
  const saving = planSaving(planning, access, 'fix', [{ path, id: [], values: allOf(columns, PENDING) }], [], path);
  const others = byRelation(planner, relation, [], path, { actions: ['fix', 'read'] });
  const find = finderOf(planner, others, 'change', saving.storedColumns);
  return { verb: 'set', relation, rows, link, unlink: { find, kept, saving, required }, holders: withValues(values) };
}

export function planBatch(verb: Exclude<NestedVerb, 'set'>, batch: Batch): NestedWrite {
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
      return { verb, relation, rows: selection.rows, trash: planTrash(planning, selection, path) };
    }
    case 'remove': {
      requireGrant(access, verb, path);
      const selection = selectRelated(batch, { actions: [verb], trashed: 'include' }, verb);
      const pairs = relation.kind === 'junction' ? removingPairs(batch, relation) : undefined;
      return { verb, relation, rows: selection.rows, pairs, remove: planRemove(planning, selection) };
    }
  }
}
