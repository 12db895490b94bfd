import type { VNode } from 'preact';
import { clockText } from '../data/clock.js';
import { Value } from '../ui/values.js';
import type { GridColumn } from './columns.js';
import { type Line, valueAt } from './line.js';
import type { Labels } from './relations/use-labels.js';

interface CellValueProps {
  readonly line: Line;
  readonly column: GridColumn;
  readonly labels: Labels;
}

/** Why a cell has no value to show. */
export const absenceIn = (line: Line, column: GridColumn): string =>
  line.stored ? 'hidden' : column.required ? 'required' : 'default';

/** A cell's value on one line, after its label if it is a foreign key. */
export function CellValue({ line, column, labels }: CellValueProps): VNode {
  const value = valueAt(line, column.name);
  if (value === undefined) return <span class={`absent ${absenceIn(line, column)}`}>{absenceIn(line, column)}</span>;
  let shown = value;
  if (typeof value === 'string' && !line.mistakes.has(column.name)) {
    // In a JSON column, "5" is not 5.
    if (column.kind === 'json') shown = JSON.stringify(value);
    if (column.kind === 'datetime') shown = clockText(value, column.timezone);
  }
  const label = column.refersTo && labels(line, column.refersTo);
  return (
    <>
      {label && <span class="label">{label}</span>}
      <Value value={shown} />
    </>
  );
}
