// A spreadsheet runs a cell that starts like a formula. A leading apostrophe keeps it text. Text that already has
// apostrophes there gets one more, so that taking one off always gives back what was stored.

const LIKE_A_FORMULA = /^'*(?:[\t\r]|\s*[=+\-@＝＋－＠])/;
const NEGATIVE_NUMBER = /^-\d+(?:\.\d+)?$/;

export const guarded = (text: string): string =>
  LIKE_A_FORMULA.test(text) && !NEGATIVE_NUMBER.test(text) ? `'${text}` : text;

export const unguarded = (text: string): string =>
  text.startsWith("'") && LIKE_A_FORMULA.test(text) ? text.slice(1) : text;

/** In a SQLite column without a type, the apostrophe also tells the text "5" from the number. */
export const LIKE_A_NUMBER = /^'*-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]\d+)?$/;
