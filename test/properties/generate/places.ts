// What a name in a document can stand for: a column, a computed column, a place inside JSON, or any of a parent's.
import type { Row, Table, ValueKind } from '../support/schema.js';
import { MEMBERS, poolOf } from './data.js';
import type { Source } from './where.js';

/** An entry of `include`, with what `order` and `having` need to know of it. */
export interface Output {
  entry: string | Row;
  name: string;
  kind: ValueKind;
  pool: unknown[];
  /** Nothing may be ordered or filtered by it: its last digits are the database's own, or it comes after the fetch. */
  showOnly?: boolean;
  /** It may hold several lists and objects. They tie, so that groups by it have no order. */
  ties?: boolean;
}

export const NUMBERS: ValueKind[] = ['integer', 'decimal', 'float'];
export const ORDERED: ValueKind[] = [...NUMBERS, 'text', 'date', 'datetime'];
export const SORTABLE: ValueKind[] = [...ORDERED, 'boolean', 'mixed'];

/** The steps into each JSON column. Some lead nowhere in most rows. */
const STEPS: Record<string, string[]> = {
  meta: ['v', 'v', 'v', 'v', 'w', 'w', 'n', 'n', 'v.0', 'v.1', 'deep', 'deep.0', 'deep.k', 'deep.1.k', '0'],
  facts: ['a', 'a.b.1', 'list.0.b', '1'],
};
const TYING = ['meta.deep', 'facts.a'];

export const columnsOf = (table: Table, ...kinds: ValueKind[]) =>
  Object.keys(table.columns).filter((name) => kinds.includes(table.columns[name].kind));

export const plain = (table: Table, name: string): Output => ({
  entry: name,
  name,
  kind: table.columns[name].kind,
  pool: poolOf(table, name),
});

export const isPath = (entry: unknown): entry is string => typeof entry === 'string' && entry.includes('.');

const membersOf = ({ columns }: Table) =>
  Object.keys(columns).flatMap((column) =>
    (STEPS[column] ?? []).map((steps): Output => {
      const entry = `${column}.${steps}`;
      return { entry, name: steps.split('.').at(-1)!, kind: 'mixed', pool: MEMBERS, ties: TYING.includes(entry) };
    }),
  );

const computedOf = ({ computed = {} }: Table) =>
  Object.entries(computed).map(([name, { kind, pool }]): Output => ({ entry: name, name, kind, pool }));

type Fits = (place: Output) => boolean;

function drawBehind(source: Source, table: Table, fits: Fits, depth: number): Output | undefined {
  const { dice, schema, specials } = source;
  const parents = Object.entries(table.relations).filter(
    ([, { many, special }]) => !many && (!special || (specials && special === 'match')),
  );
  const columns = depth ? Object.keys(table.columns).map((name) => plain(table, name)) : [];
  const choices = [columns, columns, membersOf(table), membersOf(table), computedOf(table)]
    .map((places) => places.filter(fits))
    .filter((places) => places.length);
  if (parents.length && (!choices.length ? depth < 3 : dice.chance([0.45, 0.25, 0.15][depth] ?? 0))) {
    // Fewer rows have a child than a parent.
    const [key, relation] = dice.pick(parents.flatMap((it) => (it[1].toParent ? [it, it, it] : [it])));
    const place = drawBehind(source, schema[relation.table], fits, depth + 1);
    if (place) return { ...place, entry: `${key}.${place.entry}` };
  }
  return choices.length ? dice.pick(dice.pick(choices)) : undefined;
}

/** Anything but one of the table's own columns. */
export const drawPath = (source: Source, table: Table, kinds: ValueKind[], { mayTie = false } = {}) =>
  drawBehind(source, table, ({ kind, ties }) => kinds.includes(kind) && (mayTie || !ties), 0);

/** A column or a path. */
export function drawPlace(source: Source, table: Table, kinds: ValueKind[], pathShare = 0.4): Output | undefined {
  const column = source.dice.pick(columnsOf(table, ...kinds));
  const path = (!column || source.dice.chance(pathShare)) && drawPath(source, table, kinds);
  return path || (column ? plain(table, column) : undefined);
}
