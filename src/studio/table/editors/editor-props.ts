import type { GridColumn } from '../columns.js';
import type { Line } from '../line.js';

export interface EditorProps {
  /** The row as it was when the editor was opened. */
  readonly line: Line;
  readonly column: GridColumn;
  /** The character that the user typed to open the editor, if any. */
  readonly typed?: string;
  readonly onChange: (line: Line) => void;
  /** `step` is the number of columns to move the focus by: 1 for Tab, and -1 for Shift+Tab. */
  readonly onClose: (step?: number) => void;
}
