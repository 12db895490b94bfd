// Turns react-admin's filter into a read's `where` and `search`.
import type { Gateway } from './connection.js';
import { refusal } from './errors.js';
import type { Resource } from './resource.js';
import type { Fields, Identifier } from './types.js';

/** The ends of a filter's name, with their operators. One that ends in another stands before it. */
const SUFFIXES = Object.entries({
  _eq: '=',
  _ne: '!=',
  _neq: '!=',
  _gt: '>',
  _gte: '>=',
  _lt: '<',
  _lte: '<=',
  _in: 'in',
  _eq_any: 'in',
  _nin: 'notIn',
  _neq_any: 'notIn',
  _q: 'icontains',
  _like: 'like',
  _ilike: 'ilike',
  _is_null: 'isNull',
});

const isNested = (value: unknown): value is Fields =>
  Object.prototype.toString.call(value) === '[object Object]' && !('toJSON' in (value as object));

/** A form nests the value of an input whose source has dots. This gives it that name again. */
export function flatEntries(filter: unknown, prefix = ''): [name: string, value: unknown][] {
  return Object.entries((filter ?? {}) as Fields).flatMap(([name, value]): [string, unknown][] => {
    if (value === undefined) return [];
    return isNested(value) ? flatEntries(value, `${prefix}${name}.`) : [[prefix + name, value]];
  });
}

export function splitSuffix(name: string): { field: string; suffix: string; operator?: string } {
  const [suffix = '', operator] = SUFFIXES.find(([end]) => name.endsWith(end)) ?? [];
  return { field: name.slice(0, name.length - suffix.length), suffix, operator };
}

const isNegative = (operator: string): boolean => operator === '!=' || operator === 'notIn';
const isEquality = (operator: string): boolean => isNegative(operator) || operator === '=' || operator === 'in';
const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : [value]);
const negatedBy = (operator: string, where: Fields): Fields => (isNegative(operator) ? { $not: where } : where);

function comparison(resource: Resource, field: string, operator: string, value: unknown): Fields {
  const isId = field === 'id' && resource.key.length > 0;
  if (isId && resource.key.length > 1) {
    if (isEquality(operator)) return negatedBy(operator, resource.whereIdIn(listOf(value) as Identifier[]));
    throw refusal('invalid_document', `The id of "${resource.name}" has several columns. Filter by one of them.`);
  }
  const column = isId ? (resource.key[0] as string) : resource.columnOf(field);
  if (operator === 'isNull') return { [column]: [value === false || value === 'false' ? '!=' : '=', null] };
  if (!isEquality(operator) || value === null) return { [column]: [operator, value] };
  if (resource.column(column)?.kind === 'array') return negatedBy(operator, { [column]: ['overlaps', listOf(value)] });
  if (Array.isArray(value)) return { [column]: [isNegative(operator) ? 'notIn' : 'in', value] };
  return { [column]: [operator, value] };
}

/** A column's own name wins over a suffix, as for `signed_in`, and over a relation. */
function condition(gateway: Gateway, resource: Resource, name: string, value: unknown): Fields {
  if (resource.hasField(name)) return comparison(resource, name, '=', value);
  const { field, operator = '=' } = splitSuffix(name);
  if (resource.hasField(field)) return comparison(resource, field, operator, value);

  const relation = resource.table.relations.find((one) => field === one.name || field.startsWith(`${one.name}.`));
  const related = gateway.resources.get(relation?.table ?? '');
  // It is a path into JSON, or else a mistake that the gateway will name.
  if (!relation || !related) return comparison(resource, field, operator, value);

  const some = (where: Fields): Fields => ({ $some: { [relation.name]: where } });
  if (field !== relation.name) return some(condition(gateway, related, name.slice(relation.name.length + 1), value));
  if (operator === 'isNull') return value === false || value === 'false' ? some({}) : { $not: some({}) };
  return negatedBy(operator, some(comparison(related, 'id', isNegative(operator) ? 'in' : operator, value)));
}

/** An autocomplete asks at each keystroke, so the last word may be unfinished. */
function searchFor(resource: Resource, text: string): Fields | undefined {
  if (resource.table.searchable) return { text, prefix: true };
  const readable = resource.table.columns.filter(({ read }) => read);
  const texts = readable.filter(({ kind }) => kind === 'text' || kind === 'enum');
  const columns = texts.length
    ? texts
    : readable.filter(({ name, kind }) => resource.key.includes(name) && kind !== 'binary');
  return columns.length ? { text, in: columns.map(({ name }) => name) } : undefined;
}

/** The keys of a read that choose its rows. All of `entries` must hold, even two of one name. */
export function selectionOf(gateway: Gateway, resource: Resource, entries: readonly [string, unknown][]): Fields {
  const words = entries
    .flatMap(([name, value]) => (name === 'q' ? listOf(value) : []))
    .join(' ')
    .trim();
  const search = words ? searchFor(resource, words) : undefined;
  const conditions = entries.filter(([name]) => name !== 'q').map((entry) => condition(gateway, resource, ...entry));
  if (words && !search) conditions.push({ $not: { true: true } });
  return { from: resource.name, where: conditions.length ? { $all: conditions } : undefined, search };
}
