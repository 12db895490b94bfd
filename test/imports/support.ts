import { DEFAULT_LIMITS, type Caller } from '../../src/settings.js';
import { openSheet, outlineOf } from '../../src/sheets/open-sheet.js';
import type { SheetSettings } from '../../src/sheets/settings.js';
import { describeProblem } from '../../src/sheets/sheet.js';
import { rejectedLine, rejectsHeader } from '../../src/sheets/write-rejects.js';
import type { Fixture } from '../support/gateway.js';

export interface Options extends SheetSettings {
  caller?: Caller;
  skipBad?: boolean;
  dryRun?: boolean;
  /** The size of the pieces in which the file is read. */
  pieceBytes?: number;
  longestRow?: number;
}

const ANON = { role: 'anon', claims: {} };

/** Does what `cosmicql import` does, without a process of its own. */
export async function importText({ pipeline }: Fixture, name: string, content: string | Buffer, options: Options = {}) {
  const { caller = ANON, pieceBytes = 65_536, longestRow = DEFAULT_LIMITS.bodyBytes } = options;
  const bytes = Buffer.from(content);
  async function* source() {
    for (let at = 0; at < bytes.length; at += pieceBytes) yield bytes.subarray(at, at + pieceBytes);
  }
  const description = pipeline.describe(caller.role);
  const destination = { description, table: description.tables.find((table) => table.name === name)! };
  const sheet = await openSheet(await outlineOf(source, destination, options, longestRow), destination, options);
  const problems: string[] = [];
  let rejects = rejectsHeader(sheet.outline);
  const counts = await pipeline.importSheet({
    destination,
    sheet,
    caller,
    isDryRun: options.dryRun ?? false,
    skipsBad: options.skipBad ?? false,
    async onBad(rows) {
      for (const row of rows) {
        problems.push(...row.problems!.map((problem) => describeProblem(row.line, problem)));
        rejects += rejectedLine(sheet, row);
      }
    },
  });
  return { ...counts, problems, rejects, notes: sheet.notes };
}

export async function exportText(
  { pipeline }: Fixture,
  document: string | object,
  { format = 'csv' as 'csv' | 'jsonl', caller = ANON as Caller } = {},
) {
  let text = '';
  const read = typeof document === 'string' ? { [document]: {} } : document;
  await pipeline.exportRows({ document: read, caller, format, write: (piece) => void (text += piece) });
  return text;
}

export const lines = (...texts: string[]) => texts.map((text) => `${text}\r\n`).join('');
export const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, index) => make(index + 1));
