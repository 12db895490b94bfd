// What forms and JavaScript send for a value that a column could take. It holds for writes, and not for filters.
import type { ValueKind } from '../description.js';
import { ExactNumber } from '../language/json-value.js';
import type { ColumnType } from './column-type.js';
import { MICROSECOND_DIGITS } from './dates.js';
import { digitsOf } from './decimal-text.js';
import { DOUBLE_DIGITS } from './numbers.js';

const BOOLEAN_WORDS = new Map<unknown, boolean>([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

export const EMPTY_AS_NULL: readonly ValueKind[] = [
  'integer',
  'decimal',
  'float',
  'date',
  'datetime',
  'uuid',
  'boolean',
];

/** Whether this is an empty field of a form, for a type that has no empty value. */
export const isEmptyField = ({ kind }: ColumnType, value: unknown): boolean =>
  value === '' && EMPTY_AS_NULL.includes(kind);

/** `0.1 + 0.2` as 0.3. A number that needs all of a double's digits is left alone, since that would round it. */
function withoutNoise(value: unknown, places: number): unknown {
  if (typeof value === 'number' ? Number.isInteger(value) : !(value instanceof ExactNumber)) return value;
  const text = value instanceof ExactNumber ? value.text : String(value);
  const digits = text.length > DOUBLE_DIGITS ? digitsOf(value) : undefined;
  if (!digits || digits.fraction.length <= places || digits.whole.length + places >= DOUBLE_DIGITS) return value;
  return Number(Number(text).toPrecision(DOUBLE_DIGITS));
}

function withFractionCut(text: string, digits: number): string {
  const point = text.indexOf('.');
  const fraction = point < 0 ? '' : (/^\d*/.exec(text.slice(point + 1))?.[0] ?? '');
  if (fraction.length <= digits) return text;
  return text.slice(0, digits ? point + 1 + digits : point) + text.slice(point + 1 + fraction.length);
}

/** The value that is meant, which is the given one wherever the column takes that. */
export function meantValue(type: ColumnType, value: unknown): unknown {
  switch (type.kind) {
    case 'integer':
      return withoutNoise(value, 0);
    case 'decimal':
      // A decimal without a scale keeps every digit, unless it is a double.
      return type.precision === undefined && !type.approximate ? value : withoutNoise(value, type.scale ?? 0);
    case 'boolean':
      return BOOLEAN_WORDS.get(value) ?? value;
    case 'datetime':
      return typeof value === 'string' ? withFractionCut(value, type.fractionDigits ?? MICROSECOND_DIGITS) : value;
    default:
      return value;
  }
}
