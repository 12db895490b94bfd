import { millisecondsInDay as DAY } from 'date-fns/constants';
import { asStored, badValue, type Codec, type ValueContext } from './codec.js';
import type { ColumnType } from './column-type.js';
import {
  hasFourDigitYear,
  inUtc,
  inZone,
  isDayText,
  isoText,
  type Moment,
  momentAt,
  onClockOf,
  readMoment,
  readStoredMoment,
  wallText,
  withinYears,
} from './moment.js';
import { offsetOfWall, writeOffset, type Zone } from './zone.js';

export const MICROSECOND_DIGITS = 6;

const isInfinity = (value: unknown, context: ValueContext): value is string =>
  (value === 'infinity' || value === '-infinity') && context.specialValues.includes(value);

/** Day and month are swapped only where that turns a date that does not exist into a value that the column takes. */
function notAMoment(value: unknown, what: string, example: string, takes: (text: string) => boolean): Error {
  const swapped = typeof value === 'string' ? value.replace(/^(\d{4})-(\d\d)-(\d\d)/, '$1-$3-$2') : '';
  const hint = takes(swapped)
    ? `The month comes before the day: did you mean "${swapped}"?`
    : `Write it in the form of "${example}".`;
  return badValue(`Expected a ${what} that exists, as year-month-day.`, hint);
}

const isMomentText = (text: string): boolean => readMoment(text) !== undefined;
/** A day that exists in every year. */
const PLAIN_DAY =
  /^[1-9]\d{3}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)$/;
const isDay = (value: unknown): value is string =>
  typeof value === 'string' && (PLAIN_DAY.test(value) || (isDayText(value) && isMomentText(value)));

/**
 * A date column's value as `YYYY-MM-DD`, or undefined if it is not a date. SQLite may hold the date as a date-time at
 * midnight, or as a number.
 */
export function storedDay(stored: Parameters<Codec['toJson']>[0]): string | undefined {
  if (isDayText(stored)) return stored;
  const moment = readStoredMoment(stored);
  return moment && moment.wallMs % DAY === 0 && !moment.fraction ? wallText(moment, ' ').slice(0, 10) : undefined;
}

/** The day that a date-time stands for, if it is midnight on its own clock or on the gateway's. */
function dayAtMidnight(text: string, zone: Zone): string | undefined {
  const given = readMoment(text);
  const midnight = given && [given, inZone(given, zone)].find(({ wallMs, fraction }) => !(wallMs % DAY) && !fraction);
  return midnight && hasFourDigitYear(midnight) ? wallText(midnight, ' ').slice(0, 10) : undefined;
}

export function dateCodec(context: ValueContext): Codec {
  const read = (value: unknown): string => {
    if (isInfinity(value, context) || isDay(value)) return value;
    const day = typeof value === 'string' ? /^.{10}(?=[Tt ])/.exec(value)?.[0] : undefined;
    if (!isDay(day)) throw notAMoment(value, 'date', '2018-06-23', isDay);
    const meant = dayAtMidnight(value as string, context.zone);
    if (meant) return meant;
    throw badValue('A date column takes no time of day.', `Write the day alone: "${day}".`);
  };
  return { toJson: (stored) => asStored(storedDay(stored) ?? stored), toCompare: read, toStore: read };
}

/** A time that exists in every year, with its fraction less trailing zeros, and PostgreSQL's offset for UTC. */
const PLAIN_TIME = new RegExp(
  String.raw`^(${PLAIN_DAY.source.slice(1, -1)}) ((?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d)(?:(\.\d{0,5}[1-9])0*|\.0+)?(\+00)?$`,
);

export function dateTimeCodec(
  { zoned, stored: spelling = 'text', fractionDigits = MICROSECOND_DIGITS }: ColumnType,
  context: ValueContext,
): Codec {
  const { zone } = context;
  // Fast path: in a zone with a fixed offset, the usual stored text becomes JSON without any date arithmetic.
  const needsNoShift = zoned ? zone.fixedOffset === 0 : zone.fixedOffset !== undefined;
  const fixedOffset = writeOffset(zone.fixedOffset ?? 0);

  const read = (value: unknown, toStore: boolean): string => {
    const digits = toStore ? fractionDigits : MICROSECOND_DIGITS;
    if (isInfinity(value, context)) return value;
    const given = typeof value === 'string' ? readMoment(value) : undefined;
    if (!given) throw notAMoment(value, 'date-time', '2018-06-23T14:41:07+02:00', isMomentText);
    if (given.fraction.length > digits) {
      throw badValue(`The column keeps ${digits || 'no'} digits after the second, and would round this time.`);
    }
    const exact = zoned ? inUtc(given, zone) : onClockOf(given, zone);
    const isSecondOfTwo = !zoned && exact.offset !== offsetOfWall(zone, exact.wallMs);
    if (toStore && isSecondOfTwo && spelling === 'text') {
      throw badValue(
        'The clock shows this time twice as summer time ends, and a column without a zone would read it as the first.',
        'Leave out the offset to store the time on the clock.',
      );
    }
    const moment = toStore ? exact : withinYears(exact);
    if (!hasFourDigitYear(moment)) throw badValue('The time is out of range: the years are 0001 to 9999.');
    // SQLite may hold an instant in any column, and the time on the clock alone would find the first of the two.
    if (isSecondOfTwo && context.looselyTyped) return wallText(moment, ' ') + writeOffset(exact.offset);
    return wallText(moment, ' ') + (zoned ? '+00:00' : '');
  };

  return {
    toJson(stored) {
      const plain = needsNoShift && typeof stored === 'string' ? PLAIN_TIME.exec(stored) : null;
      if (plain && (!plain[4] || zone.fixedOffset === 0))
        return `"${plain[1]}T${plain[2]}${plain[3] ?? ''}${fixedOffset}"`;
      const moment = readStoredMoment(stored);
      if (!moment) return asStored(stored);
      const isInstant = zoned || moment.offset !== undefined;
      const shown = isInstant ? inZone({ ...moment, offset: moment.offset ?? 0 }, zone) : onClockOf(moment, zone);
      return `"${isoText({ ...shown, fraction: shown.fraction.slice(0, MICROSECOND_DIGITS) })}"`;
    },
    toCompare: (value) => read(value, false),
    toStore: (value) => read(value, true),
  };
}

/**
 * Formats an instant, such as `$now`, as the text that a request would give for this column: with no more fractional
 * digits than the column keeps, and with an offset only if the column is `zoned`.
 */
export function clockValue(instantMs: number, { kind, fractionDigits, zoned }: ColumnType, zone: Zone): string {
  const moment: Moment = momentAt(instantMs);
  const text = isoText(inZone({ ...moment, fraction: moment.fraction.slice(0, fractionDigits) }, zone));
  return kind === 'date' ? text.slice(0, 10) : zoned ? text : text.slice(0, -'+00:00'.length);
}
