// TypeScript looks for stray keys only where it does not infer. So each part of a document's type is also given
// what the caller wrote at that place, by convention `V`, and refuses by name the keys that do not belong there.

export type List<Item = unknown> = readonly Item[];

/** No part of a document fits it, and the compiler's message shows the name. */
export interface UnknownName<Name> {
  readonly unknownName: Name;
}

export type KeysOf<V> = V extends List ? never : V extends object ? keyof V : never;

/** What was written under a key, or `never`. */
export type At<V, Key> = V extends object ? (Key extends keyof V ? Exclude<V[Key], undefined> : never) : never;

/** What was written under a key, with `undefined` if it may be absent. */
export type Given<V, Key> = Key extends keyof V ? V[Key] : undefined;

export type ItemOf<V> = V extends List ? V[number] : V;

/** Only the form that was written, so that a mistake is reported where it stands. */
export type OneOrList<V, Item> = [V] extends [never] ? Item | List<Item> : V extends List ? List<Item> : Item;

export type Has<V, Key> = [At<V, Key>] extends [never] ? false : true;

/** The table, query or relation that stands under a key. */
export type SourceOf<Key, V> = V extends { readonly from: unknown } ? V['from'] : Key;

// Every object has a `constructor`, which the compiler would hold against an optional column of that name.
// eslint-disable-next-line @typescript-eslint/no-wrapper-object-types
type Inherited = Object;
type Inheriting<Shape> = [keyof Shape & keyof Inherited] extends [never]
  ? Shape
  : { [Key in keyof Shape]: Shape[Key] | Inherited[Key & keyof Inherited] };

/** A computed key is any `string` to the compiler, and is left to the server. */
export type Strays<V, Shape> = string extends KeysOf<V> ? never : Exclude<KeysOf<V>, keyof Shape>;

type InEvery<V, Key extends PropertyKey> = Key extends unknown
  ? [V] extends [Record<Key, NonNullable<unknown> | null>]
    ? Key
    : never
  : never;

/**
 * A stray key is left undeclared, and a member that nothing has is demanded in its place. The compiler then fails on
 * this object, finds the key, and suggests a known one. Where `V` stands for several objects, that would fail the sound
 * ones too, so a key that only some of them have is refused by its value.
 */
type Refusing<V, Keys extends PropertyKey> = [InEvery<V, Keys>] extends [never]
  ? { readonly [Key in Keys]?: UnknownName<Key> }
  : UnknownName<Keys>;

export type Exact<V, Shape> = [Strays<V, Shape>] extends [never]
  ? Inheriting<Shape>
  : Inheriting<Shape> & Refusing<V, Strays<V, Shape>>;

/** Shows an intersection as one object. */
export type Flat<Shape> = { [Key in keyof Shape]: Shape[Key] } & {};
