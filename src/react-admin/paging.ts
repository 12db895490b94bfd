// The order, the slice and the total of a list.
import type { Gateway } from './connection.js';
import { refusal } from './errors.js';
import type { Resource } from './resource.js';
import type { Fields, ListParams, ListResult } from './types.js';

export interface Slice {
  readonly offset: number;
  /** Infinity for a list without pagination. */
  readonly size: number;
}

export function sliceOf({ pagination: { page, perPage } = { page: 1, perPage: Infinity } }: ListParams): Slice {
  if (perPage === Infinity) return { offset: 0, size: perPage };
  const [number, size] = [Number(page), Number(perPage)];
  if (Number.isInteger(number) && Number.isInteger(size) && number > 0 && size > 0)
    return { offset: (number - 1) * size, size };
  throw refusal('invalid_value', `"page" and "perPage" must be whole numbers from 1, and are ${page} and ${perPage}.`);
}

/** One row more than the page tells whether another follows. It also keeps clear of `limit: 1`, which is no list. */
export const limitsOf = ({ offset, size }: Slice): Fields =>
  size === Infinity ? {} : { offset: offset || undefined, limit: size + 1 };

export const isDescending = (sort: ListParams['sort']): boolean => sort?.order?.toUpperCase() === 'DESC';

/** The id settles ties, in the same direction, so that an index on both can serve the order. */
export function orderOf(resource: Resource, sort: ListParams['sort']): Fields[] | undefined {
  if (!sort?.field) return undefined;
  const key = resource.isReadableById ? resource.key : [];
  const columns = new Set(sort.field === 'id' ? key : [resource.columnOf(sort.field), ...key]);
  return columns.size ? [...columns].map((name) => ({ [name]: isDescending(sort) ? 'desc' : 'asc' })) : undefined;
}

/** The read that counts the rows of a selection, if the list is to have a total. */
export function countOf(gateway: Gateway, params: ListParams, selection: Fields): Fields | undefined {
  const isWanted = (params.meta as Fields | undefined)?.total !== false;
  return gateway.mayCount && isWanted ? { ...selection, include: [{ count: '*' }] } : undefined;
}

export const totalIn = (answer: unknown[] | undefined): number | undefined =>
  (answer?.[0] as { count: number } | undefined)?.count;

/** `rows` start at the slice's offset, and may go beyond its end. */
export function pageOf<Row>(rows: readonly Row[], { offset, size }: Slice, total?: number): ListResult<Row> {
  const data = rows.slice(0, size);
  if (total !== undefined) return { data, total };
  return { data, pageInfo: { hasNextPage: rows.length > size, hasPreviousPage: offset > 0 } };
}
