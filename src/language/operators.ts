/**
 * Which columns an operator applies to. A `container` is JSON or an array, a `span` is an array or a range, and a
 * `collection` is either.
 */
export type OperatorSubject = 'any' | 'ordered' | 'text' | 'container' | 'span' | 'collection';

export interface Operator {
  /** `many` is written `["in", 1, 2]` or `["in", [1, 2]]`. */
  readonly operands: 'one' | 'two' | 'many';
  readonly subject: OperatorSubject;
  readonly description: string;
}

export const OPERATORS = {
  '=': { operands: 'one', subject: 'any', description: 'Equal to; null means IS NULL.' },
  '!=': { operands: 'one', subject: 'any', description: 'Not equal to; null means IS NOT NULL.' },
  '<': { operands: 'one', subject: 'ordered', description: 'Less than.' },
  '<=': { operands: 'one', subject: 'ordered', description: 'At most.' },
  '>': { operands: 'one', subject: 'ordered', description: 'Greater than.' },
  '>=': { operands: 'one', subject: 'ordered', description: 'At least.' },
  between: { operands: 'two', subject: 'ordered', description: 'Within two values, both included.' },
  notBetween: { operands: 'two', subject: 'ordered', description: 'Outside two values.' },
  in: { operands: 'many', subject: 'any', description: 'One of the values.' },
  notIn: { operands: 'many', subject: 'any', description: 'None of the values.' },
  like: { operands: 'one', subject: 'text', description: 'Matches a pattern of % and _, case-sensitively.' },
  notLike: { operands: 'one', subject: 'text', description: 'Does not match a pattern of % and _.' },
  ilike: { operands: 'one', subject: 'text', description: 'Matches a pattern of % and _, in any letter case.' },
  contains: { operands: 'one', subject: 'text', description: 'Holds this literal text.' },
  icontains: { operands: 'one', subject: 'text', description: 'Holds this literal text, in any letter case.' },
  startsWith: { operands: 'one', subject: 'text', description: 'Starts with this literal text.' },
  endsWith: { operands: 'one', subject: 'text', description: 'Ends with this literal text.' },
  regex: { operands: 'one', subject: 'text', description: 'Matches a regular expression, case-sensitively.' },
  iregex: { operands: 'one', subject: 'text', description: 'Matches a regular expression, in any letter case.' },
  similar: { operands: 'one', subject: 'text', description: 'SIMILAR TO, on PostgreSQL.' },
  hasKey: {
    operands: 'one',
    subject: 'container',
    description: 'An object with this key, or a list with this string.',
  },
  hasAnyKey: { operands: 'many', subject: 'container', description: 'Has one of these keys.' },
  hasAllKeys: { operands: 'many', subject: 'container', description: 'Has all of these keys.' },
  includes: {
    operands: 'one',
    subject: 'collection',
    description: 'Contains this JSON value, list, range or element.',
  },
  includedIn: {
    operands: 'one',
    subject: 'collection',
    description: 'Is contained in this JSON value, list or range.',
  },
  overlaps: { operands: 'one', subject: 'span', description: 'Has something in common with this list or range.' },
} as const satisfies Record<string, Operator>;

export type OperatorName = keyof typeof OPERATORS;
