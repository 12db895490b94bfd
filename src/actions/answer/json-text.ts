/**
 * A long text stays in pieces. To join it, and to encode it, would each hold up every other request, and double its
 * memory.
 */
export type JsonText = string | readonly string[];

export const LONG_TEXT = 1_000_000;

/** V8 copies nothing here, until the characters of the result are looked at. */
export const wholeText = (text: JsonText): string =>
  typeof text === 'string' ? text : text.reduce((whole, piece) => whole + piece, '');
