// Date-times whose one spelling the configuration declares, so that the database can compare them as they are stored.
import type { Codec, ValueContext } from './codec.js';
import type { ColumnType, Stored } from './column-type.js';
import { inUtc, type Moment, momentAt, onClockOf, readStoredMoment, wallText, withinYears } from './moment.js';
import type { Zone } from './zone.js';

export type Spelling = NonNullable<ColumnType['stored']>;
type Value = NonNullable<Stored>;

/** Of the stored values that stand for one moment, or lie around it if the spelling is too coarse for it. */
export type End = 'least' | 'greatest';

const MS_PER_UNIT = { seconds: 1000, milliseconds: 1 };

export const isUnixTime = (spelling: Spelling | undefined): spelling is keyof typeof MS_PER_UNIT =>
  spelling === 'seconds' || spelling === 'milliseconds';

/** Text may have a fraction with or without trailing zeros, and the two do not compare as equal. */
function asText(moment: Moment, end: End): string {
  return wallText(end === 'least' ? moment : { ...moment, fraction: moment.fraction.padEnd(6, '0') }, ' ');
}

/**
 * The stored value for a moment. As a bound, it is above every stored value of an earlier moment (`least`), or below
 * every one of a later moment (`greatest`).
 */
export function inSpelling(given: Value, spelling: Spelling, zone: Zone, end: End = 'least'): Value {
  const moment = readStoredMoment(given);
  if (!moment) return given;
  if (spelling === 'text') return asText(withinYears(onClockOf(moment, zone)), end);
  const utc = withinYears(inUtc(moment, zone));
  const microseconds = Number(utc.fraction.slice(0, 6).padEnd(6, '0'));
  if (spelling === 'iso') {
    const text = new Date(utc.wallMs + Math.floor(microseconds / 1000)).toISOString();
    if (end === 'greatest') return text;
    // Without its "Z", the bound is also below the "+00:00" that Prisma writes.
    return microseconds % 1000 ? `${text}~` : text.slice(0, -1);
  }
  const count = (utc.wallMs + microseconds / 1000) / MS_PER_UNIT[spelling];
  return Number.isInteger(count) ? BigInt(count) : count;
}

/** A count of the declared unit as text, since a number's size alone can mislead: 86400000 is also a day of 1972. */
export function withKnownUnit(stored: Value, spelling: Spelling): Value {
  const isCount = typeof stored === 'string' ? /^-?\d+$/.test(stored) : typeof stored !== 'object';
  if (!isUnixTime(spelling) || !isCount) return stored;
  const moment = momentAt(Math.round(Number(stored) * MS_PER_UNIT[spelling]));
  return withinYears(moment) === moment ? `${wallText(moment, 'T')}Z` : stored;
}

/**
 * On SQLite a filter's value keeps the usual form, and SQL makes a bound of it. Elsewhere it is a count, with a fraction
 * if it lies between two that can be stored.
 */
export function declaredCodec(usual: Codec, spelling: Spelling, { zone, looselyTyped }: ValueContext): Codec {
  return {
    toJson: (stored) => usual.toJson(withKnownUnit(stored, spelling)),
    toCompare: (value) => (looselyTyped ? usual.toCompare(value) : inSpelling(usual.toCompare(value), spelling, zone)),
    toStore: (value) => inSpelling(usual.toStore(value), spelling, zone, spelling === 'iso' ? 'greatest' : 'least'),
  };
}
