import { ChevronLeft, ChevronRight, Plus, RotateCw, Table2, Trash2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { type Row, writeJson } from '../data/json.js';
import { hasBin, keyIdentity, keyOf, may, type Table } from '../data/tables.js';
import { counted } from '../data/wording.js';
import { go, linkTo } from '../state/route.js';
import { refresh, revision, useSession } from '../state/session.js';
import { useStore } from '../state/store.js';
import { useLoad } from '../state/use-load.js';
import { TransferActions } from '../transfer/transfer-actions.js';
import { Button, classes } from '../ui/controls.js';
import { Empty, Loading, ProblemNotice } from '../ui/notices.js';
import { type Draft, draftOf, keep, type Line, newLine, untouched } from './drafts.js';
import { Filters } from './filters.js';
import { Grid } from './grid.js';
import { countRows, firstPageOf, type Listing, listingLink, loadPage, type Page, readListing } from './listing.js';
import { RowDrawer } from './row-drawer.js';
import { SaveBar } from './save-bar.js';
import { SelectionActions } from './selection-actions.js';

/** The new rows, and then the page's rows with their unsaved changes. */
function linesOf(table: Table, rows: readonly Row[], { lines }: Draft): Line[] {
  const stored = rows.map((row, index) => {
    const key = keyOf(table, row);
    const id = key ? keyIdentity(key) : `row ${index}`;
    return { ...(lines.get(id) ?? untouched(id, row, key)), stored: row };
  });
  return [...[...lines.values()].filter((line) => !line.stored), ...stored];
}

function NoRows({ table, listing }: { table: Table; listing: Listing }): VNode {
  if (!may(table, 'read')) return <Empty icon={Table2} title="Your role may add rows, but not read them" />;
  if ((listing.page ?? 1) > 1) return <Empty icon={Table2} title="No more rows" />;
  if (!listing.filters.length && !listing.search) return <Empty icon={Table2} title="No rows yet" />;
  return (
    <Empty icon={Table2} title="No row matches">
      <a href={linkTo('table', table.name)}>Show all rows</a>
    </Empty>
  );
}

function Pager({
  table,
  listing,
  page,
  total,
}: {
  table: Table;
  listing: Listing;
  page?: Page;
  total?: number;
}): VNode {
  const turn = (to: Listing | undefined) => (): void => to && go(listingLink(table.name, to));
  return (
    <footer class="bar">
      <span class="muted spacer" role="status">
        {total !== undefined && counted(total, 'row')}
      </span>
      <span class="muted">Page {listing.page}</span>
      <Button icon={ChevronLeft} title="Previous page" disabled={!page?.previous} onClick={turn(page?.previous)} />
      <Button icon={ChevronRight} title="Next page" disabled={!page?.next} onClick={turn(page?.next)} />
    </footer>
  );
}

export function TableView({ table, params }: { readonly table: Table; readonly params: URLSearchParams }): VNode {
  const { api, description } = useSession();
  const listing = useMemo(() => readListing(params), [params]);
  const version = useStore(revision);
  const draftStore = draftOf(table.name);
  const draft = useStore(draftStore);
  const [selection, setSelection] = useState<ReadonlySet<string>>(new Set());
  const [opened, setOpened] = useState<Row>();
  const [onlyChanges, setOnlyChanges] = useState(false);

  const isReadable = may(table, 'read');
  const page = useLoad(
    async (signal) => (isReadable ? loadPage(api, table, listing, signal) : { rows: [] }),
    [listing, version],
  );
  const total = useLoad(
    async (signal) =>
      isReadable && description.aggregates !== false ? countRows(api, table, listing, signal) : undefined,
    [writeJson(listing.filters), listing.search, listing.scans, version],
  );

  const hasChanges = draft.lines.size > 0;
  useLayoutEffect(() => setOnlyChanges(false), [listing, hasChanges]);
  useLayoutEffect(() => {
    setSelection(new Set());
    setOpened(undefined);
  }, [listing]);

  const pageLines = linesOf(table, page.value?.rows ?? [], draft);
  const lines = onlyChanges
    ? [...linesOf(table, [], draft), ...[...draft.lines.values()].filter((line) => line.stored)]
    : pageLines;
  const selectedKeys = lines.flatMap(({ id, key }) => (key && selection.has(id) ? [key] : []));
  const isSelectable = table.key.length > 0 && (may(table, 'trash') || may(table, 'remove'));

  return (
    <>
      <header class="bar">
        <h1>{table.name}</h1>
        {table.kind === 'view' && <span class="badge">View</span>}
        {table.kind === 'table' && !table.key.length && (
          <span class="badge" title="Without a key, its rows cannot be changed here.">
            No key
          </span>
        )}
        {table.key.length > 0 && table.actions.every((action) => action === 'read') && (
          <span class="badge">Read-only</span>
        )}
        <span class="spacer" />
        <TransferActions table={table} listing={listing} />
        <Button icon={RotateCw} look="quiet" title="Refresh" onClick={refresh} />
        {(may(table, 'restore') || (!hasBin(table) && may(table, 'remove'))) && (
          <Button
            icon={Trash2}
            look="quiet"
            title="Open this table's bin"
            onClick={() => go(linkTo('bin', table.name))}
          />
        )}
        {may(table, 'add') && (
          <Button
            icon={Plus}
            look={hasChanges ? undefined : 'primary'}
            disabled={draft.saving}
            onClick={() => keep(draftStore, newLine())}
          >
            Add row
          </Button>
        )}
      </header>
      <div class={classes('bar', selectedKeys.length > 0 && 'selecting')}>
        {selectedKeys.length ? (
          <SelectionActions table={table} keys={selectedKeys} clear={() => setSelection(new Set())} />
        ) : (
          <Filters table={table} listing={listing} />
        )}
      </div>
      {page.problem && (
        <ProblemNotice problem={page.problem}>
          <Button onClick={refresh}>Try again</Button>
          {(listing.page ?? 1) > 1 && <a href={listingLink(table.name, firstPageOf(listing))}>Go to the first page</a>}
          {params.size > 0 && <a href={linkTo('table', table.name)}>Show all rows</a>}
        </ProblemNotice>
      )}
      <div class={classes('pane', page.loading && 'busy')} aria-busy={page.loading}>
        <Grid
          table={table}
          listing={listing}
          lines={lines}
          draft={draftStore}
          selection={isSelectable ? selection : undefined}
          onSelect={setSelection}
          onOpen={(line) => setOpened(line.stored)}
        >
          {!page.value && page.loading && <Loading />}
          {page.value && !lines.length && <NoRows table={table} listing={listing} />}
        </Grid>
      </div>
      {hasChanges && (
        <SaveBar
          table={table}
          draft={draftStore}
          onPage={new Set(pageLines.map(({ id }) => id))}
          onlyChanges={onlyChanges}
          setOnlyChanges={setOnlyChanges}
        />
      )}
      <Pager
        table={table}
        listing={listing}
        page={page.loading ? undefined : page.value}
        total={total.loading ? undefined : total.value}
      />
      {opened && <RowDrawer table={table} row={opened} onClose={() => setOpened(undefined)} />}
    </>
  );
}
