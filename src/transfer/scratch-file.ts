import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A temporary file for what must not pile up in memory. It is made on first use, and only its owner can read it. */
export class ScratchFile {
  length = 0;
  private opened?: { readonly folder: string; readonly descriptor: number };

  private get descriptor(): number {
    if (this.opened) return this.opened.descriptor;
    const folder = mkdtempSync(join(tmpdir(), 'cosmicql-'));
    this.opened = { folder, descriptor: openSync(join(folder, 'scratch'), 'w+', 0o600) };
    // Where an open file can lose its name, nothing is left behind even by a process that is killed.
    if (process.platform !== 'win32') rmSync(folder, { recursive: true });
    return this.opened.descriptor;
  }

  /** Answers where the bytes start. */
  append(bytes: Uint8Array): number {
    const start = this.length;
    for (let done = 0; done < bytes.length;)
      done += writeSync(this.descriptor, bytes, done, bytes.length - done, start + done);
    this.length += bytes.length;
    return start;
  }

  read(start: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.min(length, this.length - start));
    for (let done = 0; done < bytes.length;)
      done += readSync(this.descriptor, bytes, done, bytes.length - done, start + done);
    return bytes;
  }

  /** It is empty afterwards, and can be used again. */
  close(): void {
    if (!this.opened) return;
    closeSync(this.opened.descriptor);
    rmSync(this.opened.folder, { recursive: true, force: true });
    this.opened = undefined;
    this.length = 0;
  }
}
