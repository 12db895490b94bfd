// What a table's indexes can do for a query.
import { type Column, columnBySqlName, type Table } from '../../catalog/catalog.js';
import type { Index } from '../../catalog/stored-schema.js';
import { type ColumnType, isMoment } from '../../values/column-type.js';
import type { SortTraits } from '../planner.js';
import { and, type Condition, type Expression, field, type Join, partsOf, type Rows, type SortKey } from '../query.js';

/** A table of a query, with the conditions that each of the query's rows meets. */
export interface Scanned {
  readonly table: Table;
  readonly alias: string;
  readonly conditions: readonly Condition[];
}

export function scannedAt({ joins, where }: Rows, join: Join | undefined): Scanned | undefined {
  if (join?.source.kind !== 'table' || join.source.table.kind !== 'table' || join.optional) return undefined;
  const conditions = partsOf(and(...joins.flatMap(({ on, optional }) => (optional ? [] : on)), where));
  return { table: join.source.table, alias: join.source.alias, conditions };
}

export function columnIn({ table, alias }: Scanned, value: Expression | undefined): Column | undefined {
  return value?.kind === 'field' && value.alias === alias ? columnBySqlName(table, value.name) : undefined;
}

export const rowIdOf = ({ table, alias }: Scanned): Expression[] =>
  table.rowId.map(({ sqlName, type }) => field(alias, sqlName, type, false));

function usableIndexes(scanned: Scanned): Index<Column>[] {
  const isNullIn = (column: Column): boolean =>
    scanned.conditions.some((part) => part.kind === 'null' && columnIn(scanned, part.of) === column);
  return scanned.table.indexes.filter(({ whereNull }) => !whereNull || isNullIn(whereNull));
}

export function leadsIndex(scanned: Scanned, column: Column | undefined): boolean {
  return column !== undefined && usableIndexes(scanned).some(({ parts }) => parts[0]?.column === column);
}

const isGiven = ({ kind }: Expression): boolean => kind === 'input' || kind === 'constant';

/** The column that a condition holds to one value. */
function columnFixedBy(scanned: Scanned, part: Condition): Column | undefined {
  if (part.kind === 'null') return columnIn(scanned, part.of);
  const isEquality =
    part.kind === 'same' || (part.kind === 'compare' && part.comparator === '=' && isGiven(part.right));
  return isEquality ? columnIn(scanned, part.left) : undefined;
}

export const fixedColumns = (scanned: Scanned): Column[] =>
  scanned.conditions.flatMap((part) => columnFixedBy(scanned, part) ?? []);

/** The column by whose index a condition on given values could find its rows. */
export function columnSoughtBy(scanned: Scanned, part: Condition): Column | undefined {
  let column: Column | undefined;
  if (part.kind === 'compare' && part.comparator !== '<>' && isGiven(part.right)) column = columnIn(scanned, part.left);
  if (part.kind === 'in') column = columnIn(scanned, part.subject);
  if (part.kind === 'pattern' && (part.style === 'like' || part.style === 'ilike')) {
    column = columnIn(scanned, part.subject);
    if (part.style === 'ilike') return column?.hasCaselessIndex && column.type.kind === 'text' ? column : undefined;
  }
  return leadsIndex(scanned, column) ? column : undefined;
}

export const isSpeltFreely = ({ spellsDatesFreely }: SortTraits, { type }: Expression): boolean =>
  spellsDatesFreely === true && isMoment(type) && !type.stored;

/** Types that every database sorts and compares as its indexes do. SQLite's dates come near enough for a bound. */
function sortsAsIndexed({ kind, approximate }: ColumnType): boolean {
  return (
    ['integer', 'text', 'uuid', 'date', 'datetime', 'float'].includes(kind) || (kind === 'decimal' && !approximate)
  );
}

/**
 * How many of the first sort keys one index gives. An index is taken to end in the primary key, as most databases'
 * do. `by` are columns that the index must also find the rows by.
 */
export function keysInIndexOrder(
  scanned: Scanned,
  order: readonly SortKey[],
  nullsSortHigh: boolean,
  by: readonly Column[] = [],
): number {
  const fixed = fixedColumns(scanned);
  const keyParts = scanned.table.key.map((column) => ({ column, descending: false }));
  const countFor = ({ parts }: Index<Column>): number => {
    const rest = [...parts, ...keyParts];
    const skipped: Column[] = [];
    while (rest[0] && fixed.includes(rest[0].column)) skipped.push(rest.shift()?.column as Column);
    if (!by.every((column) => skipped.includes(column))) return 0;
    const isBackward = order[0]?.descending !== rest[0]?.descending;
    const end = order.findIndex(
      ({ of, descending, nullable, nullsFirst }, place) =>
        !rest[place] ||
        rest[place].column !== columnIn(scanned, of) ||
        !sortsAsIndexed(of.type) ||
        (descending !== rest[place].descending) !== isBackward ||
        (nullable && nullsFirst !== (descending === nullsSortHigh)),
    );
    return end < 0 ? order.length : end;
  };
  return Math.max(0, ...usableIndexes(scanned).map(countFor));
}

/** The order of the rows that have a value for its first key. An index may give it wherever the others should go. */
export const withoutNulls = (order: readonly SortKey[]): SortKey[] =>
  order.map((key, place) => (place ? key : { ...key, nullable: false }));
