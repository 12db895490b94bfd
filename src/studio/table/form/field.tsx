import { Ban, CalendarDays, ChevronDown, Undo2 } from 'lucide-preact';
import type { VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Button, classes } from '../../ui/controls.js';
import { Value } from '../../ui/values.js';
import { choicesOf, type Notation, notationAt, textAt, typedEntry } from '../cell-text.js';
import { absenceIn, CellValue } from '../cell-value.js';
import { type GridColumn, isEditable, typeName } from '../columns.js';
import { keep } from '../drafts.js';
import { CellEditor, type OpenCell } from '../editors/cell-editor.js';
import { linesFor } from '../editors/text-editor.js';
import { type Entry, type Line, valueAt, withEntry } from '../line.js';
import type { Sheet } from '../sheet.js';

interface FieldProps {
  readonly sheet: Sheet;
  readonly line: Line;
  readonly column: GridColumn;
  readonly complaint?: string;
}

const FIELD_CHARACTERS = 50;

/** What has been typed since the box got the focus, which is one step for Undo. */
interface Typing {
  readonly edit: symbol;
  readonly notation: Notation;
  readonly text: string;
}

function TextBox({ sheet, line, column, complaint, id }: FieldProps & { id: string }): VNode {
  const [typing, setTyping] = useState<Typing>();
  const value = valueAt(line, column.name);
  const notation = typing?.notation ?? notationAt(line, column);
  const text = typing?.text ?? textAt(line, column);

  function type(next: string): void {
    const edit = typing?.edit ?? Symbol();
    setTyping({ edit, notation, text: next });
    keep(sheet.draft, [withEntry(line, column, typedEntry(line, column, notation, next))], edit);
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === 'Enter' && !event.shiftKey && !event.isComposing && !notation.isJson) event.preventDefault();
    if (event.altKey && event.code === 'KeyN') setTyping(undefined);
  }

  return (
    <textarea
      id={id}
      class={classes('control', notation.isJson && 'mono')}
      rows={linesFor(text, FIELD_CHARACTERS)}
      spellcheck={false}
      readOnly={sheet.draft.get().saving}
      placeholder={(value === undefined ? absenceIn(line, column) : value === null ? 'null' : 'empty').toUpperCase()}
      aria-invalid={complaint !== undefined}
      value={text}
      onInput={(event) => type(event.currentTarget.value)}
      onKeyDown={onKeyDown}
      onBlur={() => setTyping(undefined)}
    />
  );
}

function ReadOnly({ sheet, line, column }: FieldProps): VNode {
  const value = valueAt(line, column.name);
  const isWhole = value !== undefined && !column.refersTo && column.kind !== 'datetime';
  return (
    <div class="read-only">
      {isWhole ? <Value value={value} whole /> : <CellValue line={line} column={column} labels={sheet.labels} />}
    </div>
  );
}

/** One column of the row's form. Choices, foreign keys and dates open the pickers that the grid has. */
export function Field(props: FieldProps): VNode {
  const { sheet, line, column, complaint } = props;
  const { name, kind } = column;
  const id = useId();
  const controls = useRef<HTMLDivElement>(null);
  const [open, setOpen] = useState<OpenCell>();
  const [closed, setClosed] = useState<{ readonly step: number }>();
  const isPicked = column.refersTo !== undefined || choicesOf(column) !== undefined;
  const mayEdit = isEditable(line, column);

  // Tab in a picker goes on to the next field.
  useLayoutEffect(() => {
    if (!closed) return;
    const all = [...(controls.current?.closest('.form')?.querySelectorAll<HTMLElement>('.control') ?? [])];
    const own = all.findIndex((control) => control.id === id);
    (all[own + closed.step] ?? all[own])?.focus();
  }, [closed]);

  const openPicker = (typed?: string): void =>
    setOpen({ line, column, typed, anchor: controls.current as HTMLElement });
  const put = (entry: Entry): void => keep(sheet.draft, [withEntry(line, column, entry)]);

  function onKeyDown(event: KeyboardEvent): void {
    const { key, altKey, ctrlKey, metaKey } = event;
    const hasCalendar = kind === 'date' || kind === 'datetime';
    if (!mayEdit || ctrlKey || metaKey) return;
    if (altKey && event.code === 'KeyN' && column.nullable) put({ value: null });
    else if (key === 'ArrowDown' && (isPicked || hasCalendar)) openPicker();
    else if (isPicked && !altKey && key.length === 1 && key !== ' ') openPicker(key);
    else return;
    event.preventDefault();
  }

  // The small buttons are for the mouse, so that Tab goes from field to field.
  const aside = (icon: typeof Ban, title: string, act: () => void): VNode => (
    <Button icon={icon} look="quiet" title={title} tabIndex={-1} onClick={act} />
  );
  return (
    <div class={classes('field', line.stored && line.changes.has(name) && 'changed')} data-field={name}>
      <div class="field-name">
        <label for={mayEdit ? id : undefined}>{name}</label>
        <small>{typeName(column)}</small>
      </div>
      <div ref={controls} class="controls" onKeyDown={onKeyDown}>
        {!mayEdit && <ReadOnly {...props} />}
        {mayEdit && !isPicked && <TextBox {...props} id={id} />}
        {mayEdit && isPicked && (
          <button
            id={id}
            type="button"
            class="control"
            aria-haspopup="listbox"
            aria-invalid={complaint !== undefined}
            onClick={() => openPicker()}
          >
            <CellValue line={line} column={column} labels={sheet.labels} />
            <ChevronDown />
          </button>
        )}
        {mayEdit &&
          !isPicked &&
          (kind === 'date' || kind === 'datetime') &&
          aside(CalendarDays, 'Pick a day', () => openPicker())}
      </div>
      <div class="asides">
        {mayEdit &&
          column.nullable &&
          valueAt(line, name) !== null &&
          aside(Ban, 'Set null', () => put({ value: null }))}
        {line.changes.has(name) && aside(Undo2, line.stored ? 'Revert' : 'Use default', () => put({}))}
      </div>
      {complaint && <p class="complaint">{complaint}</p>}
      {open && (
        <CellEditor
          {...open}
          draft={sheet.draft}
          onClose={(step = 0) => {
            setOpen(undefined);
            setClosed({ step });
          }}
        />
      )}
    </div>
  );
}
