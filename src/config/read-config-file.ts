import { extname } from 'node:path';
import { SetupError } from '../errors.js';
import { isObject, type JsonObject } from '../language/json-value.js';
import { readJson } from '../language/json/read-json.js';
import { fileError, readTextFile } from './files.js';
import { importModule, MODULE_EXTENSIONS } from './import-module.js';

async function importConfig(file: string): Promise<unknown> {
  const module = await importModule(file);
  if (module.default === undefined) throw new SetupError('The module must export the configuration as its default.');
  return module.default;
}

async function readByExtension(file: string): Promise<unknown> {
  const extension = extname(file).toLowerCase();
  if (MODULE_EXTENSIONS.includes(extension)) return importConfig(file);
  switch (extension) {
    case '.json':
      return readJson(await readTextFile(file));
    case '.yaml':
    case '.yml':
      return (await import('./read-yaml.js')).readYaml(await readTextFile(file));
    default:
      throw new SetupError(
        "A configuration file's name ends in .json, .yaml, .yml, .js, .mjs, .cjs, .ts, .mts or .cts.",
      );
  }
}

/** Returns the settings as they were written: neither expanded nor validated. */
export async function readConfigFile(file: string): Promise<JsonObject> {
  try {
    const settings = await readByExtension(file);
    // If an empty file counted as {}, a truncated configuration would start a gateway without its roles.
    if (settings === null) throw new SetupError('The file holds no settings.');
    if (!isObject(settings)) throw new SetupError('A configuration must be an object of settings.');
    return settings;
  } catch (error) {
    throw fileError(file, error);
  }
}
