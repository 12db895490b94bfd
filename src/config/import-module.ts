// Loads a module of the user's: a configuration or a knexfile.
import type { Jiti } from 'jiti';
import { isUtf8 } from 'node:buffer';
import { spawnSync } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { extname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { SetupError } from '../errors.js';

const TYPESCRIPT = ['.ts', '.mts', '.cts'];
export const MODULE_EXTENSIONS = ['.js', '.mjs', '.cjs', ...TYPESCRIPT];

/** As an ES module: what CommonJS assigns to `module.exports` is the default. */
type Exports = Readonly<Record<string, unknown>>;

const firstLineOf = (error: unknown): string => String(error).replace(/\s*\n[^]*/, '');

/** Finds the line and column of a syntax error. Node does not report them on import, so this runs `node --check`. */
function placeOfSyntaxError(path: string): string {
  const { stderr } = spawnSync(process.execPath, ['--check', path], { encoding: 'utf8' });
  const [, line, indent] = /:(\d+)\r?\n.*\r?\n([ \t]*)/.exec(stderr) ?? [];
  return line === undefined || indent === undefined ? '' : `line ${line}, column ${indent.length + 1}: `;
}

/** An ES module that was compiled to CommonJS has this mark. */
const isCompiled = (value: unknown): boolean => Object.hasOwn(Object(value) as object, '__esModule');

async function importJavaScript(path: string): Promise<Exports> {
  try {
    const module = (await import(pathToFileURL(path).href)) as Exports;
    return isCompiled(module.default) ? (module.default as Exports) : module;
  } catch (cause) {
    const place = cause instanceof SyntaxError ? placeOfSyntaxError(path) : '';
    throw new SetupError(`${place}${firstLineOf(cause)}`, [], { cause });
  }
}

/** jiti gives the place of a syntax error on a second line. It may be in a file that this one imports. */
function explainTypeScript(error: unknown, path: string): string {
  const [, reason, file, line, column] = /ParseError: (.*?)\s*\n\s*(.+):(\d+):(\d+)/.exec(String(error)) ?? [];
  if (reason === undefined) return firstLineOf(error);
  return `${file === path ? '' : `${file}: `}line ${line}, column ${Number(column) + 1}: ${reason}`;
}

async function typeScriptLoader(path: string): Promise<Jiti> {
  const [{ createJiti }, cosmicql] = await Promise.all([import('jiti'), import('../index.js')]);
  const options = {
    // The file may hold passwords, so no compiled copy of it is left on the disk.
    fsCache: false,
    // The gateway knows a CosmicError by its class, which must not come from a second copy of the package.
    virtualModules: { cosmicql },
  };
  try {
    return createJiti(path, { ...options, tsconfigPaths: true });
  } catch {
    // A tsconfig.json may extend a package that is installed only for development.
    return createJiti(path, options);
  }
}

async function importTypeScript(path: string): Promise<Exports> {
  const jiti = await typeScriptLoader(path);
  try {
    const module = await jiti.import<Exports | undefined>(path);
    // This is a proxy, which makes up a default where there is none. A copy has only the real exports.
    return isCompiled(module) ? { ...module } : { default: module?.default };
  } catch (cause) {
    throw new SetupError(explainTypeScript(cause, path), [], { cause });
  }
}

export async function importModule(file: string): Promise<Exports> {
  const path = resolve(file);
  // Node would silently read any other encoding as UTF-8.
  if (!isUtf8(await readFile(path))) throw new SetupError('A module must be saved as UTF-8.');
  return TYPESCRIPT.includes(extname(path).toLowerCase()) ? importTypeScript(path) : importJavaScript(path);
}
