import { quoted } from '../../errors.js';

/** A cell, and what it is under each convention that it fits. */
interface Example<Way> {
  readonly text: string;
  readonly line: number;
  readonly readings: ReadonlyMap<Way, string>;
}

/** Finds which of two conventions a column follows, such as day or month first, from the cells that fit only one. */
export class Convention<Way> {
  private readonly proofs = new Map<Way, { readonly text: string; readonly line: number; count: number }>();
  /** The first cell that fits both, with two meanings. */
  undecided?: Example<Way>;

  see(example: Example<Way>): void {
    const { readings } = example;
    if (readings.size > 1) {
      if (!this.undecided && new Set(readings.values()).size > 1) this.undecided = example;
      return;
    }
    for (const way of readings.keys()) this.prove(way, example.text, example.line);
  }

  /** For a cell that fits this way alone. */
  prove(way: Way, text: string, line: number): void {
    const proof = this.proofs.get(way);
    if (proof) proof.count++;
    else this.proofs.set(way, { text, line, count: 1 });
  }

  /** The way that most cells prove. */
  get proven(): Way | undefined {
    return [...this.proofs].sort(([, one], [, other]) => other.count - one.count)[0]?.[0];
  }

  /** Whether each way has a cell that proves it. A cell that fits both then cannot be read. */
  get isMixed(): boolean {
    return this.proofs.size > 1;
  }

  /** Names a cell that proves the way, for a message. */
  proofOf(way: Way): string | undefined {
    const first = this.proofs.get(way);
    return first && `${quoted(first.text)} in line ${first.line}`;
  }
}
