// A search that needs no full-text index, written as a filter.
import { isDay } from '../data/clock.js';
import { JsonNumber } from '../data/json.js';
import { labelColumns } from '../data/row-label.js';
import type { Column } from '../data/tables.js';
import { isUuid } from './mistakes.js';
import type { ForeignKey } from './relations/foreign-keys.js';

/** A longer text is looked for whole, since each word is tested against each column of each row. */
const MOST_WORDS = 8;
/** Times the words, this stays within the gateway's default limit on the relations in a document. */
const MOST_LABELS = 10;
const PLAIN_NUMBER = /^-?\d{1,30}(\.\d{1,30})?$/;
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
      return isUuid(text) ? ['in', [text, text.toLowerCase(), text.toUpperCase()]] : undefined;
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

function inLabel({ relation, parent }: ForeignKey, word: string): object[] {
  const labels = labelColumns(parent);
  // A number means an id or an amount, and would be found in too many labels.
  if (!labels.length || PLAIN_NUMBER.test(word)) return [];
  return [{ $some: { [relation.name]: inAnyColumn(labels, () => ['icontains', word]) } }];
}

/**
 * One filter for each word of the text, which is looked for in the columns and in the labels of the foreign keys. A row
 * matches if it meets them all.
 */
export function wordFilters(columns: readonly Column[], text: string, keys: readonly ForeignKey[] = []): object[] {
  const words = text.split(/\s+/).filter(Boolean);
  return (words.length > MOST_WORDS ? [text.trim()] : words).map((word) => ({
    $any: [
      inAnyColumn(columns, (column) => holdsWord(column, word)),
      ...keys.slice(0, MOST_LABELS).flatMap((key) => inLabel(key, word)),
    ],
  }));
}
