import { INTEGER } from '../../values/column-type.js';
import {
  and,
  columnOf,
  compare,
  type Expression,
  from,
  type Join,
  number,
  type Select,
  type SortKey,
  sum,
  TRUE,
} from '../query.js';

/** The values of one sort key in as many rows as the query skips and answers. */
export function firstValues({ joins, where, limit, limitPlus, offset }: Select, key: SortKey): Select {
  return { joins, where, columns: [key.of], order: [key], limit, limitPlus: offset ?? limitPlus };
}

export function distinctValues(alias: string, values: Select): Join {
  const columns = values.columns.map((value, index) => columnOf('near', index, value));
  const joins = [from({ kind: 'select', alias: 'near', select: values })];
  return from({ kind: 'select', alias, select: { joins, where: TRUE, columns, groupedColumns: columns.length } });
}

/** Runs a query only if the rows that have a value are too few to fill the answer. */
export function ifTooFew(values: Select, select: Select): Select {
  const count: Expression = { kind: 'aggregate', name: 'count', type: INTEGER };
  const counted = { joins: [from({ kind: 'select', alias: 'near', select: values })], where: TRUE, columns: [count] };
  const wanted = number(values.limit ?? 0);
  const isShort = compare(
    columnOf('counted', 0, count),
    '<',
    values.limitPlus ? sum(wanted, values.limitPlus) : wanted,
  );
  return {
    ...select,
    joins: [
      from({ kind: 'select', alias: 'counted', select: counted }),
      ...select.joins.map((join) => ({ ...join, comesAfter: true })),
    ],
    where: and(isShort, select.where),
  };
}
