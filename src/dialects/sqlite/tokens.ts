// SQLite keeps the SQL that made each table and index, and tells some things about them in no other way.
export const QUOTED = /'(?:[^']|'')*'|"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\]/.source;
const TOKEN = new RegExp(`--.*|/\\*[^]*?\\*/|${QUOTED}|[\\w$\\u0080-\\uffff]+|\\S`, 'g');

export const tokensOf = (sql: string): RegExpExecArray[] =>
  [...sql.matchAll(TOKEN)].filter(([text]) => !/^(--|\/\*)/.test(text));

export function unquote(token: string): string {
  const quote = token.charAt(0);
  if (quote === '[') return token.slice(1, -1);
  return /['"`]/.test(quote) ? token.slice(1, -1).replaceAll(quote + quote, quote) : token;
}
