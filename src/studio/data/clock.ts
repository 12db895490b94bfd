// Days and times as text, on the clock of the gateway's `timezone`. The browser's own zone plays no part.
import { tzOffset } from '@date-fns/tz';

const DAY = /^\d{4}-\d\d-\d\d$/;
const MOMENT = /^(\d{4}-\d\d-\d\d)(?:[Tt ](\d\d:\d\d(?::\d\d)?)(\.\d{1,12})? ?([Zz]|UTC|[+-][\d:]{2,8})?)?$/;
const TIME = /^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?$/;
const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;

/** A date-time in its parts, each as it was written. */
export interface Moment {
  readonly day: string;
  readonly time?: string;
  /** With its point. */
  readonly fraction?: string;
  readonly offset?: string;
}

export const midnightOf = (day: string): Date => new Date(`${day}T00:00:00Z`);
const dayOf = (date: Date): string => date.toISOString().slice(0, 10);

/** Whether the text is a day that exists, as 2024-06-23. */
export function isDay(text: string): boolean {
  const date = midnightOf(text);
  return DAY.test(text) && !text.startsWith('0000') && !Number.isNaN(date.getTime()) && dayOf(date) === text;
}

export function readMoment(text: string): Moment | undefined {
  const [, day = '', time, fraction, offset] = MOMENT.exec(text) ?? [];
  return isDay(day) && (time === undefined || TIME.test(time)) ? { day, time, fraction, offset } : undefined;
}

export const addDays = (day: string, days: number): string =>
  dayOf(new Date(midnightOf(day).getTime() + days * DAY_MS));

/** The 31st becomes the last day of a shorter month. */
export function addMonths(day: string, months: number): string {
  const date = midnightOf(day);
  const wanted = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + months + 1, 0);
  date.setUTCDate(Math.min(wanted, date.getUTCDate()));
  return dayOf(date);
}

/** In milliseconds east of UTC. NaN if the browser does not know the zone. */
const offsetAt = (zone: string, instantMs: number): number => tzOffset(zone, new Date(instantMs)) * MINUTE_MS;

/** The present, to the second, as 2024-06-23 14:41:07. */
export function nowIn(zone: string): string {
  const nowMs = Date.now();
  const offset = offsetAt(zone, nowMs);
  const text = new Date(nowMs + (offset || 0)).toISOString().slice(0, 19).replace('T', ' ');
  return Number.isNaN(offset) ? `${text}Z` : text;
}

/**
 * A date-time as the zone's clock shows it. The offset is left out, so that a change of the day or the hour cannot
 * leave a wrong one behind. It stays where the gateway would read another instant without it: for another zone's
 * time, and for the second of the two hours that end summer time.
 */
export function clockText(text: string, zone: string): string {
  const { day, time, fraction = '', offset = '' } = readMoment(text) ?? {};
  if (time === undefined) return text;
  const [wallMs, instantMs] = [Date.parse(`${day}T${time}Z`), Date.parse(`${day}T${time}${offset || 'Z'}`)];
  const earlierMs = wallMs - offsetAt(zone, instantMs - DAY_MS);
  const showsIt = (atMs: number): boolean => atMs + offsetAt(zone, atMs) === wallMs;
  const isImplied = showsIt(instantMs) && !(earlierMs < instantMs && showsIt(earlierMs));
  return `${day} ${time}${fraction}${isImplied ? '' : offset}`;
}
