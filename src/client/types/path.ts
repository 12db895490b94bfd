// Paths such as `shop.city.name` and `meta.sizes.0`. Cyclic relations have paths without end, so none is listed in
// advance: each one that was written is followed step by step.
import type { KeysOf, List } from './literal.js';
import type {
  AnySchema,
  ColumnNamed,
  Kind,
  Nameable,
  NamesOf,
  PlainRelations,
  RelatedTable,
  Table,
  Typed,
} from './schema.js';

/** The same as the generated module's, which imports nothing. */
export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

type Dotted = `${string}.${string}`;

export type ColumnsOfKind<T extends Table, Wanted> = Kind extends Wanted
  ? Nameable<T>
  : Extract<NamesOf<T['columns'], { kind: Wanted }>, Nameable<T>>;

type Containers<T extends Table> = ColumnsOfKind<T, 'json' | 'array'>;
/** Of a column and a relation with one name, the column wins if it has an inside. */
type ToOne<T extends Table> = Exclude<PlainRelations<T, false>, Containers<T>>;

/** The names that a further step may follow. */
export type Passable<T extends Table> = (ToOne<T> | Containers<T>) & string;

/** The paths to the columns of a table's parents. */
export type ParentPaths<S extends AnySchema, T extends Table, Step = ToOne<T>> = Step extends string
  ? `${Step}.${Nameable<RelatedTable<S, T, Step>> & string}`
  : never;

type Split<Path, Steps extends List = []> = Path extends `${infer Step}.${infer Rest}`
  ? Split<Rest, [...Steps, Step]>
  : [...Steps, Path];

type Joined<Steps> = Steps extends readonly [infer Step extends string, ...infer Rest]
  ? Rest extends []
    ? Step
    : `${Step}.${Joined<Rest>}`
  : never;

type Starting<Names, Path> = Names extends string ? (Path extends `${Names}.${string}` ? Names : never) : never;

type Longest<Names, All = Names> = Names extends string
  ? [Extract<All, `${Names}.${string}`>] extends [never]
    ? Names
    : never
  : never;

/** A name may hold dots itself, as a table's in another schema does. The longest one that fits is the step. */
type StepsOf<S extends AnySchema, T extends Table, Path> = Path extends List
  ? Path
  : Path extends Nameable<T>
    ? [Path]
    : StepsFrom<S, T, Path, Longest<Starting<Passable<T>, Path>>>;

type StepsFrom<S extends AnySchema, T extends Table, Path, Step> = [Step] extends [never]
  ? Split<Path>
  : Path extends `${Step & string}.${infer Rest}`
    ? [Step, ...(Step extends ToOne<T> ? StepsOf<S, RelatedTable<S, T, Step>, Rest> : Split<Rest>)]
    : never;

interface Inner {
  kind: 'inner';
  value: Json;
}

type ElementOf<C extends Typed> = C extends { element: 'json' }
  ? Inner
  : {
      kind: C extends { element: infer Element } ? Element : 'dynamic';
      value: Extract<C['value'], List>[number] | null;
    };

type Index = number | `${bigint}`;

/** What stands at these steps inside a column, or `never`. An array takes an index for each dimension. */
type Inside<C extends Typed, Steps> = C extends { kind: 'json' }
  ? Inner
  : Steps extends List<Index>
    ? ElementOf<C>
    : Steps extends readonly [Index, ...unknown[]]
      ? Extract<ElementOf<C>, Inner>
      : never;

type OrNull<C> = C extends Typed ? { [Key in keyof C]: Key extends 'value' ? C[Key] | null : C[Key] } : never;

type Follow<S extends AnySchema, T extends Table, Steps> = Steps extends readonly [infer Step, ...infer Rest]
  ? Rest extends []
    ? Step extends Nameable<T>
      ? ColumnNamed<T, Step>
      : never
    : Step extends ToOne<T>
      ? OrNull<Follow<S, RelatedTable<S, T, Step>, Rest>>
      : Step extends Containers<T>
        ? Inside<ColumnNamed<T, Step>, Rest>
        : never
  : never;

/** The type at the end of a name, a path or a list of steps. `never` if a step is wrong. */
export type Reached<S extends AnySchema, T extends Table, Path> =
  Path extends Nameable<T> ? ColumnNamed<T, Path> : Extract<Follow<S, T, StepsOf<S, T, Path>>, Typed>;

export type LastStep<S extends AnySchema, T extends Table, Path> =
  StepsOf<S, T, Path> extends readonly [...unknown[], infer Last extends string | number] ? `${Last}` : string;

/**
 * The steps themselves if they lead to a wanted kind. Otherwise the first wrong one gives way to the names that could
 * stand there, among which the compiler finds its "Did you mean".
 */
type Mended<S extends AnySchema, T extends Table, Wanted, Steps> = Steps extends readonly [infer Step, ...infer Rest]
  ? Rest extends []
    ? readonly [ColumnsOfKind<T, Wanted>]
    : Step extends ToOne<T>
      ? readonly [Step, ...Mended<S, RelatedTable<S, T, Step>, Wanted, Rest>]
      : Step extends Containers<T>
        ? [Extract<Inside<ColumnNamed<T, Step>, Rest>, { kind: Wanted }>] extends [never]
          ? never
          : readonly [Step, ...Rest]
        : readonly [Passable<T>, ...Rest]
  : never;

/** What may stand where `V` was written: a column's name, or a path. */
export type PathTo<S extends AnySchema, T extends Table, V, Wanted = Kind> =
  ColumnsOfKind<T, Wanted> | (V extends Dotted ? Joined<Mended<S, T, Wanted, StepsOf<S, T, V>>> : never);

/** For `column` and `$column`, which also take a list of steps. */
export type PathOrSteps<S extends AnySchema, T extends Table, V, Wanted = Kind> =
  PathTo<S, T, V, Wanted> | (V extends List ? Mended<S, T, Wanted, V> : never);

/** The keys of `V` that are paths, right or wrong. */
export type PathKeys<V> = Extract<KeysOf<V>, Dotted>;

/** The compiler suggests nothing for a quoted key, so this shows what was possible at the wrong step. */
interface UnknownPath<Path, Choices> {
  readonly unknownPath: Path;
  readonly choices: Choices;
}

/** `Value`, if the key is a column or a sound path. */
export type UnderPath<S extends AnySchema, T extends Table, Key, Value> = [Reached<S, T, Key>] extends [never]
  ? UnknownPath<Key, Joined<Mended<S, T, Kind, StepsOf<S, T, Key>>>>
  : Value;
