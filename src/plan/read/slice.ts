import { INTEGER } from '../../values/column-type.js';
import type { Planner } from '../planner.js';
import type { Expression, Select } from '../query.js';
import { firstRows } from '../shapes/first-rows.js';
import { withParentsJoined } from '../shapes/parent-joins.js';
import { ascending, firstRowsOfEach } from '../shapes/per-parent.js';
import type { Slot } from '../slots.js';

export interface Slice {
  /** For the rows of many parents, these identify the parent. Each gets its own limit and offset. */
  readonly tags: readonly Expression[];
  readonly limit?: number;
  readonly offset?: Expression;
  /** One more row than a document may return, so that the database stops as soon as the response is too large. */
  readonly ceiling: number;
}

export function offsetOf(planner: Planner, offset: Slot | undefined): Expression | undefined {
  return offset && planner.input(INTEGER, (request) => offset.read(request, Number));
}

export function sliced({ settings }: Planner, select: Select, { tags, limit, offset, ceiling }: Slice): Select {
  if (!tags.length) {
    const limited = { ...select, limit: Math.min(limit ?? ceiling, ceiling), offset };
    const shaped = limit ? firstRows(settings, limited) : limited;
    // Under a limit, only the few rows that are answered need their outputs.
    return settings.shapes.joinsParents ? withParentsJoined(shaped, limit === undefined) : shaped;
  }
  // Sort by parent first. Otherwise an index of the related table could supply the order, which would tempt the
  // database to scan that index and read the table of keys once for each row.
  if (limit === undefined && !offset)
    return { ...select, order: [...tags.map(ascending), ...(select.order ?? [])], limit: ceiling };
  const { forManyKeys, ...shaped } = firstRowsOfEach(settings, { ...select, limit, offset }, tags);
  const other = forManyKeys && { ...forManyKeys, select: { ...forManyKeys.select, limit: ceiling } };
  return { ...shaped, limit: ceiling, forManyKeys: other };
}
