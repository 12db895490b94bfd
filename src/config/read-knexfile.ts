// Reads a knexfile the way that knex's own command does.
import type { Knex } from 'knex';
import { stat } from 'node:fs/promises';
import { dirname, extname, resolve } from 'node:path';
import { kindOfConfig } from '../dialects/knex-source.js';
import { quoted, SetupError } from '../errors.js';
import { ownValue } from '../language/json-value.js';
import { fileError } from './files.js';
import { importModule, MODULE_EXTENSIONS } from './import-module.js';

export interface Knexfile {
  /** Absolute. Paths inside the file are relative to its folder. */
  readonly path: string;
  /** That of the chosen environment. */
  readonly config: Knex.Config;
}

type Settings = Readonly<Record<string, unknown>>;

const isSettings = (value: unknown): value is Settings => typeof value === 'object' && value !== null;
const namesClient = (value: unknown): boolean => isSettings(value) && Boolean(value.client ?? value.dialect);

/** Knex's command moves to the knexfile's folder, so the file may read a .env or a certificate by a relative path. */
async function inFolder<T>(folder: string, work: () => Promise<T>): Promise<T> {
  const before = process.cwd();
  process.chdir(folder);
  try {
    return await work();
  } finally {
    process.chdir(before);
  }
}

async function exportedBy(path: string): Promise<Settings> {
  const module = await importModule(path);
  const exported = module.default ?? module;
  const settings: unknown = await (typeof exported === 'function' ? (exported as () => unknown)() : exported);
  if (isSettings(settings)) return settings;
  throw new SetupError('A knexfile exports an object of settings, or a function that answers one.');
}

function chooseEnvironment(settings: Settings, flag: string | undefined): Knex.Config {
  const name = flag ?? (process.env.NODE_ENV || 'development');
  const environment = ownValue(settings, name);
  const config = isSettings(environment) ? environment : namesClient(settings) ? settings : undefined;
  if (config) {
    kindOfConfig(config, config === settings ? [] : [name]);
    return config;
  }
  const known = Object.keys(settings).filter((key) => namesClient(settings[key]));
  if (!known.length)
    throw new SetupError('It exports neither a configuration with a "client", nor environments of such.');
  const source = flag === undefined && process.env.NODE_ENV ? ', which NODE_ENV names' : '';
  throw new SetupError(
    `There is no environment ${quoted(name)}${source}. Choose one with --env: ${known.map(quoted).join(', ')}.`,
  );
}

/** The same connection to SQLite, whatever the working folder is. */
function anchored(connection: unknown, folder: string): unknown {
  if (typeof connection === 'function') return async () => anchored(await (connection as () => unknown)(), folder);
  if (typeof connection === 'string') return anchored({ filename: connection }, folder);
  if (!isSettings(connection)) return connection;
  const { filename } = connection;
  if (typeof filename !== 'string' || filename === ':memory:') return connection;
  return { ...connection, filename: resolve(folder, filename) };
}

export async function readKnexfile(file: string, environment: string | undefined): Promise<Knexfile> {
  const path = resolve(file);
  const folder = dirname(path);
  try {
    await stat(path);
    if (!MODULE_EXTENSIONS.includes(extname(path).toLowerCase()))
      throw new SetupError(`A knexfile's name ends in one of ${MODULE_EXTENSIONS.join(', ')}.`);
    const config = chooseEnvironment(await inFolder(folder, () => exportedBy(path)), environment);
    if (kindOfConfig(config, []) !== 'sqlite') return { path, config };
    return {
      path,
      config: { ...config, connection: anchored(config.connection, folder) as Knex.Config['connection'] },
    };
  } catch (error) {
    throw fileError(file, error);
  }
}
