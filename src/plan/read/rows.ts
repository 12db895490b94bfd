// Decides which rows a level of a read has: its `where`, its required relations (`with`), its groups and its `having`.
import type { TableAccess } from '../../access/view.js';
import type { Path } from '../../errors.js';
import { keysOf } from '../../language/json-value.js';
import type { LiftedRead } from '../lift.js';
import { ALREADY_REACHED, openTable } from '../open-table.js';
import type { Planner } from '../planner.js';
import { allSame, columnOf, type Condition, exists, narrowed, not, or } from '../query.js';
import { type Keys, reach, reachFrom } from '../reach.js';
import { invalid, unsupported } from '../refusals.js';
import type { Opened, Scope } from '../scope.js';
import { planWhere, type Resolve } from '../where.js';
import { grouped, groupedByKey } from './grouping.js';
import { type Link, type Related, relatedOf } from './links.js';
import { countingReferences, groupTerms, type Outputs, planOutputs, termNamed } from './outputs.js';
import { withSearch } from './search.js';
import { hasAggregate, type Term } from './terms.js';

/** A level of a read, with its names resolved. */
export interface Reading {
  readonly read: LiftedRead;
  readonly path: Path;
  readonly outputs: Outputs;
  readonly related: readonly Related[];
  readonly groups: readonly Term[];
  /** `byKey` means that the groups include the primary key, so each group is one row of the table. */
  readonly grouping: 'none' | 'byKey' | 'groups';
}

export function readingOf(planner: Planner, access: TableAccess, key: string, read: LiftedRead, path: Path): Reading {
  const asked = planOutputs(planner, access, read, path);
  const named = groupTerms(planner, access, asked, read.groupBy ?? [], [...path, 'groupBy']);
  const aggregates = named.length > 0 || [...asked.values()].some(hasAggregate);
  if (read.distinct && (aggregates || !asked.size)) {
    throw invalid('"distinct" needs columns, and goes with neither "groupBy" nor an aggregate.', [...path, 'distinct']);
  }
  const groups = read.distinct ? [...asked.values()] : named;
  const { key: primaryKey } = access.table;
  const isByKey =
    primaryKey.length > 0 &&
    access.table.kind !== 'function' &&
    primaryKey.every((column) => groups.some((term) => term.kind === 'column' && term.column === column));
  return {
    read,
    path,
    outputs: countingReferences(planner, access, asked, named),
    related: relatedOf(planner, access, key, read, path),
    groups: read.distinct && isByKey ? [] : groups,
    grouping: isByKey ? 'byKey' : aggregates || read.distinct ? 'groups' : 'none',
  };
}

export const readingOfLink = (planner: Planner, link: Link): Reading =>
  readingOf(planner, link.target, link.key, link.read, link.path);

/**
 * A derived table of the join values of all parents that pass the parent's own `where`. It serves relation filters that
 * cannot be written as a correlated subquery: `having`, and a filtered `recursive`.
 */
function keysOfAllParents(planner: Planner, parent: Scope, { read, path }: Reading, link: Link): Keys {
  if (
    parent.access.table.kind === 'json' ||
    parent.access.table.kind === 'function' ||
    link.needs.some(({ type }) => type.kind === 'json')
  ) {
    throw unsupported('Under "with", this relation takes no "having".', link.path, 'Use "maybeWith".');
  }
  const table = openTable(planner, parent.access, link.path, ALREADY_REACHED);
  const all = narrowed(table, planWhere(planner, table.scope, read.where ?? {}, [...path, 'where']));
  const [alias, columns] = [planner.alias(), link.parentValues(all.scope)];
  const values = columns.map((column, index) => columnOf(alias, index, column));
  return {
    source: {
      kind: 'select',
      alias,
      select: { joins: all.joins, where: all.where, columns, groupedColumns: columns.length },
    },
    values,
    tags: values,
  };
}

/** The condition that a parent has at least one related row that passes the relation's filters. */
function hasMatch(planner: Planner, parent: Scope, parentReading: Reading, link: Link): Condition {
  const reading = readingOfLink(planner, link);
  const { recursive, having, trashed } = link.read;
  const isFiltered =
    trashed === 'only' ||
    trashed === 'top' ||
    keysOf(link.read).some((key) => key === 'where' || key === 'search' || key === 'with');
  if (having ?? (recursive && isFiltered)) {
    const { joins, where, tags } = planRows(
      planner,
      link.rowsOf(keysOfAllParents(planner, parent, parentReading, link)),
      reading,
    );
    return { kind: 'among', values: link.parentValues(parent), select: { joins, where, columns: tags } };
  }
  if (!recursive)
    return exists(
      filtered(planner, reach(planner, link.relation, link.parentValues(parent), link.path, { trashed }), reading),
    );
  const nearest = reachFrom(planner, parent, link.relation, link.path, { trashed });
  return exists(narrowed(nearest, not(allSame(nearest.identity, link.parentValues(parent)))));
}

/**
 * Applies a read's `where` and `search`, and drops the rows that lack a required relation (`with`). `isJoined` says
 * which of those relations need no condition here, because an inner join already enforces them.
 */
export function filtered(
  planner: Planner,
  opened: Opened,
  reading: Reading,
  isJoined?: (related: Related) => boolean,
): Opened {
  const { read, path, related } = reading;
  const { scope } = opened;
  const required = related.flatMap((entry) =>
    entry.kind === 'links' && entry.required && !isJoined?.(entry)
      ? [or(...entry.links.map((link) => hasMatch(planner, scope, reading, link)))]
      : [],
  );
  const found = read.search ? withSearch(planner, opened, read.search, [...path, 'search']) : opened;
  return narrowed(found, planWhere(planner, scope, read.where ?? {}, [...path, 'where']), ...required);
}

export interface RowOptions {
  readonly isJoined?: (related: Related) => boolean;
  /** Makes another table of the parents' keys, so that a parent without related rows still gets its totals. */
  readonly parents?: () => Keys;
}

export function planRows(
  planner: Planner,
  opened: Opened,
  reading: Reading,
  { isJoined, parents }: RowOptions = {},
): Opened {
  const { read, path, outputs, groups, grouping } = reading;
  let rows = filtered(planner, opened, reading, isJoined);
  if (read.having) rows = { ...rows, scope: { ...rows.scope, admitted: opened.where } };
  if (grouping === 'byKey') rows = groupedByKey(planner, rows, groups, path);
  if (grouping === 'groups') rows = grouped(planner, rows, groups, groups.length ? undefined : parents?.());
  if (!read.having) return rows;
  const { scope } = rows;
  const resolve: Resolve = (steps, place) => termNamed(planner, scope.access, outputs, steps, place);
  return narrowed(rows, planWhere(planner, scope, read.having, [...path, 'having'], resolve));
}
