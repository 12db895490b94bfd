import { CosmicError } from '../../errors.js';
import { type CallerFlags, chosenRole, readClaims } from '../caller-flags.js';
import { commandConfig, type ConfigFlags } from '../command-config.js';
import { describeFailure, print, remark } from '../output.js';
import { readDocumentFile } from '../read-document-file.js';
import { withPipeline } from '../with-pipeline.js';

export type QueryFlags = ConfigFlags & CallerFlags;

export async function query(file: string, flags: QueryFlags): Promise<void> {
  const config = await commandConfig(flags);
  const caller = { role: chosenRole(config, flags.role), claims: readClaims(flags.claims) };
  try {
    const document = await readDocumentFile(file, config);
    await withPipeline(config, async (pipeline) => print((await pipeline.run(document, { caller })).json));
  } catch (error) {
    if (!(error instanceof CosmicError)) throw error;
    const hint = error.code === 'internal' ? describeFailure(error) : error.hint;
    remark(JSON.stringify({ error: { ...error.toJSON(), hint } }));
    process.exitCode = 1;
  }
}
