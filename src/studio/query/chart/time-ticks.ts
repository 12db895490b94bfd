// An axis of dates. Times are kept as if their clock were UTC, so the chart shows the gateway's zone, as answers do.
import type { Json } from '../../data/json.js';
import type { Tick } from './value-ticks.js';

const DATE = /^(\d{4}-\d\d(?:-\d\d)?)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(?:Z|[+-][\d:]+)?)?$/;

export function clockTimeOf(value: Json | undefined): number | undefined {
  const [, day, clock = '00:00'] = (typeof value === 'string' && DATE.exec(value)) || [];
  const time = day ? Date.parse(`${day.length === 7 ? `${day}-01` : day}T${clock}Z`) : NaN;
  return Number.isNaN(time) ? undefined : time;
}

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const FIRST_MONDAY = 4 * DAY;

/** Numbers its periods, so that every n-th can be taken. */
interface Unit {
  readonly steps: readonly number[];
  readonly format: Intl.DateTimeFormatOptions;
  readonly indexOf: (time: number) => number;
  readonly startOf: (index: number) => number;
}

const ofLength = (ms: number, origin = 0): Pick<Unit, 'indexOf' | 'startOf'> => ({
  indexOf: (time) => Math.floor((time - origin) / ms),
  startOf: (index) => index * ms + origin,
});

const ofMonths = (months: number): Pick<Unit, 'indexOf' | 'startOf'> => ({
  indexOf: (time) => Math.floor((new Date(time).getUTCFullYear() * 12 + new Date(time).getUTCMonth()) / months),
  startOf: (index) => new Date(0).setUTCFullYear(0, index * months),
});

const DAYS = { year: 'numeric', month: 'short', day: 'numeric' } as const;
const CLOCK = { month: 'short', day: 'numeric', hour: '2-digit', minute: '2-digit', hourCycle: 'h23' } as const;

const UNITS: readonly Unit[] = [
  { ...ofLength(SECOND), steps: [1, 5, 15, 30], format: { ...CLOCK, second: '2-digit' } },
  { ...ofLength(MINUTE), steps: [1, 5, 15, 30], format: CLOCK },
  { ...ofLength(HOUR), steps: [1, 3, 6, 12], format: CLOCK },
  { ...ofLength(DAY), steps: [1, 2, 3], format: DAYS },
  { ...ofLength(7 * DAY, FIRST_MONDAY), steps: [1, 2], format: DAYS },
  { ...ofMonths(1), steps: [1, 2, 3, 6], format: { year: 'numeric', month: 'short' } },
  { ...ofMonths(12), steps: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000], format: { year: 'numeric' } },
];

/**
 * Round dates among these sorted times, as many as have room in `length` pixels. They are no finer than the times, so
 * months get no ticks for days.
 */
export function timeTicks(times: readonly number[], length: number, widthOf: (label: string) => number): Tick[] {
  const [first = 0, last = 0] = [times[0], times.at(-1)];
  const finest = UNITS.findLastIndex(({ indexOf, startOf }) => times.every((time) => startOf(indexOf(time)) === time));
  const units = UNITS.slice(Math.max(finest, 0));
  const labeller = ({ format }: Unit): ((value: number) => Tick) => {
    const formatter = new Intl.DateTimeFormat('en', { ...format, timeZone: 'UTC' });
    return (value) => ({ value, label: formatter.format(value) });
  };
  for (const unit of units) {
    const { steps, indexOf, startOf } = unit;
    const tickAt = labeller(unit);
    const room = widthOf(tickAt(last).label);
    const step = steps.find((periods) => ((startOf(periods) - startOf(0)) / (last - first)) * length >= room);
    if (step === undefined) continue;
    const ticks: Tick[] = [];
    for (let index = Math.floor(indexOf(first) / step) * step; startOf(index) <= last; index += step)
      if (startOf(index) >= first) ticks.push(tickAt(startOf(index)));
    if (ticks.length) return ticks;
  }
  return [labeller(units[0] as Unit)(first)];
}
