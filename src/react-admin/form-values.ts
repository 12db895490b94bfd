// Chooses what to send of a form's values. A name that the table lacks is sent too, for the gateway to refuse.
import { refusal } from './errors.js';
import type { Resource } from './resource.js';
import type { Fields, Identifier } from './types.js';

/** A form may reorder the keys of a JSON value, and leave undefined ones for its empty inputs. */
function isSame(one: unknown, other: unknown): boolean {
  if (one instanceof Date || other instanceof Date) return JSON.stringify(one) === JSON.stringify(other);
  if (typeof one !== 'object' || typeof other !== 'object' || !one || !other) return Object.is(one, other);
  if (Array.isArray(one) !== Array.isArray(other)) return false;
  return Object.keys({ ...one, ...other }).every((key) => isSame((one as Fields)[key], (other as Fields)[key]));
}

/** What inputs such as `settings.colour` leave of a column that is null, when the user has touched none of them. */
function isUntouched(value: unknown): boolean {
  const members = typeof value === 'object' && value && !Array.isArray(value) ? Object.values(value) : [];
  return value === undefined || (members.length > 0 && members.every(isUntouched));
}

const givenIn = (data: object): [field: string, value: unknown][] =>
  Object.entries(data).filter(([, value]) => !isUntouched(value));

/** A cloned record brings such columns along. */
function isReadOnly(resource: Resource, field: string): boolean {
  const column = resource.column(resource.columnOf(field));
  return column !== undefined && column.read && !column.add && !column.fix;
}

export const hasReadOnlyFields = (resource: Resource, data: object): boolean =>
  givenIn(data).some(([field]) => isReadOnly(resource, field));

export function newRowOf(resource: Resource, data: object): Fields {
  const entries = givenIn(data).flatMap(([field, value]): [string, unknown][] => {
    if ((field === 'id' && !resource.isKeyedById) || isReadOnly(resource, field)) return [];
    const name = resource.columnOf(field);
    const column = resource.column(name);
    // An input that was filled and cleared again is null. Where the column cannot be, that asks for its default.
    return value === null && column && !column.nullable && !column.required ? [] : [[name, value]];
  });
  return Object.fromEntries(entries);
}

/** The columns whose values differ from `previous`, so that what others have changed meanwhile stays. */
export function changesOf(resource: Resource, id: Identifier, data: object, previous: object = {}): Fields {
  const key = resource.keyOf(id);
  const entries = givenIn(data).flatMap(([field, value]): [string, unknown][] => {
    if ((field === 'id' && !resource.isKeyedById) || isSame(value, (previous as Fields)[field])) return [];
    const name = resource.columnOf(field);
    if (!Object.hasOwn(key, name)) return [[name, value]];
    if (String(value) === String(key[name])) return [];
    throw refusal('invalid_value', `"${field}" belongs to the key, which cannot change.`, ['written', 'fix', 0, name]);
  });
  return Object.fromEntries(entries);
}
