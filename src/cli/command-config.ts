import { loadConfig } from '../config/load-config.js';
import { SetupError } from '../errors.js';
import type { Config, GatewayConfig } from '../settings.js';
import { portNumber } from './flag-values.js';

export interface ConfigFlags {
  readonly database?: string;
  readonly config?: string;
}

/** What `init` writes. It is read only where `--config` names it. */
export const USUAL_CONFIG_FILE = 'cosmicql.yaml';

/** `NAME=` with nothing after it counts as unset. */
export function fromEnvironment(name: string): string | undefined {
  return process.env[name]?.trim() || undefined;
}

export function portFromEnvironment(): number | undefined {
  const text = fromEnvironment('PORT');
  try {
    return text === undefined ? undefined : portNumber(text);
  } catch (error) {
    throw new SetupError(`The environment variable PORT is not a port. ${(error as Error).message}`);
  }
}

/** Flags win over the environment, which wins over the file. */
export async function commandConfig(flags: ConfigFlags, overrides: Config = {}): Promise<GatewayConfig> {
  const given = flags.database ?? fromEnvironment('DATABASE_URL');
  const { database, ...config } = await loadConfig(flags.config, { ...overrides, database: given });
  if (database === undefined) {
    throw new SetupError('No database is named. Pass --database URL, set DATABASE_URL, or try "cosmicql demo".');
  }
  return { ...config, database };
}
