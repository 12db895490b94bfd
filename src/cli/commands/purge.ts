import type { PurgeReport } from '../../pipeline.js';
import { commandConfig, type ConfigFlags } from '../command-config.js';
import { print, remark } from '../output.js';
import { withPipeline } from '../with-pipeline.js';

export type PurgeFlags = ConfigFlags & { readonly olderThan: number; readonly dryRun?: boolean };

function describePurge({ table, removed, kept, skipped }: PurgeReport, { dryRun }: PurgeFlags): string {
  if (skipped) return `${table}: skipped. ${skipped}`;
  if (dryRun) return `${table}: would remove ${removed}`;
  return `${table}: removed ${removed}${kept ? `, kept ${kept} that other rows refer to` : ''}`;
}

export async function purgeTrash(tables: readonly string[], flags: PurgeFlags): Promise<void> {
  const reports = await withPipeline(await commandConfig(flags), ({ maintenance }) =>
    maintenance.purgeTrash({ olderThanMs: flags.olderThan, tables, dryRun: flags.dryRun }),
  );
  for (const report of reports) print(describePurge(report, flags));
  if (flags.dryRun && reports.length) remark('Nothing was removed. A real purge keeps the rows that others refer to.');
  if (!reports.length) remark('No table has a bin.');
}
