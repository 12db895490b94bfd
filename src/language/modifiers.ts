// The studio bundles this table for its completion, so the file imports nothing from Node.
import { calculate, divide, type Operation } from './arithmetic.js';

/** A modifier of one value. */
interface Modifier {
  readonly operands?: undefined;
  /** `moment` is a date or a date-time. */
  readonly subject: 'text' | 'moment';
  readonly result: 'text' | 'integer' | 'date';
  readonly description: string;
  /** Takes the value as a response would show it. Running here is what makes it the same on every database. */
  apply(value: string): string | number | null;
}

/** A modifier of a list of operands: what the manual calls an expression. */
export interface Combiner {
  readonly operands: 'two' | 'many';
  readonly leastOperands: number;
  readonly subject: 'number' | 'any';
  /** `common` is the one type that holds the values of all the operands. */
  readonly result: 'common' | 'float' | 'text';
  readonly description: string;
  /** Takes the values as a response would show them, nulls too. `isExact` says that the result is no float. */
  combine(values: readonly unknown[], isExact: boolean): unknown;
}

// Letter for letter: a letter whose other case is several letters, as ß is SS, stays. Σ is σ at a word's end too.
function recase(text: string, change: (text: string) => string): string {
  return text.replace(/[\0-\x7f]+|[^]/gu, (part) => {
    const changed = change(part);
    return changed.length === part.length ? changed : part;
  });
}

const uppercase = (text: string): string => recase(text, (part) => part.toUpperCase());
export const lowercase = (text: string): string => recase(text, (part) => (part === 'İ' ? 'i' : part.toLowerCase()));

function wordcase(text: string): string {
  return text.replace(/([^ ])([^ ]*)/gu, (_, first: string, rest: string) => uppercase(first) + lowercase(rest));
}

function trim(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && text[start] === ' ') start++;
  while (end > start && text[end - 1] === ' ') end--;
  return text.slice(start, end);
}

function decodeBase64(text: string): string | null {
  const compact = text.replace(/[\r\n]/g, '');
  if (compact.length % 4 !== 0 || !/^[A-Za-z0-9+/]*={0,2}$/.test(compact)) return null;
  const bytes = Buffer.from(compact, 'base64');
  const decoded = bytes.toString();
  // Bytes that are no UTF-8 decode to replacement characters, and so do not come back the same.
  return Buffer.from(decoded).equals(bytes) ? decoded : null;
}

const MOMENT = /^(\d{4})-(?!00)(\d\d)-(?!00)(\d\d)(?:T(\d\d):(\d\d):(\d\d)(?:\.\d+)?([+-]\d\d:\d\d))?$/;

/** An odd stored value, such as `infinity`, has no parts. */
function ofMoment(
  result: Modifier['result'],
  description: string,
  pick: (parts: string[]) => string | number | null,
): Modifier {
  return {
    subject: 'moment',
    result,
    description,
    apply(value) {
      const parts = MOMENT.exec(value);
      return parts && pick(parts.slice(1).map((part: string | undefined, index) => part ?? (index < 6 ? '00' : 'Z')));
    },
  };
}

const momentPart = (index: number, description: string): Modifier =>
  ofMoment('integer', description, (parts) => Number(parts[index]));
const dateOf = (parts: string[]): string => parts.slice(0, 3).join('-');
const timeOf = (parts: string[]): string => parts.slice(3, 6).join(':');

const DAY_MS = 86_400_000;

function mondayOf(parts: string[]): string | null {
  const day = new Date(`${dateOf(parts)}T00:00:00Z`);
  return new Date(day.getTime() - ((day.getUTCDay() + 6) % 7) * DAY_MS).toJSON()?.slice(0, 10) ?? null;
}

/** The first day of a period of so many months. */
const startOfMonths = (months: number, description: string): Modifier =>
  ofMoment('date', description, ([year, month]) => {
    const first = Number(month) - ((Number(month) - 1) % months);
    return `${year}-${String(first).padStart(2, '0')}-01`;
  });

const ofNumbers = (operation: Operation, description: string): Combiner => ({
  operands: 'many',
  leastOperands: 2,
  subject: 'number',
  result: 'common',
  description,
  combine: (values, isExact) => calculate(operation, values, isExact),
});

const ofText = (description: string, apply: Modifier['apply']): Modifier => ({
  subject: 'text',
  result: 'text',
  description,
  apply,
});

const OF_ONE_VALUE = {
  uppercase: ofText('In capitals.', uppercase),
  lowercase: ofText('In small letters.', lowercase),
  trim: ofText('Without spaces at either end.', trim),
  wordcase: ofText('Each word with one capital.', wordcase),
  encodeBase64: ofText('The UTF-8 bytes as base64.', (text) => Buffer.from(text).toString('base64')),
  decodeBase64: ofText('The text that the base64 holds, or null if it holds none.', decodeBase64),
  length: { ...ofText('The number of characters.', (text) => [...text].length), result: 'integer' },
  timestamp: ofMoment('text', 'Whole Unix seconds, as a string.', (parts) =>
    String(Date.parse(`${dateOf(parts)}T${timeOf(parts)}${parts[6]}`) / 1000),
  ),
  year: momentPart(0, 'The year.'),
  month: momentPart(1, 'The month, 1 to 12.'),
  day: momentPart(2, 'The day of the month.'),
  hour: momentPart(3, 'The hour, 0 to 23.'),
  minute: momentPart(4, 'The minute.'),
  second: momentPart(5, 'The whole second.'),
  time: ofMoment('text', 'The time of day, as "15:59:38".', timeOf),
  date: ofMoment('date', 'The day, as "2018-06-23".', dateOf),
  startOfWeek: ofMoment('date', 'The Monday of the week.', mondayOf),
  startOfMonth: startOfMonths(1, 'The first day of the month.'),
  startOfQuarter: startOfMonths(3, 'The first day of the quarter.'),
  startOfYear: startOfMonths(12, 'The first day of the year.'),
} satisfies Record<string, Modifier>;

const OF_OPERANDS = {
  plus: ofNumbers('plus', 'The sum of the operands.'),
  minus: ofNumbers('minus', 'The first operand, less the others.'),
  times: ofNumbers('times', 'The product of the operands.'),
  dividedBy: {
    operands: 'two',
    leastOperands: 2,
    subject: 'number',
    result: 'float',
    description: 'The first operand divided by the second, or null if that is zero.',
    combine: divide,
  } as Combiner,
  coalesce: {
    operands: 'many',
    leastOperands: 2,
    subject: 'any',
    result: 'common',
    description: 'The first operand that is not null.',
    combine: (values) => values.find((value) => value !== null) ?? null,
  } as Combiner,
  concat: {
    operands: 'many',
    leastOperands: 1,
    subject: 'any',
    result: 'text',
    description: 'The operands as one text, without those that are null.',
    combine: (values) => values.join(''),
  } as Combiner,
} satisfies Record<string, Combiner>;

export const MODIFIERS = { ...OF_ONE_VALUE, ...OF_OPERANDS };

export type ModifierName = keyof typeof MODIFIERS;
export type UnaryName = keyof typeof OF_ONE_VALUE;
export type CombinerName = keyof typeof OF_OPERANDS;

/** A configuration may have registered these names before they were built in, and its own modifier then wins. */
export const YIELDING_NAMES: readonly string[] = [
  'startOfWeek',
  'startOfMonth',
  'startOfQuarter',
  'startOfYear',
  ...Object.keys(OF_OPERANDS),
];

export const isCombinerName = (name: string): name is CombinerName => Object.hasOwn(OF_OPERANDS, name);

export function isModifierName(name: string): name is ModifierName {
  return Object.hasOwn(MODIFIERS, name);
}
