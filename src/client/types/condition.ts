// What a filter may say of one value.
import type { OPERATORS } from '../../language/operators.js';
import type { List } from './literal.js';
import type { Input, NamesOf, Reference, Typed } from './schema.js';

type Operators<Subject, Operands> = NamesOf<typeof OPERATORS, { subject: Subject; operands: Operands }>;

type Several<Operator, Operand> = readonly [Operator, ...Operand[]] | readonly [Operator, List<Operand> | Reference];

type Equality<Operand> =
  | Exclude<Operand, List>
  | null
  | readonly [Operators<'any', 'one'>, Operand | null]
  | Several<Operators<'any', 'many'>, Operand | null>;

type Ordering<Operand> =
  readonly [Operators<'ordered', 'one'>, Operand] | readonly [Operators<'ordered', 'two'>, Operand, Operand];

type Comparison<Operand> = Equality<Operand> | Ordering<Operand>;

type TextualKind = 'text' | 'enum' | 'uuid' | 'other' | 'dynamic';

type Matching = readonly [Operators<'text', 'one'>, string | Reference];

type KeyTest =
  | readonly [Operators<'container', 'one'>, NonNullable<unknown> | null]
  | Several<Operators<'container', 'many'>, string | Reference>;

type Containment = KeyTest | readonly [Operators<'collection', 'one'>, NonNullable<unknown> | null];

/** A range is written as its text. Only `includes` also takes one element. */
type RangeTest<Other> =
  | readonly [Operators<'collection' | 'span', 'one'>, string | Reference | Other]
  | readonly ['includes', number | bigint | Date];

type ArrayTest<C extends Typed, Other> =
  | readonly [Operators<'collection', 'one'>, AnyValue<Other> | null]
  | readonly [Operators<'span', 'one'>, Exclude<Input<C>, null> | Reference | Other]
  | KeyTest;

type JsonScalar = string | number | bigint | boolean;

/** A list in a filter starts with an operator, so a bare JSON value is anything else. */
type BareJson = JsonScalar | { readonly [key: string]: unknown };

/** Anywhere but on a whole JSON column, an object with `$column` names a column, and is checked as one. */
type AnyValue<Other> = JsonScalar | List | { readonly [key: string]: unknown; readonly $column?: never } | Other;

/** `Other` is the `{ $column }` that may stand in place of a value. */
export type Condition<C extends Typed, Other> = C extends { kind: 'json' }
  ? Equality<BareJson> | readonly [Operators<'any', 'one'>, List] | Containment
  : C extends { kind: 'inner' }
    ? Comparison<AnyValue<Other>> | Matching | Containment
    : | Comparison<Exclude<Input<C>, null> | Reference | Other>
      | (C['kind'] extends TextualKind ? Matching : never)
      | (C extends { kind: 'array' } ? ArrayTest<C, Other> : never)
      | (C extends { range: true } ? RangeTest<Other> : never);
