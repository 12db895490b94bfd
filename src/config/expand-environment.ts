import { SetupError, type Path } from '../errors.js';
import { isList, isObject, mapValues, ownValue, type JsonObject } from '../language/json-value.js';
import { typesAt } from './config-schema.js';

const ESCAPE = '$${';
const REFERENCE = /\$\$\{|\$\{(?:([A-Za-z_]\w*)\})?/g;
const WHOLE_REFERENCE = /^\$\{\w+\}$/;

function substitute(text: string, path: Path): string {
  return text.replace(REFERENCE, (match, name?: string) => {
    if (match === ESCAPE) return '${';
    // Other syntax is refused. Kept as literal text, `${SECRET:-x}` would become a secret that anyone can guess.
    if (name === undefined) {
      throw new SetupError('Write ${NAME} to read the environment, or $${ for the characters themselves.', path);
    }
    const value = ownValue(process.env, name);
    if (value === undefined) throw new SetupError(`The environment variable ${name} is not set.`, path);
    return value;
  });
}

function asTypeOfSetting(text: string, path: Path): unknown {
  const types = typesAt(path);
  const word = text.trim().toLowerCase();
  if (types.includes('integer') && /^-?\d+$/.test(word)) return Number(word);
  if (types.includes('boolean') && (word === 'true' || word === 'false')) return word === 'true';
  return text;
}

/** Knex hides the password in a configuration that an instance was made from, and a plain copy would lose it. */
function hiddenMembersOf(object: JsonObject): PropertyDescriptorMap {
  const members = Object.entries(Object.getOwnPropertyDescriptors(object));
  return Object.fromEntries(members.filter(([, { enumerable }]) => !enumerable));
}

function expand(value: unknown, path: Path, ancestors: readonly unknown[]): unknown {
  if (typeof value === 'string') {
    const text = substitute(value, path);
    return WHOLE_REFERENCE.test(value) ? asTypeOfSetting(text, path) : text;
  }
  if (ancestors.includes(value)) throw new SetupError('This value contains itself.', path);
  const member = (inner: unknown, key: string | number): unknown =>
    expand(inner, [...path, key], [...ancestors, value]);
  if (isList(value)) return value.map(member);
  return isObject(value) ? Object.defineProperties(mapValues(value, member), hiddenMembersOf(value)) : value;
}

/** Replaces each `${NAME}` in the settings' strings. Keys are not expanded, nor are the variables' own values. */
export function expandEnvironment(settings: JsonObject): JsonObject {
  return expand(settings, [], []) as JsonObject;
}
