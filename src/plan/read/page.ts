// Keyset pagination: a page is the rows that sort after a cursor's position.
import { quoted } from '../../errors.js';
import { writeJson } from '../../language/json-value.js';
import { INTEGER, type Stored } from '../../values/column-type.js';
import type { LiftedPage } from '../lift.js';
import type { Planner } from '../planner.js';
import {
  and,
  type Bindings,
  compare,
  type Condition,
  constant,
  type Expression,
  isNull,
  narrowed,
  not,
  or,
  type Rows,
  type Select,
  type SortKey,
} from '../query.js';
import { unsupported } from '../refusals.js';
import type { Opened } from '../scope.js';
import { withShapedFilters } from '../shapes/filters.js';
import type { Position } from './cursors.js';
import { orderItems } from './order.js';
import type { Reading } from './rows.js';
import { offsetOf, type Slice, sliced } from './slice.js';

export interface PagePlan {
  readonly size: number;
  /** Whether rows are fetched in reverse order (for `before` and `last`), and so must be reversed afterwards. */
  readonly backward: boolean;
  positionIn(bindings: Bindings): Position | undefined;
  skipsRows(bindings: Bindings): boolean;
  cursorAt(position: Position): string;
  /** The indexes of the columns that hold a fetched row's sort key values. */
  readonly positionColumns: readonly number[];
  /** Counts all matching rows. For a relation, it counts them for each parent. */
  readonly total?: Select;
  /**
   * The queries to run in turn until the page is full. The rows of each follow those of the one before. Each fetches
   * one row more than a page, to tell whether there is a next page.
   */
  selectsFrom(position: Position | undefined): readonly Select[];
}

const reversed = (key: SortKey): SortKey => ({ ...key, descending: !key.descending, nullsFirst: !key.nullsFirst });

/** One contiguous part of the rows that sort after a position. */
interface IndexRange {
  readonly where: Condition;
  /** How many leading sort keys are either null in every row of the range, or null in none. */
  readonly uniformKeys: number;
  /** For each of those keys, whether it is null in every row. */
  readonly nulls: readonly boolean[];
}

/**
 * Splits the rows after a position into ranges, nearest first. For the order (a, b) and the position (1, 2), these are
 * `a = 1 and b > 2`, then `a > 1`. Each is a single index range, whatever the directions and nulls, which one OR of
 * them all would not be.
 */
function rangesAfter(order: readonly SortKey[], { values, inclusive }: Position, tiesAsRanges = false): IndexRange[] {
  const valueAt = (key: SortKey, index: number): Expression => ({ kind: 'cursor', index, type: key.of.type });
  const amongNulls = ({ of }: SortKey): Condition =>
    tiesAsRanges ? or(isNull(of), compare(of, '>', constant(null, of.type))) : isNull(of);
  const tie = ({ of }: SortKey, value: Expression): Condition =>
    tiesAsRanges ? and(compare(of, '>=', value), compare(of, '<=', value)) : compare(of, '=', value);
  const ties = order.map((key, index) => (values[index] === null ? amongNulls(key) : tie(key, valueAt(key, index))));
  const beyond = (key: SortKey, index: number): Condition[] => {
    if (values[index] === null) return key.nullsFirst ? [not(isNull(key.of))] : [];
    const further = compare(key.of, key.descending ? '<' : '>', valueAt(key, index));
    return key.nullable && !key.nullsFirst ? [further, amongNulls(key)] : [further];
  };
  const ranges = order.map((key, index) =>
    beyond(key, index).map((last, place) => ({
      where: and(...ties.slice(0, index), last),
      uniformKeys: index + 1,
      nulls: [...values.slice(0, index).map((value) => value === null), place > 0],
    })),
  );
  return [
    ...(inclusive ? [{ where: and(...ties), uniformKeys: order.length, nulls: [] }] : []),
    ...ranges.reverse().flat(),
  ];
}

/** Describes the table and the order. A cursor is only accepted by a read with the same description. */
function purposeOf({ scope }: Opened, { read, outputs, groups }: Reading, order: readonly SortKey[]): string {
  const orderText = writeJson(orderItems(read.order));
  const sortedOutputs = [...outputs].filter(
    ([name, term]) => orderText.includes(JSON.stringify(name)) && term.signature !== JSON.stringify(name),
  );
  const terms = [...sortedOutputs.map(([, term]) => term), ...groups].map(
    (term) => (term.kind === 'related' ? term.total : term).signature,
  );
  return JSON.stringify([scope.access.table.name, orderText, terms, order.map((key) => key.of.type.kind)]);
}

export function planPage(
  planner: Planner,
  all: Select,
  slice: Slice,
  rows: Opened,
  reading: Reading,
  page: LiftedPage,
  counted: Rows,
): PagePlan {
  if (!rows.identity.length) {
    throw unsupported(
      `Pages need a key or groups, and ${quoted(rows.scope.access.table.name)} has none here.`,
      [...reading.path, 'page'],
      'Use "limit" and "offset".',
    );
  }
  const { cursors, seeksRangesOnly } = planner.settings;
  const backward = page.before !== undefined || page.last === true;
  const forward = all.order ?? [];
  const order = backward ? forward.map(reversed) : forward;
  const offset = offsetOf(planner, page.offset);
  const ordered = { ...all, order, columns: [...all.columns, ...order.map((key) => key.of)] };
  const onePage = (select: Select): Select =>
    sliced(planner, select, { ...slice, offset, limit: page.size + 1, ceiling: slice.ceiling * 2 });

  const selectsFrom = (position: Position | undefined): Select[] => {
    if (!position) return [onePage(ordered)];
    const ranges = rangesAfter(order, position, seeksRangesOnly);
    if (rows.tags.length || offset) return [onePage(narrowed(ordered, or(...ranges.map((range) => range.where))))];
    return ranges.map(({ where, uniformKeys, nulls }) =>
      onePage({
        ...narrowed(ordered, where),
        order: order.map((key, index) =>
          index < uniformKeys ? { ...key, nullable: false, asStored: nulls[index] } : key,
        ),
      }),
    );
  };

  const purpose = purposeOf(rows, reading, forward);
  const cursor = page.after ?? page.before;
  const cursorInput =
    cursor &&
    planner.addInput((request) => {
      const position = cursor.read(request, (text) => cursors.read(String(text), purpose));
      return position ? [Number(position.inclusive), ...position.values] : [];
    });

  const byNulls = new Map<string, Select[]>();
  const count: Expression = { kind: 'aggregate', name: 'count', type: INTEGER };
  return {
    size: page.size,
    backward,
    positionIn(bindings) {
      const [inclusive, ...values] = cursorInput === undefined ? [] : (bindings.inputs[cursorInput] as Stored[]);
      return values.length ? { values, inclusive: inclusive === 1 } : undefined;
    },
    skipsRows: (bindings) => offset?.kind === 'input' && Number(bindings.inputs[offset.index]) > 0,
    cursorAt: (position) => cursors.write(position, purpose),
    positionColumns: order.map((_, index) => all.columns.length + index),
    total: page.total
      ? {
          ...withShapedFilters(planner.settings.shapes, counted, { mayProbe: !rows.tags.length }),
          columns: [...rows.tags, count],
          groupedColumns: rows.tags.length,
        }
      : undefined,
    selectsFrom(position) {
      const form = position ? [position.inclusive, ...position.values.map((value) => value === null)].join() : '';
      if (!byNulls.has(form)) byNulls.set(form, selectsFrom(position));
      return byNulls.get(form) as Select[];
    },
  };
}
