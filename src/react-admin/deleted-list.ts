// One list of the bins of many tables. It leaves out the rows that a cascade took along with a parent.
import type { Gateway } from './connection.js';
import { deletedRecordOf, timeColumnOf } from './deleted-records.js';
import { refusal } from './errors.js';
import { flatEntries, selectionOf, splitSuffix } from './filters.js';
import { countOf, isDescending, limitsOf, orderOf, pageOf, type Slice, sliceOf, totalIn } from './paging.js';
import type { Resource } from './resource.js';
import type { DeletedRecord, Fields, ListParams, ListResult } from './types.js';

/** Each takes two keys, and a filter by a relation more, of the 100 that a document may have by default. */
const BINS_A_DOCUMENT = 20;
const NEWEST_FIRST = { field: 'deleted_at', order: 'DESC' };

interface Bin {
  readonly resource: Resource;
  readonly selection: Fields;
}

/** The name in a resource for a name in its deleted records, if it has one. */
function ownName(resource: Resource, name: string, isOneOfMany: boolean): string | undefined {
  if (name === 'q') return name;
  if (name.startsWith('data.')) {
    const own = name.slice('data.'.length);
    const [start = ''] = splitSuffix(own).field.split('.');
    const isKnown =
      resource.hasField(own) || resource.hasField(start) || resource.table.relations.some((one) => one.name === start);
    return isKnown || !isOneOfMany ? own : undefined;
  }
  const { field, suffix } = splitSuffix(name);
  if (field !== 'deleted_at' && field !== 'deleted_by') {
    const message = `Deleted records have no "${name}" to filter or sort by. Use resource, deleted_at, deleted_by, or "data.${name}".`;
    throw refusal('invalid_document', message);
  }
  const column = field === 'deleted_at' ? timeColumnOf(resource) : resource.table.trashedByColumn;
  return column && column + suffix;
}

/** A table that lacks what a filter asks about has no row that meets it. */
function binsFor(gateway: Gateway, filter: unknown): Bin[] {
  const { resource: named, ...others } = (filter ?? {}) as Fields;
  const resources = named
    ? [...new Set([named].flat())].map((name) => gateway.resource(name as string))
    : [...gateway.resources.values()].filter((one) => one.isReadableById && one.may('restore'));
  return resources
    .sort((one, other) => one.name.localeCompare(other.name, 'en'))
    .flatMap((resource) => {
      resource.requireKey('read');
      const entries = flatEntries(others).map(([name, value]) => [
        ownName(resource, name, resources.length > 1),
        value,
      ]);
      if (!entries.every((entry): entry is [string, unknown] => entry[0] !== undefined)) return [];
      return { resource, selection: { ...selectionOf(gateway, resource, entries), trashed: 'top' } };
    });
}

function orderIn(
  resource: Resource,
  { field, order }: typeof NEWEST_FIRST,
  isOneOfMany: boolean,
): Fields[] | undefined {
  const own = field === 'id' || field === 'resource' ? 'id' : ownName(resource, field, isOneOfMany);
  return orderOf(resource, { field: own ?? 'id', order });
}

async function readBins(
  gateway: Gateway,
  bins: readonly Bin[],
  params: ListParams,
  slice: Slice,
): Promise<{ records: DeletedRecord[]; total?: number }[]> {
  const read = [];
  for (let start = 0; start < bins.length; start += BINS_A_DOCUMENT) {
    const some = bins.slice(start, start + BINS_A_DOCUMENT);
    const document: Record<string, Fields | undefined> = {};
    some.forEach(({ resource, selection }, index) => {
      const order = orderIn(resource, params.sort ?? NEWEST_FIRST, bins.length > 1);
      document[`rows${index}`] = { ...selection, order, ...limitsOf(slice) };
      document[`total${index}`] = countOf(gateway, params, selection);
    });
    const answer = await gateway.run(document);
    for (const [index, { resource }] of some.entries()) {
      const records = (answer[`rows${index}`] ?? []).map((row) => deletedRecordOf(resource, row as Fields));
      read.push({ records, total: totalIn(answer[`total${index}`]) });
    }
  }
  return read;
}

/** Times can be compared across tables. Any other order is the database's, and holds within each resource. */
function merged(lists: DeletedRecord[][], sort: typeof NEWEST_FIRST): DeletedRecord[] {
  if (sort.field !== 'deleted_at') return (isDescending(sort) ? lists.reverse() : lists).flat();
  const timeOf = ({ deleted_at }: DeletedRecord): number => Date.parse(deleted_at ?? '') || 0;
  return lists.flat().sort((one, other) => (timeOf(one) - timeOf(other)) * (isDescending(sort) ? -1 : 1));
}

export async function getListDeleted(gateway: Gateway, params: ListParams): Promise<ListResult<DeletedRecord>> {
  const bins = binsFor(gateway, params.filter);
  const slice = sliceOf(params);
  // The rows before the page may be in any of several bins, so each is read from its start.
  const skipped = bins.length > 1 ? slice.offset : 0;
  const read = await readBins(gateway, bins, params, { offset: slice.offset - skipped, size: slice.size + skipped });
  const records = merged(
    read.map((bin) => bin.records),
    params.sort ?? NEWEST_FIRST,
  );
  const isCounted = read.every(({ total }) => total !== undefined);
  return pageOf(
    records.slice(skipped),
    slice,
    isCounted ? read.reduce((sum, { total = 0 }) => sum + total, 0) : undefined,
  );
}
