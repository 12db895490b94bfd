// The ways in which a spreadsheet shows a date and a time. They are read as text, so that no zone plays a part.
import type { DateOrder } from '../settings.js';

type Parts = readonly [year: string, month: number, day: number];

export interface DateText {
  /** The day under each order that its form allows. It may not exist. */
  readonly days: ReadonlyMap<DateOrder, Parts>;
  /** Whether the form itself says which part is which. `days` then has one entry. */
  readonly isSelfEvident: boolean;
  /** As ISO 8601 continues after the day, or empty. */
  readonly time: string;
}

const LONGEST = 80;
const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'nl', 'pt'];
const TIME =
  /(?:T|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.?m\.?)? ?(?:(?:UTC|GMT)?([+-]\d\d):?(\d\d)?|(Z|UTC|GMT))?$/i;
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/;
const COMPACT = /^((?:19|20|21)\d\d)()(\d\d)(\d\d)$/;
const NUMBERS = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?$/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const MONTH_FIRST = /^(?<name>\p{L}+)\.?[ -](?<day>\d\d?)(?:st|nd|rd|th)?,?[ -](?<year>\d{4}|\d\d)$/u;
const DAY_FIRST = /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[ /-]?(?<name>\p{L}+)\.?,?[ /-]?(?<year>\d{4}|\d\d)$/u;

let months: Map<string, number> | undefined;

function monthNamed(name: string): number | undefined {
  if (!months) {
    months = new Map([
      ['sept', 9],
      ['mrz', 3],
    ]);
    for (const language of LANGUAGES) {
      for (const month of ['long', 'short'] as const) {
        const format = new Intl.DateTimeFormat(language, { month, timeZone: 'UTC' });
        for (let index = 0; index < 12; index++)
          months.set(format.format(Date.UTC(2001, index)).toLowerCase().replace('.', ''), index + 1);
      }
    }
  }
  return months.get(name.toLowerCase());
}

const twoDigits = (number: number): string => String(number).padStart(2, '0');

function timeOf(match: RegExpExecArray): string | undefined {
  const [, hours, minutes, seconds = '00', fraction, half, offsetHours, offsetMinutes = '00', utc] = match;
  let hour = Number(hours);
  if (half) {
    if (hour < 1 || hour > 12) return undefined;
    hour = (hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0);
  }
  if (hour > 23 || Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  const offset = utc ? 'Z' : offsetHours ? `${offsetHours}:${offsetMinutes}` : '';
  return `T${twoDigits(hour)}:${minutes}:${seconds}${fraction ? `.${fraction}` : ''}${offset}`;
}

/** `2:05 PM` as `14:05:00`. Undefined for any other text. */
export function timeOfHalfDay(text: string): string | undefined {
  const match = text.length < LONGEST ? TIME.exec(` ${text.trim().replace(/\s/g, ' ')}`) : null;
  return match?.index === 0 && match[5] ? timeOf(match)?.slice(1) : undefined;
}

function selfEvidentDay(text: string): Parts | undefined {
  const [, year, , month, day] = YEAR_FIRST.exec(text) ?? COMPACT.exec(text) ?? [];
  if (year) return [year, Number(month), Number(day)];
  const words = text.replace(WEEKDAY, '').replaceAll(' de ', ' ');
  const named = (MONTH_FIRST.exec(words) ?? DAY_FIRST.exec(words))?.groups as
    Record<'name' | 'day' | 'year', string> | undefined;
  const number = named && monthNamed(named.name);
  return number ? [named.year, number, Number(named.day)] : undefined;
}

export function readDateText(cell: string): DateText | undefined {
  if (cell.length > LONGEST) return undefined;
  const text = cell.replace(/\s+/g, ' ');
  const clock = TIME.exec(text);
  const time = clock ? timeOf(clock) : '';
  if (time === undefined) return undefined;
  const day = text.slice(0, clock?.index);
  const [, first = '', , second, last] = NUMBERS.exec(day) ?? [];
  if (!last) {
    const parts = selfEvidentDay(day);
    return parts && { days: new Map([['ymd', parts]]), isSelfEvident: true, time };
  }
  const days = new Map<DateOrder, Parts>([
    ['dmy', [last, Number(second), Number(first)]],
    ['mdy', [last, Number(first), Number(second)]],
  ]);
  if (last.length === 2 && first.length === 2) days.set('ymd', [first, Number(second), Number(last)]);
  return { days, isSelfEvident: false, time };
}

/** The day as ISO 8601 has it, if it exists. */
export function isoDay([digits, month, day]: Parts, yearsFrom = 0): string | undefined {
  const year = digits.length > 2 ? Number(digits) : yearsFrom + ((Number(digits) - (yearsFrom % 100) + 100) % 100);
  // The calendar repeats every 400 years, and `Date.UTC` would take a year below 100 for one of the 1900s.
  const length = new Date(Date.UTC(2000 + (year % 400), month, 0)).getUTCDate();
  if (month < 1 || month > 12 || day < 1 || day > length) return undefined;
  return `${String(year).padStart(4, '0')}-${twoDigits(month)}-${twoDigits(day)}`;
}
