// A `search` with `in`.
import type { Row, Typed } from '../support/schema.js';
import { textOf } from './expressions.js';

interface Term {
  text: string;
  isExcluded: boolean;
}

function alternativesOf({ text, syntax }: Row): Term[][] {
  if (syntax !== 'web') return [(text.match(/\S+/g) ?? []).map((word: string) => ({ text: word, isExcluded: false }))];
  const alternatives: Term[][] = [[]];
  for (const [whole, minus, phrase, word] of text.matchAll(/(-?)(?:"([^"]*)"?|(\S+))/g)) {
    if (whole === 'or') alternatives.push([]);
    else alternatives.at(-1)!.push({ text: phrase ?? word, isExcluded: minus === '-' });
  }
  return alternatives;
}

/** `values` are what the row has in the places that the search names. */
export function isFound(search: Row, values: Typed[]) {
  const texts = values.map((value) => textOf(value).toLowerCase());
  const holds = ({ text, isExcluded }: Term) => texts.some((it) => it.includes(text.toLowerCase())) !== isExcluded;
  return alternativesOf(search).some((terms) => terms.every(holds));
}
