// A named query that is a document with `{"$param": name}` and `{"$claim": name}` in it.
import { CosmicError, type Path } from '../errors.js';
import { writeActionOf } from '../language/document.js';
import { isList, isObject, type JsonObject, mapValues, writeJson } from '../language/json-value.js';
import { isCombinerName } from '../language/modifiers.js';
import { operandOf } from '../plan/slots.js';

/** A lone operation is run as a document of this one key. */
export const ONLY_KEY = 'result';

/** The table or the `@query` that a key stands for. */
export function targetOf(key: string, operation: unknown): string {
  return isObject(operation) && typeof operation.from === 'string' ? operation.from : key;
}

export const isLoneOperation = (stored: JsonObject): boolean => typeof stored.from === 'string';

export const asDocument = (stored: JsonObject): JsonObject =>
  isLoneOperation(stored) ? { [ONLY_KEY]: stored } : stored;

const operationsOf = (stored: JsonObject): JsonObject[] => Object.values(asDocument(stored)).filter(isObject);

export const hasWrite = (stored: JsonObject): boolean =>
  operationsOf(stored).some((operation) => writeActionOf(operation) !== undefined);

export interface FilledDocument {
  readonly document: JsonObject;
  /** Where each parameter went. */
  readonly places: readonly { readonly name: string; readonly path: Path }[];
}

const holdsObject = (value: unknown): boolean => isObject(value) || (isList(value) && value.some(holdsObject));

function isDeeperThan(value: unknown, depth: number): boolean {
  if (!isList(value) && !isObject(value)) return false;
  return depth === 0 || (isList(value) ? value : Object.values(value)).some((inner) => isDeeperThan(inner, depth - 1));
}

/**
 * In a document an object could act as a nested write or a `$ref`, so a parameter takes one only if its schema says so.
 */
export function asData(value: unknown, schema: JsonObject | undefined, depthLimit: number, path: Path): unknown {
  // A value that came by `$ref` has not been through the limits of a request's body.
  if (isDeeperThan(value, depthLimit))
    throw new CosmicError('limit_exceeded', `The parameter is nested more than ${depthLimit} deep (limits.depth).`, {
      path,
    });
  if (!holdsObject(value) || /"(object|properties)"/.test(writeJson(schema))) return value;
  throw new CosmicError('invalid_value', 'The parameter takes no object.', { path });
}

export function claimAsData(claim: unknown): unknown {
  if (!holdsObject(claim)) return claim;
  throw new CosmicError('forbidden', 'A claim of the caller is not of the type that the query needs.');
}

/** Keys that are dropped from the document when their parameter is null or not given. */
const OPTIONAL_KEYS = ['limit', 'offset', 'search', 'expect', 'trashed', 'order'];
const DATA_KEYS = ['add', 'fix', 'fixOrAdd', 'args'];
const isLogic = (key: string): boolean => key === 'or' || key.startsWith('$');

type Context = 'structure' | 'outputs' | 'operands' | 'filter' | 'relations' | 'data';

const isPlaceholder = (value: unknown): boolean =>
  (operandOf(value, '$param') ?? operandOf(value, '$claim')) !== undefined;

/** A caller who may choose an output's column does not get the related tables' with it. */
function asOneStep(name: unknown, key: unknown): unknown {
  if (isList(name)) return key === 'include' ? name.map((each) => asOneStep(each, key)) : name;
  if (typeof name !== 'string' || !name.includes('.') || ['as', 'of', 'searchHighlight'].includes(String(key)))
    return name;
  return key === 'column' ? [name] : { column: [name] };
}

function contextUnder(key: string, member: unknown, context: Context): Context {
  if (context === 'structure' && key === 'include' && (isList(member) || isPlaceholder(member))) return 'outputs';
  if (context === 'outputs' || context === 'operands') {
    if (key === 'where') return 'filter';
    return key === 'value' ? 'data' : isCombinerName(key) && isList(member) ? 'operands' : 'outputs';
  }
  if (context === 'structure')
    return key === 'where' || key === 'having' ? 'filter' : DATA_KEYS.includes(key) ? 'data' : context;
  if (context === 'filter')
    return ['$some', '$none', '$every'].includes(key) ? 'relations' : isLogic(key) ? context : 'data';
  return context === 'relations' ? 'filter' : context;
}

export function fillDocument(
  stored: JsonObject,
  parameter: (name: string, path: Path) => unknown,
  claim: (name: unknown) => unknown,
): FilledDocument {
  const places: { name: string; path: Path }[] = [];

  const fill = (value: unknown, path: Path, context: Context): unknown => {
    const name = operandOf(value, '$param');
    if (typeof name === 'string') {
      places.push({ name, path });
      const given = parameter(name, path);
      return context === 'outputs' ? asOneStep(given, path.at(-1)) : given;
    }
    if (isPlaceholder(value)) return claim(operandOf(value, '$claim'));
    if (isList(value)) {
      // As an operand, bare text would be read as a path.
      const asOperand = (item: unknown, filled: unknown): unknown =>
        context === 'operands' && isPlaceholder(item) ? { value: filled } : filled;
      return value.map((item, index) => asOperand(item, fill(item, [...path, index], context)));
    }
    if (!isObject(value)) return value;

    // The `where` of a call to another named query holds parameters, and no conditions.
    const isCall = context === 'structure' && path.length === 1 && targetOf(String(path[0]), value).startsWith('@');
    const filled = mapValues(value, (member, key) => {
      const result = fill(
        member,
        [...path, key],
        isCall ? 'data' : path.length ? contextUnder(key, member, context) : context,
      );
      // A parameter is data, so a list gets an explicit "=" and cannot be read as [operator, …operands].
      return context === 'filter' && !isLogic(key) && isPlaceholder(member) && isList(result) ? ['=', result] : result;
    });
    if (context !== 'structure') return filled;
    if (isObject(filled.search) && filled.search.text === null) filled.search = null;
    for (const key of OPTIONAL_KEYS) if (filled[key] === null) delete filled[key];
    return filled;
  };
  return { document: fill(asDocument(stored), [], 'structure') as JsonObject, places };
}

/** If a path in the stored document leads into a parameter's value: the parameter's name, then the rest of the path. */
export function parameterAt({ places }: FilledDocument, path: Path): Path | undefined {
  const place = places.find((candidate) => candidate.path.every((step, index) => step === path[index]));
  return place && [place.name, ...path.slice(place.path.length)];
}

/** Moves an error's path from the stored document to the call, and hides names in it that the caller may not know. */
export function asCallersError(error: unknown, filled: FilledDocument, callPath: Path): unknown {
  if (!(error instanceof CosmicError)) return error;
  const pathOf = (path: Path): Path => {
    const parameter = parameterAt(filled, path);
    return parameter ? [...callPath, 'where', ...parameter] : callPath;
  };
  const path = pathOf(error.path);
  if (
    path === callPath &&
    (error.code.startsWith('unknown_') || (error.code === 'forbidden' && error.message.includes(' grant ')))
  ) {
    return new CosmicError('forbidden', 'The role lacks a grant that this query needs.', { path, cause: error });
  }
  const details = error.details?.map((detail) => ({ ...detail, path: pathOf(detail.path) }));
  return new CosmicError(error.code, error.message, { path, hint: error.hint, details, cause: error.cause });
}
