// What the studio can tell about a value without asking. A mistake blocks Save, so whatever is in doubt passes here.
import { readMoment } from '../data/clock.js';
import { type Json, JsonNumber, plainText } from '../data/json.js';
import type { Column } from '../data/tables.js';

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$|^(NaN|-?Infinity)$/i;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$|^[\da-f]{32}$/i;
const BASE64 = /^[\w+/-]*={0,2}$/;
const MOST_LABELS_NAMED = 8;

export const isUuid = (text: string): boolean => UUID.test(text);

function lengthMistake(text: string, most: number | undefined): string | undefined {
  // A `char(n)` column takes any number of spaces at the end.
  const length = most === undefined || text.length <= most ? 0 : [...text.trimEnd()].length;
  return length > (most ?? 0) ? `The text has ${length} characters, and the column holds ${most}.` : undefined;
}

export function mistakeIn({ kind, nullable, maxLength, labels }: Column, value: Json): string | undefined {
  if (value === null) return nullable ? undefined : 'This column needs a value.';
  const text = plainText(value);
  const unless = (fits: boolean, mistake: string): string | undefined => (fits ? undefined : mistake);
  const isMoment = (): boolean => readMoment(text) !== undefined || /^-?infinity$/.test(text);
  switch (kind) {
    case 'integer':
      return unless(
        /^[+-]?\d+$/.test(text) || (value instanceof JsonNumber && Number.isInteger(Number(text))),
        'Expected a whole number.',
      );
    case 'decimal':
    case 'float':
      return unless(NUMBER.test(text), 'Expected a number, such as 1234.5.');
    case 'boolean':
      return unless(/^(true|false|1|0)$/.test(text), 'Expected true or false.');
    case 'uuid':
      return unless(isUuid(text), 'Expected a UUID, such as 123e4567-e89b-42d3-a456-426614174000.');
    case 'date':
      return unless(isMoment(), 'Expected a day that exists, as 2024-06-23.');
    case 'datetime':
      return unless(isMoment(), 'Expected a day and a time that exist, as 2024-06-23 14:41.');
    case 'binary':
      return unless(BASE64.test(text), 'Expected base64.');
    case 'enum':
      if (!labels || labels.includes(text)) return undefined;
      return labels.length > MOST_LABELS_NAMED
        ? `Expected one of the column's ${labels.length} choices.`
        : `Expected one of ${labels.join(', ')}.`;
    case 'text':
      return lengthMistake(text, maxLength);
    default:
      return undefined;
  }
}
