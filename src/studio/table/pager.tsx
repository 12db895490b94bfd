import { ChevronLeft, ChevronRight } from 'lucide-preact';
import type { VNode } from 'preact';
import type { Table } from '../data/tables.js';
import { counted } from '../data/wording.js';
import { go } from '../state/route.js';
import { Button } from '../ui/controls.js';
import { firstPageOf, type Listing, listingLink, type Page, PAGE_SIZES } from './listing.js';

interface PagerProps {
  readonly table: Table;
  readonly listing: Listing;
  readonly page?: Page;
  readonly total?: number;
}

export function Pager({ table, listing, page, total }: PagerProps): VNode {
  const turn = (to: Listing | undefined): void => to && go(listingLink(table.name, to));
  return (
    <footer class="bar">
      <span class="muted spacer" role="status">
        {total !== undefined && counted(total, 'row')}
      </span>
      <select
        aria-label="Page size"
        value={listing.size ?? PAGE_SIZES[0]}
        onChange={(event) => turn({ ...firstPageOf(listing), size: Number(event.currentTarget.value) })}
      >
        {PAGE_SIZES.map((size) => (
          <option key={size} value={size}>
            {size.toLocaleString('en')} a page
          </option>
        ))}
      </select>
      <span class="muted">Page {listing.page}</span>
      <Button
        icon={ChevronLeft}
        title="Previous page"
        disabled={!page?.previous}
        onClick={() => turn(page?.previous)}
      />
      <Button icon={ChevronRight} title="Next page" disabled={!page?.next} onClick={() => turn(page?.next)} />
    </footer>
  );
}
