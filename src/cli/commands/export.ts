import { CosmicError, SetupError, withHint } from '../../errors.js';
import { documentOn } from '../../language/document.js';
import type { ExportRequest } from '../../pipeline.js';
import { BYTE_ORDER_MARK } from '../../sheets/write-csv.js';
import { type CallerFlags, chosenRole, readClaims } from '../caller-flags.js';
import { commandConfig, type ConfigFlags } from '../command-config.js';
import { tuneHeapForStreaming } from '../heap.js';
import { OutputFile, ReaderHasGone } from '../output-file.js';
import { divertStandardOutput } from '../output.js';
import { readDocumentFile } from '../read-document-file.js';
import { withPipeline } from '../with-pipeline.js';

export type ExportFlags = ConfigFlags &
  CallerFlags &
  Pick<ExportRequest, 'format'> & { readonly document?: string; readonly out?: string; readonly bom?: boolean };

export async function exportRows(table: string | undefined, flags: ExportFlags): Promise<void> {
  if ((table === undefined) === (flags.document === undefined))
    throw new SetupError('Name either a table, or a file that holds a read with --document.');
  // What a configuration or a hook prints must not land among the rows.
  if (flags.out === undefined) divertStandardOutput();
  const config = await commandConfig(flags);
  const caller = { role: chosenRole(config, flags.role), claims: readClaims(flags.claims) };
  const output = new OutputFile(flags.out);
  let mark = flags.bom ? BYTE_ORDER_MARK : '';
  const write = (text: string): void => {
    output.write(mark + text);
    mark = '';
  };
  try {
    const document =
      table === undefined ? await readDocumentFile(flags.document as string, config) : documentOn(table, {});
    await withPipeline(config, (pipeline) => {
      tuneHeapForStreaming();
      return pipeline.exportRows({ document, caller, format: flags.format, write });
    });
    output.keep();
  } catch (error) {
    if (!(error instanceof CosmicError)) throw error;
    if (error.cause instanceof ReaderHasGone) return;
    if (table !== undefined || !error.path.length || error.code === 'internal') throw error;
    throw new SetupError(withHint(error.message, error.hint), error.path);
  } finally {
    output.close();
  }
}
