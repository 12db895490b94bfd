import type { Position } from './use-range.js';

/** How much of the pointer's distance beyond the edge is scrolled in each frame. */
const SCROLL_RATE = 0.4;
const INSET_PX = 2;

export function cellAround(target: EventTarget | null): { anchor: HTMLElement; at: Position } | undefined {
  const anchor = (target as Element | null)?.closest<HTMLTableCellElement>('[role=gridcell]');
  return anchor ? { anchor, at: [Number(anchor.parentElement?.dataset.line), anchor.cellIndex - 1] } : undefined;
}

/** Reports each cell that the pointer reaches until its button is let go, and scrolls while it is beyond an edge. */
export function followDrag(sheet: HTMLElement, onReach: (at: Position) => void): void {
  const ended = new AbortController();
  let pointer: MouseEvent | undefined;
  let reached: HTMLElement | undefined;

  /** Returns how far the pointer is beyond the cells. */
  function reach({ clientX, clientY }: MouseEvent): [x: number, y: number] {
    const whole = sheet.getBoundingClientRect();
    // The headings and the lead column stay in place, and cover the cells that scroll below them.
    const covered = sheet.querySelector('thead .lead')?.getBoundingClientRect() ?? whole;
    const x = Math.max(covered.right + INSET_PX, Math.min(clientX, whole.left + sheet.clientWidth - INSET_PX));
    const y = Math.max(covered.bottom + INSET_PX, Math.min(clientY, whole.top + sheet.clientHeight - INSET_PX));
    const cell = cellAround(document.elementFromPoint(x, y));
    if (cell && cell.anchor !== reached) onReach(cell.at);
    reached = cell?.anchor;
    return [clientX - x, clientY - y];
  }

  function scroll(): void {
    if (ended.signal.aborted) return;
    const [x, y] = pointer ? reach(pointer) : [0, 0];
    sheet.scrollBy(x * SCROLL_RATE, y * SCROLL_RATE);
    requestAnimationFrame(scroll);
  }

  addEventListener('mousemove', (event) => (event.buttons ? reach((pointer = event)) : ended.abort()), {
    signal: ended.signal,
  });
  addEventListener('mouseup', () => ended.abort(), { signal: ended.signal });
  scroll();
}
