// Each write is one document, and so one transaction, which also reads the record that react-admin wants back.
import type { Gateway } from './connection.js';
import { atFields, notFound } from './errors.js';
import { changesOf, newRowOf } from './form-values.js';
import { getOne, readOfIds, recordsIn } from './reads.js';
import type { Resource } from './resource.js';
import type { AdminRecord, Fields, Identifier, ManyParams, OneParams, WithData } from './types.js';

export const idsIn = (resource: Resource, written: unknown[] = []): Identifier[] =>
  written.map((id) => resource.idOfRow(resource.keyOfWritten(id)));

async function fromForm<Result>(resource: Resource, write: () => Promise<Result>): Promise<Result> {
  resource.requireKey('write');
  try {
    return await write();
  } catch (error) {
    throw atFields(resource, error);
  }
}

/** `returning` would not do: for a row that the role may write and not read, it would answer not even the id. */
function readOfNewRow(resource: Resource): Fields | undefined {
  const { name, key, isReadableById } = resource;
  const ends = key.map((column) => [column, { $ref: ['written', 0, ...(key.length > 1 ? [column] : [])] }] as const);
  return isReadableById ? { from: name, where: Object.fromEntries(ends) } : undefined;
}

export function create(gateway: Gateway, resource: Resource, { data }: WithData): Promise<AdminRecord> {
  return fromForm(resource, async () => {
    const row = newRowOf(resource, data);
    const { written = [], rows } = await gateway.run({
      written: { from: resource.name, add: [row] },
      rows: readOfNewRow(resource),
    });
    return recordsIn(resource, rows)[0] ?? resource.recordOf({ ...row, ...resource.keyOfWritten(written[0]) });
  });
}

export function update(gateway: Gateway, resource: Resource, params: OneParams & WithData): Promise<AdminRecord> {
  const { id, data, previousData } = params;
  return fromForm(resource, async () => {
    const changes = changesOf(resource, id, data, previousData);
    const assumed = { ...previousData, ...data, id };
    // A write that changes nothing would still stamp the row as updated.
    if (!Object.keys(changes).length) return resource.isReadableById ? getOne(gateway, resource, id) : assumed;
    const { written, rows } = await gateway.run({
      written: { from: resource.name, fix: [{ ...changes, ...resource.keyOf(id) }] },
      rows: resource.isReadableById ? readOfIds(resource, [id]) : undefined,
    });
    if (!written?.length) throw notFound(resource.name, id, 'that this role may change');
    return recordsIn(resource, rows)[0] ?? assumed;
  });
}

export function updateMany(gateway: Gateway, resource: Resource, params: ManyParams & WithData): Promise<Identifier[]> {
  return fromForm(resource, async () => {
    const ids = [...new Map(params.ids.map((id) => [String(id), id])).values()];
    if (!ids.length) return [];
    const fix = ids.map((id) => ({ ...changesOf(resource, id, params.data), ...resource.keyOf(id) }));
    return idsIn(resource, (await gateway.run({ written: { from: resource.name, fix } })).written);
  });
}

/** A table with a bin is asked to trash even if the role may not, and the gateway then refuses. */
const deletion = (resource: Resource, ids: readonly Identifier[]): Fields => ({
  from: resource.name,
  [resource.table.hasBin ? 'trash' : 'remove']: resource.idsToWrite(ids),
});

export async function deleteOne(gateway: Gateway, resource: Resource, params: OneParams): Promise<AdminRecord> {
  const { id, previousData } = params;
  const { rows, written } = await gateway.run({
    rows: resource.isReadableById ? readOfIds(resource, [id]) : undefined,
    written: deletion(resource, [id]),
  });
  if (!written?.length) throw notFound(resource.name, id, 'that this role may delete');
  return recordsIn(resource, rows)[0] ?? { ...previousData, id };
}

export async function deleteMany(gateway: Gateway, resource: Resource, { ids }: ManyParams): Promise<Identifier[]> {
  return ids.length ? idsIn(resource, (await gateway.run({ written: deletion(resource, ids) })).written) : [];
}
