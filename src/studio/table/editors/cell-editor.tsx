import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Json } from '../../data/json.js';
import type { Store } from '../../state/store.js';
import { Button, classes } from '../../ui/controls.js';
import { Popover } from '../../ui/overlays.js';
import { Value } from '../../ui/values.js';
import { choicesOf, notationAt } from '../cell-text.js';
import { type GridColumn, typeName } from '../columns.js';
import { type Draft, keep, takeBack } from '../drafts.js';
import { type Line, valueAt, withEntry } from '../line.js';
import { ChoiceEditor } from './choice-editor.js';
import type { EditorProps } from './editor-props.js';
import { ParentEditor } from './parent-editor.js';
import { TextEditor } from './text-editor.js';

export interface OpenCell extends Pick<EditorProps, 'line' | 'column' | 'typed'> {
  readonly anchor: HTMLElement;
}

export function CellViewer({ line, column, anchor, onClose }: OpenCell & { onClose: () => void }): VNode {
  const value = valueAt(line, column.name);
  return (
    <Popover label={column.name} anchor={anchor} covers onClose={onClose}>
      <div class="cell-editor">
        <div class="viewed" tabIndex={0}>
          {value !== undefined && <Value value={value} whole />}
        </div>
        <footer class="muted">Read-only</footer>
      </div>
    </Popover>
  );
}

function hintFor(line: Line, column: GridColumn): string {
  if (column.refersTo || column.kind === 'datetime') return typeName(column);
  return column.kind === 'date' ? 'Year-month-day' : notationAt(line, column).hint;
}

interface CellEditorProps extends OpenCell, Pick<EditorProps, 'onClose'> {
  readonly draft: Store<Draft>;
}

/** Each keystroke updates the draft, so nothing typed is lost however the editor closes. Escape undoes the edit. */
export function CellEditor({ line, column, anchor, typed, draft, onClose }: CellEditorProps): VNode {
  const edit = useMemo(() => Symbol(), []);
  const onChange = (next: Line): void => (next === line ? takeBack(draft, edit) : keep(draft, [next], edit));
  const Editor = column.refersTo ? ParentEditor : choicesOf(column) ? ChoiceEditor : TextEditor;
  const isNarrow = Editor === ChoiceEditor || column.kind === 'date' || column.kind === 'datetime';

  function choose(value: Json | undefined): void {
    onChange(withEntry(line, column, { value }));
    onClose();
  }

  function cancel(): void {
    takeBack(draft, edit);
    onClose();
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (!event.altKey || event.code !== 'KeyN' || !column.nullable) return;
    event.preventDefault();
    choose(null);
  }

  return (
    <Popover label={`Edit ${column.name}`} anchor={anchor} covers onClose={cancel} onClickOutside={() => onClose()}>
      <div class={classes('cell-editor', isNarrow && 'narrow')} onKeyDown={onKeyDown}>
        <Editor line={line} column={column} typed={typed} onChange={onChange} onClose={onClose} />
        <footer>
          <span class="muted spacer">{hintFor(line, column)}</span>
          {line.changes.has(column.name) && (
            <Button look="quiet" onClick={() => choose(undefined)}>
              {line.stored ? 'Revert' : 'Use default'}
            </Button>
          )}
          {Editor === TextEditor && column.kind === 'text' && (valueAt(line, column.name) ?? null) === null && (
            <Button look="quiet" onClick={() => choose('')}>
              Set empty
            </Button>
          )}
          {column.nullable && (
            <Button look="quiet" title="Alt N" onClick={() => choose(null)}>
              Set null
            </Button>
          )}
        </footer>
      </div>
    </Popover>
  );
}
