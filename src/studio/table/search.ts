// A search that needs no full-text index, written as a filter.
import { JsonNumber } from '../data/json.js';
import type { Column } from '../data/tables.js';
import { isDay } from './clock.js';

/** A longer text is looked for whole, since each word is tested against each column of each row. */
const MOST_WORDS = 8;
const PLAIN_NUMBER = /^-?\d{1,30}(\.\d{1,30})?$/;
const UUID = /^[\da-f]{8}(-?[\da-f]{4}){3}-?[\da-f]{12}$/i;
const INT64_LIMIT = 2n ** 63n;

const isInt64 = (text: string): boolean =>
  /^-?\d+$/.test(text) && BigInt(text) >= -INT64_LIMIT && BigInt(text) < INT64_LIMIT;

/**
 * The comparison that finds exactly this text in the column. Undefined if the column cannot hold it, as the gateway
 * would then refuse the whole read.
 */
export function equalsText({ kind, labels }: Column, text: string): readonly unknown[] | undefined {
  switch (kind) {
    case 'text':
      return ['=', text];
    case 'integer':
      return isInt64(text) ? ['=', text] : undefined;
    case 'decimal':
    case 'float':
      return PLAIN_NUMBER.test(text) ? ['=', text] : undefined;
    case 'uuid':
      // SQLite compares a UUID as it was spelt.
      return UUID.test(text) ? ['in', [text, text.toLowerCase(), text.toUpperCase()]] : undefined;
    case 'date':
    case 'datetime':
      return isDay(text) ? ['=', text] : undefined;
    case 'enum':
      return labels?.includes(text) ? ['=', text] : undefined;
    case 'dynamic':
      return ['in', isInt64(text) ? [text, new JsonNumber(String(BigInt(text)))] : [text]];
    default:
      return undefined;
  }
}

function holdsWord(column: Column, word: string): readonly unknown[] | undefined {
  if (column.kind === 'text') return ['icontains', word];
  if (column.kind !== 'enum') return equalsText(column, word);
  const labels = column.labels?.filter((label) => label.toLowerCase().includes(word.toLowerCase()));
  return labels?.length ? ['in', labels] : undefined;
}

/** A filter for the rows in which one of the columns meets its comparison. With no comparison, no row does. */
export function inAnyColumn(
  columns: readonly Column[],
  comparisonOf: (column: Column) => readonly unknown[] | undefined,
): object {
  const conditions = columns.flatMap((column) => {
    const comparison = comparisonOf(column);
    return comparison ? [{ [column.name]: comparison }] : [];
  });
  return conditions.length ? { $any: conditions } : { $not: { true: true } };
}

/** One filter for each word of the text. A row matches if it meets them all. */
export function wordFilters(columns: readonly Column[], text: string): object[] {
  const words = text.split(/\s+/).filter(Boolean);
  return (words.length > MOST_WORDS ? [text.trim()] : words).map((word) =>
    inAnyColumn(columns, (column) => holdsWord(column, word)),
  );
}
