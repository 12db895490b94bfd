import { badValue } from './codec.js';

export const literalPattern = (text: string): string => text.replace(/[\\%_]/g, '\\$&');

export function checkedLikePattern(pattern: string): string {
  if (pattern.replace(/\\[^]/g, '').endsWith('\\'))
    throw badValue('The pattern ends with a backslash that escapes nothing.', 'Write \\\\ for a backslash.');
  return pattern;
}

/** The text that every match of a LIKE pattern starts with. */
export function prefixOf(pattern: string | null): string {
  return (/^(?:[^%_\\]|\\[^])*/.exec(pattern ?? '')?.[0] ?? '').replace(/\\([^])/g, '$1');
}

/** The two letters beyond ASCII whose lower case is an ASCII letter: the kelvin sign, and the Turkish dotted I. */
const OTHER_CAPITALS: Readonly<Record<string, string>> = { k: '\u212a', i: '\u0130' };
const MOST_PREFIXES = 4;
/** One for each prefix, and one for values that are not text. */
export const CASELESS_RANGES = MOST_PREFIXES + 1;

/**
 * For a pattern that ignores case: texts of which every match starts with one, if ASCII letters count in either case.
 * None if the pattern does not start with ASCII. `letters` are those whose other capital the index keeps apart.
 */
export function caselessPrefixesOf(pattern: string | null, letters = 'ki'): string[] {
  const ascii = /^[ -~]*/.exec(prefixOf(pattern))?.[0].toLowerCase() ?? '';
  const others: string[] = [];
  for (const [place, letter] of [...ascii].entries()) {
    const capital = OTHER_CAPITALS[letter];
    if (!capital || !letters.includes(letter)) continue;
    if (others.length + 1 === MOST_PREFIXES) return [ascii.slice(0, place), ...others];
    others.push(ascii.slice(0, place) + capital);
  }
  return ascii ? [ascii, ...others] : [];
}

/** In the order of code points, a text above all that start with this one. Undefined if there is no near one. */
export function textAbove(prefix: string): string | undefined {
  const head = prefix.replace(/[\ud7ff-\uffff]+$/, '');
  return head ? head.slice(0, -1) + String.fromCharCode(head.charCodeAt(head.length - 1) + 1) : undefined;
}
