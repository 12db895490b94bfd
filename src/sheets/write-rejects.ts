// The bad rows of a file, each with its reasons, in a form that can be mended and imported.
import { guarded, unguarded } from './cells/formula-guard.js';
import type { Sheet } from './open-sheet.js';
import { type Outline, REASON_HEADER, type SheetRow } from './sheet.js';
import { BYTE_ORDER_MARK, csvLine } from './write-csv.js';

/** The reasons of an earlier import, when its rejects are rejected again. */
const withoutOldReason = <T>({ headers }: Outline, cells: readonly T[]): T[] =>
  cells.filter((_, index) => headers[index] !== REASON_HEADER);

export function rejectsHeader(outline: Outline): string {
  if (outline.format === 'jsonl') return '';
  const headers = withoutOldReason(outline, outline.headers).map((header) => guarded(header) || null);
  return BYTE_ORDER_MARK + csvLine([REASON_HEADER, ...headers], outline.delimiter?.trimEnd() || outline.delimiter);
}

/** The reasons come first, so that a row with too few or too many cells keeps them as they were. */
export function rejectedLine({ outline, alone }: Sheet, { line, source, problems = [] }: SheetRow): string {
  const reasons = problems.map(({ header, message }) => (header === undefined ? message : `${header}: ${message}`));
  const reason = `line ${line}: ${reasons.join(' ')}`;
  if (typeof source !== 'string') {
    const cells = withoutOldReason(outline, alone?.(source) ?? source).map((cell) => cell && guarded(unguarded(cell)));
    return csvLine([reason, ...cells], outline.delimiter?.trimEnd() || outline.delimiter);
  }
  const members = source.replace(new RegExp(`^\\{(?:"${REASON_HEADER}":"(?:[^"\\\\]|\\\\.)*",?)?`), '');
  const comma = /^\s*\}/.test(members) ? '' : ',';
  return `{"${REASON_HEADER}":${JSON.stringify(reason)}${comma}${members}\n`;
}
