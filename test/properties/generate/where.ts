import type { Dice } from '../support/dice.js';
import type { Row, Schema, Table, ValueKind } from '../support/schema.js';
import { MEMBERS, poolOf, POOLS } from './data.js';
import { drawPath, drawPlace, NUMBERS, SORTABLE } from './places.js';

/** What a generator draws with, and the names that it may use. */
export interface Source {
  dice: Dice;
  schema: Schema;
  /** What a write may name, if that is more than a read may. */
  writable?: Schema;
  /** Also search and the special relations, which the model lacks. */
  specials?: boolean;
  /** `$ref`s to ids that earlier keys answered, by table. */
  references?: Record<string, object[]>;
}

const PATTERNS = [
  '%',
  'a%',
  'A%',
  '%a%',
  '_',
  '__',
  '%b',
  'a_b',
  'a\\_b',
  'a\\%',
  '%\\\\%',
  'é%',
  '%Я',
  '[a]%',
  '%*?',
  'a',
];
const FRAGMENTS = ['', 'a', 'A', 'b', 'é', 'É', 'Ω', '%', '_', '\\', "'", ' ', '😀', '*', '[', '?'];
const EXPRESSIONS = ['^a', 'b$', '^.$', 'é|ß', '^[A-Z]', '^[0-9]+$', 'a.*b', '^(a|É)+$', '\\*', 'Ω', '^$'];
const KEYS = ['a', 'b', 'c.d', 'x', '0'];
// Not {}, which MariaDB finds in any list of objects.
const PARTS = [
  ...POOLS.json.slice(1),
  ['a'],
  [1],
  { b: 'x' },
  { a: { b: [2] } },
  { list: [{ a: 1 }] },
  ['b', 'a', 1, 2],
];

const CONTAINERS = [[1, 'a'], ['a'], { k: 1 }, { k: 'A', 0: 9.5 }, { a: 1 }];

function drawMixedCondition(dice: Dice): unknown {
  const as = (kind: ValueKind, type: string) => () =>
    drawCondition(
      dice,
      kind,
      MEMBERS.filter((value) => typeof value === type),
    );
  return dice.oneOf(
    ...[as('decimal', 'number'), as('decimal', 'number'), as('text', 'string'), as('text', 'string')],
    as('boolean', 'boolean'),
    () => [dice.pick(['in', 'notIn']), dice.some([...MEMBERS, null], 1, 4)],
    () => [dice.pick(['=', '!=', 'includes', 'includedIn']), dice.pick(CONTAINERS)],
    () => ['hasKey', dice.pick(['k', 'a', '0'])],
  );
}

export function drawCondition(dice: Dice, kind: ValueKind, pool: any[]): unknown {
  if (kind === 'mixed') return drawMixedCondition(dice);
  const value = () => dice.pick(kind === 'datetime' && dice.chance(0.4) ? POOLS.date : pool);
  const orNull = () => (dice.chance(0.12) ? null : value());
  const listed = (operator: string, values: unknown[]) =>
    dice.chance(0.5) ? [operator, values] : [operator, ...values];

  if (kind === 'stamp' || dice.chance(0.08)) return dice.pick([null, ['=', null], ['!=', null], ['!=', null]]);
  if (kind === 'json') {
    return dice.oneOf(
      () => ['hasKey', dice.pick(KEYS)],
      () => listed(dice.pick(['hasAnyKey', 'hasAllKeys']), dice.some(KEYS, 1, 2)),
      () => [dice.pick(['includes', 'includedIn']), dice.pick(PARTS)],
      () => [dice.pick(['=', '!=']), value()],
    );
  }
  if (kind === 'text' && dice.chance(0.65)) {
    return dice.oneOf(
      () => [dice.pick(['like', 'notLike', 'ilike']), dice.pick(PATTERNS)],
      () => [dice.pick(['contains', 'icontains', 'startsWith', 'endsWith']), dice.pick(FRAGMENTS)],
      () => [dice.pick(['regex', 'iregex']), dice.pick(EXPRESSIONS)],
    );
  }
  const equalities = [
    () => (dice.chance(0.5) ? value() : [dice.pick(['=', '!=', '!=']), value()]),
    () => listed(dice.pick(['in', 'notIn']), dice.times(0, 4, orNull)),
  ];
  if (kind === 'boolean') return dice.oneOf(...equalities);
  return dice.oneOf(
    ...equalities,
    () => [dice.pick(['<', '<=', '>', '>=']), value()],
    () => [dice.pick(['between', 'notBetween']), value(), value()],
  );
}

/** Joins conditions by every kind of group. */
export function drawGroups(dice: Dice, depth: number, drawLeaf: (depth: number) => Row): Row {
  const inner = () => drawGroups(dice, depth - 1, drawLeaf);
  const group = () =>
    dice.oneOf(
      () => ({ or: inner() }),
      () => ({ $not: inner() }),
      () => ({ $all: dice.times(0, 2, inner) }),
      () => ({ $any: dice.times(dice.chance(0.1) ? 0 : 2, 3, inner) }),
    );
  const term = () => (depth > 0 && dice.chance(0.35) ? group() : drawLeaf(depth));
  return Object.assign({}, ...dice.times(1, dice.chance(0.35) ? 2 : 1, term));
}

export const relationsOf = ({ specials }: Source, table: Table) =>
  Object.entries(table.relations).filter(([, { special }]) => specials || !special);

function kindsAgainst(kind: ValueKind): ValueKind[] {
  if (kind === 'mixed') return [...NUMBERS, 'text', 'boolean', 'mixed'];
  if (kind === 'date' || kind === 'datetime') return ['date', 'datetime'];
  return [...(NUMBERS.includes(kind) ? NUMBERS : [kind]), 'mixed'];
}

function drawColumnTest(source: Source, table: Table): Row | undefined {
  const { dice } = source;
  const subject = drawPlace(source, table, SORTABLE);
  const others = subject && dice.times(2, 2, () => drawPlace(source, table, kindsAgainst(subject.kind)));
  if (!others?.[0] || !others[1]) return undefined;
  const [one, other] = others.map((place) => ({ $column: place!.entry }));
  const equalities = [one, ['!=', one], [dice.pick(['in', 'notIn']), one, dice.pick([other, subject!.pool[0]])]];
  const orderings = [
    ...['<', '<=', '>', '>='].map((operator) => [operator, one]),
    [dice.pick(['between', 'notBetween']), one, other],
  ];
  const hasOrder = [subject, ...others].every((place) => place!.kind !== 'boolean');
  return { [subject!.entry as string]: dice.pick(hasOrder ? [...equalities, ...orderings] : equalities) };
}

/** A condition on a path or a computed column, or of one value against another. */
export function drawPathTest(source: Source, table: Table): Row | undefined {
  if (source.dice.chance(0.3)) return drawColumnTest(source, table);
  const path = drawPath(source, table, [...SORTABLE, 'json'], { mayTie: true });
  return path && { [path.entry as string]: drawCondition(source.dice, path.kind, path.pool) };
}

export function drawWhere(source: Source, name: string, depth = 2, pathShare = 0.27): Row {
  const { dice, schema } = source;
  const table = schema[name];
  const relations = relationsOf(source, table).filter(([, { special }]) => special !== 'polymorphic');
  const columns = Object.keys(table.columns).filter((column) => column !== 'mark');
  const texts = columns.filter((column) => table.columns[column].kind === 'text');

  return drawGroups(dice, depth, (left) => {
    if (dice.chance(0.02)) return { true: true };
    if (left > 0 && relations.length && dice.chance(0.25)) {
      const filters = dice
        .some(relations, 1, dice.chance(0.15) ? 2 : 1)
        .map(([key, relation]) => [key, dice.chance(0.2) ? {} : drawWhere(source, relation.table, left - 1, 0.5)]);
      return { [dice.pick(['$some', '$none', '$every'])]: Object.fromEntries(filters) };
    }
    const byPath = dice.chance(pathShare) && drawPathTest(source, table);
    if (byPath) return byPath;
    const column = dice.pick(
      'facts' in table.columns && dice.chance(0.1) ? ['facts'] : texts.length && dice.chance(0.2) ? texts : columns,
    );
    const { kind, refers } = table.columns[column];
    const references = (refers?.column ?? column) === 'id' && source.references?.[refers?.table ?? name];
    if (references && dice.chance(0.6)) {
      const reference = dice.pick(references);
      return { [column]: dice.pick([reference, ['!=', reference], ['in', reference, poolOf(table, column)[0]]]) };
    }
    return { [column]: drawCondition(dice, kind, poolOf(table, column)) };
  });
}
