// The value of a path, a modifier, an expression or an aggregate.
import type { Row, Typed } from '../support/schema.js';
import { EXPRESSIONS } from './expressions.js';
import { AGGREGATES, MODIFIERS } from './functions.js';
import { memberAt } from './json.js';
import type { Reader } from './reader.js';

/** The rows behind one row of the answer: one, unless the read aggregates. */
export type Group = Row[];

const functionOf = (entry: Row) => Object.keys(entry).find((key) => !['as', 'of', 'where'].includes(key))!;
const isSteps = (entry: unknown) => typeof entry === 'string' || Array.isArray(entry);
const stepsOf = (path: string | unknown[]) => (typeof path === 'string' ? path.split('.') : path.map(String));

/** Whether it has an aggregate, or with `of` one over the read's own rows. */
export function hasAggregate(entry: any, counts = (aggregate: Row) => !aggregate.of): boolean {
  if (typeof entry !== 'object' || 'value' in entry) return false;
  const name = functionOf(entry);
  return name in AGGREGATES ? counts(entry) : [entry[name]].flat().some((inner) => hasAggregate(inner, counts));
}

export function nameOf(entry: any): string {
  if (isSteps(entry)) return stepsOf(entry).at(-1)!;
  const name = functionOf(entry);
  return entry.as ?? (name in AGGREGATES ? name : nameOf(entry[name]));
}

function follow(reader: Reader, table: string, [step, ...rest]: string[], row?: Row): Typed {
  const { columns, computed, relations } = reader.schema[table];
  if (rest.length && step in relations)
    return follow(reader, relations[step].table, rest, reader.liveRelated(relations[step], row)[0]);
  // A row has a computed column of its own only where a mask has put null there.
  const { value, kind } = computed?.[step]
    ? evaluate(reader, table, computed[step].entry, row ? [row] : [])
    : { value: row?.[step], kind: columns[step].kind };
  const seen = !row || row[step] === null ? null : value;
  return rest.length ? { value: memberAt(seen, rest), kind: 'mixed' } : { value: seen, kind };
}

function aggregate(reader: Reader, table: string, name: string, entry: Row, group: Group): Typed {
  const relation = entry.of && reader.schema[table].relations[entry.of];
  const [own, rows] = relation ? [relation.table, reader.liveRelated(relation, group[0])] : [table, group];
  const { kind } = evaluate(reader, own, entry[name], []);
  const values = rows
    .filter((row) => reader.passes(own, entry.where ?? {}, row))
    .map((row) => evaluate(reader, own, entry[name], [row]).value)
    .filter((value) => value !== null);
  const [takes, gives, apply] = AGGREGATES[name];
  const taken = kind === 'mixed' && takes ? values.filter((value) => takes.includes(typeof value)) : values;
  return { value: apply(taken, kind), kind: gives(kind) };
}

export function evaluate(reader: Reader, table: string, entry: any, group: Group): Typed {
  if (entry === '*') return { value: 1, kind: 'integer' };
  if (typeof entry === 'number') return { value: entry, kind: 'decimal' };
  if (isSteps(entry)) return follow(reader, table, stepsOf(entry), group[0]);
  const name = functionOf(entry);
  const inner = (part: unknown) => evaluate(reader, table, part, group);
  if (name === 'value') return { value: entry.value, kind: typeof entry.value === 'number' ? 'decimal' : 'text' };
  if (name === 'column') return inner(entry.column);
  if (name in EXPRESSIONS) return EXPRESSIONS[name](entry[name].map(inner));
  if (name in AGGREGATES) return aggregate(reader, table, name, entry, group);
  const [kind, apply] = MODIFIERS[name];
  const { value } = inner(entry[name]);
  return { value: typeof value === 'string' ? apply(value) : null, kind };
}
