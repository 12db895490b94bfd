import { ArrowUpRight, CircleAlert, PanelRight, Square, SquareCheck, Undo2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Store } from '../../state/store.js';
import { Checkbox, classes } from '../../ui/controls.js';
import { CellValue } from '../cell-value.js';
import { type GridColumn, isAmount, isEditable } from '../columns.js';
import { type Draft, drop, keep } from '../drafts.js';
import { isChanged, type Line, valueAt, withEntry } from '../line.js';
import { linkToRelated } from '../listing.js';
import type { Labels } from '../relations/use-labels.js';
import { complaintsOf } from '../saving/bad-cells.js';
import type { Box } from './use-range.js';

interface RowProps {
  readonly line: Line;
  readonly draft: Store<Draft>;
  readonly labels: Labels;
}

interface CellProps extends RowProps {
  readonly column: GridColumn;
  readonly complaint?: string;
  readonly isActive: boolean;
  readonly isInRange: boolean;
}

function Cell({ line, column, draft, labels, complaint, isActive, isInRange }: CellProps): VNode {
  const { name, leadsTo } = column;
  const value = valueAt(line, name);
  const own = Object.values(leadsTo?.on ?? {}).filter((other) => !line.mistakes.has(other));
  const link = leadsTo && linkToRelated(leadsTo, new Map(own.map((other) => [other, valueAt(line, other) ?? null])));
  return (
    <td
      role="gridcell"
      class={classes(isAmount(column) && 'numeric', line.changes.has(name) && 'changed')}
      tabIndex={isActive ? 0 : -1}
      data-column={name}
      aria-selected={isInRange}
      aria-invalid={complaint !== undefined}
      title={complaint}
    >
      <div class="cell">
        {column.kind === 'boolean' && typeof value === 'boolean' && isEditable(line, column) && (
          <button
            type="button"
            class={classes('cell-action tick', value && 'on')}
            tabIndex={-1}
            title={`Set to ${!value}`}
            onClick={() => keep(draft, [withEntry(line, column, { value: !value })])}
          >
            {value ? <SquareCheck /> : <Square />}
          </button>
        )}
        <CellValue line={line} column={column} labels={labels} />
        {link && (
          <a class="cell-action" href={link} tabIndex={-1} title={`Open in ${leadsTo.table}`}>
            <ArrowUpRight />
          </a>
        )}
        {leadsTo && !link && <span class="cell-action" />}
      </div>
    </td>
  );
}

interface LineProps extends RowProps {
  readonly index: number;
  readonly columns: readonly GridColumn[];
  /** The column of the active cell, if it is in this line. */
  readonly active?: number;
  /** The selected range, if it has several cells and some are in this line. */
  readonly box?: Box;
  /** Undefined if the row cannot be selected. */
  readonly selected?: boolean;
  readonly onSelect: (on: boolean) => void;
  readonly onOpen: () => void;
}

export function GridLine({ index, columns, active, box, selected, onSelect, onOpen, ...row }: LineProps): VNode {
  const { line, draft, labels } = row;
  const tabIndex = active === undefined ? -1 : 0;
  const complaints = complaintsOf(line, columns, labels);
  // A key press changes a line or two, and Preact skips the cells that it is given again.
  const cells = useMemo(
    () =>
      columns.map((column, place) => (
        <Cell
          key={column.name}
          {...row}
          column={column}
          complaint={complaints.get(column.name)}
          isActive={place === active}
          isInRange={box !== undefined && place >= box.left && place <= box.right}
        />
      )),
    [line.stored, line.changes, line.links, line.mistakes, line.problems, labels, active, box?.left, box?.right],
  );
  return (
    <tr
      class={classes(!line.stored && 'added', line.links.size > 0 && 'relinked')}
      data-line={index}
      aria-rowindex={index + 2}
      aria-selected={selected}
    >
      <td class="lead">
        <div class="cell">
          {selected !== undefined && (
            <Checkbox label="Select the row" on={selected} tabIndex={-1} onChange={onSelect} />
          )}
          <button type="button" class="cell-action" title="Open the row" tabIndex={tabIndex} onClick={onOpen}>
            <PanelRight />
          </button>
          {(!line.stored || isChanged(line)) && (
            <button
              type="button"
              class="cell-action revert"
              title="Revert the row"
              tabIndex={tabIndex}
              onClick={() => drop(draft, line)}
            >
              <Undo2 />
            </button>
          )}
          {complaints.size > 0 && (
            <span class="cell-action complaint" title={[...complaints.values()].join('\n')}>
              <CircleAlert />
            </span>
          )}
        </div>
      </td>
      {cells}
      <td class="filler" />
    </tr>
  );
}
