// SQL functions written in JavaScript, for what SQLite lacks or supports only for ASCII.
import type { Database } from 'better-sqlite3';
import { canonicalJson, hasJsonKey, jsonIncludes } from './json-functions.js';
import { decimalAsRead, otherSpelling } from './spellings.js';
import { calculate, type Operation } from '../../language/arithmetic.js';
import { lowercase, type UnaryName, MODIFIERS } from '../../language/modifiers.js';
import { bytesAsText } from '../../values/bytes-as-text.js';
import { compileRegex } from '../../values/regex.js';
import type { Stored } from '../../values/column-type.js';
import { MICROSECOND_DIGITS, storedDay } from '../../values/dates.js';
import { digitsOf, plainText } from '../../values/decimal-text.js';
import { type End, inSpelling, type Spelling, withKnownUnit } from '../../values/declared-dates.js';
import { inUtc, inZone, isoText, onClockOf, readStoredMoment, wallText, withinYears } from '../../values/moment.js';
import { INT64_MAX, INT64_MIN } from '../../values/numbers.js';
import { type Zone, zoneNamed } from '../../values/zone.js';

type Value = NonNullable<Stored>;

const zones = new Map<string, Zone>();

function zoneOf(name: Value): Zone {
  const key = String(name);
  if (!zones.has(key)) zones.set(key, zoneNamed(key));
  return zones.get(key) as Zone;
}

/** Normalises a stored date-time to UTC text that sorts in time order. Any other value is returned unchanged. */
function instant(stored: Value, zone: Value): Stored {
  const moment = readStoredMoment(stored);
  if (!moment) return stored;
  const utc = withinYears(inUtc(moment, zoneOf(zone)));
  const fraction = utc.fraction.slice(0, MICROSECOND_DIGITS).padEnd(MICROSECOND_DIGITS, '0');
  return `${wallText({ ...utc, fraction }, ' ')}Z`;
}

function shownMoment(stored: Value, zone: Value): Stored {
  const moment = readStoredMoment(stored);
  return moment ? isoText((moment.offset === undefined ? onClockOf : inZone)(moment, zoneOf(zone))) : null;
}

function modify(name: Value, value: Value): Stored {
  const result = MODIFIERS[name as UnaryName].apply(String(value));
  return typeof result === 'number' ? BigInt(result) : result;
}

/**
 * SQLite's SUM fails on 64-bit overflow, which the other databases' does not. So the SQL sums the high and the low 32
 * bits separately, and this combines them. `approximate` is the floating-point total, which serves while it is small.
 */
function wideSum(approximate: Value, highs: Value, lows: Value): Stored {
  if (Math.abs(Number(approximate)) <= Number.MAX_SAFE_INTEGER)
    return Number.isInteger(approximate) ? BigInt(approximate as number) : approximate;
  const total = ((highs as bigint) << 32n) + (lows as bigint);
  // Arithmetic gives a float where 64 bits are too few, and that has no high and low bits to add up.
  if (Math.abs(Number(total) / Number(approximate) - 1) > 1e-3 && Math.abs(Number(approximate)) > 2 ** 63)
    return approximate;
  return total < INT64_MIN || total > INT64_MAX ? String(total) : total;
}

/** For decimals of no fixed scale, whose result SQL could not round back. */
function calculateExactly(operation: Value, ...operands: Value[]): Stored {
  const result = calculate(operation as Operation, operands.map(decimalAsRead), true);
  if (typeof result !== 'string') return result;
  return /^-?\d{1,18}$/.test(result) ? BigInt(result) : Number(result);
}

function decimalText(stored: Value): Stored {
  const digits = digitsOf(decimalAsRead(stored));
  return digits ? plainText(digits) : stored;
}

const SCALARS: Record<string, (...values: Value[]) => Stored | boolean> = {
  instant,
  shown_moment: shownMoment,
  in_spelling: (moment, spelling, zone, end) => inSpelling(moment, spelling as Spelling, zoneOf(zone), end as End),
  with_unit: (stored, spelling) => withKnownUnit(stored, spelling as Spelling),
  day: (stored) => storedDay(stored) ?? stored,
  modify,
  other_spelling: otherSpelling,
  decimal: decimalAsRead,
  decimal_text: decimalText,
  float_text: String,
  calculate: calculateExactly,
  bytes_as_text: (bytes) => bytesAsText(bytes as Buffer),
  decoded: (stored) => stored,
  sum: wideSum,
  lower: (text) => lowercase(String(text)),
  regexp: (text, pattern) => compileRegex(String(pattern)).matcher(String(text)).find(),
  json_canonical: canonicalJson,
  json_has_key: hasJsonKey,
  json_includes: jsonIncludes,
};

/** The state of Welford's variance algorithm: the running mean, and the sum of squared distances from it. */
interface Spread {
  count: number;
  mean: number;
  squares: number;
}

function registerVariance(database: Database, name: string, lostDegrees: number): void {
  database.aggregate<Spread>(`cosmicql_${name}`, {
    deterministic: true,
    start: () => ({ count: 0, mean: 0, squares: 0 }),
    step(spread, value: unknown) {
      if (typeof value !== 'number') return;
      const distance = value - spread.mean;
      spread.mean += distance / ++spread.count;
      spread.squares += distance * (value - spread.mean);
    },
    result: ({ count, squares }) => (count > lostDegrees ? squares / (count - lostDegrees) : null),
  });
}

/** `checkClock` throws once the statement has run out of time. */
export function registerFunctions(database: Database, checkClock: () => void): void {
  for (const [name, compute] of Object.entries(SCALARS)) {
    database.function(
      `cosmicql_${name}`,
      { deterministic: true, varargs: true, safeIntegers: true },
      (...values: unknown[]) => {
        checkClock();
        const result = values.includes(null) ? null : compute(...(values as Value[]));
        return typeof result === 'boolean' ? BigInt(result) : result;
      },
    );
  }
  database.function('cosmicql_in_time', { varargs: true }, () => (checkClock(), 1));
  registerVariance(database, 'var_samp', 1);
  registerVariance(database, 'var_pop', 0);
}
