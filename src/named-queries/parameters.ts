import type { ValidateFunction } from 'ajv';
import { inConfiguration } from '../catalog/look-up.js';
import { CosmicError, located, type Path, quoted } from '../errors.js';
import { entriesOf, isList, type JsonObject, keysOf, ownValue } from '../language/json-value.js';
import { mapExactNumbers } from '../language/json/for-application.js';
import { readNumber } from '../language/json/read-number.js';
import type { CompileSchema } from '../language/schema-compiler.js';
import { didYouMean } from '../language/suggest.js';
import { invalid } from '../plan/refusals.js';
import { operandOf, PENDING, type RequestInput } from '../plan/slots.js';
import type { ParamConfig } from '../settings.js';

export interface QueryParameter {
  readonly required: boolean;
  /** The parameter's JSON Schema, less `required: true`, which is not valid JSON Schema. */
  readonly schema: JsonObject;
  readonly validate: ValidateFunction;
}

export type QueryParameters = ReadonlyMap<string, QueryParameter>;

export function compileParameters(
  configs: Readonly<Record<string, ParamConfig>>,
  compile: CompileSchema,
  path: Path,
): QueryParameters {
  return new Map(
    entriesOf(configs).map(([name, config]) => {
      const schema = Object.fromEntries(
        entriesOf(config).filter(([key, value]) => key !== 'required' || typeof value !== 'boolean'),
      );
      const parameter = { required: config.required === true, schema, validate: compile(schema, [...path, name]) };
      if (schema.default !== undefined)
        inConfiguration([...path, name, 'default'], () => checked(name, parameter, schema.default));
      return [name, parameter];
    }),
  );
}

export const typesOf = (schema: JsonObject | undefined): unknown[] => [schema?.type].flat();

/** Accepts a numeric string for a numeric parameter, since responses give long numbers as strings. */
function asDeclared(value: unknown, schema: JsonObject | undefined): unknown {
  if (isList(value) && schema) return value.map((item) => asDeclared(item, schema.items as JsonObject | undefined));
  const types = typesOf(schema);
  const isNumeric = (types.includes('integer') || types.includes('number')) && !types.includes('string');
  return isNumeric && typeof value === 'string' && /^-?(0|[1-9]\d*)(\.\d+)?$/.test(value) ? readNumber(value) : value;
}

const approximated = (value: unknown): unknown => mapExactNumbers(value, ({ text }) => Number(text));

function checked(name: string, { schema, validate, required }: QueryParameter, given: unknown): unknown {
  if (given === null && !required) return null;
  const value = asDeclared(given, schema);
  if (validate(approximated(value))) return value;
  const [error] = validate.errors ?? [];
  throw new CosmicError(
    'invalid_value',
    `The parameter ${quoted(name + (error?.instancePath ?? ''))} ${error?.message}.`,
  );
}

export function refuseUnknownParameters(parameters: ReadonlyMap<string, unknown>, given: JsonObject, path: Path): void {
  const unknown = keysOf(given).find((name) => !parameters.has(name));
  if (unknown !== undefined)
    throw invalid(
      `The query has no parameter ${quoted(unknown)}.`,
      [...path, unknown],
      didYouMean(unknown, parameters.keys()),
    );
}

export const missingParameter = (name: string, path: Path): CosmicError =>
  invalid(`The query needs the parameter ${quoted(name)}.`, [...path, name]);

export function resolvedParameter(given: unknown, request: RequestInput, path: Path): unknown {
  const reference = operandOf(given, '$ref');
  return isList(reference) ? request.resolve(reference, path) : given;
}

/**
 * Validates the given parameters and fills in defaults. Returns `PENDING` if one of them is a `$ref` to a
 * key that has not run yet.
 */
export function parameterValues(
  parameters: QueryParameters,
  given: JsonObject,
  request: RequestInput,
  path: Path,
): ReadonlyMap<string, unknown> | typeof PENDING {
  refuseUnknownParameters(parameters, given, path);
  const values = new Map<string, unknown>();
  for (const [name, parameter] of parameters) {
    const place = [...path, name];
    const raw = ownValue(given, name);
    if (raw === undefined && parameter.required) throw missingParameter(name, path);
    const value = resolvedParameter(raw, request, place);
    try {
      values.set(
        name,
        value === undefined
          ? (parameter.schema.default ?? null)
          : value === PENDING
            ? value
            : checked(name, parameter, value),
      );
    } catch (error) {
      throw located(error, place);
    }
  }
  return [...values.values()].includes(PENDING) ? PENDING : values;
}
