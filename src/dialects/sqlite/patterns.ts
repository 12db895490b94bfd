import { lowercase } from '../../language/modifiers.js';
import { TEXT } from '../../values/column-type.js';
import { caselessPrefixesOf, textAbove } from '../../values/like.js';
import { choose, NOTHING, raw, type Sql, sql } from '../fragment.js';
import type { ExpressionSyntax, FromBindings, Typed } from '../syntax.js';
import { valueSyntax } from './values.js';

/** Translates a LIKE pattern to GLOB. SQLite's LIKE ignores ASCII case. GLOB does not, and can use an index. */
function globOf(pattern: string): string {
  return pattern.replace(/\\([^])|[%_*?[]/gu, (found, escaped: string | undefined) => {
    if (found === '%' || found === '_') return found === '%' ? '*' : '?';
    const literal = escaped ?? found;
    return '*?['.includes(literal) ? `[${literal}]` : literal;
  });
}

export const asText = ({ sql: value, type }: Typed): Sql =>
  type.padded ? sql`rtrim(${value})` : type.kind === 'text' ? value : sql`cast(${value} as text)`;

/** One range of a `nocase` index. SQLite would not use the index for an OR of them. Ends in `and`, unless it is empty. */
function caselessRange(column: Sql, read: FromBindings<string | null>, range: number): Sql {
  const prefixes: FromBindings<string[]> = (bindings) => caselessPrefixesOf(read(bindings));
  const prefix: FromBindings<string> = (bindings) => prefixes(bindings)[range] ?? '';
  // The index compares lower-case letters, so it takes the "A" that follows "@" for "a", which is only wider.
  const above = valueSyntax.value(TEXT, (bindings) => textAbove(prefix(bindings)) ?? null);
  const within = (least: Sql, greatest: Sql): Sql =>
    sql`${column} collate nocase between ${least} and ${greatest} and `;
  return choose(
    (bindings) => prefixes(bindings).length,
    (count) => {
      if (range < count) return within(valueSyntax.value(TEXT, prefix), above);
      // Without a prefix, the first range is the whole table. Bytes sort above all text.
      if (range === count) return count ? within(raw("x''"), raw("x'ff'")) : NOTHING;
      return raw('0 and ');
    },
  );
}

export const pattern: ExpressionSyntax['pattern'] = (subject, style, read, range) => {
  const text = asText(subject);
  const given = (convert: (pattern: string) => string): Sql =>
    valueSyntax.value(TEXT, (bindings) => {
      const pattern = read(bindings);
      return pattern === null ? null : convert(pattern);
    });
  switch (style) {
    case 'like':
      return sql`${text} glob ${given(globOf)}`;
    case 'ilike': {
      // SQLite's own function knows only ASCII, and is many times as quick as a call into JavaScript.
      const lower = sql`iif(length(${text}) = octet_length(${text}), lower(${text}), cosmicql_lower(${text}))`;
      return sql`(${range === undefined ? NOTHING : caselessRange(subject.sql, read, range)}${lower} glob ${given((pattern) => globOf(lowercase(pattern)))})`;
    }
    case 'regex':
    case 'iregex':
      return sql`cosmicql_regexp(${text}, ${given((pattern) => (style === 'iregex' ? `(?i)${pattern}` : pattern))})`;
    case 'similar':
      return undefined;
  }
};
