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
import { Dialog } from '../ui/overlays.js';
import { toast } from '../ui/toasts.js';
import { Fields } from '../ui/values.js';
import { BinItem } from './bin-item.js';
import { type Bin, canOpenBin, loadBins, mayCount } from './bins.js';
import { HowToGetABin } from './explanations.js';
import { type Item, loadItems } from './items.js';
import { RemovalDialog, type RemovalQuestion } from './removal-dialog.js';
import { type Removal, remove } from './remove.js';
import { cascadesOf } from './ways-down.js';
import { canEmpty, emptying, removalsOf, restore } from './writes.js';

const ITEMS_AT_A_TIME = 100;
const MOST_BIN_LINKS = 20;

const rowsInAll = (bins: readonly Bin[]): number => bins.reduce((sum, { count = 0 }) => sum + count, 0);

const ending = (count: number, hasRowsBelow: boolean): string =>
  count && hasRowsBelow ? `, with what was below ${count === 1 ? 'it' : 'them'}.` : '.';

const LONGEST_TITLE = 80;

/** A key alone, such as a UUID, does not tell a person which row it is. */
function subjectOf({ name, title }: Item): string {
  if (typeof title !== 'string' || !title) return `The row ${name}`;
  return `“${title.length > LONGEST_TITLE ? `${title.slice(0, LONGEST_TITLE)}…` : title}” (${name})`;
}

function NothingToShow({ only }: { readonly only?: Table }): VNode {
  const session = useSession();
  const all = [...session.tables.values()];
  const tables = only ? [only] : all;
  const takesAlong = (parent: Table): boolean =>
    parent !== only && canOpenBin(parent) && cascadesOf(session, parent).some(({ table }) => table === only);
  if (only && canOpenBin(only) && all.some(takesAlong)) {
    return (
      <Empty icon={Trash2} title={`No row of ${only.name} was trashed by itself`}>
        <p>
          Rows that went to the bin with another are listed under that one, in <a href={linkTo('bin')}>all tables</a>.
        </p>
      </Empty>
    );
  }
  if (tables.some(canOpenBin)) {
    return (
      <Empty icon={Trash2} title="The bin is empty">
        <p>Trashed rows wait here until someone restores them or deletes them forever.</p>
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
  const hasCounts = mayCount(session);
  const [limit, setLimit] = useState(ITEMS_AT_A_TIME);
  const [selection, setSelection] = useState<ReadonlySet<string>>(new Set());
  const [asked, ask] = useState<RemovalQuestion>();
  const [opened, setOpened] = useState<Item>();
  const [isWriting, perform] = useWrite();
  const { value, problem, loading } = useLoad(
    async (signal) => {
      const bins = await loadBins(session, only, signal);
      return { bins, items: await loadItems(session, bins, limit, signal) };
    },
    [limit, useStore(revision)],
  );

  const { bins = [], items = [] } = value ?? {};
  const busy = isWriting || loading;
  const selected = items.filter(({ id, key }) => key && selection.has(id));
  const removable = bins.filter(canEmpty);
  const hasMore = hasCounts ? items.length < rowsInAll(bins) : items.length === limit;

  const change = (act: () => Promise<number>, report: (count: number) => string): void =>
    void perform(async () => {
      toast(report(await act()));
      setSelection(new Set());
    });
  const restoreItems = (chosen: readonly Item[]): void =>
    change(
      () => restore(api, chosen),
      (count) =>
        `Restored ${counted(count, 'row')}${ending(
          count,
          chosen.some(({ folds }) => folds.length > 0),
        )}`,
    );
  const removeRows = (removals: readonly Removal[], hasRowsBelow: boolean): void =>
    change(
      () => remove(session, removals),
      (count) => `Deleted ${counted(count, 'row')} forever${ending(count, hasRowsBelow)}`,
    );
  const removeItems = (chosen: readonly Item[]): void =>
    ask({
      question: 'Delete forever?',
      subject: chosen.length === 1 ? subjectOf(chosen[0] as Item) : counted(chosen.length, 'row'),
      removals: removalsOf(chosen),
    });
  const emptyBins = (): void =>
    ask({
      question: 'Empty the bin?',
      subject: `The trashed rows of ${only?.name ?? counted(removable.length, 'table')}`,
      removals: emptying(removable),
    });

  return (
    <>
      <header class="bar">
        <h1>Trash</h1>
        {only && <a href={linkTo('table', only.name)}>{only.name}</a>}
        <span class="spacer" />
        {isWriting && (
          <span class="muted loading" role="status">
            Working…
          </span>
        )}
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
                  Delete selected…
                </Button>
              )}
            </>
          )}
        </div>
      )}
      <div class={classes('pane', 'scrolls', busy && 'busy')}>
        {problem && <ProblemNotice problem={problem} />}
        {!value && loading && <Loading />}
        {value && !items.length && <NothingToShow only={only} />}
        <ul class="bin-items">
          {items.map((item) => (
            <BinItem
              key={item.id}
              item={item}
              selected={selection.has(item.id)}
              busy={busy}
              onSelect={(on) => setSelection(toggled(selection, item.id, on))}
              onOpen={setOpened}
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
      {asked && (
        <RemovalDialog
          {...asked}
          onAgree={(hasRowsBelow) => removeRows(asked.removals, hasRowsBelow)}
          onClose={() => ask(undefined)}
        />
      )}
      {opened && (
        <Dialog kind="drawer" label={`A trashed row of ${opened.table.name}`} onClose={() => setOpened(undefined)}>
          <Fields row={opened.row} />
        </Dialog>
      )}
    </>
  );
}
