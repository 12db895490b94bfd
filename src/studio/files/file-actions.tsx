import type { VNode } from 'preact';
import { may, type Table } from '../data/tables.js';
import type { Listing } from '../table/listing.js';
import { ExportButton } from './export-button.js';
import { ImportButton } from './import/dialog/import-button.js';
import { matchKeysOf } from './import/grants.js';

/** Import and Export in a table's toolbar. */
export function FileActions({ table, listing }: { readonly table: Table; readonly listing: Listing }): VNode {
  return (
    <>
      {(may(table, 'add') || matchKeysOf(table).length > 0) && <ImportButton table={table} />}
      {may(table, 'read') && <ExportButton table={table} listing={listing} />}
    </>
  );
}
