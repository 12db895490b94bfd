import { isInAnIndex } from '../../catalog/catalog.js';
import type { PatternStyle } from '../../plan/query.js';
import { TEXT } from '../../values/column-type.js';
import { literalPattern, prefixOf, textAbove } from '../../values/like.js';
import { DEPENDS_ON_VALUES, either, raw, type Sql, sql } from '../fragment.js';
import type { Ask } from '../introspection.js';
import type { FromBindings, Subject } from '../syntax.js';
import { valueSyntax } from './values.js';

type Home = NonNullable<Subject['home']>;

export interface Collations {
  /**
   * One under which `lower`, `upper` and ILIKE handle all letters. The default one will not do in a database with the C
   * locale, where they handle only ASCII.
   */
  readonly folding: Sql;
  readonly defaultFolds: boolean;
  /** Whether the default one is C.UTF-8. It sorts by code point, but the planner does not know that. */
  readonly defaultIsByCodePoint: boolean;
}

const COLLATIONS = `
  select case when lower(U&'\\00C9') <> U&'\\00C9' then 'default' else (
    select collname::text from pg_collation where collname in ('C.utf8', 'C.UTF-8', 'und-x-icu')
      and collencoding in (-1, pg_char_to_encoding(getdatabaseencoding())) order by collname limit 1) end as folding,
    (select datcollate ~* '^c[.]utf' and coalesce(to_jsonb(d) ->> 'datlocprovider', 'c') = 'c'
      from pg_database d where datname = current_database()) as plain`;

export async function readCollations(ask: Ask): Promise<Collations> {
  const [found] = await ask(COLLATIONS).catch(() => []);
  return {
    folding: valueSyntax.name(String(found?.folding ?? 'default')),
    defaultFolds: found?.folding === 'default',
    defaultIsByCodePoint: found?.plain === 't',
  };
}

const WORD_BOUNDARIES: Readonly<Record<string, string>> = { '\\b': '\\y', '\\B': '\\Y', '\\z': '\\Z' };

/** Puts the range in which all matches lie before the test of a pattern. */
function withRange({ table, column }: Home, text: Sql, test: Sql, read: FromBindings<string | null>): Sql {
  const prefix: FromBindings<string> = (bindings) => prefixOf(read(bindings));
  const above: FromBindings<string | null> = (bindings) => textAbove(prefix(bindings)) ?? null;
  const range = sql`${text} >= ${valueSyntax.value(TEXT, prefix)} and ${text} < ${valueSyntax.value(TEXT, above)}`;
  const leads = table.indexes.some(({ parts, whereNull }) => parts[0]?.column === column && !whereNull);
  // The planner takes the range and the pattern for two filters, and so expects far too few rows. Where the range says
  // all, `coalesce` hides the pattern from it.
  const isWhole: FromBindings<boolean> = (bindings) =>
    leads && read(bindings) === `${literalPattern(prefix(bindings))}%`;
  const inRange = sql`${range} and ${either(isWhole, sql`coalesce(${test}, true)`, test)}`;
  return either((bindings) => above(bindings) !== null, inRange, test);
}

/** `text` is the subject as text. */
export function patternSql(
  { type, home }: Subject,
  text: Sql,
  style: PatternStyle,
  read: FromBindings<string | null>,
  collations: Collations,
): Sql {
  const readRegex: FromBindings<string | null> = (bindings) =>
    read(bindings)?.replace(/\\[^]/g, (escape) => WORD_BOUNDARIES[escape] ?? escape) ?? null;
  const given = sql`${valueSyntax.value(TEXT, style.endsWith('regex') ? readRegex : read)}${DEPENDS_ON_VALUES}`;
  const foldable = sql`(${text} collate ${collations.folding})`;
  const isPlainColumn = home !== undefined && !type.collation && ['text', 'varchar'].includes(type.sqlType ?? '');
  switch (style) {
    case 'like': {
      const hasRange = isPlainColumn && collations.defaultIsByCodePoint && isInAnIndex(home.table, home.column);
      // LIKE fails under a case-insensitive (nondeterministic) collation.
      const test = sql`${text}${raw(type.collation ? ' collate "C"' : '')} like ${given}`;
      return sql`(${hasRange ? withRange(home, text, test, read) : test})`;
    }
    case 'ilike': {
      const exact = sql`${foldable} ilike ${given}`;
      const hasIndex = isPlainColumn && collations.defaultFolds && home.column.hasCaselessIndex;
      return hasIndex ? sql`(lower(${text}) like lower(${given}) and ${exact})` : exact;
    }
    case 'regex':
      return sql`${foldable} ~ ${given}`;
    case 'iregex':
      return sql`${foldable} ~* ${given}`;
    case 'similar':
      return sql`${foldable} similar to ${given}`;
  }
}
