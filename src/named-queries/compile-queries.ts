import { lookUp } from '../catalog/look-up.js';
import { type Path, SetupError } from '../errors.js';
import { entriesOf, isObject, type JsonObject } from '../language/json-value.js';
import { fromJavaScript } from '../language/json/from-javascript.js';
import { schemaCompiler } from '../language/schema-compiler.js';
import {
  type Config,
  type DatabaseKind,
  DEFAULT_LIMITS,
  type FunctionQueryConfig,
  type QueryConfig,
} from '../settings.js';
import { type SqlParts, sqlPartsOf } from './bind-sql.js';
import type { ListedQuery } from './listed-queries.js';
import { compileParameters, type QueryParameters } from './parameters.js';
import { asDocument, fillDocument, hasWrite, targetOf } from './stored-document.js';

type ConfiguredQuery = {
  readonly parameters: QueryParameters;
  readonly writes: boolean;
  readonly result?: JsonObject;
} & (
  | { readonly form: 'sql'; readonly parts: SqlParts; readonly single?: boolean }
  /** `otherCalls` are the queries that it leads to and the configuration lacks. They have to be listed functions. */
  | { readonly form: 'document'; readonly document: JsonObject; readonly otherCalls: readonly string[] }
  | { readonly form: 'function'; readonly config: FunctionQueryConfig }
);

export type NamedQuery = ConfiguredQuery | ListedQuery;

export type NamedQueries = ReadonlyMap<string, NamedQuery>;

/** The query, and those that it calls at any depth. */
function reachedFrom(
  name: string,
  configs: ReadonlyMap<string, QueryConfig>,
  callers: readonly string[],
  path: Path,
): string[] {
  if (callers.includes(name)) throw new SetupError('Stored documents cannot call each other in a circle.', path);
  const config = configs.get(name);
  if (!config || !('document' in config)) return [name];
  const called = entriesOf(asDocument(config.document))
    .map(([key, operation]) => targetOf(key, operation))
    .filter((target) => target.startsWith('@'))
    .flatMap((target) => reachedFrom(target.slice(1), configs, [...callers, name], path));
  return [...new Set([name, ...called])];
}

function writes(config: QueryConfig | undefined): boolean {
  return config !== undefined && ('document' in config ? hasWrite(config.document) : (config.writes ?? false));
}

/** The caller's document decides how the transaction ends, so a stored one could not keep this promise. */
function refuseDryRun(stored: JsonObject, path: Path): void {
  if (!isObject(stored.debug) || !stored.debug.dryRun) return;
  throw new SetupError('A stored document cannot be a dry run. Put "debug" beside its call.', [...path, 'debug']);
}

export function compileQueries(config: Config, database: DatabaseKind): NamedQueries {
  const configs = new Map(Object.entries(config.queries ?? {}));
  const compile = schemaCompiler();
  return new Map(
    [...configs].map(([name, query]): [string, NamedQuery] => {
      const path = ['queries', name];
      if (name === 'debug') throw new SetupError('The name "debug" is reserved.', path);
      const parameters = compileParameters(query.params ?? {}, compile, [...path, 'params']);
      const reached = reachedFrom(name, configs, [], path);
      const base = { parameters, writes: reached.some((other) => writes(configs.get(other))), result: query.result };
      if ('sql' in query)
        return [
          name,
          {
            ...base,
            form: 'sql',
            single: query.single,
            parts: sqlPartsOf(query, parameters, database, [...path, 'sql']),
          },
        ];
      if ('run' in query) return [name, { ...base, form: 'function', config: query }];
      const document = fromJavaScript(query.document, DEFAULT_LIMITS.depth) as JsonObject;
      refuseDryRun(document, [...path, 'document']);
      fillDocument(
        document,
        (parameter, place) => {
          // A parameter in the place of a whole operation could supply a `from`, or a write that the
          // query does not declare.
          if (place.length < 2 || (place.length === 2 && place[1] === 'from'))
            throw new SetupError('A parameter cannot choose the table or the query.', [...path, 'document']);
          return lookUp(parameters, parameter, 'parameter', [...path, 'document']);
        },
        () => null,
      );
      return [
        name,
        { ...base, form: 'document', document, otherCalls: reached.filter((other) => !configs.has(other)) },
      ];
    }),
  );
}
