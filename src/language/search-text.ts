// Reads what people type into a search box. Any text has a meaning, so nothing here fails.

export interface SearchTerm {
  /** A run of characters without a space or, for a phrase, several with one space between them. */
  readonly text: string;
  readonly isPhrase?: boolean;
  readonly isNegated?: boolean;
  /** Whether its last word may be the start of a longer one. */
  readonly isPrefix?: boolean;
}

/** A row matches if it meets every term of one of these lists. */
export type Alternatives = readonly (readonly SearchTerm[])[];

export interface SearchStyle {
  readonly syntax?: 'web';
  readonly prefix?: boolean;
}

/** A phrase ends at its closing quote, or with the text. Phones type curly quotes. */
const WEB_TERM = /(-*)(?:["“”„]([^"“”„]*)(["“”„])?|([^\s"“”„]+))/g;

const runsOf = (text: string): string[] => text.match(/\S+/g) ?? [];

function webTerms(text: string, prefix: boolean): SearchTerm[][] {
  const alternatives: SearchTerm[][] = [[]];
  const found = [...text.matchAll(WEB_TERM)];
  found.forEach(([, dashes, phrase, closing, run = ''], index) => {
    const terms = alternatives.at(-1) as SearchTerm[];
    const [isNegated, isLast] = [Boolean(dashes), index === found.length - 1];
    // At the start, "or" is a word. So is one at the end that may still become "orange".
    if (run.toLowerCase() === 'or' && !isNegated && index && !(isLast && prefix)) return alternatives.push([]);
    const isPrefix = prefix && isLast && !isNegated && !closing;
    if (phrase === undefined) return /^-+$/.test(run) || terms.push({ text: run, isNegated, isPrefix });
    // Not every database can end a phrase in part of a word, so that word stands apart.
    const words = runsOf(phrase);
    const unfinished = isPrefix ? words.pop() : undefined;
    if (words.length) terms.push({ text: words.join(' '), isPhrase: true, isNegated });
    return unfinished && terms.push({ text: unfinished, isPrefix });
  });
  return alternatives;
}

export function readSearchText(text: string, { syntax, prefix = false }: SearchStyle): Alternatives {
  const plain = (): SearchTerm[] =>
    runsOf(text).map((run, index, all) => ({ text: run, isPrefix: prefix && index === all.length - 1 }));
  return (syntax === 'web' ? webTerms(text, prefix) : [plain()]).filter((terms) => terms.length);
}

/** Splits text into words. Punctuation is dropped, so they cannot hold a database's search operators. */
export const wordsOf = (text: string | null): string[] => text?.match(/[\p{L}\p{N}\p{M}_]+/gu) ?? [];

/** What a full-text index can be asked: the terms that hold a word. */
export function indexedTerms(text: string | null, style: SearchStyle): Alternatives {
  const withWords = (terms: readonly SearchTerm[]): SearchTerm[] => terms.filter((term) => wordsOf(term.text).length);
  return readSearchText(text ?? '', style)
    .map(withWords)
    .filter((terms) => terms.length);
}

/** An index finds the rows that have a word, so one of these needs the rows that it does not find. */
export const onlyExcludes = (terms: readonly SearchTerm[]): boolean => terms.every((term) => term.isNegated);
