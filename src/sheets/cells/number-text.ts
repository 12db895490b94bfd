// The ways in which a spreadsheet shows a number.
import type { DecimalMark } from '../settings.js';

export interface NumberText {
  /** The number as JSON would write it, under each decimal mark that the text fits. */
  readonly readings: ReadonlyMap<DecimalMark, string>;
  readonly currency?: string;
}

const LONGEST = 2000;
const CURRENCY = /^([+-]?) ?([A-Z]{0,2}\p{Sc}) ?|\s?(\p{Sc})$/u;

/** Thousands are set off by the other mark, a space or an apostrophe. India groups the higher digits by two. */
const formWith = (decimal: string, grouping: string): RegExp =>
  new RegExp(
    `^(\\d*|[1-9]\\d{0,2}([${grouping} '’])(?:(?:\\d{3}\\2)*|(?:\\d\\d\\2)+)\\d{3})(?:[${decimal}](\\d*))?([eE][+-]?\\d+)?$`,
  );

const FORMS: readonly [DecimalMark, RegExp][] = [
  ['point', formWith('.', ',')],
  ['comma', formWith(',', '.')],
];

/** Accountants put a negative number in brackets, and some of their programs put the minus last. */
function splitSign(text: string): [sign: string, rest: string] {
  if (text.startsWith('(') && text.endsWith(')')) return ['-', text.slice(1, -1).trim()];
  if (text.startsWith('-')) return ['-', text.slice(1)];
  if (text.endsWith('-')) return ['-', text.slice(0, -1)];
  return ['', text.startsWith('+') ? text.slice(1) : text];
}

export function readNumberText(cell: string): NumberText {
  const readings = new Map<DecimalMark, string>();
  if (cell.length > LONGEST) return { readings };
  let currency: string | undefined;
  const withoutCurrency = (text: string): string =>
    currency
      ? text
      : text.replace(CURRENCY, (_, sign: string | undefined, before: string | undefined, after: string | undefined) => {
          currency = before ?? after;
          return sign ?? '';
        });
  const [sign, rest] = splitSign(withoutCurrency(cell.replace(/\s/g, ' ').replace('−', '-')));
  const digits = withoutCurrency(rest);
  for (const [mark, form] of FORMS) {
    const [, whole = '', , fraction = '', exponent = ''] = form.exec(digits) ?? [];
    if (!whole && !fraction) continue;
    const plainWhole = whole.replace(/\D/g, '').replace(/^0+/, '') || '0';
    readings.set(mark, `${sign}${plainWhole}${fraction && '.'}${fraction}${exponent}`);
  }
  return { readings, currency };
}
