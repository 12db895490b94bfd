// The entries of `with` and `maybeWith`, resolved to what the planner needs of any kind of relation.
import type { TableAccess } from '../../access/view.js';
import type { Column, PolymorphicRelation, RemoteRelation, TableRelation } from '../../catalog/catalog.js';
import { type Path, quoted } from '../../errors.js';
import { entriesOf, keysOf } from '../../language/json-value.js';
import { relationUnder } from '../find-relation.js';
import type { LiftedRead } from '../lift.js';
import { shownValues } from '../masks.js';
import { checkedTrashed } from '../open-table.js';
import type { Planner } from '../planner.js';
import { compare, constant, type Expression } from '../query.js';
import { forEachKey, type Keys, reach, readableParentColumns } from '../reach.js';
import { invalid, shownColumn, requireGrant, unknownTable } from '../refusals.js';
import type { Opened, Scope } from '../scope.js';
import { recursiveRelation, walkFrom } from './recursion.js';

/** A way from a parent to the rows of one table, with what to read of them. */
export interface Link {
  readonly key: string;
  readonly read: LiftedRead;
  readonly path: Path;
  readonly relation: TableRelation;
  readonly target: TableAccess;
  /** The parent's columns that `parentValues` uses. */
  readonly needs: readonly Column[];
  parentValues(parent: Scope): Expression[];
  /** The rows of many parents, by their `parentValues`. */
  rowsOf(keys: Keys): Opened;
}

export type Related = { readonly key: string; readonly path: Path; readonly required: boolean } & (
  | { readonly kind: 'links'; readonly links: readonly Link[]; readonly isPolymorphic: boolean }
  | { readonly kind: 'remote'; readonly relation: RemoteRelation }
);

function tableLink(
  planner: Planner,
  parent: TableAccess,
  key: string,
  relation: TableRelation,
  read: LiftedRead,
  path: Path,
): Link {
  if (read.cases) throw invalid('Only a polymorphic relation takes "cases".', [...path, 'cases']);
  const target = planner.accessTo(relation.target);
  requireGrant(target, 'read', path);
  const trashed = checkedTrashed(target, read.trashed, path);
  const linkColumns = readableParentColumns(parent, relation, path);
  const tree = read.recursive ? recursiveRelation(parent, relation, [...path, 'recursive']) : undefined;
  const needs = tree ? parent.table.key : linkColumns;
  const maxDepth = typeof read.recursive === 'number' ? read.recursive : undefined;
  return {
    key,
    read,
    path,
    relation,
    target,
    needs,
    parentValues: (scope) => shownValues(planner, scope, needs, path),
    rowsOf: (keys) =>
      tree
        ? walkFrom(planner, tree, keys, maxDepth, trashed, path)
        : forEachKey(keys, reach(planner, relation, keys.values, path, { trashed })),
  };
}

function refuseKeysBeyond(allowed: readonly string[], read: LiftedRead, what: string, path: Path): void {
  const other = keysOf(read).find((key) => !allowed.includes(key));
  if (other !== undefined) throw invalid(`${what} takes no ${quoted(other)}.`, [...path, other]);
}

/** Each case is planned as an ordinary relation, whose foreign key counts as null in rows of another type. */
function polymorphicLinks(
  planner: Planner,
  parent: TableAccess,
  key: string,
  relation: PolymorphicRelation,
  read: LiftedRead,
  path: Path,
): Link[] {
  refuseKeysBeyond(['from', 'cases'], read, 'A polymorphic relation', path);
  const typeColumn = shownColumn(parent, relation.typeColumn.name, path);
  const readable = relation.cases.filter((option) => planner.accessTo(option.relation.target).grants.read);
  const options = new Map(readable.map((option) => [option.relation.target.name, option]));
  const cases = read.cases
    ? entriesOf(read.cases)
    : [...options.keys()].map((name): [string, LiftedRead] => [name, {}]);
  return cases.map(([name, caseRead]) => {
    const place = [...path, 'cases', name];
    const option = options.get(name);
    if (!option) throw unknownTable(name, options.keys(), place);
    refuseKeysBeyond(['include', 'exclude', 'where', 'with', 'maybeWith', 'trashed'], caseRead, 'A case', place);
    const link = tableLink(planner, parent, key, option.relation, caseRead, place);
    const parentValues = (scope: Scope): Expression[] => {
      const [storedType] = shownValues(planner, scope, [typeColumn], place) as [Expression];
      const isCase = compare(storedType, '=', constant(option.storedType, typeColumn.type));
      return link.parentValues(scope).map((id) => ({ kind: 'case', cases: [[isCase, id]], type: id.type }));
    };
    return { ...link, needs: [typeColumn, ...link.needs], parentValues };
  });
}

export function relatedOf(
  planner: Planner,
  parent: TableAccess,
  parentKey: string,
  read: LiftedRead,
  path: Path,
): Related[] {
  const sides = keysOf(read).filter((side) => side === 'with' || side === 'maybeWith');
  return sides.flatMap((side) =>
    entriesOf(read[side] ?? {}).map(([key, inner]): Related => {
      const place = [...path, side, key];
      const base = { key, path: place, required: side === 'with' };
      const relation = relationUnder(planner, parent, parentKey, key, inner, place);
      if (relation.kind === 'polymorphic') {
        return {
          ...base,
          kind: 'links',
          isPolymorphic: true,
          links: polymorphicLinks(planner, parent, key, relation, inner, place),
        };
      }
      if (relation.kind !== 'remote') {
        return {
          ...base,
          kind: 'links',
          isPolymorphic: false,
          links: [tableLink(planner, parent, key, relation, inner, place)],
        };
      }
      refuseKeysBeyond(['from'], inner, 'A remote relation', place);
      if (base.required)
        throw invalid(
          'A remote relation is fetched after its parents, so it cannot drop any.',
          place,
          'Use "maybeWith".',
        );
      return { ...base, kind: 'remote', relation };
    }),
  );
}
