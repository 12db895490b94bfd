// The rows that the grid shows: a page or only the changes, and below them the new rows.
import { useMemo } from 'preact/hooks';
import type { Row } from '../data/json.js';
import { keyIdentity, keyOf, type Table } from '../data/tables.js';
import type { Lines } from './drafts.js';
import { type Line, untouched } from './line.js';

interface ShownLines {
  readonly lines: readonly Line[];
  /** The ids of those that show while the grid is not narrowed to the changes. */
  readonly onPage: ReadonlySet<string>;
  /** Those of the page, and those of the draft that are not on it. */
  readonly all: readonly Line[];
}

/** Rows that were read, with their unsaved changes. */
export function linesOf(table: Table, rows: readonly Row[], changed: Lines): Line[] {
  return rows.map((row, index) => {
    const key = keyOf(table, row);
    const id = key ? keyIdentity(key) : `row ${index}`;
    return { ...(changed.get(id) ?? untouched(id, row, key)), stored: row };
  });
}

export function useLines(
  table: Table,
  rows: readonly Row[] | undefined,
  changed: Lines,
  onlyChanges: boolean,
): ShownLines {
  // A row whose changes are taken back stays among the changes, so that the rows do not shift under an open cell.
  const listed = useMemo(() => new Map<string, Line>(), [onlyChanges]);
  return useMemo(() => {
    const added = [...changed.values()].filter((line) => !line.stored);
    const pageLines = [...linesOf(table, rows ?? [], changed), ...added];
    const onPage = new Set(pageLines.map(({ id }) => id));
    const all = [...pageLines, ...[...changed.values()].filter(({ id }) => !onPage.has(id))];
    if (!onlyChanges) return { lines: pageLines, onPage, all };
    for (const line of all) if (line.stored && changed.has(line.id)) listed.set(line.id, line);
    const stored = [...listed.values()].map(({ id, stored: row, key }) => changed.get(id) ?? untouched(id, row, key));
    return { lines: [...stored, ...added], onPage, all };
  }, [rows, changed, onlyChanges]);
}
