import type { Api } from '../../data/api.js';
import { clockText } from '../../data/clock.js';
import { plainText } from '../../data/json.js';
import { keyLabel, may } from '../../data/tables.js';
import { counted } from '../../data/wording.js';
import { toast } from '../../ui/toasts.js';
import { type GridColumn, isEditable } from '../columns.js';
import { keep } from '../drafts.js';
import { emptyEntry, type Entry, type Line, newLine, REQUIRED, valueAt, withEntry, withProblem } from '../line.js';
import type { Sheet } from '../sheet.js';
import { type Block, type BlockCell, copiedText } from './block.js';
import { placeBlock, type PlacedBlock } from './place-block.js';
import type { Ask } from './questions.js';
import { readValues } from './read-values.js';

export interface Pasting {
  readonly api: Api;
  readonly sheet: Sheet;
  readonly ask: Ask;
  /** Loads the rows that follow this page. Undefined if none do. */
  readonly linesAfter?: (count: number) => Promise<Line[]>;
}

/** The rows that the block lands on, new ones included. Undefined if the user cancels. */
async function targetsOf({ sheet, ask, linesAfter }: Pasting, count: number): Promise<Line[] | undefined> {
  const { table, lines, range } = sheet;
  let targets = lines.slice(range.box.top, range.box.top + count);
  if (targets.length < count && linesAfter && targets[0]?.stored) {
    const onPage = targets.filter((line) => line.stored);
    const goesOn = await ask({
      title: 'The block is longer than this page',
      text: `It has ${counted(count - onPage.length, 'row')} more, and the table goes on after this page.`,
      answers: [
        ['Paste over the next rows', true],
        ...(may(table, 'add') ? [['Add as new rows', false] as const] : []),
      ],
    });
    if (goesOn === undefined) return undefined;
    if (goesOn) targets = [...onPage, ...(await linesAfter(count - onPage.length))];
  }
  const missing = count - targets.length;
  if (missing && !may(table, 'add'))
    throw new Error(
      `The block goes ${counted(missing, 'row')} past the last, and you may not add rows to ${table.name}.`,
    );
  return [...targets, ...Array.from({ length: missing }, newLine)];
}

/** Whether the cell came back from a spreadsheet as it was copied. A spreadsheet has no null, and its own line endings. */
function isUnchanged(line: Line, column: GridColumn, { text, exact }: BlockCell): boolean {
  if (exact && isEditable(line, column) && exact.kind === column.kind) return false;
  const [now, pasted] = [copiedText(line, column)?.replace(/\r\n?/g, '\n') ?? null, text];
  return !line.mistakes.has(column.name) && (now === pasted || (now === '' && pasted === null));
}

/** Rows that were sorted in the spreadsheet would each overwrite another. Their keys give that away. */
async function confirmOrder(
  ask: Ask,
  keyNames: readonly string[],
  placed: PlacedBlock,
  targets: Line[],
): Promise<boolean> {
  const places = keyNames.map((name) => placed.columns.findIndex((column) => column.name === name));
  if (places.includes(-1) || placed.columns.length === places.length) return true;
  const keyAt = (index: number): BlockCell[] => places.map((place) => placed.rows[index]?.[place] as BlockCell);
  const index = targets.findIndex(
    (line, at) =>
      line.key &&
      keyAt(at).some((cell, part) => !isUnchanged(line, placed.columns[places[part] as number] as GridColumn, cell)),
  );
  const key = targets[index]?.key;
  if (!key) return true;
  const pasted = keyAt(index).map(({ text }) => text ?? 'nothing');
  const answer = await ask({
    title: 'The rows do not match',
    text: `Line ${index + (placed.hasHeadings ? 2 : 1)} of the block has ${pasted.join(', ')} for ${keyNames.join(', ')}, and would overwrite the row that has ${keyLabel(key)}.`,
    answers: [['Paste all the same', true]],
  });
  return answer ?? false;
}

function withPasted(line: Line, column: GridColumn, entry: Entry | undefined): Line {
  const stored = line.stored?.get(column.name);
  const onClock = (value: Entry['value']): string => clockText(plainText(value ?? null), column.timezone);
  if (column.kind === 'datetime' && entry && stored && onClock(entry.value) === onClock(stored))
    return withEntry(line, column, {});
  // An empty cell leaves a new row's column to its default.
  return withEntry(line, column, entry ?? (line.stored ? (emptyEntry(line, column) ?? { value: null }) : {}));
}

/** Pastes at the selected range, as one step for Undo. Throws, and changes nothing, if the block does not fit. */
export async function paste(pasting: Pasting, block: Block): Promise<void> {
  const { api, sheet, ask } = pasting;
  const { table, draft, range } = sheet;
  const placed = placeBlock(block, sheet.columns, range.box);
  const { columns, rows } = placed;
  const targets = await targetsOf(pasting, rows.length);
  if (!targets || !(await confirmOrder(ask, table.key, placed, targets))) return;
  const isWritten = (index: number): boolean => targets.some((line) => isEditable(line, columns[index] as GridColumn));
  const values = await readValues(api, placed, isWritten, ask);
  if (!values) return;
  if (draft.get().saving) throw new Error('The table is being saved.');

  const readOnly = new Set<string>();
  const pasted = targets.map((target, row) => {
    // A cell may have been edited while labels were looked up.
    let line: Line = { ...(draft.get().lines.get(target.id) ?? target), stored: target.stored };
    for (const [index, column] of columns.entries()) {
      if (!isUnchanged(line, column, rows[row]?.[index] as BlockCell)) {
        if (isEditable(line, column)) line = withPasted(line, column, values.entries[index]?.[row]);
        else readOnly.add(column.name);
      }
      if (column.required && !line.stored && valueAt(line, column.name) === undefined)
        line = withProblem(line, column.name, REQUIRED);
    }
    return line;
  });
  keep(draft, pasted);

  const order = sheet.columns.filter((column) => columns.includes(column));
  const shown = new Set(sheet.lines.map(({ id }) => id));
  const inGrid = pasted.filter(({ id, stored }) => !stored || shown.has(id));
  range.goTo(
    { id: (inGrid[0] as Line).id, column: order[0]?.name },
    { id: (inGrid.at(-1) as Line).id, column: order.at(-1)?.name },
  );
  const notes = [
    ...(placed.hasHeadings ? ['The first line named the columns.'] : []),
    ...(readOnly.size ? [`Left the read-only cells of ${[...readOnly].join(', ')} as they were.`] : []),
    ...values.notes,
  ];
  if (notes.length) toast(notes.join(' '));
}
