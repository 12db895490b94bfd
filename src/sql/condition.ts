import { columnBySqlName } from '../catalog/catalog.js';
import { choose, either, joined, NOTHING, raw, type Sql, sql } from '../dialects/fragment.js';
import type { FromBindings, LossyRead, Subject, Tuple, Typed } from '../dialects/syntax.js';
import { type Condition, type Expression, isNullable, or, type WordsInput } from '../plan/query.js';
import { unsupported } from '../plan/refusals.js';
import { heldType, isNumeric, type Stored } from '../values/column-type.js';
import { isUnixTime } from '../values/declared-dates.js';
import { expressionSql, typed } from './expression.js';
import { type Rendering, rowsSql, selectSql } from './select.js';

type Of<Kind> = Condition & { kind: Kind };

const LONGEST_CHAIN = 30;

/**
 * Joins conditions with AND or OR. A long list is split into a balanced tree, since SQLite nests a flat chain one level
 * for each item, and allows a depth of 1,000.
 */
function chain(parts: readonly Sql[], word: string): Sql {
  const half = parts.length >> 1;
  const links =
    parts.length > LONGEST_CHAIN ? [chain(parts.slice(0, half), word), chain(parts.slice(half), word)] : parts;
  return sql`(${joined(links, ` ${word} `)})`;
}

function homeOf({ tables }: Rendering, subject: Expression): Subject['home'] {
  if (subject.kind !== 'field') return undefined;
  const table = tables?.get(subject.alias);
  const column = table && columnBySqlName(table, subject.name);
  return column && { table, column };
}

/** The values that an operand takes in one run. A field is a column of the bound ids. */
function valuesOf(operand: Expression): FromBindings<Tuple> | undefined {
  if (operand.kind === 'input') return ({ inputs }) => [inputs[operand.index] as Stored];
  if (operand.kind === 'constant') return () => [operand.value];
  if (operand.kind !== 'field') return undefined;
  const place = Number(operand.name.slice(1));
  return ({ keys = [] }) => keys.map((key) => key[place] ?? null);
}

/** Widens an equality to the stored values that are read as a given one. Only such a value pays with the index. */
function orAsRead(
  { syntax }: Rendering,
  { type }: Expression,
  values: FromBindings<Tuple>,
  equality: Sql,
  equalityOf: (asRead: LossyRead['asRead']) => Sql,
): Sql {
  const lossy = syntax.lossyRead(type);
  if (!lossy) return equality;
  const wider = sql`(${equality} or ${equalityOf((value) => lossy.asRead(value))})`;
  return either((bindings) => values(bindings).some(lossy.isAmbiguous), wider, equality);
}

function comparison(rendering: Rendering, { left, comparator, right }: Of<'compare'>): Sql {
  const { syntax } = rendering;
  const [subject, value] = [typed(rendering, left), typed(rendering, right)];
  const use = comparator === '=' || comparator === '<>' ? 'equality' : 'order';
  if (syntax.onOneClock && left.type.stored !== right.type.stored)
    return sql`${syntax.onOneClock(subject)} ${raw(comparator)} ${syntax.onOneClock(value)}`;
  // Another column's date-time may be spelt in another way, and is brought into the form of this one's.
  const alike = value.type.stored ? { ...value, type: subject.type } : value;
  const exact = sql`${syntax.comparable(subject, use)} ${raw(comparator)} ${syntax.comparable(alike, use)}`;
  const hint = left.kind === 'field' ? syntax.indexHint?.(subject, comparator, value.sql) : undefined;
  const plain = hint ? sql`(${hint} and ${exact})` : exact;

  const isId = right.kind === 'field' && comparator === '=';
  // Any other value, such as a cursor's, is a stored one that marks a place in the order, and must compare as that
  // does.
  const values = isId || right.kind !== 'field' ? valuesOf(right) : undefined;
  if (!values) return plain;
  const column = { ...subject, home: homeOf(rendering, left) };
  const given = syntax.compareAsRead?.(column, comparator, { sql: value.sql, values }, isId) ?? plain;
  if (comparator !== '=') return given;
  return orAsRead(rendering, left, values, given, (asRead) => sql`${asRead(subject.sql)} = ${asRead(value.sql)}`);
}

/** For the equality of a join, how else the key on its right may be stored on its left. */
export function otherKeyOf(rendering: Rendering, condition: Condition): Sql | undefined {
  if (condition.kind !== 'same') return undefined;
  const { left, right } = condition;
  // Keys of the column's very own type were fetched from it, and each stands for exactly one row.
  if (left.type === right.type || left.type.kind !== right.type.kind) return undefined;
  return rendering.syntax.otherKeySpelling?.(typed(rendering, right));
}

const isEither = (subject: Sql, key: Sql, other: Sql): Sql => sql`${subject} in (${key}, coalesce(${other}, ${key}))`;

/** The equality of a join. Columns of different kinds are both compared as text, so text is never cast to a number. */
function sameness(rendering: Rendering, condition: Of<'same'>): Sql {
  const { left, right } = condition;
  const held = (side: Expression): Typed => ({ sql: expressionSql(rendering, side), type: heldType(side.type) });
  const sides = [held(left), held(right)] as const;
  const [otherRight, otherLeft] = [
    otherKeyOf(rendering, condition),
    otherKeyOf(rendering, { kind: 'same', left: right, right: left }),
  ];
  // Either half says it all. With both, the database may start from either table.
  if (otherRight && otherLeft)
    return sql`(${isEither(sides[0].sql, sides[1].sql, otherRight)} and ${isEither(sides[1].sql, sides[0].sql, otherLeft)})`;
  const [one, other] = sides.map(({ type }) => (type.kind === 'text' ? type.collation : undefined));
  const collated = one && other && one !== other ? rendering.syntax.inOneCollation?.(...sides) : undefined;
  if (collated) return joined(collated, ' = ');
  const isAlike =
    sides[0].type.kind === sides[1].type.kind ||
    sides.every(({ type }) => isNumeric(type)) ||
    sides.some(({ type }) => type.kind === 'dynamic');
  const asCompared = (side: Typed): Sql => {
    if (!isAlike) return rendering.syntax.asText(side);
    return side.type.kind === 'enum' ? rendering.syntax.comparable(side, 'equality') : side.sql;
  };
  return joined(sides.map(asCompared), condition.nullsMatch ? ` ${rendering.syntax.nullSafeEquals} ` : ' = ');
}

function membership(rendering: Rendering, { subject, input, isLong }: Of<'in'>): Sql {
  const { syntax } = rendering;
  const { type } = subject;
  const given: FromBindings<Tuple> = (bindings) => bindings.inputs[input] as Tuple;
  // A whole count is a bigint. A time between two of them equals none, and does not fit the column's type.
  const counts: FromBindings<Tuple> = (bindings) => given(bindings).filter((count) => typeof count !== 'number');
  const read = isUnixTime(type.stored) ? counts : given;
  const column = typed(rendering, subject);
  const items = syntax.tuples([type], (bindings) => read(bindings).map((value) => [value]));
  const isListed = (form: (value: Sql) => Sql): Sql =>
    sql`${form(column.sql)} in (select ${form(raw('items.c0'))} from ${items} items)`;
  const listed =
    syntax.inList(column, read, isLong) ?? isListed((value) => syntax.comparable({ sql: value, type }, 'equality'));
  const found = orAsRead(rendering, subject, read, listed, isListed);
  if (read === given) return found;
  // Null is not in an empty list, while it is unknown whether it is in the list that was given.
  const isEmptied: FromBindings<boolean> = (bindings) => given(bindings).length > 0 && !counts(bindings).length;
  return either(isEmptied, sql`${column.sql} <> ${column.sql}`, found);
}

/** The collation decides which letters have a lower case, so the value takes the column's. */
function samenessInLowerCase(rendering: Rendering, { left, right }: Of<'sameInLowerCase'>): Sql {
  const [column, value] = [typed(rendering, left), typed(rendering, right)];
  const collated = column.type.collation ? rendering.syntax.inOneCollation?.(column, value) : undefined;
  const [one, other] = collated ?? [column.sql, value.sql];
  return sql`lower(${one}) = lower(${other})`;
}

const ownNullTest = (rendering: Rendering, of: Expression): Sql | undefined =>
  rendering.syntax.isNull?.({ ...typed(rendering, of), nullable: isNullable(of) });

/** SQLite takes a partial index only if its condition is spelt as the query's, and that is `is not null`. */
function negation(rendering: Rendering, of: Condition): Sql {
  if (of.kind === 'null' && of.of.kind === 'field' && !ownNullTest(rendering, of.of))
    return sql`${expressionSql(rendering, of.of)} is not null`;
  return sql`not (${conditionSql(rendering, of)})`;
}

function against(rendering: Rendering, { left, comparator, right }: Of<'against'>): Sql {
  const use = comparator === '=' || comparator === '<>' ? 'equality' : 'order';
  const sides = [left, right].map((side) => rendering.syntax.comparable(typed(rendering, side), use));
  return joined(sides, ` ${comparator} `);
}

/** A search without any word drops no row, as an empty search box would not. */
function wordsFound(rendering: Rendering, { subjects, input }: Of<'words'>): Sql {
  const read: FromBindings<WordsInput> = (bindings) => bindings.inputs[input] as WordsInput;
  const texts = subjects.map((subject) => typed(rendering, subject));
  const build = (layout: string): Sql => {
    let count = 0;
    const isMet = (sign: string): Sql => {
      const place = ++count;
      const pattern: FromBindings<string> = (bindings) => read(bindings)[place] as string;
      const isFound = chain(
        texts.map((text) => rendering.syntax.pattern(text, 'ilike', pattern) as Sql),
        'or',
      );
      return sign === '+' ? isFound : sql`(case when ${isFound} then 1 end) is null`;
    };
    return layout
      ? chain(
          layout.split('|').map((signs) => chain([...signs].map(isMet), 'and')),
          'or',
        )
      : raw('1 = 1');
  };
  return choose((bindings) => read(bindings)[0], build);
}

export function conditionSql(rendering: Rendering, condition: Condition): Sql {
  const { syntax } = rendering;
  switch (condition.kind) {
    case 'true':
    case 'explicitTrue':
      return raw('1 = 1');
    case 'false':
      return raw('1 = 0');
    case 'unknown':
      return raw('1 = null');
    case 'and':
    case 'or':
      return chain(
        condition.of.map((part) => conditionSql(rendering, part)),
        condition.kind,
      );
    case 'not':
      return negation(rendering, condition.of);
    case 'notTrue':
      return sql`(case when ${conditionSql(rendering, condition.of)} then 1 end) is null`;
    case 'null':
      return ownNullTest(rendering, condition.of) ?? sql`${expressionSql(rendering, condition.of)} is null`;
    case 'compare':
      return comparison(rendering, condition);
    case 'against':
      return against(rendering, condition);
    case 'holds':
      return syntax.inJson(typed(rendering, condition.of), condition.steps).holds(condition.what);
    case 'anyChosen':
      return choose(
        ({ inputs }) => inputs[condition.input] as number,
        (bits) => conditionSql(rendering, or(...condition.options.filter((_, index) => bits & (1 << index)))),
      );
    case 'words':
      return wordsFound(rendering, condition);
    case 'overlaps':
      return syntax.overlaps?.(typed(rendering, condition.container), typed(rendering, condition.part)) as Sql;
    case 'same':
      return sameness(rendering, condition);
    case 'sameInLowerCase':
      return samenessInLowerCase(rendering, condition);
    case 'in':
      return membership(rendering, condition);
    case 'pattern': {
      const match = syntax.pattern(
        { ...typed(rendering, condition.subject), home: homeOf(rendering, condition.subject) },
        condition.style,
        (bindings) => bindings.inputs[condition.input] as string | null,
        condition.range,
      );
      if (match) return match;
      throw unsupported(`This database has no "${condition.style}".`, condition.path, 'Use "regex".');
    }
    case 'hasKey':
      return syntax.hasKey(typed(rendering, condition.container), expressionSql(rendering, condition.part));
    case 'includes':
      return syntax.includes(typed(rendering, condition.container), {
        ...typed(rendering, condition.part),
        values: condition.part.kind === 'input' ? valuesOf(condition.part) : undefined,
      });
    case 'exists': {
      const select = sql`select 1 ${rowsSql(rendering, condition.rows)}`;
      const lock = rendering.latestRows ?? NOTHING;
      return (condition.rowByRow && syntax.existsRowByRow?.(select, lock)) || sql`exists (${select}${lock})`;
    }
    case 'byProbe':
      return choose(
        ({ few }) => few?.has(condition.probe) ?? false,
        (areFew) => conditionSql(rendering, areFew ? condition.ifFew : condition.otherwise),
      );
    case 'among': {
      const values = joined(condition.values.map((value) => expressionSql(rendering, value)));
      const select = selectSql(rendering, condition.select);
      const isShort = condition.isShort && condition.values.length === 1;
      return (isShort && syntax.inShortList?.(values, select)) || sql`(${values}) in (${select})`;
    }
    case 'searchJoin':
      return syntax.joinMatches(condition.source, raw(condition.source.alias), raw(condition.alias));
  }
}
