import { loadConfig } from '../config/load-config.js';
import { type Knexfile, readKnexfile } from '../config/read-knexfile.js';
import { SetupError } from '../errors.js';
import type { Config, GatewayConfig } from '../settings.js';
import { portNumber } from './flag-values.js';
import { divertStandardOutput } from './output.js';

export interface DatabaseFlags {
  readonly database?: string;
  readonly knexfile?: string;
  readonly env?: string;
}

export interface ConfigFlags extends DatabaseFlags {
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

async function knexfileOf({ database, knexfile, env }: DatabaseFlags): Promise<Knexfile | undefined> {
  if (knexfile === undefined && env !== undefined) throw new SetupError('--env needs --knexfile.');
  if (knexfile === undefined) return undefined;
  if (database !== undefined) throw new SetupError('Give --database or --knexfile, and not both.');
  // Many a knexfile loads dotenv, whose greeting must not end up in an answer or in generated types.
  const diversion = divertStandardOutput();
  return readKnexfile(knexfile, env).finally(() => diversion.end());
}

/** Flags win over the environment, which wins over the file. */
export async function commandSetup(
  flags: ConfigFlags,
  overrides: Config = {},
): Promise<{ readonly config: GatewayConfig; readonly knexfile?: Knexfile }> {
  const knexfile = await knexfileOf(flags);
  const given = knexfile?.config ?? flags.database ?? fromEnvironment('DATABASE_URL');
  const { database, ...config } = await loadConfig(flags.config, { ...overrides, database: given });
  if (database === undefined) {
    throw new SetupError(
      'No database is named. Pass --database URL or --knexfile FILE, set DATABASE_URL, or try "cosmicql demo".',
    );
  }
  return { config: { ...config, database }, knexfile };
}

export async function commandConfig(flags: ConfigFlags, overrides: Config = {}): Promise<GatewayConfig> {
  return (await commandSetup(flags, overrides)).config;
}
