// Where everything in a chart goes, in pixels.
import { type Group, numberOf, type Series } from './series.js';
import { cutTo, widest, widthOf } from './text-width.js';
import { timeTicks } from './time-ticks.js';
import { type Tick, valueTicks } from './value-ticks.js';

export type Form = 'Bars' | 'Lines';

export interface Drawing {
  readonly form: Form;
  readonly groups: readonly Group[];
  /** Each with the number of its colour. */
  readonly series: readonly (Series & { readonly colour: number })[];
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

interface PlacedLabel {
  readonly at: number;
  readonly label: string;
}

export interface Layout extends Size {
  /** Whether the groups go down the side, and the bars to the right. The chart is then as high as they need. */
  readonly isSideways: boolean;
  /** Where the groups' axis starts and ends. */
  readonly span: readonly [number, number];
  /** The middle of each group on that axis, in rising order. */
  readonly places: readonly number[];
  /** The room that a group has there. */
  readonly band: number;
  readonly groupLabels: readonly PlacedLabel[];
  readonly valueLabels: readonly PlacedLabel[];
  readonly placeOf: (value: number) => number;
}

type GroupAxis = Pick<Layout, 'places' | 'band' | 'groupLabels'>;

export const LABEL_GAP = 8;
const [EDGE, AXIS_HEIGHT] = [16, 30];
const [ROOM_FOR_NULL, SHORTEST_CUT] = [72, 70];
const [THINNEST_BAR, SIDEWAYS_BAR] = [4, 11];

const numbersIn = ({ groups, series }: Drawing): number[] =>
  series.flatMap(({ values }) => groups.flatMap((_, index) => numberOf(values.get(index)) ?? []));

function valueAxis(ticks: readonly Tick[], from: number, to: number): Pick<Layout, 'placeOf' | 'valueLabels'> {
  const [low = 0, high = 1] = [ticks[0]?.value, ticks.at(-1)?.value];
  const placeOf = (value: number): number => from + ((value - low) / (high - low)) * (to - from);
  return { placeOf, valueLabels: ticks.map(({ value, label }) => ({ at: Math.round(placeOf(value)), label })) };
}

/** Labels that have no room side by side are cut, and only every n-th is written. */
function axisOfNames(groups: readonly Group[], start: number, end: number): GroupAxis {
  const band = (end - start) / groups.length;
  const places = groups.map((_, index) => start + (index + 0.5) * band);
  const wanted = Math.min(widest(groups.map(({ label }) => label)), SHORTEST_CUT) + LABEL_GAP;
  const every = Math.ceil(wanted / band);
  const groupLabels = groups.flatMap(({ label }, index) =>
    index % every ? [] : { at: places[index] as number, label: cutTo(every * band - LABEL_GAP, label) },
  );
  return { places, band, groupLabels };
}

/** Dates keep their distances, so a month without rows keeps its room. */
function axisOfDates(groups: readonly Group[], start: number, wholeEnd: number): GroupAxis {
  const times = groups.flatMap(({ time }) => time ?? []);
  const hasNull = times.length < groups.length;
  const end = hasNull ? wholeEnd - ROOM_FOR_NULL : wholeEnd;
  const [first = 0, last = 0] = [times[0], times.at(-1)];
  const nearest = times.reduce(
    (least, time, index) => Math.min(least, time - (times[index - 1] ?? time) || least),
    last - first || 1,
  );
  const pixelsPerMs = (end - start) / (last - first + nearest);
  const placeOf = (time: number): number => start + (time - first + nearest / 2) * pixelsPerMs;
  const ticks = timeTicks(times, (last - first) * pixelsPerMs || 1, (label) => widthOf(label) + 2 * LABEL_GAP);
  const labels = ticks.map(({ value, label }) => ({ at: placeOf(value), label }));
  const ofNull = { at: wholeEnd - ROOM_FOR_NULL / 3, label: 'NULL' };
  return {
    places: groups.map(({ time }) => (time === undefined ? ofNull.at : placeOf(time))),
    band: Math.min(nearest * pixelsPerMs, hasNull ? ROOM_FOR_NULL * 0.8 : Infinity),
    groupLabels: hasNull ? [...labels, ofNull] : labels,
  };
}

function upright(drawing: Drawing, { width, height }: Size): Layout {
  const { form, groups } = drawing;
  const ticks = valueTicks(numbersIn(drawing), Math.floor(height / 70), form === 'Bars');
  const span = [EDGE + widest(ticks.map(({ label }) => label)) + LABEL_GAP, width - EDGE] as const;
  const axis = (groups[0]?.time === undefined ? axisOfNames : axisOfDates)(groups, ...span);
  const isWhole = ({ at, label }: PlacedLabel): boolean => Math.abs(at - width / 2) + widthOf(label) / 2 <= width / 2;
  return {
    width,
    height,
    isSideways: false,
    span,
    ...axis,
    groupLabels: axis.groupLabels.filter(isWhole),
    ...valueAxis(ticks, height - AXIS_HEIGHT, EDGE),
  };
}

function sideways(drawing: Drawing, { width }: Size): Layout {
  const { groups, series } = drawing;
  const labelWidth = Math.min(widest(groups.map(({ label }) => label)), width * 0.35);
  const left = EDGE + labelWidth + LABEL_GAP;
  const ticks = valueTicks(numbersIn(drawing), Math.floor((width - left) / 90), true);
  const band = (Math.max(series.length, 1.5) + 1) * SIDEWAYS_BAR;
  const places = groups.map((_, index) => (index + 0.5) * band);
  return {
    width,
    height: groups.length * band + EDGE,
    isSideways: true,
    span: [0, groups.length * band],
    places,
    band,
    groupLabels: groups.map(({ label }, index) => ({ at: places[index] as number, label: cutTo(labelWidth, label) })),
    ...valueAxis(ticks, left, width - EDGE - widthOf(ticks.at(-1)?.label ?? '') / 2),
  };
}

/** Bars lie on their side when their names have no room beneath them. */
export function layOut(drawing: Drawing, size: Size): Layout {
  const { form, groups, series } = drawing;
  const layout = upright(drawing, size);
  if (form === 'Lines' || groups[0]?.time !== undefined) return layout;
  const needed = Math.max(widest(groups.map(({ label }) => label)), series.length * THINNEST_BAR) + LABEL_GAP;
  return needed <= layout.band ? layout : sideways(drawing, size);
}
