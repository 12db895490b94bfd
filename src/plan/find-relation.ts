import type { TableAccess } from '../access/view.js';
import { leadsToOneTable, type Relation, type TableRelation } from '../catalog/catalog.js';
import { offeredNames } from '../catalog/relation-names.js';
import { canJoin, columnsRelation, relationsThrough } from '../catalog/relations.js';
import { CosmicError, type Path, quoted } from '../errors.js';
import type { RelatedRead } from '../language/document.js';
import { entriesOf } from '../language/json-value.js';
import { didYouMean } from '../language/suggest.js';
import { kindAsStored } from '../values/column-type.js';
import type { Planner } from './planner.js';
import { invalid, shownColumn, requireGrant, unsupported } from './refusals.js';
import { hintToChoose, hintToJoin, type RelationPlace } from './relation-hints.js';

export function ambiguous(
  planner: Planner,
  access: TableAccess,
  what: string,
  choices: readonly Relation[],
  path: Path,
  place: RelationPlace = 'byName',
): CosmicError {
  return new CosmicError('ambiguous_relation', `${quoted(access.table.name)} has several ${what}.`, {
    path,
    hint: hintToChoose(planner.view, access, choices, place),
  });
}

export function findRelation(
  planner: Planner,
  access: TableAccess,
  name: string,
  path: Path,
  place: RelationPlace = 'byName',
): Relation {
  const { view } = planner;
  const named = view.relationsOf(access.table);
  const [relation, ...others] = named.get(name) ?? [];
  if (relation && others.length)
    throw ambiguous(planner, access, `relations to ${quoted(name)}`, [relation, ...others], path, place);
  if (relation) return relation;
  const target = view.tables.get(name)?.table;
  throw new CosmicError('unknown_relation', `${quoted(access.table.name)} has no relation ${quoted(name)}.`, {
    path,
    hint: target
      ? hintToJoin(view, access, target, place)
      : (didYouMean(name, offeredNames(named)) ?? didYouMean(name, named.spare)),
  });
}

export function findTableRelation(planner: Planner, access: TableAccess, name: string, path: Path): TableRelation {
  const relation = findRelation(planner, access, name, path);
  if (leadsToOneTable(relation)) return relation;
  throw unsupported(`A ${relation.kind} relation cannot be filtered by, ordered by or aggregated.`, path);
}

/**
 * Finds the target table of a relation that is written with `on` or `through`. `name` is a table's name or, failing
 * that, the name of a relation whose target is meant.
 */
function targetNamed(planner: Planner, access: TableAccess, name: string, path: Path): TableAccess {
  const [relation] = planner.view.tables.has(name) ? [] : (planner.view.relationsOf(access.table).get(name) ?? []);
  const target =
    relation && leadsToOneTable(relation) && relation.kind !== 'json'
      ? planner.accessTo(relation.target)
      : planner.tableNamed(name, path);
  if (target.table.kind === 'function') throw unsupported('A function cannot be the far side of a relation.', path);
  requireGrant(target, 'read', path);
  return target;
}

function relationOn(
  access: TableAccess,
  target: TableAccess,
  on: NonNullable<RelatedRead['on']>,
  parentKey: string,
  path: Path,
): Relation {
  const pairs = entriesOf(on).map(([name, [level, ownName]]) => {
    const place = [...path, name];
    if (level !== parentKey && level !== access.table.name) {
      throw invalid(
        `${quoted(level)} is not the enclosing level.`,
        [...place, 0],
        `Did you mean ${quoted(parentKey)}?`,
      );
    }
    const [related, own] = [shownColumn(target, name, place), shownColumn(access, ownName, [...place, 1])];
    if (!canJoin(own.type, related.type))
      throw invalid(
        `A column of the type ${kindAsStored(own.type)} cannot be joined with this one of the type ${kindAsStored(related.type)}.`,
        place,
      );
    return { own, related };
  });
  return columnsRelation(access.table, target.table, pairs);
}

/** Resolves one entry of `with` or `maybeWith` to a relation. */
export function relationUnder(
  planner: Planner,
  access: TableAccess,
  parentKey: string,
  key: string,
  { from, on, through }: Pick<RelatedRead, 'from' | 'on' | 'through'>,
  path: Path,
): Relation {
  const [name, namePath] = from === undefined ? [key, path] : [from, [...path, 'from']];
  if (on) return relationOn(access, targetNamed(planner, access, name, namePath), on, parentKey, [...path, 'on']);
  if (through === undefined) return findRelation(planner, access, name, namePath, 'with');

  const place = [...path, 'through'];
  const junction = planner.tableNamed(through, place).table;
  const target = targetNamed(planner, access, name, namePath).table;
  const [relation, ...others] = relationsThrough(access.table, junction, target, planner.view);
  if (relation && others.length)
    throw ambiguous(planner, access, `ways through ${quoted(through)}`, [relation, ...others], place, 'with');
  if (relation) return relation;
  throw new CosmicError(
    'unknown_relation',
    `${quoted(through)} does not join ${quoted(access.table.name)} with ${quoted(target.name)}.`,
    { path: place },
  );
}
