// The selected cells: a rectangle between the active cell, which has the focus, and the opposite corner.
import { useRef, useState } from 'preact/hooks';
import type { Column } from '../../data/tables.js';
import type { Place } from '../drafts.js';
import type { Line } from '../line.js';

export type Position = readonly [line: number, column: number];

/** Both ends belong to it. */
export interface Box {
  readonly top: number;
  readonly bottom: number;
  readonly left: number;
  readonly right: number;
}

/** Asks the grid to focus the active cell, and to scroll to one end of the range. Each request is a new object. */
interface FocusRequest {
  readonly shows?: 'active' | 'corner';
}

export interface CellRange {
  readonly active: Position;
  readonly corner: Position;
  readonly box: Box;
  readonly request?: FocusRequest;
  /** Without a request, the focus and the scrolling stay as they are. */
  select(this: void, active: Position, corner: Position, request?: FocusRequest): void;
  /** Selects and shows cells whose rows may only appear with the next drawing. */
  goTo(this: void, active: Place, corner?: Place): void;
}

interface Ends {
  readonly active: Position | Place;
  readonly corner: Position | Place;
  readonly request?: FocusRequest;
}

export function useRange(lines: readonly Line[], columns: readonly Column[]): CellRange {
  const [ends, setEnds] = useState<Ends>({ active: [0, 0], corner: [0, 0] });
  const last = useRef<Position>([0, 0]);

  function positionOf(end: Position | Place): Position {
    const found = (index: number, otherwise: number): number => (index < 0 ? otherwise : index);
    const [line, column] =
      'id' in end
        ? [
            found(
              lines.findIndex(({ id }) => id === end.id),
              last.current[0],
            ),
            found(
              columns.findIndex(({ name }) => name === end.column),
              last.current[1],
            ),
          ]
        : end;
    return [Math.max(0, Math.min(line, lines.length - 1)), Math.max(0, Math.min(column, columns.length - 1))];
  }

  const active = positionOf(ends.active);
  last.current = active;
  const corner = positionOf(ends.corner);
  return {
    active,
    corner,
    box: {
      top: Math.min(active[0], corner[0]),
      bottom: Math.max(active[0], corner[0]),
      left: Math.min(active[1], corner[1]),
      right: Math.max(active[1], corner[1]),
    },
    request: ends.request,
    select: (from, to, request) =>
      setEnds((earlier) => ({ active: from, corner: to, request: request ?? earlier.request })),
    goTo: (from, to = from) => setEnds({ active: from, corner: to, request: { shows: 'active' } }),
  };
}
