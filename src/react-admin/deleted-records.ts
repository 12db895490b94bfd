// Trashed rows as react-admin's "deleted records", whose ids are unique across all resources.
import { childrenFirst } from '../client/children-first.js';
import type { Gateway } from './connection.js';
import { notFound, refusal } from './errors.js';
import { readOfIds } from './reads.js';
import type { Resource } from './resource.js';
import type { DeletedRecord, Fields, Identifier } from './types.js';
import { idsIn } from './writes.js';

const deletedIdOf = ({ name }: Resource, id: Identifier): string => `${encodeURIComponent(name)}:${id}`;

/** The trash column, if the role can read a time in it. */
export function timeColumnOf(resource: Resource): string | undefined {
  const column = resource.column(resource.table.trashColumn ?? '');
  return column?.read && column.kind !== 'boolean' ? column.name : undefined;
}

export function deletedRecordOf(resource: Resource, row: Fields): DeletedRecord {
  const data = resource.recordOf(row);
  const [time, by] = [timeColumnOf(resource), resource.table.trashedByColumn].map((column) => row[column ?? '']);
  return {
    id: deletedIdOf(resource, data.id),
    resource: resource.name,
    deleted_at: typeof time === 'string' ? time : null,
    ...((typeof by === 'string' || typeof by === 'number') && { deleted_by: by }),
    data,
  };
}

const deletedRecordsIn = (resource: Resource, rows: unknown[] = []): DeletedRecord[] =>
  rows.map((row) => deletedRecordOf(resource, row as Fields));

/** The records that a write has moved. One that is not among the `rows` that the role could read has its id alone. */
function movedRecords(resource: Resource, written: unknown[] = [], rows?: unknown[]): DeletedRecord[] {
  const known = new Map(deletedRecordsIn(resource, rows).map((record) => [record.id, record]));
  return written
    .map((id) => deletedRecordOf(resource, resource.keyOfWritten(id)))
    .map((bare) => known.get(bare.id) ?? bare);
}

interface Batch {
  readonly resource: Resource;
  readonly ids: Identifier[];
}

/** Sorts the ids of deleted records into those of each resource, children first. */
function batchesOf(gateway: Gateway, deletedIds: readonly Identifier[]): Batch[] {
  const byResource = new Map<Resource, Identifier[]>();
  for (const deletedId of deletedIds) {
    const [, name, id] = /^([^:]+):(.*)$/s.exec(String(deletedId)) ?? [];
    if (name === undefined || id === undefined)
      throw refusal('invalid_value', `${JSON.stringify(deletedId)} is no id of a deleted record, such as "task:7".`);
    const resource =
      [...gateway.resources.values()].find((one) => deletedIdOf(one, id) === deletedId) ?? gateway.resource(name);
    if (!byResource.has(resource)) byResource.set(resource, []);
    byResource.get(resource)?.push(id);
  }
  return childrenFirst([...byResource.keys()].map(({ table }) => table))
    .map(({ name }) => gateway.resource(name))
    .map((resource) => ({ resource, ids: byResource.get(resource) ?? [] }));
}

export function theOne<Item>(items: readonly Item[], deletedId: Identifier): Item {
  if (items[0] !== undefined) return items[0];
  throw refusal('not_found', `The bin has no record ${JSON.stringify(deletedId)} within reach of this role.`);
}

const readOfTrashed = ({ resource, ids }: Batch): Fields => ({ ...readOfIds(resource, ids), trashed: 'only' });

export async function getDeleted(gateway: Gateway, deletedId: Identifier): Promise<DeletedRecord[]> {
  const [batch] = batchesOf(gateway, [deletedId]) as [Batch];
  return deletedRecordsIn(batch.resource, (await gateway.run({ rows: readOfTrashed(batch) })).rows);
}

export async function softDelete(
  gateway: Gateway,
  resource: Resource,
  ids: readonly Identifier[],
): Promise<DeletedRecord[]> {
  if (!ids.length) return [];
  const read = readOfIds(resource, ids);
  const mayReadBin = resource.isReadableById && resource.may('restore');
  const { before, written, after } = await gateway.run({
    before: resource.isReadableById && !mayReadBin ? read : undefined,
    written: { from: resource.name, trash: resource.idsToWrite(ids) },
    after: mayReadBin ? { ...read, trashed: 'only' } : undefined,
  });
  return movedRecords(resource, written, after ?? before);
}

export async function softDeleteOne(gateway: Gateway, resource: Resource, id: Identifier): Promise<DeletedRecord> {
  const [record] = await softDelete(gateway, resource, [id]);
  if (!record) throw notFound(resource.name, id, 'that this role may delete');
  return record;
}

/** Answers the records as they were in the bin. Parents come back first, since a sealed one would refuse its rows. */
export async function restore(gateway: Gateway, deletedIds: readonly Identifier[]): Promise<DeletedRecord[]> {
  const batches = batchesOf(gateway, deletedIds).reverse();
  if (!batches.length) return [];
  const document: Record<string, Fields> = {};
  batches.forEach((batch, index) => (document[`rows${index}`] = readOfTrashed(batch)));
  batches.forEach(
    ({ resource, ids }, index) =>
      (document[`written${index}`] = { from: resource.name, restore: resource.idsToWrite(ids) }),
  );
  const answer = await gateway.run(document);
  return batches.flatMap(({ resource }, index) =>
    movedRecords(resource, answer[`written${index}`], answer[`rows${index}`]),
  );
}

/** `trashed` spares a row that someone has restored meanwhile. */
export async function hardDelete(gateway: Gateway, deletedIds: readonly Identifier[]): Promise<string[]> {
  const batches = batchesOf(gateway, deletedIds);
  if (!batches.length) return [];
  const removals = batches.map(
    ({ resource, ids }, index) =>
      [
        `written${index}`,
        { from: resource.name, remove: resource.idsToWrite(ids), trashed: 'only', cascade: true },
      ] as const,
  );
  const answer = await gateway.run(Object.fromEntries(removals));
  return batches.flatMap(({ resource }, index) =>
    idsIn(resource, answer[`written${index}`]).map((id) => deletedIdOf(resource, id)),
  );
}
