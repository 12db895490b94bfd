// Columns whose kind the configuration declares. Equality and order use them as they are held, and so keep their
// indexes. They are converted only where SQL needs their meaning.
import type { Comparator } from '../plan/query.js';
import { heldType } from '../values/column-type.js';
import { prefixOf } from '../values/like.js';
import { raw, type Sql, sql } from './fragment.js';
import type { Operand, Syntax, Typed } from './syntax.js';

const asHeld = <T extends Typed>(of: T): T => ({ ...of, type: heldType(of.type) });

/** No count is equal to a time between two of them, and each bound goes to the nearest count on its own side. */
function compareCounts(syntax: Syntax, { sql: column, type }: Typed, comparator: Comparator, { values }: Operand): Sql {
  const bound = (round: (count: number) => number): Sql =>
    syntax.value(type, (bindings) => {
      const [count = null] = values(bindings);
      return typeof count === 'number' ? round(count) : count;
    });
  if (comparator === '=' || comparator === '<>')
    return sql`${column} ${raw(comparator === '=' ? '' : 'not ')}between ${bound(Math.ceil)} and ${bound(Math.floor)}`;
  return sql`${column} ${raw(comparator)} ${bound(comparator === '>=' || comparator === '<' ? Math.ceil : Math.floor)}`;
}

export function withDeclaredTypes(syntax: Syntax): Syntax {
  const asMeant = (of: Typed): Typed => {
    if (!of.type.held) return of;
    if (of.type.kind !== 'boolean') return syntax.asDeclared(of);
    return { sql: sql`(case when ${of.sql} = 0 then 0 when ${of.sql} <> 0 then 1 end)`, type: of.type.held };
  };
  const asCompared = (of: Typed): Typed => (['boolean', 'json'].includes(of.type.kind) ? asMeant(of) : asHeld(of));
  const isUnixTime = ({ type }: Typed): boolean => type.held !== undefined && type.kind === 'datetime';
  const { asFetchedText, json } = syntax;

  return {
    ...syntax,
    output: (of) => syntax.output(asHeld(of)),
    asFetchedText: asFetchedText && ((of) => asFetchedText(asHeld(of))),
    json: json && { ...json, value: (of, codec) => json.value(asHeld(of), codec) },
    asArgument: syntax.asArgument && ((of) => syntax.asArgument?.(asMeant(of)) as Sql),
    isNull: (of) => syntax.isNull?.(asHeld(of)),
    otherKeySpelling: syntax.otherKeySpelling && ((key) => syntax.otherKeySpelling?.(asHeld(key))),
    comparable: (of, use) => syntax.comparable(asCompared(of), use),
    aggregate: (name, of) => syntax.aggregate(name, asCompared(of)),
    asText: (of) => syntax.asText(asMeant(of)),
    hasKey: (container, key) => syntax.hasKey(asMeant(container), key),
    includes: (container, part) => syntax.includes(asMeant(container), { ...part, ...asMeant(part) }),
    elements: (list, alias) => syntax.elements(asMeant(list), alias),
    modifier: (name, of) => syntax.modifier(name, asMeant(of)),
    inJson: (document, steps) => syntax.inJson(asMeant(document), steps),
    cast: (of, type) => syntax.cast(asMeant(of), type),
    onOneClock: syntax.onOneClock && ((of) => syntax.onOneClock?.(asMeant(of)) as Sql),

    pattern(subject, style, read, range) {
      if (!subject.type.held) return syntax.pattern(subject, style, read, range);
      const exact = syntax.pattern(asMeant(subject), style, read);
      if (!exact || style !== 'like') return exact;
      // No byte of UTF-8 is 255.
      const bound = (...end: number[]): Sql =>
        syntax.value(subject.type, (bindings) => Buffer.from([...Buffer.from(prefixOf(read(bindings))), ...end]));
      // SQLite may hold such a column's values as text, which sorts apart from bytes.
      if (syntax.otherKeySpelling) return exact;
      return sql`(${subject.sql} between ${bound()} and ${bound(255)} and ${exact})`;
    },

    indexHint(column, comparator, value) {
      if (!column.type.held) return syntax.indexHint?.(column, comparator, value);
      if (column.type.kind !== 'boolean' || comparator !== '=') return undefined;
      return sql`(${value} = 0 and ${column.sql} = 0 or ${value} <> 0 and ${column.sql} <> 0)`;
    },

    compareAsRead(column, comparator, value, isId) {
      if (isUnixTime(column)) return isId ? undefined : compareCounts(syntax, column, comparator, value);
      const isConverted = column.type.held && column.type.kind !== 'text';
      return isConverted ? undefined : syntax.compareAsRead?.(asHeld(column), comparator, value, isId);
    },

    lossyRead: (type) => (type.held ? undefined : syntax.lossyRead(type)),

    inList(subject, read, isLong) {
      if (subject.type.held && subject.type.kind === 'json') return undefined;
      return syntax.inList(asCompared(subject), read, isLong);
    },
  };
}
