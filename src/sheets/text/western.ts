// A file that is not in Unicode does not say what its bytes mean. Any bytes can be read as Windows-1252, so the only
// sign of another code page is that the words come out as no Western language would spell them.

const ALPHABETS = ['äöüßé', 'àâæçéèêëîïôœùûüÿ', 'áéíóúñüºª', 'áâãàçéêíóôõúüºª', 'àèéìíîòóùúïç', 'æøåäöéüó'];
const WORD = /[A-Za-z\u0080-\uffff]*[\u0080-\uffff][A-Za-z\u0080-\uffff]*/g;
/** Marks that may touch a word, on either side. */
const PUNCTUATION = /[\u00a0\u00ad’‘“”«»–—…•·´°®©™€×]|^[„¿¡£¥¢§±µ¼½¾÷]+|(?<=^|[a-z])[²³]$|(?<=^[A-Z]{0,2})[£¥]$/g;
/** A capital after a small letter, and accents where the languages that have them never put them. */
const MISPLACED = /\p{Ll}(?![A-Z])\p{Lu}|[ìòù]\p{L}|[èÈ][aeiouyí]|^È\p{Ll}|^(?!çà)[^A-Za-z]{2,}$|[^A-Za-z]{3}/u;
const LONGEST_WORD = 200;

function isWestern(word: string): boolean {
  return word.split(PUNCTUATION).every((part) => {
    const accented = [...part.toLowerCase().replace(/[a-z]/g, '')];
    if (!accented.length) return true;
    return !MISPLACED.test(part) && ALPHABETS.some((alphabet) => accented.every((letter) => alphabet.includes(letter)));
  });
}

/** The first word that does not look Western, and its index. */
export function foreignWord(text: string): { word: string; index: number } | undefined {
  const beyondAscii = /[\u0080-\uffff]/g;
  const word = new RegExp(WORD);
  // Looking for words from the start would go through a long run of plain letters once for each of them.
  for (let found = beyondAscii.exec(text); found; found = beyondAscii.exec(text)) {
    let start = found.index;
    while (start > found.index - LONGEST_WORD && /[A-Za-z]/.test(text.charAt(start - 1))) start--;
    word.lastIndex = start;
    const [whole = ''] = word.exec(text) ?? [];
    if (!isWestern(whole)) return { word: whole, index: start };
    beyondAscii.lastIndex = word.lastIndex;
  }
  return undefined;
}
