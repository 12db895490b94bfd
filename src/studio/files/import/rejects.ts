import { rejectedLine, rejectsHeader } from '../../../sheets/write-rejects.js';
import { download } from '../download.js';
import { isGood } from './entry.js';
import type { Plan } from './import-plan.js';

/** Alike for a file and for its bad rows, also where the browser has numbered the download. */
export const stemOf = (fileName: string): string => fileName.replace(/(?:-rejected(?: ?\(\d+\))?)?\.\w+$/, '');

export function downloadBadRows({ sheet, entries }: Plan, fileName: string): void {
  const { outline } = sheet;
  const lines = entries
    .filter((entry) => !isGood(entry))
    .map(({ source, problems }) => rejectedLine(sheet, { ...source, problems }));
  const name = `${stemOf(fileName)}-rejected.${outline.format}`;
  download(name, [rejectsHeader(outline), lines.join('')], outline.format === 'csv' ? 'text/csv' : 'application/jsonl');
}
