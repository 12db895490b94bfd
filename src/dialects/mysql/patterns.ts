// The exact test of a pattern converts its column, which no index serves. So a plain LIKE for the pattern's start comes
// first, which under the column's own collation matches at least as much.
import { isInAnIndex } from '../../catalog/catalog.js';
import type { PatternStyle } from '../../plan/query.js';
import { caselessPrefixesOf, literalPattern, prefixOf } from '../../values/like.js';
import { exceedsCharset } from '../../values/texts.js';
import { choose, joined, NOTHING, type Sql, sql } from '../fragment.js';
import type { FromBindings, Subject, ValueSyntax } from '../syntax.js';

/** Collations that take every ASCII letter for its capital, as a Turkish one does not. */
const IGNORES_CASE = /^(utf8(mb[34])?_(general|unicode(_520)?|0900_ai|uca1400_ai)|latin1_swedish|ascii_general)_ci$/;
/** Their ranges are known to hold every text that starts with a prefix. */
const USUAL_CHARSET = /^(utf8(mb[34])?|latin1|ascii)$/;

/** Ends in `and`, unless it is empty. */
export function indexedStart(
  values: ValueSyntax,
  { sql: column, type, home }: Subject,
  style: PatternStyle,
  read: FromBindings<string | null>,
): Sql {
  const { kind, charset = '', collation = '', sqlType } = type;
  const isUsual = kind === 'text' && sqlType !== 'set' && sqlType !== 'enum' && USUAL_CHARSET.test(charset);
  if (!home || !isUsual || !isInAnIndex(home.table, home.column)) return NOTHING;
  if (style === 'ilike' && !IGNORES_CASE.test(collation)) return NOTHING;
  // All of them take the dotted capital I for an i. Only the older ones tell the kelvin sign from a K.
  const keptApart = collation.includes('general') ? 'k' : '';
  const prefixes: FromBindings<string[]> = (bindings) =>
    (style === 'ilike' ? caselessPrefixesOf(read(bindings), keptApart) : [prefixOf(read(bindings))]).filter(
      (prefix) => prefix && !exceedsCharset(charset, prefix),
    );
  const startsWith = (index: number): Sql => {
    const given = (spell: (prefix: string) => string): Sql =>
      values.value(type, (bindings) => spell(prefixes(bindings)[index] ?? ''));
    const like = sql`${column} like ${given((prefix) => `${literalPattern(prefix)}%`)}`;
    const followedBy = (character: string): Sql => given((prefix) => prefix + character.repeat(type.maxLength ?? 1));
    // The server's range for a LIKE runs from a space to U+FFFF. It would miss a text that goes on with a tab or an emoji.
    const below = sql`${like} or ${column} between ${followedBy('\0')} and ${given((prefix) => prefix)}`;
    if (charset !== 'utf8mb4') return below;
    return sql`${below} or ${column} between ${given((prefix) => `${prefix}\uffff`)} and ${followedBy('\u{10ffff}')}`;
  };
  return choose(
    (bindings) => prefixes(bindings).length,
    (count) =>
      count
        ? sql`(${joined(
            Array.from({ length: count }, (_, index) => startsWith(index)),
            ' or ',
          )}) and `
        : NOTHING,
  );
}
