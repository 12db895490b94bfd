import { isList, isObject, type JsonObject, mapValues } from '../../language/json-value.js';

export type Schema = JsonObject | boolean;
export type Members = readonly (readonly [string, Schema])[];

export const STRING = { type: 'string' };

/**
 * Named schemas, each built once and only if something refers to it. That keeps the whole linear in the database's
 * size.
 */
export class Definitions {
  private readonly builders = new Map<string, () => Schema>();

  /** `base` is the pointer to where they will stand. */
  constructor(private readonly base: string) {}

  refer(name: readonly string[], build: () => Schema): JsonObject {
    const key = name.map(escapeName).join('.');
    if (!this.builders.has(key)) this.builders.set(key, build);
    return { $ref: this.base + key };
  }

  /** Takes in a schema from the configuration, whose own `$ref`s start at its root. */
  embed(name: readonly string[], schema: JsonObject): JsonObject {
    const reference = this.refer(name, () => rebased(schema, reference.$ref as string) as JsonObject);
    return reference;
  }

  build(): Record<string, Schema> {
    const built: Record<string, Schema> = {};
    // A builder may refer to more, and a Map's iterator reaches those too.
    for (const [key, build] of this.builders) built[key] = build();
    return built;
  }
}

/** OpenAPI allows few characters in a component's name, and none of those needs escaping in a pointer. */
export function escapeName(name: string): string {
  return name.replace(/\W/gu, (character) => `-${character.codePointAt(0)?.toString(16)}-`);
}

const DATA_KEYWORDS = ['const', 'enum', 'default', 'examples'];
const SCHEMA_MAPS = ['properties', 'patternProperties', '$defs', 'definitions', 'dependentSchemas'];

function rebased(schema: unknown, root: string): unknown {
  if (isList(schema)) return schema.map((item) => rebased(item, root));
  if (!isObject(schema)) return schema;
  const entries = Object.entries(schema).filter(([keyword]) => keyword !== '$id' && keyword !== '$schema');
  return mapValues(Object.fromEntries(entries), (value, keyword) => {
    if (keyword === '$ref' && typeof value === 'string') return value.replace(/^#(?=\/|$)/, root);
    if (SCHEMA_MAPS.includes(keyword) && isObject(value)) return mapValues(value, (item) => rebased(item, root));
    return DATA_KEYWORDS.includes(keyword) ? value : rebased(value, root);
  });
}

/** An object with these members, and others only if they fit `rest`. */
export function objectOf(members: Members, rest: Schema = false, required: readonly string[] = []): JsonObject {
  // Validators in JavaScript find `constructor` in every object, and pass over `__proto__`. Patterns see own keys only.
  const isInherited = (name: string): boolean => name in Object.prototype;
  const inherited = members.filter(([name]) => isInherited(name)).map(([name, schema]) => [`^${name}$`, schema]);
  return {
    type: 'object',
    properties: Object.fromEntries(members.filter(([name]) => !isInherited(name))),
    ...(inherited.length > 0 && { patternProperties: Object.fromEntries(inherited) as JsonObject }),
    ...(rest !== true && { additionalProperties: rest }),
    ...(required.length > 0 && { required }),
  };
}

/** Lets an object also have the keys that fit one of these patterns. */
export function withPatterns(object: JsonObject, patterns: readonly string[], schema: Schema): JsonObject {
  if (!patterns.length) return object;
  const added = Object.fromEntries(patterns.map((pattern) => [pattern, schema]));
  return { ...object, patternProperties: { ...(object.patternProperties as JsonObject | undefined), ...added } };
}

/** A name that stands twice, as a column and as a relation, takes either. */
export function merged(members: Members): Members {
  const byName = new Map<string, Schema>();
  for (const [name, schema] of members) {
    const other = byName.get(name);
    byName.set(name, other === undefined ? schema : anyOf(other, schema));
  }
  return [...byName];
}

export const anyOf = (...schemas: Schema[]): JsonObject => ({ anyOf: schemas });

export const arrayOf = (items: Schema): JsonObject => ({ type: 'array', items });

export const oneOrMany = (item: Schema): JsonObject => anyOf(item, arrayOf(item));

export const enumOf = (names: readonly string[]): Schema => names.length > 0 && { enum: [...new Set(names)] };

export function having(...keys: string[]): JsonObject {
  const tests = keys.map((key) => ({ type: 'object', required: [key] }));
  return tests.length > 1 ? anyOf(...tests) : tests[0]!;
}

/** An object whose `key` says which schema it follows. With `isOpen`, any other name passes unchecked. */
export function chosenBy(key: string, choices: Members, { isOpen = false } = {}): JsonObject {
  const branches = choices.map(([name, then]) => ({ if: objectOf([[key, { const: name }]], true, [key]), then }));
  const names = enumOf(choices.map(([name]) => name));
  return {
    ...objectOf([[key, isOpen ? anyOf(names, { type: 'string' }) : names]], true, [key]),
    ...(branches.length > 0 && { allOf: branches }),
  };
}
