// What the keys do while a cell of the grid has the focus.
import { isEditable } from '../columns.js';
import type { Line } from '../line.js';
import type { Sheet } from '../sheet.js';
import { clearRange, fillDown } from './range-edits.js';
import type { Position } from './use-range.js';

interface GridActions {
  readonly openCell: (typed?: string) => void;
  readonly selectRows: () => void;
  readonly openRow: (line: Line) => void;
  readonly addRow?: () => void;
}

/** Further than any grid reaches. */
const EDGE = 1e9;

const MOVES: Partial<Record<string, Position>> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-10, 0],
  PageDown: [10, 0],
  Home: [0, -EDGE],
  End: [0, EDGE],
};

const MOVES_WITH_CTRL: Partial<Record<string, Position>> = {
  ArrowUp: [-EDGE, 0],
  ArrowDown: [EDGE, 0],
  ArrowLeft: [0, -EDGE],
  ArrowRight: [0, EDGE],
  Home: [-EDGE, -EDGE],
  End: [EDGE, EDGE],
};

function move({ range, lines, columns }: Sheet, [down, right]: Position, stretches: boolean): void {
  const [line, column] = stretches ? range.corner : range.active;
  const next = [Math.min(line + down, lines.length - 1), Math.min(column + right, columns.length - 1)] as const;
  range.select(stretches ? range.active : next, next, { shows: 'corner' });
}

/** Returns whether the key did something. */
export function actOnKey(event: KeyboardEvent, sheet: Sheet, actions: GridActions): boolean {
  const { key, shiftKey } = event;
  const { lines, columns, range, draft } = sheet;
  const [line, column] = [lines[range.active[0]], columns[range.active[1]]];
  if (!line || !column) return false;
  // Windows reports AltGr, which types characters such as @, as Ctrl and Alt.
  const isPlain = event.getModifierState('AltGraph');
  const [hasCtrl, hasAlt] = [(event.ctrlKey || event.metaKey) && !isPlain, event.altKey && !isPlain];
  const step = (hasCtrl ? MOVES_WITH_CTRL : MOVES)[key];

  if (hasAlt) {
    if (key !== 'Enter') return false;
    (event.target as Element).querySelector('a')?.click();
  } else if (step) move(sheet, step, shiftKey);
  else if (hasCtrl) {
    if (key.toLowerCase() === 'a') range.select([0, 0], [lines.length - 1, columns.length - 1], {});
    else if (key.toLowerCase() === 'd') fillDown(sheet);
    else if (key === 'Enter') actions.openRow(line);
    else return false;
  } else if (key === 'Tab') {
    // At either end of a row, Tab leaves the grid.
    if (!columns[range.active[1] + (shiftKey ? -1 : 1)]) return false;
    move(sheet, [0, shiftKey ? -1 : 1], false);
  } else if (key === 'Enter' && shiftKey && actions.addRow) actions.addRow();
  else if (key === 'Enter' || key === 'F2') actions.openCell();
  else if (key === 'Escape') move(sheet, [0, 0], false);
  else if (key === ' ') actions.selectRows();
  // Shift+Delete is Cut.
  else if ((key === 'Delete' && !shiftKey) || key === 'Backspace') clearRange(sheet);
  else if (key.length === 1 && isEditable(line, column) && !draft.get().saving) actions.openCell(key);
  else return false;
  return true;
}
