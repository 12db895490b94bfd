import { canonical, nearly } from '../support/compare.js';
import type { Kind, ValueKind } from '../support/schema.js';
import { compare } from './conditions.js';
import { calculate } from './expressions.js';

const recase = (change: (letter: string) => string) => (text: string) =>
  Array.from(text, (letter) => ([...change(letter)].length === 1 ? change(letter) : letter)).join('');
const upper = recase((letter) => letter.toUpperCase());
const lower = recase((letter) => letter.toLowerCase());
const capitalise = ([first = '', ...rest]: string) => upper(first) + lower(rest.join(''));

function decodeBase64(text: string) {
  const letters = text.replaceAll('\n', '');
  if (!/^([A-Za-z\d+/]{4})*([A-Za-z\d+/]{2}==|[A-Za-z\d+/]{3}=)?$/.test(letters)) return null;
  const decoded = Buffer.from(letters, 'base64').toString();
  return decoded.includes('\ufffd') ? null : decoded;
}

const wallClock = (moment: string) => (moment.length === 10 ? `${moment}T00:00:00` : moment.slice(0, 19));
const part = (start: number, length: number) => (moment: string) => Number(wallClock(moment).substr(start, length));

function startOfWeek(moment: string) {
  const day = new Date(moment.slice(0, 10));
  while (day.getUTCDay() !== 1) day.setUTCDate(day.getUTCDate() - 1);
  return day.toISOString().slice(0, 10);
}

const startOfMonths = (count: number) => (moment: string) => {
  const month = part(5, 2)(moment);
  return `${moment.slice(0, 4)}-${String(month - ((month - 1) % count)).padStart(2, '0')}-01`;
};

/** Modifier → the kind of its result, and what it makes of a value that is not null. */
export const MODIFIERS: Record<string, [Kind, (value: string) => unknown]> = {
  uppercase: ['text', upper],
  lowercase: ['text', lower],
  trim: ['text', (text) => text.replace(/^ +| +$/g, '')],
  wordcase: ['text', (text) => text.split(' ').map(capitalise).join(' ')],
  encodeBase64: ['text', (text) => Buffer.from(text).toString('base64')],
  decodeBase64: ['text', decodeBase64],
  length: ['integer', (text) => [...text].length],
  timestamp: ['text', (moment) => String(Date.parse(`${wallClock(moment)}Z`) / 1000)],
  year: ['integer', part(0, 4)],
  month: ['integer', part(5, 2)],
  day: ['integer', part(8, 2)],
  hour: ['integer', part(11, 2)],
  minute: ['integer', part(14, 2)],
  second: ['integer', part(17, 2)],
  time: ['text', (moment) => wallClock(moment).slice(11)],
  date: ['date', (moment) => moment.slice(0, 10)],
  startOfWeek: ['date', startOfWeek],
  startOfMonth: ['date', startOfMonths(1)],
  startOfQuarter: ['date', startOfMonths(3)],
  startOfYear: ['date', startOfMonths(12)],
};

const total = (numbers: number[]) => numbers.reduce((sum, number) => sum + number, 0);

function spread(lost: number, finish: (variance: number) => number) {
  return (numbers: number[]) => {
    if (numbers.length <= lost) return null;
    const mean = total(numbers) / numbers.length;
    return nearly(finish(total(numbers.map((number) => (number - mean) ** 2)) / (numbers.length - lost)));
  };
}

const sorted = (values: unknown[], kind: ValueKind) => values.toSorted((a, b) => compare(a, b, kind));

function sum(numbers: number[], kind: ValueKind) {
  if (!numbers.length) return null;
  return kind === 'float' ? nearly(total(numbers)) : calculate('plus', numbers, true);
}

/** The types that it takes from inside JSON, unless all; the kind of its result; what it makes of values that are not null. */
type Aggregate = [string[] | null, (kind: ValueKind) => ValueKind, (values: any[], kind: ValueKind) => unknown];

const counting = (apply: Aggregate[2]): Aggregate => [null, () => 'integer', apply];
const measuring = (apply: Aggregate[2]): Aggregate => [['number'], () => 'float', apply];
const choosing = (at: number): Aggregate => [
  ['number', 'string'],
  (kind) => kind,
  (values, kind) => sorted(values, kind).at(at) ?? null,
];

export const AGGREGATES: Record<string, Aggregate> = {
  count: counting((values) => values.length),
  countDistinct: counting((values) => new Set(values.map(canonical)).size),
  sum: [['number'], (kind) => (kind === 'float' ? kind : 'decimal'), sum],
  avg: measuring((values) => (values.length ? nearly(total(values) / values.length) : null)),
  min: choosing(0),
  max: choosing(-1),
  stddev: measuring(spread(1, Math.sqrt)),
  stddevPop: measuring(spread(0, Math.sqrt)),
  variance: measuring(spread(1, Number)),
  variancePop: measuring(spread(0, Number)),
};
