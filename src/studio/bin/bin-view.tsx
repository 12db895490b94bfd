import { Lock, RotateCw, Trash2, Undo2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { hasBin, may, type Table } from '../data/tables.js';
import { counted } from '../data/wording.js';
import { linkTo } from '../state/route.js';
import { refresh, revision, useSession } from '../state/session.js';
import { useStore } from '../state/store.js';
import { useLoad } from '../state/use-load.js';
import { useWrite } from '../state/write.js';
import { Button, Checkbox, classes, toggled } from '../ui/controls.js';
import { Empty, Loading, ProblemNotice } from '../ui/notices.js';
import { Confirm, type Confirmation, Dialog } from '../ui/overlays.js';
import { toast } from '../ui/toasts.js';
import { Fields } from '../ui/values.js';
import { BinItem } from './bin-item.js';
import { type Bin, canEmpty, canOpenBin, empty, type Item, loadBins, loadItems, remove, restore } from './bins.js';
import { HowToGetABin, REMOVAL_WARNING } from './explanations.js';

const ITEMS_AT_A_TIME = 100;
const MOST_BIN_LINKS = 20;

const rowsInAll = (bins: readonly Bin[]): number => bins.reduce((sum, { count = 0 }) => sum + count, 0);

function NothingToShow({ tables, only }: { readonly tables: readonly Table[]; readonly only?: Table }): VNode {
  if (tables.some(canOpenBin)) {
    return (
      <Empty icon={Trash2} title="The bin is empty">
        <p>Trashed rows wait here until someone restores them or removes them for good.</p>
      </Empty>
    );
  }
  if (tables.some(hasBin)) {
    return (
      <Empty icon={Lock} title="Your role cannot open the bin">
        <p>That takes the read and restore grants.</p>
      </Empty>
    );
  }
  return (
    <Empty icon={Trash2} title={only ? `${only.name} has no bin` : 'No table has a bin yet'}>
      <HowToGetABin table={only?.name} />
    </Empty>
  );
}

function BinLinks({ bins, only }: { readonly bins: readonly Bin[]; readonly only?: Table }): VNode {
  return (
    <nav class="bin-links" aria-label="Bins">
      <a href={linkTo('bin')} aria-current={only ? undefined : 'page'}>
        All tables
      </a>
      {bins.slice(0, MOST_BIN_LINKS).map(({ table, count }) => (
        <a key={table.name} href={linkTo('bin', table.name)} aria-current={table === only ? 'page' : undefined}>
          {table.name} <span class="muted">{count?.toLocaleString('en')}</span>
        </a>
      ))}
    </nav>
  );
}

export function BinView({ only }: { readonly only?: Table }): VNode {
  const session = useSession();
  const { api } = session;
  const hasCounts = session.description.aggregates !== false;
  const tables = only ? [only] : [...session.tables.values()];
  const [limit, setLimit] = useState(ITEMS_AT_A_TIME);
  const [selection, setSelection] = useState<ReadonlySet<string>>(new Set());
  const [confirmation, setConfirmation] = useState<Confirmation>();
  const [opened, setOpened] = useState<Item>();
  const [isWriting, perform] = useWrite();
  const { value, problem, loading } = useLoad(
    async (signal) => {
      const bins = await loadBins(api, tables.filter(canOpenBin), hasCounts, signal);
      return { bins, items: await loadItems(api, bins, limit, signal) };
    },
    [limit, useStore(revision)],
  );

  const { bins = [], items = [] } = value ?? {};
  const busy = isWriting || loading;
  const selected = items.filter(({ id, key }) => key && selection.has(id));
  const removable = bins.filter(canEmpty);
  const hasMore = hasCounts ? items.length < rowsInAll(bins) : items.length === limit;

  const change = (act: () => Promise<number>, report: (rows: string) => string): Promise<void> =>
    perform(async () => {
      toast(report(counted(await act(), 'row')));
      setSelection(new Set());
    });
  const restoreItems = (chosen: Item[]): void =>
    void change(
      () => restore(api, chosen),
      (rows) => `Restored ${rows}.`,
    );
  const askToRemove = (question: string, what: string, act: () => Promise<number>): void =>
    setConfirmation({
      question,
      consequence: `${what} will be deleted. ${REMOVAL_WARNING}`,
      verb: 'Remove for good',
      act: () => change(act, (rows) => `Removed ${rows} for good.`),
    });
  const removeItems = (chosen: Item[]): void =>
    askToRemove('Remove for good?', counted(chosen.length, 'row'), () => remove(api, chosen));
  const emptyBins = (): void =>
    askToRemove(
      'Empty the bin?',
      `${hasCounts ? counted(rowsInAll(removable), 'row') : 'The trashed rows'} of ${only?.name ?? counted(removable.length, 'table')}`,
      () => empty(api, removable),
    );

  return (
    <>
      <header class="bar">
        <h1>Trash</h1>
        {only && <a href={linkTo('table', only.name)}>{only.name}</a>}
        <span class="spacer" />
        <Button icon={RotateCw} look="quiet" title="Refresh" onClick={refresh} />
        {removable.length > 0 && (
          <Button icon={Trash2} disabled={busy} onClick={emptyBins}>
            Empty the bin…
          </Button>
        )}
      </header>
      {items.length > 0 && (
        <div class={classes('bar', selected.length > 0 && 'selecting')}>
          <Checkbox
            label="Select all rows shown"
            on={selected.length === items.length}
            mixed={selected.length > 0 && selected.length < items.length}
            onChange={(on) => setSelection(new Set(on ? items.map(({ id }) => id) : []))}
          />
          {!selected.length && <BinLinks bins={bins} only={only} />}
          {selected.length > 0 && (
            <>
              <strong>{selected.length} selected</strong>
              <Button icon={Undo2} disabled={busy} onClick={() => restoreItems(selected)}>
                Restore selected
              </Button>
              {selected.every(({ table }) => may(table, 'remove')) && (
                <Button disabled={busy} onClick={() => removeItems(selected)}>
                  Remove selected…
                </Button>
              )}
            </>
          )}
        </div>
      )}
      <div class={classes('pane', 'scrolls', loading && 'busy')}>
        {problem && <ProblemNotice problem={problem} />}
        {!value && loading && <Loading />}
        {value && !items.length && <NothingToShow tables={tables} only={only} />}
        <ul class="bin-items">
          {items.map((item) => (
            <BinItem
              key={item.id}
              item={item}
              selected={selection.has(item.id)}
              busy={busy}
              onSelect={(on) => setSelection(toggled(selection, item.id, on))}
              onOpen={() => setOpened(item)}
              onRestore={() => restoreItems([item])}
              onRemove={() => removeItems([item])}
            />
          ))}
        </ul>
      </div>
      {items.length > 0 && (
        <footer class="bar">
          <span class="muted spacer">
            {hasMore && (hasCounts ? `The newest ${items.length} of ` : 'The newest ')}
            {counted(hasCounts ? rowsInAll(bins) : items.length, 'row')}
          </span>
          {hasMore && <Button onClick={() => setLimit(limit + ITEMS_AT_A_TIME)}>Show more</Button>}
        </footer>
      )}
      {confirmation && <Confirm {...confirmation} onClose={() => setConfirmation(undefined)} />}
      {opened && (
        <Dialog kind="drawer" label={`A trashed row of ${opened.table.name}`} onClose={() => setOpened(undefined)}>
          <Fields row={opened.row} />
        </Dialog>
      )}
    </>
  );
}
