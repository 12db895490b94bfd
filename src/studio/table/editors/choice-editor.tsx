import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Picker } from '../../ui/picker.js';
import { choicesOf } from '../cell-text.js';
import { valueAt, withEntry } from '../line.js';
import type { EditorProps } from './editor-props.js';

const wordsFor = (choice: string | boolean): string[] =>
  typeof choice === 'string' ? [choice.toLowerCase()] : choice ? ['true', 'yes', '1'] : ['false', 'no', '0'];

/** The choices that fit the text: the exact one, then those that start with it, then labels that hold it. */
function fitting(choices: readonly (string | boolean)[], text: string): (string | boolean)[] {
  const wanted = text.trim().toLowerCase();
  if (!wanted) return [...choices];
  const meeting = (test: (word: string) => boolean): (string | boolean)[] =>
    choices.filter((choice) => wordsFor(choice).some(test));
  return [
    ...new Set([
      ...choices.filter((choice) => choice === text),
      ...meeting((word) => word === wanted),
      ...meeting((word) => word.startsWith(wanted)),
      ...meeting((word) => word.includes(wanted)).filter((choice) => typeof choice === 'string'),
    ]),
  ];
}

/** For an enum or a boolean. */
export function ChoiceEditor({ line, column, typed = '', onChange, onClose }: EditorProps): VNode {
  const [text, setText] = useState(typed);
  const options = fitting(choicesOf(column) ?? [], text).map((value) => ({
    id: String(value),
    label: String(value),
    current: value === valueAt(line, column.name),
    choose: () => onChange(withEntry(line, column, { value })),
  }));
  return (
    <Picker label={column.name} placeholder="Choose" text={text} options={options} onText={setText} onDone={onClose}>
      {!options.length && <p class="muted">No choice matches.</p>}
    </Picker>
  );
}
