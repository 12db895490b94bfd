import type { Logger } from '../http/monitoring/logger.js';
import type { Pipeline } from '../pipeline.js';
import type { Caller, Config } from '../settings.js';

/** The most that the command's flags let an assistant do. Each includes those before it, and the role still applies. */
export type Allowance = 'read' | 'write' | 'remove';

/** The one assistant that a process serves. */
export interface Assistant {
  readonly pipeline: Pipeline;
  readonly config: Config;
  readonly caller: Caller;
  readonly allowance: Allowance;
  /** The longest answer that it is given, in UTF-8. */
  readonly answerBytes: number;
  readonly logger: Logger;
}
