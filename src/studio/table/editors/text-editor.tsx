import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { classes } from '../../ui/controls.js';
import { notationAt, textAt, typedEntry } from '../cell-text.js';
import { type Line, withEntry } from '../line.js';
import type { EditorProps } from './editor-props.js';
import { MomentPicker } from './moment-picker.js';

const MOST_LINES = 12;
const CHARACTERS_A_LINE = 44;

export const linesFor = (text: string, charactersALine = CHARACTERS_A_LINE): number =>
  Math.min(
    text.split('\n').reduce((sum, part) => sum + Math.ceil((part.length + 1) / charactersALine), 0),
    MOST_LINES,
  );

/** For every value that is typed, with a calendar for dates. */
export function TextEditor({ line, column, typed, onChange, onClose }: EditorProps): VNode {
  const notation = notationAt(line, column);
  const initial = textAt(line, column);
  const [text, setText] = useState(typed ?? initial);
  const [whole, box] = [useRef<HTMLDivElement>(null), useRef<HTMLTextAreaElement>(null)];
  const hasCalendar = column.kind === 'date' || column.kind === 'datetime';
  const withText = (next: string): Line => withEntry(line, column, typedEntry(line, column, notation, next));

  function type(next: string): void {
    setText(next);
    onChange(withText(next));
  }

  function pick(next: string, isDone: boolean): void {
    type(next);
    if (isDone && column.kind === 'date') onClose();
    else if (isDone) box.current?.focus();
  }

  useLayoutEffect(() => {
    if (typed !== undefined) type(typed);
    box.current?.setSelectionRange(text.length, text.length);
  }, []);

  function onKeyDown(event: KeyboardEvent): void {
    const isInBox = event.target === box.current;
    // The table's own shortcut goes on to save, once this editor has closed.
    if (event.key === 's' && (event.ctrlKey || event.metaKey)) return onClose();
    if (event.isComposing || event.target instanceof HTMLButtonElement) return;
    if (event.key === 'Enter' && !event.shiftKey) onClose();
    else if (event.key === 'Tab' && isInBox) onClose(event.shiftKey ? -1 : 1);
    else if (event.key === 'ArrowDown' && isInBox && hasCalendar)
      whole.current?.querySelector<HTMLElement>('.days [tabindex="0"]')?.focus();
    else return;
    event.preventDefault();
  }

  const edited = text === initial ? line : withText(text);
  const complaint = edited.mistakes.get(column.name) ?? edited.problems.get(column.name);
  return (
    <div ref={whole} onKeyDown={onKeyDown}>
      <textarea
        ref={box}
        class={classes(notation.isJson && 'mono')}
        aria-label={column.name}
        rows={linesFor(text)}
        spellcheck={false}
        value={text}
        onInput={(event) => type(event.currentTarget.value)}
      />
      {hasCalendar && <MomentPicker column={column} text={textAt(edited, column)} onText={pick} />}
      {complaint && <p class="complaint">{complaint}</p>}
    </div>
  );
}
