import type { VNode } from 'preact';
import type { Row } from '../../data/json.js';
import { notationOf } from '../cell-text.js';
import { isEditable } from '../columns.js';
import { valueAt, withEntry } from '../line.js';
import { mistakeIn } from '../mistakes.js';
import type { ForeignKey } from '../relations/foreign-keys.js';
import { RowPicker } from '../relations/row-picker.js';
import { referenceOf } from '../relations/use-labels.js';
import { equalsText } from '../search.js';
import type { EditorProps } from './editor-props.js';

/** For a foreign key. A choice sets all of its columns. Those that cannot be changed narrow the rows on offer. */
export function ParentEditor({ line, column, typed, onChange, onClose }: EditorProps): VNode {
  const foreignKey = column.refersTo as ForeignKey;
  const { parent, pairs } = foreignKey;
  const { related: last } = pairs.at(-1) as ForeignKey['pairs'][number];
  const within = new Map(
    pairs.flatMap(({ own, related }) => {
      const value = valueAt(line, own.name) ?? null;
      return isEditable(line, own) || value === null ? [] : [[related.name, value] as const];
    }),
  );

  function keyIn(text: string): Row | undefined {
    if (last.kind === 'dynamic' || !equalsText(last, text)) return undefined;
    const value = notationOf(last).read(text);
    return mistakeIn(column, value) ? undefined : new Map([[last.name, value]]);
  }

  function choose(key: Row): void {
    const given = pairs.filter(({ own, related }) => isEditable(line, own) && key.has(related.name));
    onChange(given.reduce((next, { own, related }) => withEntry(next, own, { value: key.get(related.name) }), line));
  }

  return (
    <RowPicker
      source={{ table: parent, by: pairs.map(({ related }) => related), within }}
      typed={typed}
      current={referenceOf(line, foreignKey)}
      keyIn={keyIn}
      onChoose={({ key }) => choose(key)}
      onDone={onClose}
    />
  );
}
