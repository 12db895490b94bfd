import { isSameRoute, type TableRelation } from '../catalog/catalog.js';
import type { Path } from '../errors.js';
import type { Where } from '../language/document.js';
import { entriesOf } from '../language/json-value.js';
import { planComparison } from './comparison.js';
import { findTableRelation } from './find-relation.js';
import type { LiftedComparison } from './lift.js';
import { trashCondition } from './open-table.js';
import type { Planner } from './planner.js';
import { and, compare, type Condition, exists, type Expression, narrowed, not, notTrue, or } from './query.js';
import { reachFrom } from './reach.js';
import { readableColumn } from './refusals.js';
import type { Opened, Scope } from './scope.js';

/** Resolves a name in a filter to an expression. `having` passes one, so that it can refer to outputs. */
export type SubjectOf = (name: string, path: Path) => Expression;

/**
 * Opens the related rows for `$some`, `$none` or `$every`. Trashed rows are normally left out. But a row rule that
 * checks a trashed row also sees the related rows that the same cascade trashed, which have the same timestamp.
 * Otherwise a rule such as "the comment's task is mine" would let nobody restore them.
 */
function relatedRows(planner: Planner, scope: Scope, relation: TableRelation, path: Path): Opened {
  const [own, far] = [scope.access.table.bin, relation.target.bin];
  const goesAlong = planner.ruleForBin?.goingAlong?.has(relation.target);
  if (goesAlong && relation.kind === 'columns' && relation.holder === 'own')
    return reachFrom(planner, scope, relation, path, { trashed: 'include' });
  if (
    !planner.ruleForBin ||
    !own ||
    !far ||
    ![...own.cascadesTo, ...own.cascadesFrom].some((other) => isSameRoute(other, relation))
  ) {
    return reachFrom(planner, scope, relation, path, { mayRepeat: true });
  }
  const related = reachFrom(planner, scope, relation, path, { trashed: 'include' });
  const stamp = related.scope.column(far.column, path);
  return narrowed(
    related,
    or(trashCondition(related.scope, undefined), compare(stamp, '=', scope.column(own.column, path))),
  );
}

function relationFilter(
  planner: Planner,
  scope: Scope,
  quantifier: string,
  name: string,
  where: Where,
  path: Path,
): Condition {
  const related = relatedRows(planner, scope, findTableRelation(planner, scope.access, name, path), path);
  const met = planWhere(planner, related.scope, where, path);
  if (quantifier === '$every') return not(exists(narrowed(related, notTrue(met))));
  const some = exists(narrowed(related, met));
  return quantifier === '$some' ? some : not(some);
}

/** Plans a filter. `where` must have been through `Lifter` already. */
export function planWhere(planner: Planner, scope: Scope, where: Where, path: Path, subjectOf?: SubjectOf): Condition {
  const inner = (value: unknown, place: Path): Condition => planWhere(planner, scope, value as Where, place, subjectOf);

  const condition = (key: string, value: unknown, place: Path): Condition => {
    switch (key) {
      case 'true':
        return { kind: 'explicitTrue' };
      case '$not':
        return not(inner(value, place));
      case '$all':
      case '$any':
        return (key === '$all' ? and : or)(...(value as Where[]).map((item, index) => inner(item, [...place, index])));
      case '$some':
      case '$none':
      case '$every':
        return and(
          ...entriesOf(value as Record<string, Where>).map(([name, filter]) =>
            relationFilter(planner, scope, key, name, filter, [...place, name]),
          ),
        );
      default: {
        if (!subjectOf)
          planner.refuseRelationAsColumn(scope.access, key, place, (relation) => ({ $some: { [relation]: {} } }));
        const subject = subjectOf?.(key, place) ?? scope.column(readableColumn(scope.access, key, place), place);
        return planComparison(planner, subject, value as LiftedComparison, place);
      }
    }
  };

  const siblings = entriesOf(where).flatMap(([key, value]) =>
    key === 'or' ? [] : [condition(key, value, [...path, key])],
  );
  if (where.or === undefined) return and(...siblings);
  const alternative = inner(where.or, [...path, 'or']);
  return siblings.length ? or(and(...siblings), alternative) : alternative;
}
