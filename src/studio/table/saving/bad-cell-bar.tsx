import { ChevronDown, ChevronUp, CircleAlert } from 'lucide-preact';
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo } from 'preact/hooks';
import { counted } from '../../data/wording.js';
import { Button } from '../../ui/controls.js';
import type { Place } from '../drafts.js';
import type { Sheet } from '../sheet.js';
import { badCellsOf } from './bad-cells.js';

/** Counts the bad cells, says what is wrong with the active one, and leads to the others. */
export function BadCellBar({ sheet, show }: { sheet: Sheet; show: (place: Place) => void }): VNode | null {
  const { lines, columns, labels, range, draft } = sheet;
  const cells = useMemo(() => badCellsOf(sheet), [lines, labels, draft.get()]);
  const here = range.active[0] * columns.length + range.active[1];
  const index = lines.length ? cells.findIndex(({ order }) => order === here) : -1;

  function step(isBack: boolean): void {
    const next = isBack
      ? (cells.findLast(({ order }) => order < here) ?? cells.at(-1))
      : (cells.find(({ order }) => order > here) ?? cells[0]);
    if (next) show(next);
  }

  useLayoutEffect(() => {
    const listener = (event: KeyboardEvent): void => {
      if (event.key !== 'F8' || document.querySelector('dialog[open]')) return;
      event.preventDefault();
      step(event.shiftKey);
    };
    addEventListener('keydown', listener);
    return () => removeEventListener('keydown', listener);
  });

  if (!cells.length) return null;
  return (
    <div class="bar bad-cell-bar">
      <CircleAlert />
      <strong>
        {index >= 0 && cells.length > 1 && `${(index + 1).toLocaleString('en')} of `}
        {counted(cells.length, 'bad cell')}
      </strong>
      <span class="spacer" aria-live="polite">
        {cells[index]?.message ?? <span class="muted">F8 goes to the next.</span>}
      </span>
      <Button icon={ChevronUp} title="Previous bad cell" onClick={() => step(true)} />
      <Button icon={ChevronDown} title="Next bad cell" onClick={() => step(false)} />
    </div>
  );
}
