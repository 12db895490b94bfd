// Which rows of a table are shown: filters, search, sort and page. All are in the URL, so that Back and bookmarks work.
import type { RelationDescription } from '../../description.js';
import type { Api } from '../data/api.js';
import { isList, type Json, plainText, readJson, type Row, rowsIn, writeJson } from '../data/json.js';
import { shownColumns, type Table } from '../data/tables.js';
import { linkTo } from '../state/route.js';
import type { ForeignKey } from './relations/foreign-keys.js';
import { wordFilters } from './search.js';

export type Filter = readonly [column: string, operator: string, value: Json];

export interface Listing {
  readonly filters: readonly Filter[];
  readonly search?: string;
  /** Whether the search looks in every column, although the table has a full-text index. */
  readonly scans?: boolean;
  /** The foreign keys in whose labels the search looks too. They are no part of the address. */
  readonly labelled?: readonly ForeignKey[];
  readonly sort?: string;
  readonly descending?: boolean;
  /** The rows of a page: one of `PAGE_SIZES`. */
  readonly size?: number;
  /** From 1. */
  readonly page?: number;
  readonly after?: string;
  readonly before?: string;
}

export interface Page {
  readonly rows: readonly Row[];
  readonly next?: Listing;
  readonly previous?: Listing;
}

const PAGE_SIZE = 50;
export const PAGE_SIZES = [PAGE_SIZE, 200, 1000];

/**
 * Parses a filter from the URL. A malformed one is kept for the server to refuse, since dropping it would show rows
 * that were not asked for.
 */
function readFilter(text: string): Filter {
  try {
    const filter = readJson(text);
    if (isList(filter) && filter.length === 3 && typeof filter[0] === 'string' && typeof filter[1] === 'string')
      return [filter[0], filter[1], filter[2] ?? null];
  } catch {
    // Invalid JSON is treated like any other malformed filter.
  }
  return [text, '?', null];
}

export function readListing(params: URLSearchParams, labelled?: readonly ForeignKey[]): Listing {
  const text = (name: string): string | undefined => params.get(name) || undefined;
  return {
    filters: params.getAll('filter').map(readFilter),
    search: text('search'),
    scans: params.has('scan'),
    labelled,
    size: PAGE_SIZES.find((size) => String(size) === text('size')),
    sort: text('sort'),
    descending: params.has('desc'),
    page: Math.max(1, Math.trunc(Number(text('page'))) || 1),
    after: text('after'),
    before: text('before'),
  };
}

export function listingLink(table: string, listing: Listing): string {
  const { filters, search, scans, sort, descending, size = PAGE_SIZE, page = 1, after, before } = listing;
  const params = new URLSearchParams(filters.map((filter) => ['filter', writeJson(filter)]));
  for (const [name, text] of Object.entries({ search, sort, after, before })) if (text) params.set(name, text);
  if (scans) params.set('scan', '1');
  if (size !== PAGE_SIZE) params.set('size', String(size));
  if (descending) params.set('desc', '1');
  if (page > 1) params.set('page', String(page));
  return linkTo('table', table, params);
}

export const firstPageOf = (listing: Listing): Listing => ({
  ...listing,
  page: undefined,
  after: undefined,
  before: undefined,
});

export function linkToMatches(table: string, values: Iterable<readonly [string, Json]>): string {
  return listingLink(table, { filters: [...values].map(([column, value]) => [column, '=', value]) });
}

/** A link to a row's related rows. Undefined if the relation is not a plain join on columns, or one of them is null. */
export function linkToRelated({ table, on }: RelationDescription, row: Row): string | undefined {
  if (table === undefined || !on) return undefined;
  const values = Object.entries(on).map(([related, own]) => [related, row.get(own) ?? null] as const);
  return values.some(([, value]) => value === null) ? undefined : linkToMatches(table, values);
}

interface ListingRead {
  readonly from: string;
  readonly where?: object;
  readonly search?: string;
  readonly order?: Readonly<Record<string, 'asc' | 'desc'>>;
}

/** The read that gives all the rows of a listing, on whichever page. Its values are for `writeJson` or `Api.run`. */
export function readOf(table: Table, listing: Listing): ListingRead {
  const { filters, search, scans, labelled, sort, descending } = listing;
  const usesIndex = table.searchable && !scans;
  const conditions = [
    ...filters.map(([column, operator, value]) => ({ [column]: [operator, value] })),
    ...(search && !usesIndex ? wordFilters(shownColumns(table), search, labelled) : []),
  ];
  return {
    from: table.name,
    where: conditions.length ? { $all: conditions } : undefined,
    search: usesIndex ? search : undefined,
    order: sort ? { [sort]: descending ? 'desc' : 'asc' } : undefined,
  };
}

export async function loadPage(api: Api, table: Table, listing: Listing, signal?: AbortSignal): Promise<Page> {
  const { size = PAGE_SIZE, page = 1, after, before } = listing;
  const read = readOf(table, listing);
  const turnTo = (number: number, cursor?: object): Listing =>
    number > 1 ? { ...firstPageOf(listing), page: number, ...cursor } : firstPageOf(listing);

  if (!table.key.length) {
    // Fetch one extra row, to tell whether there is a next page.
    const slice = { limit: size + 1, offset: (page - 1) * size };
    const rows = rowsIn((await api.run({ rows: { ...read, ...slice } }, signal)).get('rows'));
    return {
      rows: rows.slice(0, size),
      next: rows.length > size ? turnTo(page + 1) : undefined,
      previous: page > 1 ? turnTo(page - 1) : undefined,
    };
  }
  const answer = await api.run({ rows: { ...read, page: { size, after, before } } }, signal);
  const found = answer.get('rows') as Row;
  const [next, previous] = [found.get('next'), found.get('previous')];
  return {
    rows: rowsIn(found.get('rows')),
    next: next ? turnTo(page + 1, { after: next }) : undefined,
    previous: previous || page > 1 ? turnTo(previous ? page - 1 : 1, { before: previous }) : undefined,
  };
}

/** A separate request from `loadPage`, so that the page does not wait for the count of a large table. */
export async function countRows(api: Api, table: Table, listing: Listing, signal: AbortSignal): Promise<number> {
  const answer = await api.run(
    { total: { ...readOf(table, listing), order: undefined, include: [{ count: '*' }] } },
    signal,
  );
  return Number(plainText(rowsIn(answer.get('total'))[0]?.get('count') ?? null));
}
