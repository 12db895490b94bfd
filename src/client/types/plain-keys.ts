import type { PlainKey, ValueOf } from '../../language/key-definition.js';
import type { Table } from './schema.js';

type Lacks<T extends Table, Key> = Key extends { needs: 'bin' } ? ([T['trash']] extends [never] ? true : false) : false;

/** Those of a table of keys that take a flag, a number or a word. One that `T` cannot take is `never`. */
export type PlainKeys<Keys, T extends Table> = {
  readonly [Name in PlainKey<Keys>]?: Lacks<T, Keys[Name]> extends true ? never : ValueOf<Keys[Name]>;
};
