import { Undo2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { may } from '../data/tables.js';
import { ago } from '../data/wording.js';
import { Button, Checkbox } from '../ui/controls.js';
import { ItemLine } from './item-line.js';
import type { Item } from './items.js';

interface ItemProps {
  readonly item: Item;
  readonly selected: boolean;
  readonly busy: boolean;
  readonly onSelect: (on: boolean) => void;
  /** Also called for a row that is folded under this one. */
  readonly onOpen: (item: Item) => void;
  readonly onRestore: () => void;
  readonly onRemove: () => void;
}

/** An entry of the bin: a row that was trashed by itself, and not with a parent. */
export function BinItem({ item, selected, busy, onSelect, onOpen, onRestore, onRemove }: ItemProps): VNode {
  const { name, table, key, trashedAt, trashedBy } = item;
  return (
    <ItemLine
      item={item}
      selected={selected}
      lead={key && <Checkbox label={`Select ${name}`} on={selected} onChange={onSelect} />}
      onOpen={onOpen}
    >
      <span class="when muted">
        {trashedAt && (
          <time dateTime={trashedAt} title={trashedAt}>
            {ago(Date.parse(trashedAt))}
          </time>
        )}
        {trashedBy && (
          <span class="who" title={trashedBy}>
            by <bdi>{trashedBy}</bdi>
          </span>
        )}
      </span>
      <Button icon={Undo2} disabled={busy || !key} onClick={onRestore}>
        Restore
      </Button>
      {may(table, 'remove') && (
        <Button look="quiet" disabled={busy || !key} onClick={onRemove}>
          Delete forever…
        </Button>
      )}
    </ItemLine>
  );
}
