// A filter by related rows can start from either end. If an index finds few related rows, it is quickest to start from
// those. If it finds many, it is quickest to go through the table in order and test each row until there are enough.
// Only the request's values tell which, so a probe counts them.
import { type Column, isUnique } from '../../catalog/catalog.js';
import { CASELESS_RANGES } from '../../values/like.js';
import {
  and,
  type Condition,
  from,
  number,
  partsOf,
  type Probe,
  type Rows,
  type Select,
  type SortKey,
  TRUE,
  unionOf,
} from '../query.js';
import { isCorrelated } from '../walk.js';
import { correlationOf } from './correlation.js';
import { columnIn, columnSoughtBy, fixedColumns, leadsIndex, rowIdOf, type Scanned, scannedAt } from './indexes.js';
import type { ShapeTraits } from './traits.js';

export const probeOf = ({ fewRows }: ShapeTraits, { joins, where }: Rows): Probe => ({
  select: { joins, where, columns: [], limit: 1, offset: number(fewRows) },
});

type Among = Condition & { kind: 'among' };

/** Whether some index leads from given values to the rows. */
export function isSought(rows: Rows): boolean {
  return rows.joins.some((join) => {
    const scanned = scannedAt(rows, join);
    if (!scanned) return join.source.kind === 'search';
    return scanned.conditions.some((part) => columnSoughtBy(scanned, part) ?? startingFromIndex(scanned, part));
  });
}

/** The rows of the table alone that meet a condition, under the same alias. */
function meeting({ table, alias }: Scanned, where: Condition): Rows {
  return { joins: [from({ kind: 'table', alias, table })], where };
}

/** `or` as a union, if an index serves each of its sides. */
function asUnion(scanned: Scanned, sides: readonly Condition[]): Among | undefined {
  const values = rowIdOf(scanned);
  const branches = sides.map((side) => meeting(scanned, side));
  if (!values.length || !branches.every((rows) => !isCorrelated(rows) && isSought(rows))) return undefined;
  const selects = branches.map((rows): Select => ({ ...fromIndexes(rows), columns: values }));
  return { kind: 'among', values, select: unionOf(selects) };
}

const MOST_SIDES = 8;
const sidesOf = (part: Condition): readonly Condition[] => (part.kind === 'or' ? part.of.flatMap(sidesOf) : [part]);
const hasSubquery = (side: Condition): boolean => partsOf(side).some(({ kind }) => kind === 'exists');

/**
 * The same condition as a list of values that the table's rows are looked up by. With `readsParents`, a path's filter
 * needs no index to make that list, since there are seldom more parents to read than rows.
 */
function startingFromIndex(scanned: Scanned, part: Condition, readsParents = false): Among | undefined {
  if (part.kind === 'among') return part;
  if (part.kind === 'or') {
    const sides = sidesOf(part);
    // The databases combine the indexes of plain conditions by themselves.
    return sides.length <= MOST_SIDES && sides.some(hasSubquery) ? asUnion(scanned, sides) : undefined;
  }
  const tie = part.kind === 'exists' ? correlationOf(part.rows, scanned.alias) : undefined;
  if (!tie || !leadsIndex(scanned, columnIn(scanned, tie.outer[0]))) return undefined;
  const rows = fromIndexes(tie.rows);
  const isQuick = isSought(rows) || (readsParents && part.kind === 'exists' && part.isOfParent);
  return isQuick ? { kind: 'among', values: tie.outer, select: { ...rows, columns: tie.inner } } : undefined;
}

/** For rows that are all wanted: every condition starts from its index, unless the rows are sought already. */
function fromIndexes(rows: Rows): Rows {
  const tables = rows.joins.flatMap((join) => scannedAt(rows, join) ?? []);
  if (tables.some((scanned) => scanned.conditions.some((part) => columnSoughtBy(scanned, part)))) return rows;
  const turned = (part: Condition): Condition =>
    tables.reduce<Among | undefined>((found, scanned) => found ?? startingFromIndex(scanned, part), undefined) ?? part;
  return { ...rows, where: and(...partsOf(rows.where).map(turned)) };
}

/** Marks the subqueries that an index serves for one row at a time. */
function rowByRow(part: Condition): Condition {
  if (part.kind === 'or' || part.kind === 'and') return { ...part, of: part.of.map(rowByRow) };
  if (part.kind === 'not') return { ...part, of: rowByRow(part.of) };
  return part.kind === 'exists' && part.rows.joins[0]?.isIndexed ? { ...part, rowByRow: true } : part;
}

/** The rows that meet conditions on one indexed column. A pattern that ignores case takes several ranges. */
function inRanges(scanned: Scanned, conditions: readonly Condition[]): Select {
  const columns = rowIdOf(scanned);
  const caseless = conditions.find((part) => part.kind === 'pattern' && part.style === 'ilike');
  if (caseless?.kind !== 'pattern') return { ...meeting(scanned, and(...conditions)), columns };
  const others = conditions.filter((part) => part !== caseless);
  const inRange = (_: unknown, range: number): Select => ({
    ...meeting(scanned, and({ ...caseless, range }, ...others)),
    columns,
  });
  return unionOf(Array.from({ length: CASELESS_RANGES }, inRange));
}

/** For a planner that would rather read the whole table in the order of an index than sort the few rows of a range. */
function withRangesFirst(
  traits: ShapeTraits,
  scanned: Scanned,
  parts: readonly Condition[],
  order: readonly SortKey[],
): Condition[] {
  const soughtBy = (part: Condition): Column | undefined =>
    part.kind === 'in' ? undefined : columnSoughtBy(scanned, part);
  const column = parts.map(soughtBy).find(Boolean);
  const conditions = parts.filter((part) => soughtBy(part) === column);
  const isServed = fixedColumns(scanned).some(
    (each) => each !== scanned.table.bin?.column && leadsIndex(scanned, each),
  );
  const isCaseless = conditions.some((part) => part.kind === 'pattern' && part.style === 'ilike');
  const hasRival = isCaseless || (order[0] !== undefined && column !== columnIn(scanned, order[0].of));
  if (!column || !scanned.table.rowId.length || isServed || !hasRival) return [...parts];
  const select = inRanges(scanned, conditions);
  const ifFew: Among = { kind: 'among', values: rowIdOf(scanned), select };
  return [
    { kind: 'byProbe', probe: probeOf(traits, select), ifFew, otherwise: and(...conditions) },
    ...parts.filter((part) => !conditions.includes(part)),
  ];
}

export interface Reading {
  readonly order?: readonly SortKey[];
  /** Whether an index gives the order and a limit ends the query, so that it need not read every row. */
  readonly stopsEarly?: boolean;
  /** Whether the query's probes will be run. */
  readonly mayProbe?: boolean;
}

export function withShapedFilters<T extends Rows>(traits: ShapeTraits, rows: T, reading: Reading = {}): T {
  const { order = [], stopsEarly, mayProbe } = reading;
  const [first] = rows.joins;
  if (first?.source.kind === 'select') {
    const source = { ...first.source, select: withShapedFilters(traits, first.source.select, { mayProbe }) };
    return { ...rows, joins: [{ ...first, source }, ...rows.joins.slice(1)] };
  }
  const scanned = scannedAt(rows, first);
  if (!scanned || first?.on !== TRUE || isUnique(scanned.table, fixedColumns(scanned))) return rows;
  const hasOwnWay =
    rows.joins.some(({ source }) => source.kind === 'search') ||
    scanned.conditions.some((part) => columnSoughtBy(scanned, part));
  const readsParents = (traits.ignoresValues || traits.ignoresLimit) && !isSought(rows);

  const shaped = (part: Condition): Condition => {
    const listed = startingFromIndex(scanned, part, readsParents);
    if (!listed || listed === part) return stopsEarly && traits.ignoresLimit ? rowByRow(part) : part;
    const isInDoubt = stopsEarly || (hasOwnWay && (traits.ignoresValues || part.kind === 'or'));
    if (!isInDoubt) return listed;
    const otherwise = stopsEarly ? rowByRow(part) : part;
    return mayProbe ? { kind: 'byProbe', probe: probeOf(traits, listed.select), ifFew: listed, otherwise } : part;
  };
  const parts = partsOf(rows.where).map(shaped);
  return {
    ...rows,
    where: and(...(traits.ignoresValues && mayProbe ? withRangesFirst(traits, scanned, parts, order) : parts)),
  };
}
