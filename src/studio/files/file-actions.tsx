import type { VNode } from 'preact';
import type { Table } from '../data/tables.js';
import type { Listing } from '../table/listing.js';

/** The place of Import and Export in a table's toolbar. */
export const FileActions: (props: { readonly table: Table; readonly listing: Listing }) => VNode | null = () =>
  null;
