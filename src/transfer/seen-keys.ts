import { ScratchFile } from './scratch-file.js';

/** Two halves of a hash, and the line. A line of 0 marks a free slot. */
const SLOT = 3;
const SLOT_BYTES = SLOT * Uint32Array.BYTES_PER_ELEMENT;
const SLOTS_PER_READ = 32;

/** Two independent 32-bit hashes. Among a billion keys, the chance that two have both alike is about 3%. */
function hashOf(key: string): [number, number] {
  let [one, other] = [0x811c9dc5, 0x9e3779b9];
  for (let index = 0; index < key.length; index++) {
    const code = key.charCodeAt(index);
    one = Math.imul(one ^ code, 0x01000193);
    one ^= one >>> 15;
    other = Math.imul(other + code, 0x5bd1e995);
    other ^= other >>> 13;
  }
  const mixed = (hash: number): number => {
    const spread = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    return (spread ^ (spread >>> 13)) >>> 0;
  };
  return [mixed(one), mixed(other)];
}

/**
 * The line in which each key of a file has been written. It is a hash table of a fixed size, which goes to disk each
 * time that it is half full, so that its memory does not grow with the file.
 */
export class SeenKeys {
  private readonly table: Uint32Array;
  private readonly full = new ScratchFile();
  private count = 0;

  constructor(private readonly slots = 2 ** 20) {
    this.table = new Uint32Array(slots * SLOT);
  }

  add(key: string, line: number): void {
    const { table, slots } = this;
    const [one, other] = hashOf(key);
    let slot = one % slots;
    while (table[slot * SLOT + 2]) slot = (slot + 1) % slots;
    table[slot * SLOT] = one;
    table[slot * SLOT + 1] = other;
    table[slot * SLOT + 2] = line;
    if (++this.count < slots / 2) return;
    this.full.append(new Uint8Array(table.buffer));
    table.fill(0);
    this.count = 0;
  }

  lineOf(key: string): number | undefined {
    const { table, slots, full } = this;
    const hash = hashOf(key);
    let line = this.search(hash, (slot) => table.subarray(slot * SLOT));
    for (let start = 0; line === undefined && start < full.length; start += table.byteLength) {
      line = this.search(hash, (slot) => {
        const bytes = full.read(start + slot * SLOT_BYTES, Math.min(SLOTS_PER_READ, slots - slot) * SLOT_BYTES);
        return new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length / Uint32Array.BYTES_PER_ELEMENT);
      });
    }
    return line;
  }

  /** `from` gives some slots of one table, from this one on. */
  private search([one, other]: [number, number], from: (slot: number) => Uint32Array): number | undefined {
    for (let slot = one % this.slots; ;) {
      const some = from(slot);
      for (let at = 0; at < some.length; at += SLOT) {
        if (!some[at + 2]) return undefined;
        if (some[at] === one && some[at + 1] === other) return some[at + 2];
      }
      slot = (slot + some.length / SLOT) % this.slots;
    }
  }

  close(): void {
    this.full.close();
  }
}
