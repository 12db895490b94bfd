// What a row is called where another row refers to it.
import { plainText, type Row } from './json.js';
import { type Column, shownColumns, type Table } from './tables.js';

const LONGEST_LABEL = 120;
const NO_LABEL = /password|secret|token|digest|hash$|salt|encrypted|(_id|_type)$/i;
const CAMEL_CASE_ID = /[a-z]Id$/;
/** The names that make a label, best first. */
const LABELS = [
  [/^(display|full)?_?name$|^(title|label|subject)$/i],
  [/^(first|given)_?name$/i, /^(last|family|sur)_?name$/i],
  [/name$|title$/i],
  [/e_?mail|handle|login|number|code|sku|slug|reference/i],
];

/** The columns whose values, joined, name a row. Empty if the role can read no such text. */
export function labelColumns(table: Table): Column[] {
  const texts = shownColumns(table).filter(
    ({ kind, name }) =>
      kind === 'text' && !table.key.includes(name) && !NO_LABEL.test(name) && !CAMEL_CASE_ID.test(name),
  );
  for (const patterns of LABELS) {
    const found = patterns.flatMap((pattern) => texts.find(({ name }) => pattern.test(name)) ?? []);
    if (found.length === patterns.length) return found;
  }
  return texts.slice(0, 1);
}

export const labelOf = (columns: readonly Column[], row: Row): string =>
  columns
    .map(({ name }) => plainText(row.get(name) ?? ''))
    .join(' ')
    .trim()
    .slice(0, LONGEST_LABEL);

/** A filter that the rows with these labels meet, and perhaps a few others. */
export function whereLabelIn(columns: readonly Column[], labels: readonly string[]): object {
  // A label of two columns may have been joined at any of its spaces.
  const halvesOf = (words: string[]): string[] =>
    words.flatMap((_, at) => [words.slice(0, at).join(' '), words.slice(at).join(' ')]);
  const values = columns.length > 1 ? labels.flatMap((label) => halvesOf(label.split(' '))) : labels;
  return { $all: columns.map(({ name }) => ({ [name]: ['in', values] })) };
}
