// The form of a row in the tables of `keys.ts`, and the types that are derived from those tables.

/** JSON Schema of a value that is the same whatever the table: a flag, a number, a text or one of a few words. */
export type PlainValue =
  | { readonly type: 'boolean' | 'string' | readonly ['string', 'null'] }
  | { readonly type: 'integer' | readonly ['boolean', 'integer']; readonly minimum: number }
  | { readonly enum: readonly string[] };

/** What a table must have, or a role be granted on it, for a key to be offered. */
export type Need = 'bin' | 'read';

export interface KeyDefinition {
  /** A sentence, for the JSON Schema. */
  readonly description: string;
  /** A few words, for the studio's completion list. */
  readonly summary?: string;
  /**
   * Absent for a key whose value names columns or relations. Each user of the table then describes that value itself.
   */
  readonly takes?: PlainValue;
  readonly needs?: Need;
}

export type KeyTable = Readonly<Record<string, KeyDefinition>>;

export type PlainKey<Keys> = { [Name in keyof Keys]: Keys[Name] extends { takes: object } ? Name : never }[keyof Keys];

/** Something for each key that has no `takes`, so that the compiler asks for it when such a key is added. */
export type ForNestedKeys<Keys, Part> = Readonly<Record<Exclude<keyof Keys, PlainKey<Keys>>, Part>>;

interface JsonTypes {
  boolean: boolean;
  string: string;
  integer: number;
  null: null;
}

/** The TypeScript type of what a plain key takes. */
export type ValueOf<Key> = Key extends { takes: { enum: readonly (infer Word)[] } }
  ? Word
  : Key extends { takes: { type: infer Type } }
    ? JsonTypes[(Type extends readonly (infer Each)[] ? Each : Type) & keyof JsonTypes]
    : never;

export type PlainValues<Keys> = { readonly [Name in PlainKey<Keys>]?: ValueOf<Keys[Name]> };

type ListedKey<Part> = KeyDefinition & { readonly name: string } & (
    { readonly takes: PlainValue } | { readonly takes?: undefined; readonly part: Part }
  );

/** The keys in their order, each with its `takes` or else with its entry in `parts`. */
export function listKeys<Keys extends KeyTable, Part>(keys: Keys, parts: ForNestedKeys<Keys, Part>): ListedKey<Part>[] {
  return Object.entries(keys).map(([name, { takes, ...key }]) =>
    takes ? { ...key, name, takes } : { ...key, name, part: parts[name as keyof typeof parts] },
  );
}
