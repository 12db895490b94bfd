import { canonical, Roughly } from '../support/compare.js';
import type { Typed, ValueKind } from '../support/schema.js';

/** SQL's logic: null is unknown. */
export type Truth = boolean | null;

const not = (truth: Truth) => (truth === null ? null : !truth);
const all = (truths: Truth[]) => (truths.includes(false) ? false : truths.includes(null) ? null : true);
const any = (truths: Truth[]) => not(all(truths.map(not)));

/** The order of the types inside JSON. */
const rankOf = (value: unknown) =>
  typeof value === 'boolean' ? 2 + Number(value) : ({ number: 0, string: 1 }[typeof value as string] ?? 4);

/** Neither is null. Text goes by code point, and a date alone is equal to every moment of its day. */
export function compare(a: any, b: any, kind: ValueKind): number {
  if (a instanceof Roughly) return compare(a.shown, b.shown ?? b, kind);
  if (kind === 'json') return canonical(a) === canonical(b) ? 0 : 1;
  if (kind === 'mixed' && (rankOf(a) !== rankOf(b) || rankOf(a) > 1)) return Math.sign(rankOf(a) - rankOf(b));
  if (typeof a !== 'string') return Math.sign(a - b);
  if (kind === 'datetime' || kind === 'date') {
    const end = a.length === 10 || b.length === 10 ? 10 : -6;
    [a, b] = [a.slice(0, end), b.slice(0, end)];
  }
  return Buffer.compare(Buffer.from(a), Buffer.from(b));
}

/** As a filter has it: null if the two do not compare, as values of different types do not. */
function signOf({ value, kind }: Typed, other: Typed, needsOrder: boolean) {
  if (other.value === null) return null;
  if (kind !== 'mixed' && other.kind !== 'mixed') return compare(value, other.value, kind);
  const [a, b] = [value, other.value].map((it) => (it instanceof Roughly ? it.shown : it));
  if (typeof a !== typeof b) return null;
  return rankOf(a) <= 1 ? compare(a, b, 'mixed') : needsOrder ? null : compare(a, b, 'json');
}

function likeExpression(pattern: string, flags: string) {
  const literally = (letter: string) => `\\u{${letter.codePointAt(0)!.toString(16)}}`;
  const source = pattern.replace(/\\(.)|./gsu, (letter, escaped) =>
    letter === '%' ? '.*' : letter === '_' ? '.' : literally(escaped ?? letter),
  );
  return new RegExp(`^${source}$`, `su${flags}`);
}

function includes(whole: any, part: any): boolean {
  if (typeof part !== 'object' || part === null || typeof whole !== 'object' || whole === null) return whole === part;
  if (Array.isArray(whole) !== Array.isArray(part)) return false;
  if (Array.isArray(part)) return part.every((item) => whole.some((held: unknown) => includes(held, item)));
  return Object.keys(part).every((key) => key in whole && includes(whole[key], part[key]));
}

/** At the top, a list also holds a bare item. */
const holdsPart = (whole: unknown, part: unknown) =>
  includes(whole, Array.isArray(whole) && typeof part !== 'object' ? [part] : part);

/** A string counts as a list of one. */
const hasKey = (json: any, key: string) =>
  typeof json === 'object' && !Array.isArray(json) ? Object.hasOwn(json, key) : [json].flat().includes(key);

const FOR_TEXT = /like|contains|With|regex/i;

/** `valueAt` gives what a `$column` names. */
export function meets(subject: Typed, condition: unknown, valueAt?: (path: string) => Typed): Truth {
  const { value, kind } = subject;
  const [operator, ...operands] = Array.isArray(condition) ? condition : ['=', condition];
  const [operand] = operands;
  const list = Array.isArray(operand) ? operand : operands;
  const also = (...other: unknown[]) => meets(subject, other, valueAt);
  if (operator === '!=') return not(also('=', operand));
  if (operator === 'in') {
    const truths = list.map((item) => also('=', item));
    // Inside JSON, a listed value of another type has no say if one of the same type is listed.
    const isJudged = kind === 'mixed' && list.some((item, at) => item !== null && !item.$column && truths[at] !== null);
    return any(isJudged ? truths.filter((truth, at) => truth !== null || list[at].$column) : truths);
  }
  if (operator === 'notIn') return not(also('in', list));
  if (operator === '=' && operand === null) return value === null;
  if (value === null || (FOR_TEXT.test(operator) && typeof value !== 'string')) return null;

  const signIs = (...signs: number[]) => {
    const other = operand.$column ? valueAt!(operand.$column) : { value: operand, kind };
    const sign = signOf(subject, other, operator !== '=');
    return sign === null ? null : signs.includes(sign);
  };
  const tests: Record<string, () => Truth> = {
    '=': () => signIs(0),
    '<': () => signIs(-1),
    '<=': () => signIs(-1, 0),
    '>': () => signIs(1),
    '>=': () => signIs(1, 0),
    between: () => all([also('>=', operand), also('<=', operands[1])]),
    notBetween: () => not(tests.between()),
    like: () => likeExpression(operand, '').test(value),
    notLike: () => !tests.like(),
    ilike: () => likeExpression(operand, 'i').test(value),
    contains: () => value.includes(operand),
    icontains: () => value.toLowerCase().includes(operand.toLowerCase()),
    startsWith: () => value.startsWith(operand),
    endsWith: () => value.endsWith(operand),
    regex: () => new RegExp(operand, 'su').test(value),
    iregex: () => new RegExp(operand, 'sui').test(value),
    hasKey: () => hasKey(value, operand),
    hasAnyKey: () => list.some((key) => hasKey(value, key)),
    hasAllKeys: () => list.every((key) => hasKey(value, key)),
    includes: () => holdsPart(value, operand),
    includedIn: () => holdsPart(operand, value),
  };
  return tests[operator]();
}

/** The truth of a `where` or a `having`, given that of each key that is no group. */
export function holds(where: Record<string, any>, leaf: (key: string, condition: any) => Truth): Truth {
  const inner = (part: Record<string, any>) => holds(part, leaf);
  const { or, ...siblings } = where;
  const truths = Object.entries(siblings).map(([key, part]) => {
    if (key === 'true') return true;
    if (key === '$not') return not(inner(part));
    if (key === '$all' || key === '$any') return (key === '$all' ? all : any)(part.map(inner));
    return leaf(key, part);
  });
  if (!or) return all(truths);
  return truths.length ? any([all(truths), inner(or)]) : inner(or);
}
