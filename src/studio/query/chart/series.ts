// Arranges a report's rows as groups along an axis, and series of numbers across them.
import { type Json, plainText, type Row } from '../../data/json.js';
import { identityOf, isNumber, type Report, tellsApart, valuesOf } from './report.js';
import { clockTimeOf } from './time-ticks.js';

export interface Group {
  /** For the axis. */
  readonly label: string;
  /** For the tooltip: all that is known of the group. */
  readonly title: string;
  /** On an axis of dates. The group of the rows without a date has none, and comes last. */
  readonly time?: number;
}

export interface Series {
  readonly id: string;
  readonly name: string;
  /** By the index of the group. A group may have no row in a series. */
  readonly values: ReadonlyMap<number, Json>;
}

export interface Arrangement {
  readonly groups: readonly Group[];
  readonly series: readonly Series[];
  /** Whether the series are the values of further labels, and not the measures. */
  readonly isSplit: boolean;
}

function textOf(value: Json | undefined): string {
  if (value === null || value === undefined) return 'NULL';
  return value === '' ? 'EMPTY' : plainText(value);
}

const labelOf = (row: Row, names: readonly string[]): string => names.map((name) => textOf(row.get(name))).join(', ');

/** Undefined for what cannot be drawn: null, NaN and the infinities. */
export function numberOf(value: Json | undefined): number | undefined {
  const number = value === undefined || value === null ? NaN : Number(plainText(value));
  return Number.isFinite(number) ? number : undefined;
}

function holdsDates(rows: readonly Row[], name: string): boolean {
  const values = valuesOf(rows, name);
  return values.length > 0 && values.every((value) => clockTimeOf(value) !== undefined);
}

/** The labels that may go along the axis, best first. The last choice may be all of them together. */
export function axisChoices({ rows, labels, hasSubgroups }: Report): (readonly string[])[] {
  const suitsDates = (name: string): boolean => holdsDates(rows, name) && (hasSubgroups || tellsApart(rows, [name]));
  // Beside an id stands a name, which says more. Of two things that the rows are grouped by, the first is the axis.
  const isName = (name: string): boolean =>
    (!hasSubgroups || tellsApart(rows, [name])) && !valuesOf(rows, name).every(isNumber);
  const best = labels.find(suitsDates) ?? labels.find(isName) ?? labels[0];
  const alone = labels.toSorted((one, other) => Number(other === best) - Number(one === best)).map((name) => [name]);
  return hasSubgroups ? [...alone, labels] : alone;
}

function byIdentity(rows: readonly Row[], names: readonly string[]): Row[][] {
  return [...Map.groupBy(rows, (row) => identityOf(row, names)).values()];
}

/** `measure` is the one to draw if further labels split the rows into series. */
export function arrange(report: Report, axis: readonly string[], measure: string): Arrangement {
  const { rows, labels, measures, hasSubgroups } = report;
  const [first = ''] = axis;
  const others = labels.filter((name) => !axis.includes(name));
  const isUnique = tellsApart(rows, axis);
  const isSplit = hasSubgroups && !isUnique;
  const hasDates = axis.length === 1 && holdsDates(rows, first) && (isSplit || isUnique);

  const members = (isSplit ? byIdentity(rows, axis) : rows.map((row) => [row])).map((own) => {
    const row = own[0] as Row;
    const title = labelOf(row, isSplit ? axis : [...axis, ...others]);
    return { own, label: labelOf(row, axis), title, time: hasDates ? clockTimeOf(row.get(first)) : undefined };
  });
  if (hasDates) members.sort((one, other) => (one.time ?? Number.MAX_VALUE) - (other.time ?? Number.MAX_VALUE));
  const places = new Map(members.flatMap(({ own }, index) => own.map((row) => [row, index] as const)));
  const valuesIn = (some: readonly Row[], name: string): Series['values'] =>
    new Map(some.map((row) => [places.get(row) as number, row.get(name) ?? null]));

  const series = isSplit
    ? byIdentity(rows, others).map((some) => ({
        id: identityOf(some[0] as Row, others),
        name: labelOf(some[0] as Row, others),
        values: valuesIn(some, measure),
      }))
    : measures.map((name) => ({ id: name, name, values: valuesIn(rows, name) }));
  return { groups: members, series, isSplit };
}

/** Keeps their order. */
export function largest(series: readonly Series[], most: number): readonly Series[] {
  const sizeOf = ({ values }: Series): number =>
    [...values.values()].reduce<number>((sum, value) => sum + Math.abs(numberOf(value) ?? 0), 0);
  const ranked = series.map((one) => ({ one, size: sizeOf(one) })).sort((one, other) => other.size - one.size);
  const kept = new Set(ranked.slice(0, most).map(({ one }) => one));
  return series.filter((one) => kept.has(one));
}
