import { InvalidArgumentError } from 'commander';
import type { DurationUnit } from 'date-fns';
import { milliseconds } from 'date-fns/milliseconds';

const UNITS: Readonly<Record<string, DurationUnit>> = { s: 'seconds', m: 'minutes', h: 'hours', d: 'days', w: 'weeks' };

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = Number(text);
    if (/^\d+$/.test(text.trim()) && value >= least && value <= most) return value;
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

export const portNumber = wholeNumber(0, 65_535);
export const workerCount = wholeNumber(1, 256);
export const answerBytes = wholeNumber(10_000, 100_000_000);

/**
 * Parses a duration such as `30d`. The unit is required: a bare 30, read as seconds, would purge rows that were meant
 * to be kept for a month.
 */
export function durationMs(text: string): number {
  const [, count, unit = ''] = /^(\d{1,9})([a-z])$/.exec(text) ?? [];
  const name = UNITS[unit];
  if (name === undefined) throw new InvalidArgumentError('Give a whole number and s, m, h, d or w, as in 30d.');
  return milliseconds({ [name]: Number(count) });
}

/** Refuses an empty flag. An unset shell variable arrives as "", which as `--host` would mean every address. */
export function nonEmpty(text: string): string {
  if (text.trim() === '') throw new InvalidArgumentError('It is empty.');
  return text;
}

/** What a browser would send as `Origin` from a page at this address. */
function originOf(address: string): string | undefined {
  const url = URL.parse(address.includes('://') ? address : `http://${address}`);
  // Unlike `url.origin`, this also serves the schemes of apps, such as capacitor://localhost.
  return url?.host && !/[*,]/.test(url.host) ? `${url.protocol}//${url.host.toLowerCase()}` : undefined;
}

/** Collects a flag that may be repeated. Origins are compared letter for letter, so any other spelling is refused. */
export function origins(text: string, earlier: readonly string[] = []): string[] {
  const origin = originOf(text);
  if (text === '*' || text === origin) return [...earlier, text];
  if (text.includes(',')) throw new InvalidArgumentError('Give one origin, and repeat the flag for each other.');
  const advice = origin ? `Did you mean ${origin}?` : 'Give one such as http://localhost:5173, or "*" for all.';
  throw new InvalidArgumentError(`An origin is a scheme, a host and perhaps a port, with no path. ${advice}`);
}

export const lineNumber = wholeNumber(1, 10_000);
export const year = wholeNumber(1, 9900);

/** Collects a flag that may be repeated, and whose every use may be a list with commas. */
export const names = (text: string, earlier: readonly string[] = []): string[] => [
  ...earlier,
  ...nonEmpty(text)
    .split(',')
    .map((name) => name.trim()),
];

/** Collects a flag that may be repeated. */
export const texts = (text: string, earlier: readonly string[] = []): string[] => [...earlier, text];

/** Collects `HEADER=COLUMN`. A header is more likely than a column to hold an equals sign. */
export function mapping(text: string, earlier: ReadonlyMap<string, string> = new Map()): Map<string, string> {
  const sign = text.lastIndexOf('=');
  if (sign < 1 || sign === text.length - 1) throw new InvalidArgumentError('Give HEADER=COLUMN, as in "Item no=sku".');
  return new Map([...earlier, [text.slice(0, sign), text.slice(sign + 1).trim()]]);
}

/** A tab is hard to type in a shell. */
export const delimiter = (text: string): string => (text === 'tab' || text === '\\t' ? '\t' : text);
