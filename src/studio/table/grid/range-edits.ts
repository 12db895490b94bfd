// Changes to all the selected cells at once. Each is one step for Undo.
import { counted } from '../../data/wording.js';
import { toast } from '../../ui/toasts.js';
import { type GridColumn, isEditable } from '../columns.js';
import { keep } from '../drafts.js';
import { emptyEntry, type Entry, type Line, valueAt, withEntry } from '../line.js';
import type { Sheet } from '../sheet.js';

export function selectedIn({ lines, columns, range: { box } }: Sheet): { lines: Line[]; columns: GridColumn[] } {
  return { lines: lines.slice(box.top, box.bottom + 1), columns: columns.slice(box.left, box.right + 1) };
}

/** Returns the number of cells that took no entry. */
function change(sheet: Sheet, entryFor: (line: Line, column: GridColumn) => Entry | undefined): number {
  const { lines, columns } = selectedIn(sheet);
  let skipped = 0;
  const changed = lines.map((line) =>
    columns.reduce((next, column) => {
      const entry = isEditable(line, column) ? entryFor(line, column) : undefined;
      if (!entry) skipped++;
      return entry ? withEntry(next, column, entry) : next;
    }, line),
  );
  keep(sheet.draft, changed);
  return skipped;
}

export function clearRange(sheet: Sheet): void {
  const skipped = change(sheet, emptyEntry);
  if (skipped) toast(`Left ${counted(skipped, 'cell')} that cannot be emptied.`);
}

/** Copies the range's first row into its others. */
export function fillDown(sheet: Sheet): void {
  const first = sheet.lines[sheet.range.box.top] as Line;
  const skipped = change(sheet, (_, { name }) => ({ value: valueAt(first, name), mistake: first.mistakes.get(name) }));
  if (skipped) toast(`Left ${counted(skipped, 'read-only cell')}.`);
}
