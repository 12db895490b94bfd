// A level's query is planned in one plain shape, which is right everywhere. The files here turn it into others that
// answer the same rows in the same order, wherever the indexes make one quicker.
import { INTEGER } from '../../values/column-type.js';
import type { PlanSettings } from '../planner.js';
import { field, type Select, TRUE } from '../query.js';
import { partsWithin } from '../walk.js';
import { withExtremesFromIndexes, withTotalsJoined } from './aggregates.js';
import { probeOf, withShapedFilters } from './filters.js';
import { columnIn, keysInIndexOrder, scannedAt, withoutNulls } from './indexes.js';

function withShapedSearch({ shapes }: PlanSettings, select: Select, stopsEarly: boolean): Select {
  const search = select.joins.find(({ source }) => source.kind === 'search');
  if (search?.source.kind !== 'search' || search.source.ownColumns) return select;
  const { alias, table } = search.source;
  const isBare = !partsWithin([select.columns, select.order ?? [], select.where]).some(
    (part) => part.kind === 'field' && part.alias === alias,
  );
  const alone = { joins: [{ source: { ...search.source, isBare: true, highlights: [] }, on: TRUE }] };
  const probe = stopsEarly && shapes.searchesRowByRow ? probeOf(shapes, { ...alone, where: TRUE }) : undefined;
  const soleTable = select.joins[1] === search ? select.joins[0]?.source.alias : undefined;
  const source = { ...search.source, isBare, probe, soleTable };
  const joins = select.joins.map((join) => (join === search ? { source, on: { ...join.on, source } } : join));

  // An FTS5 table gives its matches in the order of their row ids.
  const [key, ...ties] = select.order ?? [];
  const scanned = scannedAt(select, select.joins[0]);
  const column = scanned && columnIn(scanned, key?.of);
  const isRowId = column?.autoIncrement && [column.sqlName, 'rowid'].includes(table.search?.rowId ?? 'rowid');
  const followsMatches = key && isBare && isRowId && !ties.length && table.search?.table !== undefined;
  return {
    ...select,
    joins,
    order: followsMatches ? [{ ...key, of: field(alias, 'c0', INTEGER, false) }] : select.order,
  };
}

/** For a level without parents, before its limit is put on. */
export function shapeLevel(settings: PlanSettings, select: Select, isLimited: boolean): Select {
  const { order = [] } = select;
  const scanned = scannedAt(select, select.joins[0]);
  const stopsEarly =
    isLimited && scanned !== undefined && keysInIndexOrder(scanned, withoutNulls(order), settings.nullsSortHigh) > 0;
  const filtered = withShapedFilters(settings.shapes, withTotalsJoined(withExtremesFromIndexes(settings, select)), {
    order,
    stopsEarly,
    mayProbe: true,
  });
  return withShapedSearch(settings, filtered, stopsEarly);
}
