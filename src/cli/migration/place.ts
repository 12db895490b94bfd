// Where a migration goes, and in which language, so that knex finds and loads it.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, extname, join, resolve } from 'node:path';
import { fileError } from '../../config/files.js';
import { MODULE_EXTENSIONS } from '../../config/import-module.js';
import type { Knexfile } from '../../config/read-knexfile.js';
import { quoted, SetupError } from '../../errors.js';

export type Language = 'commonjs' | 'module' | 'typescript';

export interface Place {
  /** Absolute. */
  readonly folder: string;
  /** With its dot. */
  readonly extension: string;
  readonly language: Language;
}

/** Those of knex's default `loadExtensions` that a migration is written in here. */
const LOADED_BY_DEFAULT = ['.js', '.cjs', '.ts'];

function defaultFolder(knexfile: Knexfile | undefined): string {
  const { directory, migrationSource } = knexfile?.config.migrations ?? {};
  if (migrationSource && !directory)
    throw new SetupError('The knexfile has a "migrationSource", and so no folder. Name one: --migration DIR.');
  // Of several folders, "knex migrate:make" takes the last.
  return resolve(knexfile ? dirname(knexfile.path) : '.', [directory ?? []].flat().at(-1) ?? 'migrations');
}

/** The names of a folder's modules, in the order in which knex runs them. */
export function modulesIn(folder: string): string[] {
  try {
    const names = existsSync(folder) ? readdirSync(folder) : [];
    return names.filter((name) => MODULE_EXTENSIONS.includes(extname(name)) && !/\.d\.[cm]?ts$/.test(name)).sort();
  } catch (error) {
    throw fileError(folder, error);
  }
}

function extensionFor(knexfile: Knexfile | undefined, folder: string): string {
  if (!knexfile) return extname(modulesIn(folder).at(-1) ?? '') || '.js';
  const { extension, loadExtensions = LOADED_BY_DEFAULT } = knexfile.config.migrations ?? {};
  if (extension) {
    // Knex has "js-schema" and "ts-schema" too.
    const named = `.${extension.toLowerCase().replace(/^\.|-.*/g, '')}`;
    if (MODULE_EXTENSIONS.includes(named)) return named;
    throw new SetupError(`A migration is written in JavaScript or TypeScript, not as ${quoted(extension)}.`);
  }
  // The knexfile's own, unless knex would pass over such a file, as it does over .mjs by default.
  const own = extname(knexfile.path).toLowerCase();
  const choices = [own, own.replace(/[cm]/, ''), ...MODULE_EXTENSIONS];
  return choices.find((choice) => loadExtensions.includes(choice)) ?? own;
}

/** What Node takes a .js file in this folder for. */
function languageOfPackage(folder: string): Language {
  const file = join(folder, 'package.json');
  if (!existsSync(file)) return dirname(folder) === folder ? 'commonjs' : languageOfPackage(dirname(folder));
  try {
    const { type } = JSON.parse(readFileSync(file, 'utf8').trim()) as { type?: unknown };
    return type === 'module' ? 'module' : 'commonjs';
  } catch (error) {
    throw fileError(file, error);
  }
}

function languageOf(extension: string, folder: string): Language {
  if (extension === '.js') return languageOfPackage(folder);
  return extension === '.mjs' ? 'module' : extension === '.cjs' ? 'commonjs' : 'typescript';
}

export function placeOfMigration(knexfile: Knexfile | undefined, directory: string | undefined): Place {
  const folder = directory === undefined ? defaultFolder(knexfile) : resolve(directory);
  const extension = extensionFor(knexfile, folder);
  return { folder, extension, language: languageOf(extension, folder) };
}
