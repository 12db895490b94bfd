// What may stand at one place of a document. Inner shapes are made on demand, since they nest without end.

/** Reads a text member, such as `from`, of the object that a shape is asked for. */
export type Peek = (key: string) => string | undefined;

export interface Key {
  readonly name: string;
  readonly detail?: string;
  /** What its value starts as. */
  readonly opens: '{}' | '[]' | '""' | '';
  readonly shape?: (peek: Peek) => Shape;
}

interface Value {
  readonly value: string | boolean | null;
  readonly detail?: string;
}

/** The next steps of the dotted path that `text` starts. Each is named by the whole path up to it. */
export type Steps = (text: string) => readonly Step[];

export interface Step extends Key {
  /** It is no end of the path, and its name ends in a dot. */
  readonly leadsOn?: boolean;
}

export interface Shape {
  readonly keys?: readonly Key[];
  readonly pathKeys?: Steps;
  /** Under a key of the writer's own choosing. */
  readonly otherKey?: (peek: Peek, name: string) => Shape;
  /** `before` holds the items in front of this one, as far as they are text. */
  readonly item?: (index: number, peek: Peek, before: readonly (string | undefined)[]) => Shape;
  readonly values?: readonly Value[];
  readonly pathValues?: Steps;
}

export const key = (name: string, opens: Key['opens'], detail?: string, shape?: Key['shape']): Key => ({
  name,
  opens,
  detail,
  shape,
});
export const oneOf = (values: readonly (string | boolean | null)[], detail?: string): Shape => ({
  values: values.map((value) => ({ value, detail })),
});
export const listOf = (shape: Shape): Shape => ({ item: () => shape });
export const oneOrList = (shape: Shape): Shape => ({ ...shape, ...listOf(shape) });
export const flag = (name: string, detail?: string): Key => key(name, '', detail, () => oneOf([true, false]));
export const onlyIf = <T>(condition: unknown, ...items: T[]): T[] => (condition ? items : []);
