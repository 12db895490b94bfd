import { rejectedLine, rejectsHeader } from '../../../sheets/write-rejects.js';
import { download } from '../download.js';
import { isGood } from './entry.js';
import type { Plan } from './plan.js';

export function downloadBadRows({ sheet: { outline }, entries }: Plan, fileName: string): void {
  const lines = entries
    .filter((entry) => !isGood(entry))
    .map(({ source, problems }) => rejectedLine(outline, { ...source, problems }));
  const name = `${fileName.replace(/(?:-rejected)?\.\w+$/, '')}-rejected.${outline.format}`;
  download(name, [rejectsHeader(outline), lines.join('')], outline.format === 'csv' ? 'text/csv' : 'application/jsonl');
}
