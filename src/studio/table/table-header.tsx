import { PanelRightOpen, Plus, RotateCw, Trash2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { hasBin, may } from '../data/tables.js';
import { go, linkTo } from '../state/route.js';
import { refresh } from '../state/session.js';
import { FileActions } from '../files/file-actions.js';
import { Button } from '../ui/controls.js';
import { HistoryButtons } from './history-buttons.js';
import type { Listing } from './listing.js';
import type { Sheet } from './sheet.js';

interface HeaderProps {
  readonly sheet: Sheet;
  readonly listing: Listing;
  readonly onAdd: () => void;
  readonly onAddInForm: () => void;
}

export function TableHeader({ sheet, listing, onAdd, onAddInForm }: HeaderProps): VNode {
  const { table } = sheet;
  const { lines, saving } = sheet.draft.get();
  return (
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
      {(may(table, 'add') || may(table, 'fix')) && <HistoryButtons sheet={sheet} />}
      <FileActions table={table} listing={listing} />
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
        <>
          <Button icon={PanelRightOpen} disabled={saving} onClick={onAddInForm}>
            Add in a form
          </Button>
          <Button icon={Plus} look={lines.size ? undefined : 'primary'} disabled={saving} onClick={onAdd}>
            Add row
          </Button>
        </>
      )}
    </header>
  );
}
