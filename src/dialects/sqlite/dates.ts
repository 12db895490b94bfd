// SQLite has no type for dates. Unless the configuration declares a column's spelling, any may be stored in it, so each
// value is normalised to be compared. The usual spelling is handled in SQL, since a call into JavaScript costs far more.
import type { UnaryName } from '../../language/modifiers.js';
import type { Comparator } from '../../plan/query.js';
import { isMoment, type Stored } from '../../values/column-type.js';
import { type End, inSpelling } from '../../values/declared-dates.js';
import type { Zone } from '../../values/zone.js';
import { raw, type Sql, sql } from '../fragment.js';
import { textLiteral } from '../standard-sql.js';
import type { Typed } from '../syntax.js';

/** Where each part stands in `2018-06-23 14:41:07`: from which character, and how many. */
const PARTS: Partial<Record<UnaryName, readonly [number, number]>> = {
  year: [1, 4],
  month: [6, 2],
  day: [9, 2],
  hour: [12, 2],
  minute: [15, 2],
  second: [18, 2],
  date: [1, 10],
  time: [12, 8],
};

/** The modifiers of SQLite's `date` that lead from a plain date-time to the start of a period. */
const STARTS: Partial<Record<UnaryName, (value: Sql) => Sql>> = {
  startOfWeek: () => raw("'-6 days', 'weekday 1'"),
  startOfMonth: () => raw("'start of month'"),
  startOfQuarter: (value) => sql`'start of month', (-((substr(${value}, 6, 2) - 1) % 3)) || ' months'`,
  startOfYear: () => raw("'start of year'"),
};

export class DateSyntax {
  private readonly zoneName: Sql;

  constructor(private readonly zone: Zone) {
    this.zoneName = textLiteral(zone.name);
  }

  /** Text that sorts as the instants do, or the bare column if that does. */
  comparable(of: Typed): Sql {
    const { sql: value, type } = of;
    if (type.kind === 'date') return sql`iif(${value} like '____-__-__', ${value}, cosmicql_day(${value}))`;
    return type.stored ? value : this.instant(of);
  }

  /**
   * Whatever its format and offset, an instant's text starts with a date within two days of it, which gives an index
   * range. Dates stored as numbers sort below all text, so `< ''` keeps them in.
   */
  indexHint({ sql: column, type }: Typed, comparator: Comparator, value: Sql): Sql | undefined {
    if (!isMoment(type) || type.stored || comparator === '<>') return undefined;
    const moment = this.comparable({ sql: value, type });
    const notBefore = sql`(${column} >= coalesce(date(${moment}, '-2 days'), '') or ${column} < '')`;
    const notAfter = sql`${column} < coalesce(date(${moment}, '+2 days'), x'ff')`;
    return comparator === '=' ? sql`${notBefore} and ${notAfter}` : comparator.startsWith('>') ? notBefore : notAfter;
  }

  /** Compares a column of a declared spelling with a moment in any. */
  compareDeclared({ sql: column, type }: Typed, comparator: Comparator, value: Sql): Sql {
    const bound = (end: End): Sql =>
      sql`cosmicql_in_spelling(${value}, ${textLiteral(type.stored ?? '')}, ${this.zoneName}, ${textLiteral(end)})`;
    if (comparator === '=' || comparator === '<>')
      return sql`${column} ${raw(comparator === '=' ? '' : 'not ')}between ${bound('least')} and ${bound('greatest')}`;
    return sql`${column} ${raw(comparator)} ${bound(comparator === '>=' || comparator === '<' ? 'least' : 'greatest')}`;
  }

  /** Every stored value of a declared spelling that stands for this moment. */
  spellingsOf(value: NonNullable<Stored>, { stored = 'text' }: Typed['type']): NonNullable<Stored>[] {
    const least = inSpelling(value, stored, this.zone);
    if (stored === 'iso') return [`${String(least)}Z`, `${String(least)}+00:00`];
    if (stored !== 'text') return [least];
    const greatest = String(inSpelling(value, stored, this.zone, 'greatest'));
    const shortest = String(least).length;
    return Array.from({ length: greatest.length - shortest + 1 }, (_, more) => greatest.slice(0, shortest + more));
  }

  modifier(name: UnaryName, of: Typed): Sql {
    const { sql: value, type } = of;
    if (name === 'timestamp') return type.kind === 'date' ? value : sql`(substr(${this.instant(of)}, 1, 19) || 'Z')`;
    const modified = (shown: Sql): Sql => sql`cosmicql_modify(${textLiteral(name)}, ${shown})`;
    if (type.kind === 'date') return modified(this.comparable(of));
    const slow = modified(sql`cosmicql_shown_moment(${this.withUnit(of)}, ${this.zoneName})`);
    // The arithmetic rolls a date that does not exist over, so that it no longer equals the stored text.
    const isPlain = sql`${value} = datetime(${value}, '+0 days') and ${value} >= '0001-'`;
    const toStart = STARTS[name];
    if (toStart) return sql`iif(${isPlain}, date(${value}, ${toStart(value)}), ${slow})`;
    const [start, length] = PARTS[name] ?? [];
    if (start === undefined || length === undefined) return slow;
    const part = sql`substr(${value}, ${start}, ${length})`;
    return sql`iif(${isPlain}, ${name === 'date' || name === 'time' ? part : sql`cast(${part} as integer)`}, ${slow})`;
  }

  private withUnit({ sql: value, type: { stored } }: Typed): Sql {
    return stored && stored !== 'text' ? sql`cosmicql_with_unit(${value}, ${textLiteral(stored)})` : value;
  }

  instant(of: Typed): Sql {
    const { sql: value } = of;
    const instant = sql`cosmicql_instant(${this.withUnit(of)}, ${this.zoneName})`;
    return this.zone.fixedOffset === 0
      ? sql`iif(${value} like '____-__-__ __:__:__', ${value} || '.000000Z', ${instant})`
      : instant;
  }
}
