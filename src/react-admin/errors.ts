// Errors as react-admin reads them: `status` for its auth provider, and `body.errors` for a form.
import { CosmicClientError } from '../client/index.js';
import type { ErrorDetail, Path } from '../errors.js';
import type { Resource } from './resource.js';
import type { Identifier } from './types.js';

const STATUS = { invalid_document: 400, invalid_value: 400, unknown_table: 400, unsupported: 400, not_found: 404 };

/** For what is refused without asking the gateway. It has the status that the gateway would give. */
export const refusal = (code: keyof typeof STATUS, message: string, path?: Path): CosmicClientError =>
  new CosmicClientError({ code, message, path, status: STATUS[code] });

export const notFound = (resource: string, id: Identifier, where = 'within reach of this role'): CosmicClientError =>
  refusal('not_found', `"${resource}" has no row with the id ${JSON.stringify(id)} ${where}.`);

/** A path into a written row is the document's key, the action, the row's index and then the field. */
function fieldAt(resource: Resource, [, , index, column, ...inner]: Path): string | undefined {
  if (typeof index !== 'number' || column === undefined) return undefined;
  // Below a relation's name come the verbs of a nested write, which no input is named after.
  return [resource.fieldOf(String(column)), ...(resource.column(String(column)) ? inner : [])].join('.');
}

/**
 * The message names the fields too, since it is all that the user sees when the form has been left already, or has no
 * input for one of them.
 */
export function atFields(resource: Resource, error: unknown): unknown {
  if (!(error instanceof CosmicClientError)) return error;
  const details: readonly ErrorDetail[] = error.details?.length ? error.details : [error];
  const placed = details.map(({ path, message }) => ({ field: fieldAt(resource, path), message }));
  const messages = new Map<string, Set<string>>();
  for (const { field, message } of placed)
    if (field !== undefined) messages.set(field, (messages.get(field) ?? new Set<string>()).add(message));
  if (!messages.size && !error.details?.length) return error;

  const sentences = placed.map(({ field, message }) =>
    field === undefined || message.includes(`"${field}"`) ? message : `${field}: ${message}`,
  );
  const message = [...new Set(sentences)].join(' ');
  const errors = Object.fromEntries([...messages].map(([field, all]) => [field, [...all].join(' ')]));
  const body = { errors: { ...errors, root: { serverError: message } } };
  return Object.assign(new CosmicClientError({ ...error, message, cause: error }), { body });
}
