import { ArrowDown, ArrowUp, KeyRound } from 'lucide-preact';
import type { VNode } from 'preact';
import { isContainer, type Table } from '../../data/tables.js';
import { go } from '../../state/route.js';
import { classes } from '../../ui/controls.js';
import { type GridColumn, isAmount, typeName } from '../columns.js';
import { firstPageOf, type Listing, listingLink } from '../listing.js';

/** A column's heading. Clicks cycle through ascending, descending and the default order, by primary key. */
export function Heading({ table, column, listing }: { table: Table; column: GridColumn; listing: Listing }): VNode {
  const isSorted = listing.sort === column.name;
  const wasLast = isSorted && listing.descending;
  const next = { ...firstPageOf(listing), sort: wasLast ? undefined : column.name, descending: isSorted && !wasLast };
  return (
    <th
      class={classes(isAmount(column) && 'numeric')}
      aria-sort={isSorted ? (wasLast ? 'descending' : 'ascending') : undefined}
    >
      <button
        type="button"
        class="cell"
        disabled={!column.read || isContainer(column)}
        onClick={() => go(listingLink(table.name, next))}
      >
        {table.key.includes(column.name) && <KeyRound class="key" />}
        {column.name}
        <small>{typeName(column)}</small>
        {isSorted && (wasLast ? <ArrowDown /> : <ArrowUp />)}
      </button>
    </th>
  );
}
