import { Table2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { writeJson } from '../data/json.js';
import { may, type Table } from '../data/tables.js';
import { linkTo } from '../state/route.js';
import { refresh, revision, useSession } from '../state/session.js';
import { useStore } from '../state/store.js';
import { useLoad } from '../state/use-load.js';
import { useShortcut } from '../state/use-shortcut.js';
import { Button, classes } from '../ui/controls.js';
import { Empty, Loading, ProblemNotice } from '../ui/notices.js';
import { toast } from '../ui/toasts.js';
import { Clipboard } from './clipboard/clipboard.js';
import { firstToFill, gridColumns } from './columns.js';
import { draftOf, keep, type Place } from './drafts.js';
import { Filters } from './filters.js';
import { RowDrawer } from './form/row-drawer.js';
import { Grid } from './grid/grid.js';
import { useRange } from './grid/use-range.js';
import { type Line, newLine } from './line.js';
import { countRows, firstPageOf, type Listing, listingLink, loadPage, type Page, readListing } from './listing.js';
import { Pager } from './pager.js';
import { useLabels } from './relations/use-labels.js';
import { BadCellBar } from './saving/bad-cell-bar.js';
import { badCellsOf } from './saving/bad-cells.js';
import { save } from './saving/save.js';
import { SaveBar, summaryOf } from './saving/save-bar.js';
import { SelectionActions } from './selection-actions.js';
import type { Sheet } from './sheet.js';
import { TableHeader } from './table-header.js';
import { linesOf, useLines } from './use-lines.js';

function NoRows({ table, listing }: { table: Table; listing: Listing }): VNode {
  if (!may(table, 'read')) return <Empty icon={Table2} title="Your role may add rows, but not read them" />;
  if ((listing.page ?? 1) > 1) return <Empty icon={Table2} title="No more rows" />;
  if (!listing.filters.length && !listing.search) {
    return (
      <Empty icon={Table2} title="No rows yet">
        {may(table, 'add') && <p>Add one, or paste some from a spreadsheet with their headings.</p>}
      </Empty>
    );
  }
  return (
    <Empty icon={Table2} title="No row matches">
      <a href={linkTo('table', table.name)}>Show all rows</a>
    </Empty>
  );
}

export function TableView({ table, params }: { readonly table: Table; readonly params: URLSearchParams }): VNode {
  const session = useSession();
  const { api, description } = session;
  const columns = useMemo(() => gridColumns(table, session), [table]);
  const labelled = columns.flatMap(({ refersTo }) => (refersTo?.pairs.every(({ own }) => own.read) ? refersTo : []));
  const listing = useMemo(() => readListing(params, labelled), [params]);
  const version = useStore(revision);
  const draft = draftOf(table.name);
  const { lines: changed } = useStore(draft);
  const [selection, setSelection] = useState<ReadonlySet<string>>(new Set());
  const [opened, setOpened] = useState<Line>();
  const [onlyChanges, setOnlyChanges] = useState(false);

  const isReadable = may(table, 'read');
  const page = useLoad<Page>(
    async (signal) => (isReadable ? loadPage(api, table, listing, signal) : { rows: [] }),
    [listing, version],
  );
  const total = useLoad(
    async (signal) =>
      isReadable && description.aggregates !== false ? countRows(api, table, listing, signal) : undefined,
    [writeJson(listing.filters), listing.search, listing.scans, version],
  );

  const hasChanges = changed.size > 0;
  useLayoutEffect(() => setOnlyChanges(false), [listing, hasChanges]);
  useLayoutEffect(() => {
    setSelection(new Set());
    setOpened(undefined);
  }, [listing]);

  const { lines, onPage, all } = useLines(table, page.value?.rows, changed, onlyChanges);
  const range = useRange(lines, columns);
  const sheet: Sheet = { table, columns, lines, draft, range, labels: useLabels(columns, all) };

  function show(place: Place): void {
    if (!onPage.has(place.id)) setOnlyChanges(true);
    range.goTo(place);
  }

  function addRow(): void {
    const line = newLine();
    keep(draft, [line]);
    range.goTo({ id: line.id, column: firstToFill(columns)?.name });
  }

  async function submit(): Promise<void> {
    if (draft.get().saving || !draft.get().lines.size) return;
    const summary = summaryOf(draft.get());
    if (await save(api, table, draft)) {
      setOpened(undefined);
      toast(`Saved ${summary}.`);
      return refresh();
    }
    const bad = badCellsOf(sheet);
    // An open form shows what is wrong with its own row.
    if (!bad[0] || bad.some(({ id }) => id === opened?.id)) return;
    setOpened(undefined);
    show(bad[0]);
  }
  useShortcut('s', () => void submit());

  const next = onlyChanges ? undefined : page.value?.next;
  const linesAfter = async (size: number): Promise<Line[]> =>
    linesOf(table, (await loadPage(api, table, { ...(next as Listing), size })).rows, changed);
  const selectedKeys = lines.flatMap(({ id, key }) => (key && selection.has(id) ? [key] : []));
  const isSelectable = table.key.length > 0 && (may(table, 'trash') || may(table, 'remove'));

  return (
    <>
      <TableHeader sheet={sheet} listing={listing} onAdd={addRow} onAddInForm={() => setOpened(newLine())} />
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
          sheet={sheet}
          listing={listing}
          selection={isSelectable ? selection : undefined}
          onSelect={setSelection}
          onOpen={setOpened}
          onAdd={may(table, 'add') ? addRow : undefined}
        >
          {!page.value && page.loading && <Loading />}
          {page.value && !lines.length && <NoRows table={table} listing={listing} />}
        </Grid>
      </div>
      {page.value && <Clipboard sheet={sheet} linesAfter={next && table.key.length ? linesAfter : undefined} />}
      <BadCellBar sheet={sheet} show={show} />
      {hasChanges && (
        <SaveBar
          draft={draft}
          onPage={onPage}
          onlyChanges={onlyChanges}
          setOnlyChanges={setOnlyChanges}
          onSave={() => void submit()}
        />
      )}
      <Pager
        table={table}
        listing={listing}
        page={page.loading ? undefined : page.value}
        total={total.loading ? undefined : total.value}
      />
      {opened && <RowDrawer sheet={sheet} opened={opened} onOpen={setOpened} onSave={() => void submit()} />}
    </>
  );
}
