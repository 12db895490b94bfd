import type { NamedQueryStep, QueryBody } from '../actions/named-query.js';
import { CosmicError, type Path, quoted } from '../errors.js';
import { checkDocument } from '../language/check-document.js';
import { bindFunction, chooseOverload } from '../named-queries/bind-function.js';
import { bindSql } from '../named-queries/bind-sql.js';
import type { NamedQuery } from '../named-queries/compile-queries.js';
import type { ListedQuery } from '../named-queries/listed-queries.js';
import { parameterValues } from '../named-queries/parameters.js';
import {
  asCallersError,
  asData,
  claimAsData,
  fillDocument,
  isLoneOperation,
} from '../named-queries/stored-document.js';

import type { JsonObject } from '../language/json-value.js';
import { didYouMean } from '../language/suggest.js';
import { checkMayRemove, checkMayWrite } from '../plan/refusals.js';
import { PENDING, type RequestInput, requiredClaim } from '../plan/slots.js';
import { atOnce } from '../turns.js';
import type { Entry, Preparation } from './preparation.js';
import { prepareKeys } from './prepare-keys.js';

type ParameterValues = ReadonlyMap<string, unknown>;

function prepareStoredDocument(
  preparation: Preparation,
  { document: stored, parameters }: NamedQuery & { form: 'document' },
  values: ParameterValues,
  path: Path,
): QueryBody {
  const filled = fillDocument(
    stored,
    (name) =>
      asData(values.get(name), parameters.get(name)?.schema, preparation.role.limits.depth, [...path, 'where', name]),
    (claim) => claimAsData(requiredClaim(preparation.caller.claims, claim)),
  );
  try {
    checkDocument(filled.document);
    const prepared = atOnce(prepareKeys({ ...preparation, isStored: true }, filled.document));
    return { form: 'document', filled, prepared, isLoneOperation: isLoneOperation(stored) };
  } catch (error) {
    throw asCallersError(error, filled, path);
  }
}

function bodyOf(
  preparation: Preparation,
  query: Exclude<NamedQuery, ListedQuery>,
  values: ParameterValues,
  path: Path,
): QueryBody {
  const { model, caller } = preparation;
  switch (query.form) {
    case 'document':
      return prepareStoredDocument(preparation, query, values, path);
    case 'sql': {
      const binder = { syntax: model.rendering.syntax, values: model.catalog.values };
      const statement = bindSql(binder, query.parts, query.parameters, values, caller.claims, path);
      return { form: 'sql', statement, single: query.single };
    }
    case 'function':
      return { form: 'function', config: query.config, values };
  }
}

function callOf(
  preparation: Preparation,
  query: NamedQuery,
  given: JsonObject,
  request: RequestInput,
  key: string,
): Pick<NamedQueryStep, 'body' | 'writes'> {
  const { model, role } = preparation;
  const path = [key, 'where'];
  if (query.form === 'listed') {
    const overload = chooseOverload(query, given, path);
    const call = bindFunction(model.rendering.syntax, role.view, overload, given, request, path);
    return { body: call === PENDING ? { form: 'pending' } : { form: 'listed', ...call }, writes: overload.writes };
  }
  const values = parameterValues(query.parameters, given, request, path);
  const body: QueryBody = values === PENDING ? { form: 'pending' } : bodyOf(preparation, query, values, [key]);
  return { body, writes: query.writes };
}

export function prepareNamedQuery(
  preparation: Preparation,
  name: string,
  namePath: Path,
  { key, operation }: Entry,
  request: RequestInput,
): NamedQueryStep {
  const { model, role, tally, isStored } = preparation;
  const query = isStored || role.queries.has(name) ? model.queries.get(name) : undefined;
  if (!query) {
    const hint = didYouMean(
      `@${name}`,
      [...role.queries].map((known) => `@${known}`),
    );
    throw new CosmicError('unknown_query', `There is no named query ${quoted(name)}.`, { path: namePath, hint });
  }
  tally.countLevel([key], 0);
  const { body, writes } = callOf(preparation, query, operation.where ?? {}, request, key);
  if (writes) checkMayWrite(role, [key]);
  // A stored document is planned in the same role, which refuses it if it removes. SQL and code are not planned.
  if (writes && query.form !== 'document')
    checkMayRemove(role, [key], 'This query writes by SQL or code of its own, which may delete rows for good.');
  const stored = body.form === 'document' ? body.prepared : undefined;
  return {
    action: 'namedQuery',
    table: `@${name}`,
    writes,
    isOneSelect: stored?.isOneSelect ?? false,
    usesResolvers: stored?.usesResolvers ?? false,
    path: [key],
    body,
  };
}
