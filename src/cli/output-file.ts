import { closeSync, mkdirSync, openSync, realpathSync, renameSync, rmSync, statSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileError } from '../config/files.js';

/** Whoever was reading has seen enough, as `head` does. */
export class ReaderHasGone extends Error {}

const STANDARD_OUTPUT = 1;
const pause = new Int32Array(new SharedArrayBuffer(4));

/** Returns only when the text is out, so that a slow reader holds up the database and nothing piles up in memory. */
function writeWhole(descriptor: number, text: string): void {
  const bytes = Buffer.from(text);
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(descriptor, bytes, done);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EPIPE') throw new ReaderHasGone();
      if (code !== 'EAGAIN') throw error;
      Atomics.wait(pause, 0, 0, 1);
    }
  }
}

/** Standard output, or a file. That gets its name only once it is whole, so a failure leaves an earlier one as it was. */
export class OutputFile {
  private readonly descriptor: number = STANDARD_OUTPUT;
  private draft?: { readonly path: string; readonly finalPath: string };
  private isOpen = false;

  constructor(private readonly path?: string) {
    if (path === undefined) return;
    try {
      mkdirSync(dirname(path), { recursive: true });
      const existing = statSync(path, { throwIfNoEntry: false });
      if (!existing || existing.isFile()) {
        const finalPath = existing ? realpathSync(path) : path;
        this.draft = { path: `${finalPath}.${process.pid}.part`, finalPath };
      }
      this.descriptor = openSync(this.draft?.path ?? path, 'w', existing?.mode);
      this.isOpen = true;
    } catch (error) {
      throw fileError(path, error);
    }
  }

  readonly write = (text: string): void => {
    try {
      writeWhole(this.descriptor, text);
    } catch (error) {
      throw error instanceof ReaderHasGone ? error : fileError(this.path ?? 'standard output', error);
    }
  };

  keep(): void {
    const { draft } = this;
    this.draft = undefined;
    this.close();
    if (draft) renameSync(draft.path, draft.finalPath);
  }

  /** Without `keep` before it, nothing is left. */
  close(): void {
    if (this.isOpen) closeSync(this.descriptor);
    this.isOpen = false;
    if (this.draft) rmSync(this.draft.path, { force: true });
  }
}
