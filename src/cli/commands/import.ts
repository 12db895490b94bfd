import { SingleBar } from 'cli-progress';
import { resolve } from 'node:path';
import { quoted, SetupError, withHint } from '../../errors.js';
import { didYouMean } from '../../language/suggest.js';
import type { ImportCounts, Pipeline } from '../../pipeline.js';
import type { Caller } from '../../settings.js';
import { type Destination, openSheet, outlineOf, type Sheet } from '../../sheets/open-sheet.js';
import { SheetError, type SheetSettings } from '../../sheets/settings.js';
import { describeProblem, type SheetRow } from '../../sheets/sheet.js';
import { rejectedLine, rejectsHeader } from '../../sheets/write-rejects.js';
import { type CallerFlags, chosenRole, readClaims } from '../caller-flags.js';
import { commandConfig, type ConfigFlags } from '../command-config.js';
import { tuneHeapForStreaming } from '../heap.js';
import { openSource } from '../import-source.js';
import { OutputFile } from '../output-file.js';
import { print, printable, remark } from '../output.js';
import { withPipeline } from '../with-pipeline.js';

export type ImportFlags = ConfigFlags &
  CallerFlags &
  SheetSettings & { readonly dryRun?: boolean; readonly skipBad?: boolean; readonly rejects?: string };

const ADVICE: Partial<Record<keyof SheetSettings, string>> = {
  encoding: 'Save it as UTF-8, or name its encoding, as in --encoding windows-1250 or --encoding windows-1252.',
  delimiter: 'Name another with --delimiter.',
  headerLine: 'Say which line has the header with --header-line.',
  map: 'Pass over a header with --ignore HEADER, or say what it is with --map HEADER=COLUMN.',
  dates: 'Say which with --dates dmy, --dates mdy or --dates ymd.',
  yearsFrom: 'Say where the hundred years start, as in --years-from 1950.',
  decimal: 'Say which with --decimal point or --decimal comma.',
};

function destinationOf(pipeline: Pipeline, name: string, { role }: Caller): Destination {
  const description = pipeline.describe(role);
  const tables = description.tables.filter(({ kind }) => kind === 'table' || kind === 'view');
  const table = tables.find((each) => each.name === name);
  if (table) return { description, table };
  const hint = didYouMean(
    name,
    tables.map((each) => each.name),
  );
  throw new SetupError(withHint(`There is no table ${quoted(name)}.`, hint));
}

async function write(
  pipeline: Pipeline,
  destination: Destination,
  sheet: Sheet,
  caller: Caller,
  flags: ImportFlags,
): Promise<ImportCounts> {
  const rejects = flags.rejects === undefined ? undefined : new OutputFile(flags.rejects);
  // It draws nothing unless standard error is a terminal.
  const bar = new SingleBar({
    format: '{bar} {percentage}%  {value} of {total} rows, {eta_formatted} left',
    barCompleteChar: '█',
    barIncompleteChar: '░',
    barsize: 30,
    clearOnComplete: true,
    linewrap: true,
  });
  const onBad = async (rows: readonly SheetRow[]): Promise<void> => {
    bar.stop();
    rejects?.write(rows.map((row) => rejectedLine(sheet, row)).join(''));
    const lines = rows.flatMap(({ line, problems = [] }) =>
      problems.map((each) => printable(describeProblem(line, each))),
    );
    await new Promise((written) => process.stderr.write(`${lines.join('\n')}\n`, written));
  };
  try {
    rejects?.write(rejectsHeader(sheet.outline));
    bar.start(sheet.rowCount, 0);
    const counts = await pipeline.importSheet({
      destination,
      sheet,
      caller,
      isDryRun: flags.dryRun === true,
      skipsBad: flags.skipBad === true,
      onProgress: (done) => bar.update(done),
      onBad,
    });
    rejects?.keep();
    return counts;
  } finally {
    bar.stop();
    rejects?.close();
  }
}

function report({ added, changed, bad, isWritten }: ImportCounts, { skipBad }: ImportFlags): void {
  if (bad && !skipBad) {
    const rows = bad === 1 ? '1 row is' : `${bad} rows are`;
    throw new SetupError(`${rows} bad, so nothing was written. With --skip-bad the others would be.`);
  }
  print(`${isWritten ? '' : 'dry run, nothing written: '}added ${added}, changed ${changed}, skipped ${bad}`);
}

export async function importFile(table: string, file: string, flags: ImportFlags): Promise<void> {
  const config = await commandConfig(flags);
  const caller = { role: chosenRole(config, flags.role), claims: readClaims(flags.claims) };
  if (flags.rejects !== undefined && resolve(flags.rejects) === resolve(file))
    throw new SetupError('--rejects names the file that is being imported. Choose another.');
  if (file === '-' && process.stdin.isTTY) remark('Type or paste the rows, and end them with Ctrl-D.');
  const source = await openSource(file);
  try {
    await withPipeline(config, async (pipeline) => {
      tuneHeapForStreaming();
      const destination = destinationOf(pipeline, table, caller);
      const format = flags.format ?? (/\.(?:jsonl|ndjson)$/i.test(file) ? 'jsonl' : undefined);
      const outline = await outlineOf(
        source.bytes,
        destination,
        { ...flags, format },
        pipeline.limitsOf(caller.role).bodyBytes,
      );
      const sheet = await openSheet(outline, destination, flags);
      for (const note of sheet.notes) remark(printable(note));
      report(await write(pipeline, destination, sheet, caller, flags), flags);
    });
  } catch (error) {
    if (!(error instanceof SheetError)) throw error;
    const lines = [...error.message.split('\n').map(printable), (error.setting && ADVICE[error.setting]) ?? []].flat();
    throw new SetupError(lines.join(lines.length > 2 ? '\n' : ' '));
  } finally {
    await source.close();
  }
}
