import { quoted, SetupError } from '../errors.js';
import type { Config } from '../settings.js';
import type { StoredName } from './stored-schema.js';

export type Rename = (sqlName: string) => string;

/** `first_name`, `FirstName`, `FIRST_NAME` and `first name` all give `firstName`. Leading underscores stay. */
function camelCase(sqlName: string): string {
  const prefix = /^_*/.exec(sqlName)?.[0] ?? '';
  const words = sqlName
    .replace(/([\p{Ll}\d])(\p{Lu})/gu, '$1_$2')
    .replace(/(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1_$2')
    .toLowerCase()
    .split(/[_\s-]+/)
    .filter(Boolean);
  return (
    prefix + words.map((word, index) => (index ? word.replace(/^./u, (letter) => letter.toUpperCase()) : word)).join('')
  );
}

export function renamerFor(naming: Config['naming']): Rename {
  return naming === 'camelCase' ? camelCase : (sqlName) => sqlName;
}

/** `credit_by_invoice`, or `creditByInvoice`. */
export function compoundName(naming: Config['naming'], parts: readonly string[]): string {
  const capitalised = (part: string): string => part.replace(/^./u, (letter) => letter.toUpperCase());
  return naming === 'camelCase'
    ? parts.map((part, index) => (index ? capitalised(part) : part)).join('')
    : parts.join('_');
}

export function documentName({ local, schema, name }: StoredName, rename: Rename): string {
  return local || schema === undefined ? rename(name) : `${rename(schema)}.${rename(name)}`;
}

export function byName<T extends { name: string; sqlName: string }>(
  things: readonly T[],
  what: string,
): Map<string, T> {
  const named = new Map<string, T>();
  for (const thing of things) {
    const other = named.get(thing.name);
    if (other) {
      throw new SetupError(
        `The ${what} ${quoted(other.sqlName)} and ${quoted(thing.sqlName)} would both be called ${quoted(thing.name)}.`,
        ['naming'],
      );
    }
    named.set(thing.name, thing);
  }
  return named;
}
