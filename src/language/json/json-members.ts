import { closingQuote } from './survey-json.js';

/**
 * Splits the text of a list or an object at its own commas and colons. That gives a list's items, or an object's keys
 * and values in turn, each as it is spelt. The text must be valid JSON.
 */
export function jsonMembers(text: string): string[] {
  const members: string[] = [];
  let [depth, start] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') at = closingQuote(text, at);
    else if (character === '{' || character === '[') {
      if (++depth === 1) start = at + 1;
    } else if (character === '}' || character === ']' ? --depth === 0 : depth === 1 && isSeparator(character)) {
      const member = text.slice(start, at).trim();
      if (member) members.push(member);
      start = at + 1;
    }
  }
  return members;
}

const isSeparator = (character: string | undefined): boolean => character === ',' || character === ':';
