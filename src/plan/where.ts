import { isSameRoute, type TableRelation } from '../catalog/catalog.js';
import type { Path } from '../errors.js';
import type { Steps, Where } from '../language/document.js';
import { entriesOf } from '../language/json-value.js';
import { failsOnNull, planComparison } from './comparison.js';
import { findTableRelation } from './find-relation.js';
import type { LiftedComparison } from './lift.js';
import { isUnmasked } from './masks.js';
import { trashCondition } from './open-table.js';
import type { Planner } from './planner.js';
import { and, compare, type Condition, exists, type Expression, narrowed, not, notTrue, or } from './query.js';
import { reachFrom } from './reach.js';
import { expressionOf } from './read/expressions.js';
import { pathTerm } from './read/paths.js';
import type { Term } from './read/terms.js';
import type { Opened, Scope } from './scope.js';

/** Resolves a name in a filter. `having` passes one, so that it can refer to outputs. */
export type Resolve = (steps: Steps, path: Path) => Term;

interface Filtering {
  readonly planner: Planner;
  readonly scope: Scope;
  readonly resolve: Resolve;
  /** Whether it is all the same if the filter is false or unknown, as it is unless `$not` stands around it. */
  readonly mustHold: boolean;
}

/** A comparison that has to hold, and never does for null. */
interface Demand {
  readonly term: Term;
  test(subject: Expression): Condition;
}

/**
 * Opens the related rows for `$some`, `$none`, `$every` or a path. Trashed rows are normally left out. But a row rule that
 * checks a trashed row also sees the related rows that the same cascade trashed, which have the same timestamp.
 * Otherwise a rule such as "the comment's task is mine" would let nobody restore them.
 */
export function relatedRows(planner: Planner, scope: Scope, relation: TableRelation, path: Path): Opened {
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

/**
 * A demand on a parent's value is one that the parent exists and meets it, and one on a masked value is one that the
 * mask lets it through. In those forms it tests the bare column, whose index can then find the rows.
 */
function allMet(planner: Planner, scope: Scope, demands: readonly Demand[]): Condition {
  const ofParents = new Map<TableRelation, Demand[]>();
  const own = demands.flatMap((demand): Condition[] => {
    const { term } = demand;
    const isHeld = scope.computed?.(term) !== undefined;
    if (term.kind === 'masked' && !scope.isGrouped)
      return [isUnmasked(planner, scope, term.mask), allMet(planner, scope, [{ ...demand, term: term.of }])];
    if (term.kind !== 'parent' || isHeld) return [demand.test(expressionOf(planner, scope, term))];
    ofParents.set(term.relation, [...(ofParents.get(term.relation) ?? []), { ...demand, term: term.of }]);
    return [];
  });
  const parents = [...ofParents].map(([relation, inner]) => {
    const related = relatedRows(planner, scope, relation, inner[0]?.term.path ?? []);
    const isMet = exists(narrowed(related, allMet(planner, related.scope, inner)));
    return isMet.kind === 'exists' ? { ...isMet, isOfParent: true } : isMet;
  });
  return and(...own, ...parents);
}

function planFilter(filtering: Filtering, where: Where, path: Path): Condition {
  const { planner, scope, resolve, mustHold } = filtering;
  const inner = (value: unknown, place: Path): Condition => planFilter(filtering, value as Where, place);
  const columnAt = (steps: Steps, place: Path): Expression => expressionOf(planner, scope, resolve(steps, place));
  // Those on one parent share a subquery, so they are planned together.
  const onParents: Demand[] = [];

  const comparison = (key: string, lifted: LiftedComparison, place: Path): Condition[] => {
    const term = resolve(key, place);
    const test = (subject: Expression): Condition =>
      planComparison({ planner, subject, path: place, columnAt, mustHold }, lifted);
    if (!mustHold || !failsOnNull(lifted)) return [test(expressionOf(planner, scope, term))];
    if (term.kind !== 'parent') return [allMet(planner, scope, [{ term, test }])];
    onParents.push({ term, test });
    return [];
  };

  const conditions = (key: string, value: unknown, place: Path): Condition[] => {
    switch (key) {
      case 'or':
        return [];
      case 'true':
        return [{ kind: 'explicitTrue' }];
      case '$not':
        return [not(planFilter({ ...filtering, mustHold: false }, value as Where, place))];
      case '$all':
      case '$any':
        return [
          (key === '$all' ? and : or)(...(value as Where[]).map((item, index) => inner(item, [...place, index]))),
        ];
      case '$some':
      case '$none':
      case '$every':
        return [
          and(
            ...entriesOf(value as Record<string, Where>).map(([name, filter]) =>
              relationFilter(planner, scope, key, name, filter, [...place, name]),
            ),
          ),
        ];
      default:
        return comparison(key, value as LiftedComparison, place);
    }
  };

  const entries = entriesOf(where);
  const own = entries.flatMap(([key, value]) => conditions(key, value, [...path, key]));
  const siblings = and(...own, allMet(planner, scope, onParents));
  if (where.or === undefined) return siblings;
  const alternative = inner(where.or, [...path, 'or']);
  return entries.length > 1 ? or(siblings, alternative) : alternative;
}

/** Plans a filter. `where` must have been through `Lifter` already. */
export function planWhere(planner: Planner, scope: Scope, where: Where, path: Path, resolve?: Resolve): Condition {
  const inTable: Resolve = (steps, place) =>
    pathTerm(planner, scope.access, steps, place, ({ relation }) => ({ $some: { [relation]: {} } }));
  return planFilter({ planner, scope, resolve: resolve ?? inTable, mustHold: true }, where, path);
}
