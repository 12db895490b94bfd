import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fileError } from '../config/files.js';
import { CosmicError, SetupError, withHint } from '../errors.js';

const URL_PASSWORD = /(:\/\/[^\s:/]*:)\S*@/g;

export function withoutPasswords(text: string): string {
  return text.replace(URL_PASSWORD, '$1***@');
}

/** Describes an error for the terminal: one line for an expected error, and the stack trace for any other. */
export function describeFailure(error: unknown): string {
  if (error instanceof SetupError) return error.message;
  if (!(error instanceof CosmicError)) return error instanceof Error ? (error.stack ?? error.message) : String(error);
  // Whoever runs the command already has access to the database, so the underlying cause can be shown.
  const cause = error.code === 'internal' && error.cause instanceof Error ? error.cause.message : undefined;
  return withHint(cause ?? error.message, error.hint);
}

/** Text from a file, with the characters that would steer a terminal or start a new line spelt out. */
export const printable = (text: string): string =>
  text.replace(/\p{Cc}/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Writes the command's result to standard output. */
export function print(text: string): void {
  process.stdout.write(text.endsWith('\n') ? text : `${text}\n`);
}

/** Writes a message to standard error, so that it stays out of piped output. */
export function remark(text: string): void {
  process.stderr.write(`${text}\n`);
}

export async function printOrSave(text: string, file: string | undefined): Promise<void> {
  if (file === undefined) return print(text);
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, `${text.trimEnd()}\n`);
  } catch (error) {
    throw fileError(file, error);
  }
}

interface Diversion {
  /** The one way left to write to standard output. */
  write(this: void, text: string): Promise<void>;
  end(): void;
}

/** Sends to standard error whatever any code prints. */
export function divertStandardOutput(): Diversion {
  const write = process.stdout.write.bind(process.stdout);
  process.stdout.write = process.stderr.write.bind(process.stderr);
  return {
    write: (text) => new Promise((written) => write(text, () => written())),
    end: () => void (process.stdout.write = write),
  };
}
