// Which relations a role sees of a table, and under which names.
import { isSameRoute, type Pair, type Relation, type Table } from './catalog.js';
import { compoundName } from './naming.js';
import {
  isJunction,
  type JunctionPath,
  junctionPaths,
  nameOfKey,
  seesKey,
  stemsOf,
  throughFunction,
  toChildren,
  toParent,
  type Visibility,
} from './relations.js';

/** Relations by name. A name with more than one relation is ambiguous. */
export interface NamedRelations extends ReadonlyMap<string, readonly Relation[]> {
  /** The long names of relations that have a short one too. They work, and are not offered. */
  readonly spare: ReadonlySet<string>;
}

function seesRelation(table: Table, relation: Relation, visibility: Visibility): boolean {
  const seesPairs = (own: Table, related: Table, pairs: readonly Pair[]): boolean =>
    pairs.every((pair) => visibility.seesColumn(own, pair.own) && visibility.seesColumn(related, pair.related));
  switch (relation.kind) {
    case 'columns':
      return (
        seesPairs(table, relation.target, relation.pairs) &&
        [...(relation.match?.keys() ?? [])].every((column) => visibility.seesColumn(relation.target, column))
      );
    case 'junction':
      return (
        seesPairs(table, relation.junction, relation.near) &&
        seesPairs(relation.junction, relation.target, relation.far)
      );
    case 'array':
      return seesPairs(table, relation.target, [relation]);
    case 'polymorphic':
      return visibility.seesColumn(table, relation.typeColumn) && visibility.seesColumn(table, relation.idColumn);
    case 'json':
    case 'remote':
      return visibility.seesColumn(table, relation.own);
    case 'function':
      return (
        relation.source.key.every((column) => visibility.seesColumn(table, column)) &&
        [...relation.target.columns.values()].some((column) => visibility.seesColumn(relation.target, column))
      );
  }
}

function withVisibleCases(table: Table, relation: Relation, visibility: Visibility): Relation[] {
  if (relation.kind !== 'polymorphic') return [relation];
  const cases = relation.cases.filter((option) => seesRelation(table, option.relation, visibility));
  return cases.length ? [{ ...relation, cases }] : [];
}

type NamingRule = readonly (readonly [string | undefined, Relation])[];

/** A junction that links a table to itself gives two relations. Each is named after the column for its target. */
function junctionRules(table: Table, paths: readonly JunctionPath[]): NamingRule[] {
  return [
    paths.map(({ relation }) => [relation.target.name, relation]),
    paths
      .filter(({ relation }) => relation.target === table)
      .map(({ relation, farKey }) => [nameOfKey(farKey), relation]),
  ];
}

function ownRelations(table: Table, visibility: Visibility): NamedRelations {
  const parents = table.foreignKeys.filter((key) => seesKey(key, visibility));
  const children = table.referencedBy.filter((key) => seesKey(key, visibility));
  const junctions = junctionPaths(table, visibility).filter(({ relation }) => isJunction(table, relation));
  const compound = (...parts: string[]): string => compoundName(table.naming, parts);

  const declared = [...table.declaredRelations]
    .filter(([name, relation]) => visibility.seesDeclared(table, name) && seesRelation(table, relation, visibility))
    .filter(([, relation]) => relation.kind !== 'function' || visibility.mayPassRow(table, relation))
    .flatMap(([name, relation]) =>
      withVisibleCases(table, relation, visibility).map((visible) => [name, visible] as const),
    );
  // Names for relations that are not declared, in order of priority: the first rule that produces a name keeps it.
  const shortRules: NamingRule[] = [
    parents.map((key) => [nameOfKey(key), toParent(key)]),
    [
      ...parents.filter((key) => key.target !== table).map((key) => [key.target.name, toParent(key)] as const),
      ...children.map((key) => [key.table.name, toChildren(key)] as const),
    ],
    ...junctionRules(
      table,
      junctions.filter(({ relation }) => relation.unique),
    ),
    ...junctionRules(
      table,
      junctions.filter(({ relation }) => !relation.unique),
    ),
  ];
  const longRules: NamingRule[] = [
    children.map((key) => [compound(key.table.name, 'by', ...stemsOf(key)), toChildren(key)]),
    junctions.map(({ relation }) => [compound(relation.target.name, 'via', relation.junction.name), relation]),
    junctions.map(({ relation, farKey }) => [compound(...stemsOf(farKey), 'via', relation.junction.name), relation]),
    parents.map((key) => [compound(...stemsOf(key)), toParent(key)]),
  ];

  const named = new Map<string, Relation[]>(declared.map(([name, relation]) => [name, [relation]]));
  const spare = new Set<string>();
  for (const rule of [...shortRules, ...longRules]) {
    // A declared name stays reserved even if it is hidden from the role, so that it never means another relation.
    const taken = new Set([...named.keys(), ...table.declaredRelations.keys()]);
    const clear = longRules.includes(rule) ? [...named.values()].filter(({ length }) => length === 1).flat() : [];
    const routes = groupedByStart(clear);
    for (const [name, relation] of rule) {
      if (name === undefined || taken.has(name)) continue;
      named.set(name, [...(named.get(name) ?? []), relation]);
      if (routes.get(startOf(relation))?.some((other) => isSameRoute(other, relation))) spare.add(name);
    }
  }
  return Object.assign(named, { spare });
}

/** A function that returns a table's rows has that table's relations, under the names that its own leave free. */
export function relationsOf(table: Table, visibility: Visibility): NamedRelations {
  const own = ownRelations(table, visibility);
  const { rowsOf } = table;
  if (!rowsOf) return own;
  const inherited = ownRelations(rowsOf, throughFunction(table, visibility));
  // No grant on a target stands between a role and a remote service, so the role has to have that on the table.
  const isSeen = (relation: Relation): boolean =>
    seesRelation(table, relation, visibility) &&
    (relation.kind !== 'remote' || seesRelation(rowsOf, relation, visibility));
  const named = new Map(own);
  const spare = new Set(own.spare);
  for (const [name, relations] of inherited) {
    const seen = relations.filter(isSeen).flatMap((relation) => withVisibleCases(table, relation, visibility));
    if (!seen[0] || named.has(name) || table.declaredRelations.has(name)) continue;
    const isRoute = ([other, ...rivals]: readonly Relation[]): boolean =>
      other !== undefined && !rivals.length && isSameRoute(other, seen[0] as Relation);
    if (inherited.spare.has(name) && [...named.values()].some(isRoute)) spare.add(name);
    named.set(name, seen);
  }
  return Object.assign(named, { spare });
}

/** The first table on a relation's way. A table of users may have thousands of relations, too many to compare in pairs. */
function startOf(relation: Relation): Table | undefined {
  if (relation.kind === 'junction') return relation.junction;
  return relation.kind === 'columns' && !relation.match?.size ? relation.target : undefined;
}

function groupedByStart(relations: readonly Relation[]): Map<Table | undefined, Relation[]> {
  const groups = new Map<Table | undefined, Relation[]>();
  for (const relation of relations) groups.set(startOf(relation), [...(groups.get(startOf(relation)) ?? []), relation]);
  return groups;
}

/** The names to show in hints and descriptions. */
export const offeredNames = (named: NamedRelations): string[] =>
  [...named.keys()].filter((name) => !named.spare.has(name));
