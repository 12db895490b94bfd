// Queries for the gateway's own checks, which can be made while a write runs. They apply no rule and no trash scope, so
// nothing that they fetch may reach the caller unchecked.
import type { Column, ForeignKey, Table } from '../../catalog/catalog.js';
import { INTEGER } from '../../values/column-type.js';
import {
  allSame,
  and,
  compare,
  type Condition,
  exists,
  type Expression,
  field,
  from,
  isNull,
  not,
  or,
  type Select,
  TRUE,
} from '../query.js';
import { fieldOf } from '../scope.js';
import type { Finder } from './write-plan.js';

const fieldsOf = (alias: string, columns: readonly Column[]): Expression[] =>
  columns.map((column) => fieldOf(alias, column));

/** Each bound key holds a row's primary key, and then a value for each of `further`. */
function byKey(
  table: Table,
  columns: readonly Column[],
  further: readonly Column[],
  condition: (values: readonly Expression[]) => Condition,
): Finder {
  const types = [...table.key, ...further].map((column) => column.type);
  const values = types.map((type, index) => field('k', `c${index}`, type));
  return {
    table,
    columns,
    select: {
      joins: [
        from({ kind: 'keys', alias: 'k', types }),
        { source: { kind: 'table', alias: 't', table }, on: allSame(fieldsOf('t', table.key), values) },
      ],
      where: condition(values.slice(table.key.length)),
      columns: [field('k', 'i', INTEGER, false), ...fieldsOf('t', columns)],
    },
  };
}

/** Finds rows by their keys. `columns` start with the key. */
export const storedRows = (table: Table, columns = table.key): Finder => byKey(table, columns, [], () => TRUE);

/** Finds those rows that hold, in these columns, the values that follow their keys. */
export function rowsHolding(table: Table, columns: readonly Column[]): Finder {
  const holds = (stored: Expression, value: Expression): Condition =>
    or(compare(stored, '=', value), and(isNull(stored), isNull(value)));
  return byKey(table, table.key, columns, (values) =>
    and(...fieldsOf('t', columns).map((stored, index) => holds(stored, values[index] as Expression))),
  );
}

const anyRowHolds = (
  alias: string,
  table: Table,
  columns: readonly Column[],
  values: readonly Expression[],
): Condition =>
  exists({ joins: [from({ kind: 'table', alias, table })], where: allSame(fieldsOf(alias, columns), values) });

/** Finds those rows of a foreign key's target that some row refers to by it. */
export function rowsReferredTo({ table, columns, target, targetColumns }: ForeignKey): Finder {
  return byKey(target, target.key, [], () => anyRowHolds('r', table, columns, fieldsOf('t', targetColumns)));
}

/** Finds the first bound key that meets a condition. The keys hold values of these columns. */
function firstKey(table: Table, columns: readonly Column[], condition: (values: Expression[]) => Condition): Finder {
  const types = columns.map((column) => column.type);
  const where = condition(types.map((type, index) => field('k', `c${index}`, type)));
  const joins = [from({ kind: 'keys', alias: 'k', types })];
  return { table, columns: [], select: { joins, where, columns: [field('k', 'i', INTEGER, false)], limit: 1 } };
}

/** Takes values for a foreign key, and finds those that refer to no row. */
export function keysWithoutTarget({ target, targetColumns }: ForeignKey, howMany: 'first' | 'all' = 'first'): Finder {
  const first = firstKey(target, targetColumns, (values) => not(anyRowHolds('t', target, targetColumns, values)));
  return howMany === 'first' ? first : { ...first, select: { ...first.select, limit: undefined } };
}

/**
 * Takes the primary keys of rows that are gone, and finds the first that a row still refers to. Unlike
 * `rowsReferredTo`, it cannot look at the row, so the foreign key must lead to the primary key.
 */
export function keysLeftDangling({ table, columns, target, targetColumns }: ForeignKey): Finder {
  return firstKey(target, target.key, (key) => {
    const values = targetColumns.map((column) => key[target.key.indexOf(column)] as Expression);
    return and(anyRowHolds('r', table, columns, values), not(anyRowHolds('t', target, targetColumns, values)));
  });
}

export function extremesOf(table: Table, column: Column): Select {
  const extreme = (name: 'min' | 'max'): Expression => ({
    kind: 'aggregate',
    name,
    of: fieldOf('t', column),
    type: column.type,
  });
  return {
    joins: [from({ kind: 'table', alias: 't', table })],
    where: TRUE,
    columns: [extreme('min'), extreme('max')],
  };
}
