import { plainText } from '../../data/json.js';
import type { GridColumn } from '../columns.js';
import type { Place } from '../drafts.js';
import { type Line, valueAt, WHOLE_ROW } from '../line.js';
import type { Labels } from '../relations/use-labels.js';
import type { Sheet } from '../sheet.js';

export interface BadCell extends Place {
  readonly message: string;
  /** Where it comes in the grid. A row that is not shown comes after those that are. */
  readonly order: number;
}

/** All that is wrong with a line: by column, by relation, or under `WHOLE_ROW`. */
export function complaintsOf(line: Line, columns: readonly GridColumn[], labels: Labels): ReadonlyMap<string, string> {
  if (!line.changes.size) return line.problems;
  const dangling = columns.flatMap(({ name, refersTo }): [string, string][] => {
    if (!refersTo?.pairs.some(({ own }) => line.changes.has(own.name)) || labels(line, refersTo) !== null) return [];
    const key = refersTo.pairs.map(({ own, related }) => `${related.name} ${plainText(valueAt(line, own.name) ?? '')}`);
    return [[name, `No row of ${refersTo.parent.name} was found with ${key.join(' and ')}.`]];
  });
  return new Map([...dangling, ...line.problems, ...line.mistakes]);
}

/** The draft's bad cells, in order. What is wrong with a row or its relations counts for its first cell. */
export function badCellsOf({ lines, columns, labels, draft }: Sheet): BadCell[] {
  const shown = new Map(lines.map(({ id }, index) => [id, index]));
  const cells = [...draft.get().lines.values()].flatMap((line, index) => {
    const byColumn = new Map<number, string[]>();
    for (const [about, message] of complaintsOf(line, columns, labels)) {
      const place = Math.max(
        0,
        columns.findIndex(({ name }) => name === about),
      );
      const named = about === WHOLE_ROW || message.includes(`"${about}"`) ? message : `${about}: ${message}`;
      byColumn.set(place, [...(byColumn.get(place) ?? []), named]);
    }
    return [...byColumn].map(([place, messages]) => ({
      id: line.id,
      column: columns[place]?.name,
      message: messages.join(' '),
      order: (shown.get(line.id) ?? lines.length + index) * columns.length + place,
    }));
  });
  return cells.sort((one, other) => one.order - other.order);
}
