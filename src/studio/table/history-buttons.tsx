import { Redo2, Undo2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { MOD_KEY } from '../data/wording.js';
import { Button } from '../ui/controls.js';
import { toast } from '../ui/toasts.js';
import { travel } from './drafts.js';
import type { Sheet } from './sheet.js';

/** Undo and Redo, with their keys. A text box keeps those keys for its own text. */
export function HistoryButtons({ sheet }: { readonly sheet: Sheet }): VNode {
  const { draft, lines, range } = sheet;
  const { past, future, saving } = draft.get();

  function take(direction: 'undo' | 'redo'): void {
    const before = draft.get().lines;
    const place = travel(draft, direction);
    if (!place) return;
    const isStored = (before.get(place.id) ?? draft.get().lines.get(place.id))?.stored;
    if (!isStored || lines.some(({ id }) => id === place.id)) range.goTo(place);
    else toast(`${direction === 'undo' ? 'Undid' : 'Redid'} a change to a row that is not on this page.`);
  }

  useLayoutEffect(() => {
    const listener = (event: KeyboardEvent): void => {
      const key = event.key.toLowerCase();
      if (!(event.ctrlKey || event.metaKey) || event.altKey || (key !== 'z' && key !== 'y')) return;
      if (document.activeElement?.closest('input:not([type=checkbox]), textarea, dialog:not(.drawer)')) return;
      event.preventDefault();
      take(key === 'y' || event.shiftKey ? 'redo' : 'undo');
    };
    addEventListener('keydown', listener);
    return () => removeEventListener('keydown', listener);
  });

  return (
    <>
      <Button
        icon={Undo2}
        look="quiet"
        title={`Undo the change (${MOD_KEY} Z)`}
        disabled={saving || !past.length}
        onClick={() => take('undo')}
      />
      <Button
        icon={Redo2}
        look="quiet"
        title={`Redo the change (${MOD_KEY} Shift Z)`}
        disabled={saving || !future.length}
        onClick={() => take('redo')}
      />
    </>
  );
}
