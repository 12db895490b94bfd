import { SetupError } from '../../errors.js';
import { createLogger, logOverview } from '../../http/monitoring/logger.js';
import type { Allowance } from '../../mcp/assistant.js';
import { serveMcp } from '../../mcp/serve-mcp.js';
import { type CallerFlags, chosenRole, readClaims } from '../caller-flags.js';
import { commandConfig, type ConfigFlags } from '../command-config.js';
import { divertStandardOutput, remark } from '../output.js';
import { DEFAULT_SHUTDOWN_MS } from '../server.js';
import { withPipeline } from '../with-pipeline.js';

export interface McpFlags extends ConfigFlags, CallerFlags {
  readonly allowWrites?: boolean;
  readonly allowRemove?: boolean;
  readonly answerBytes: number;
}

function allowanceOf({ allowWrites, allowRemove }: McpFlags): Allowance {
  if (allowRemove && !allowWrites) throw new SetupError('--allow-remove needs --allow-writes.');
  return allowRemove ? 'remove' : allowWrites ? 'write' : 'read';
}

export async function mcp(flags: McpFlags, version: string): Promise<void> {
  const allowance = allowanceOf(flags);
  // This comes first, since a configuration may print as it loads.
  const { write } = divertStandardOutput();
  const config = await commandConfig(flags);
  const caller = { role: chosenRole(config, flags.role), claims: readClaims(flags.claims) };
  const logger = createLogger(config.log ?? 'warn');
  await withPipeline(config, (pipeline) => {
    logOverview(logger, pipeline.overview);
    if (process.stdin.isTTY) remark('This command is for an MCP client to start. End it with Ctrl-D.');
    return serveMcp(
      { pipeline, config, caller, allowance, answerBytes: flags.answerBytes, logger },
      { input: process.stdin, write, version, shutdownMs: config.shutdownMs ?? DEFAULT_SHUTDOWN_MS },
    );
  });
}
