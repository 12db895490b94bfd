import type { Gateway } from './connection.js';
import { notFound } from './errors.js';
import { flatEntries, selectionOf } from './filters.js';
import { countOf, limitsOf, orderOf, pageOf, sliceOf, totalIn } from './paging.js';
import type { Resource } from './resource.js';
import type { AdminRecord, Fields, Identifier, ListParams, ListResult } from './types.js';

export const recordsIn = (resource: Resource, rows: unknown[] = [], offset = 0): AdminRecord[] =>
  rows.map((row, index) => resource.recordOf(row as Fields, offset + index));

export const readOfIds = (resource: Resource, ids: readonly Identifier[]): Fields => ({
  from: resource.name,
  where: resource.whereIdIn(ids),
});

/** `also` is a filter that the user's own cannot replace. */
export async function getList(
  gateway: Gateway,
  resource: Resource,
  params: ListParams,
  also?: Fields,
): Promise<ListResult<AdminRecord>> {
  const selection = selectionOf(gateway, resource, [...flatEntries(params.filter), ...Object.entries(also ?? {})]);
  const slice = sliceOf(params);
  const { rows, total } = await gateway.run({
    rows: { ...selection, order: orderOf(resource, params.sort), ...limitsOf(slice) },
    total: countOf(gateway, params, selection),
  });
  return pageOf(recordsIn(resource, rows, slice.offset), slice, totalIn(total));
}

/** In the order of the ids, without those that find no row. */
export async function getMany(
  gateway: Gateway,
  resource: Resource,
  ids: readonly Identifier[],
): Promise<AdminRecord[]> {
  if (!ids.length) return [];
  const { rows } = await gateway.run({ rows: readOfIds(resource, ids) });
  const places = new Map(ids.map((id, index) => [String(id), index]));
  const placeOf = ({ id }: AdminRecord): number => places.get(String(id)) ?? ids.length;
  return recordsIn(resource, rows).sort((one, other) => placeOf(one) - placeOf(other));
}

export async function getOne(gateway: Gateway, resource: Resource, id: Identifier): Promise<AdminRecord> {
  const [record] = await getMany(gateway, resource, [id]);
  if (!record) throw notFound(resource.name, id);
  return record;
}
