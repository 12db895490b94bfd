import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Checkbox, toggled } from '../../ui/controls.js';
import { isEditable } from '../columns.js';
import { CellEditor, CellViewer, type OpenCell } from '../editors/cell-editor.js';
import type { Line } from '../line.js';
import type { Listing } from '../listing.js';
import type { Sheet } from '../sheet.js';
import { cellAround, followDrag } from './drag.js';
import { GridLine } from './grid-line.js';
import { Heading } from './heading.js';
import { actOnKey } from './keys.js';
import { LINE_HEIGHT, useDrawnLines } from './use-drawn-lines.js';
import type { Position } from './use-range.js';

interface GridProps {
  readonly sheet: Sheet;
  readonly listing: Listing;
  /** The ids of the selected lines. Undefined if the role has no action to apply to a selection. */
  readonly selection?: ReadonlySet<string>;
  readonly onSelect: (selection: ReadonlySet<string>) => void;
  readonly onOpen: (line: Line) => void;
  readonly onAdd?: () => void;
  /** Shown below the rows. */
  readonly children?: ComponentChildren;
}

/** Takes the place of lines that are not drawn. */
const gap = (key: string, lines: number): VNode[] =>
  lines > 0 ? [<tr key={key} aria-hidden style={{ height: `${lines * LINE_HEIGHT}px` }} />] : [];

export function Grid({ sheet, listing, selection, onSelect, onOpen, onAdd, children }: GridProps): VNode {
  const { table, columns, lines, draft, labels, range } = sheet;
  const { active, corner, box, request } = range;
  const [scroller, body] = [useRef<HTMLDivElement>(null), useRef<HTMLTableSectionElement>(null)];
  const [open, setOpen] = useState<OpenCell>();
  const drawn = useDrawnLines(scroller, lines.length, [active[0], corner[0]]);

  const cellAt = ([line, column]: Position): HTMLElement | undefined =>
    body.current?.querySelectorAll<HTMLElement>(`[data-line="${line}"] [role=gridcell]`)[column];

  useLayoutEffect(() => {
    if (!request) return;
    cellAt(active)?.focus({ preventScroll: true });
    if (request.shows) cellAt(range[request.shows])?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }, [request]);

  // The focus would be lost with a row that is reverted or saved.
  const hadFocus = body.current?.contains(document.activeElement);
  useLayoutEffect(() => {
    if (hadFocus && document.activeElement === document.body) cellAt(active)?.focus({ preventScroll: true });
  });

  // Columns only grow, or they would shift as long values scroll in and out of the drawn lines.
  useLayoutEffect(() => {
    if (drawn.length === lines.length) return;
    const headings = [...(scroller.current?.querySelectorAll('th') ?? [])];
    const widths = headings.map((heading) => heading.getBoundingClientRect().width);
    headings.forEach((heading, index) => (heading.style.minWidth = `${widths[index]}px`));
  }, [drawn.at(-1), drawn[1], lines]);

  useLayoutEffect(() => {
    setOpen(undefined);
    range.select([0, active[1]], [0, active[1]]);
    scroller.current?.scrollTo({ top: 0 });
  }, [listing]);

  function openCell(typed?: string): void {
    const [line, column, anchor] = [lines[active[0]], columns[active[1]], cellAt(active)];
    if (line && column && anchor) setOpen({ line, column, anchor, typed });
  }

  function close(step = 0): void {
    const next = [active[0], active[1] + step] as const;
    setOpen(undefined);
    range.select(next, next, { shows: 'active' });
  }

  function selectRows(): void {
    const ids = lines.slice(box.top, box.bottom + 1).map(({ id }) => id);
    const wereAll = ids.every((id) => selection?.has(id));
    onSelect(ids.reduce((set, id) => toggled(set, id, !wereAll), selection ?? new Set<string>()));
  }

  function onKeyDown(event: KeyboardEvent): void {
    const actions = { openCell, selectRows, openRow: onOpen, addRow: onAdd };
    if (cellAround(event.target) && actOnKey(event, sheet, actions)) event.preventDefault();
  }

  function onMouseDown(event: MouseEvent): void {
    const at = cellAround(event.target)?.at;
    if (!at || event.button !== 0) return;
    // The browser would move the focus to the cell, and select its text.
    event.preventDefault();
    getSelection()?.removeAllRanges();
    const start = event.shiftKey ? active : at;
    range.select(start, at, {});
    followDrag(scroller.current as HTMLElement, (reached) => range.select(start, reached));
  }

  function onFocusIn(event: FocusEvent): void {
    const at = cellAround(event.target)?.at;
    if (at && event.target !== cellAt(active) && !open) range.select(at, at);
  }

  const selectable = selection ? lines.filter((line) => line.key) : [];
  const selected = selectable.filter(({ id }) => selection?.has(id)).length;
  const isOneCell = box.top === box.bottom && box.left === box.right;
  const rows = drawn.flatMap((index, place) => {
    const line = lines[index] as Line;
    return [
      ...gap(`gap ${index}`, index - (drawn[place - 1] ?? -1) - 1),
      <GridLine
        key={line.id}
        line={line}
        index={index}
        columns={columns}
        draft={draft}
        labels={labels}
        active={index === active[0] ? active[1] : undefined}
        box={!isOneCell && index >= box.top && index <= box.bottom ? box : undefined}
        selected={line.key && selection?.has(line.id)}
        onSelect={(on) => onSelect(toggled(selection ?? new Set(), line.id, on))}
        onOpen={() => onOpen(line)}
      />,
    ];
  });
  return (
    <div ref={scroller} class="sheet fill">
      <table role="grid" aria-label={table.name} aria-multiselectable aria-rowcount={lines.length + 1}>
        <thead>
          <tr>
            <td class="lead">
              <div class="cell">
                {selectable.length > 0 && (
                  <Checkbox
                    label="Select all rows of this page"
                    on={selected === selectable.length}
                    mixed={selected > 0 && selected < selectable.length}
                    onChange={(on) => onSelect(new Set(on ? selectable.map(({ id }) => id) : []))}
                  />
                )}
              </div>
            </td>
            {columns.map((column) => (
              <Heading key={column.name} table={table} column={column} listing={listing} />
            ))}
            <td class="filler" />
          </tr>
        </thead>
        <tbody
          ref={body}
          onKeyDown={onKeyDown}
          onMouseDown={onMouseDown}
          onDblClick={({ target }) => cellAround(target) && !(target as Element).closest('.cell-action') && openCell()}
          onFocusIn={onFocusIn}
        >
          {[...rows, ...gap('last gap', lines.length - (drawn.at(-1) ?? -1) - 1)]}
        </tbody>
      </table>
      {children}
      {open &&
        (isEditable(open.line, open.column) && !draft.get().saving ? (
          <CellEditor {...open} draft={draft} onClose={close} />
        ) : (
          <CellViewer {...open} onClose={() => close()} />
        ))}
    </div>
  );
}
