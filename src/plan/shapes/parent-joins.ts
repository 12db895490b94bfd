// A parent's value is planned as a subquery, which runs once for each row. Where many rows need it, a join lets the
// database read the parents in one pass.
import { and, type Expression, isNull, type Join, not, onlyWhere, type Select } from '../query.js';
import { OWN_LEVEL, partsWithin, replaced } from '../walk.js';
import { correlationOf } from './correlation.js';

/** The time to plan a query grows quickly with its tables. */
const MOST_TABLES = 12;

const orMissing = (value: Expression): Expression => (value.kind === 'field' ? { ...value, nullable: true } : value);

function withOneJoined(select: Select, withOutputs: boolean): Select | undefined {
  const { joins, where, order = [], columns } = select;
  for (const part of partsWithin([where, order, withOutputs ? columns : []], OWN_LEVEL)) {
    if (part.kind !== 'subquery' || !part.isOfParent || part.select.joins.length > 1) continue;
    const [[parent], [value]] = [part.select.joins as [Join], part.select.columns as [Expression]];
    const [link] = joins.flatMap(({ source }) => correlationOf(part.select, source.alias)?.inner ?? []);
    if (!link || joins.some(({ source }) => source.alias === parent.source.alias)) continue;
    // An expression such as `concat` has a value even where the join finds no row.
    const joined = value.kind === 'field' ? orMissing(value) : onlyWhere(not(isNull(orMissing(link))), value);
    const shaped = replaced({ where, order, columns }, part, joined, OWN_LEVEL);
    return {
      ...select,
      ...shaped,
      joins: [...joins, { ...parent, on: and(parent.on, part.select.where), optional: true }],
    };
  }
  return undefined;
}

/** The last shape, since the others take a query's `where` to need none of its optional joins. */
export function withParentsJoined(select: Select, withOutputs: boolean): Select {
  const [first, ...others] = select.joins as [Join, ...Join[]];
  const { source } = first;
  let shaped = select;
  if (source.kind === 'select' && source.select.groupedColumns !== undefined)
    shaped = {
      ...select,
      joins: [{ ...first, source: { ...source, select: withParentsJoined(source.select, true) } }, ...others],
    };
  while (shaped.joins.length < MOST_TABLES) {
    const further = withOneJoined(shaped, withOutputs);
    if (!further) break;
    shaped = further;
  }
  return shaped;
}
