// Which cells of the grid a pasted block lands on.
import { counted } from '../../data/wording.js';
import type { GridColumn } from '../columns.js';
import type { Box } from '../grid/use-range.js';
import type { Block } from './block.js';

export interface PlacedBlock {
  /** The columns that the cells of each row go to. */
  readonly columns: readonly GridColumn[];
  readonly rows: Block;
  readonly hasHeadings: boolean;
}

/** The columns that the first row names, if it holds nothing else. One cell alone is too likely to be a value. */
function namedColumns([first = [], second]: Block, columns: readonly GridColumn[]): GridColumn[] | undefined {
  const named = first.flatMap(
    ({ text }) =>
      columns.find(({ name }) => name === text) ??
      columns.find(({ name }) => name.toLowerCase() === text?.trim().toLowerCase()) ??
      [],
  );
  return second && first.length > 1 && new Set(named).size === first.length ? named : undefined;
}

const repeated = <T>(items: readonly T[], length: number): T[] =>
  Array.from({ length }, (_, index) => items[index % items.length] as T);

/** A block is repeated over a range that is a multiple of it, as one value is. Throws if it is too wide for the grid. */
export function placeBlock(block: Block, columns: readonly GridColumn[], box: Box): PlacedBlock {
  const named = namedColumns(block, columns);
  if (named) return { columns: named, rows: block.slice(1), hasHeadings: true };

  const [height, width] = [block.length, block[0]?.length ?? 0];
  const [boxHeight, boxWidth] = [box.bottom - box.top + 1, box.right - box.left + 1];
  const room = columns.slice(box.left);
  if (width > room.length) {
    throw new Error(
      `The block has ${counted(width, 'column')}, and from ${room[0]?.name} on the table has ${room.length}.`,
    );
  }
  const length = boxWidth % width ? width : boxWidth;
  return {
    columns: room.slice(0, length),
    rows: repeated(block, boxHeight % height ? height : boxHeight).map((row) => repeated(row, length)),
    hasHeadings: false,
  };
}
