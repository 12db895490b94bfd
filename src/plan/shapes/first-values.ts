import { columnOf, from, type Join, type Select, type SortKey, TRUE } from '../query.js';

/** The values of one sort key in as many rows as the query skips and answers. */
export function firstValues({ joins, where, limit, offset }: Select, key: SortKey): Select {
  return { joins, where, columns: [key.of], order: [key], limit, limitPlus: offset };
}

export function distinctValues(alias: string, values: Select): Join {
  const columns = values.columns.map((value, index) => columnOf('near', index, value));
  const joins = [from({ kind: 'select', alias: 'near', select: values })];
  return from({ kind: 'select', alias, select: { joins, where: TRUE, columns, groupedColumns: columns.length } });
}
