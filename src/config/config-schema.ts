import { createRequire } from 'node:module';
import { ownValue } from '../language/json-value.js';

export interface SchemaNode {
  readonly $ref?: string;
  readonly type?: string | readonly string[];
  readonly properties?: Readonly<Record<string, SchemaNode>>;
  readonly additionalProperties?: SchemaNode | false;
  readonly then?: SchemaNode;
  readonly definitions?: Readonly<Record<string, SchemaNode>>;
}

// Required and not read, so that a bundler takes the file along.
export const CONFIG_SCHEMA = createRequire(import.meta.url)('../../schemas/config.schema.json') as SchemaNode;

function resolved(node: SchemaNode | undefined): SchemaNode | undefined {
  if (node?.$ref) return resolved(CONFIG_SCHEMA.definitions?.[node.$ref.replace('#/definitions/', '')]);
  return node?.then && !node.type ? resolved(node.then) : node;
}

/**
 * The JSON types that the setting at `path` may have. Empty inside rules, documents and lists, which
 * the schema leaves open.
 */
export function typesAt(path: readonly (string | number)[]): readonly string[] {
  const node = path.reduce<SchemaNode | undefined>(
    (parent, key) => resolved(ownValue(parent?.properties, String(key)) ?? (parent?.additionalProperties || undefined)),
    CONFIG_SCHEMA,
  );
  return [node?.type ?? []].flat();
}
