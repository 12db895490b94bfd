// An embedded database runs in the thread that serves every request. Slow work gets a connection in another process.
import pLimit from 'p-limit';
import type { AsideConnection } from '../dialects/dialect.js';
import type { Lease } from './pool.js';

/** Each takes a core while it works, and some 50 MB. */
const MOST_PROCESSES = 2;
const IDLE_MS = 30_000;

/** No such process can be started, as when the gateway has been bundled into one file. */
export class NoAside extends Error {}

/** Takes a turn of a `pLimit`, and answers the function that ends it. */
const turnOf = (limit: ReturnType<typeof pLimit>): Promise<() => void> =>
  new Promise((resolve) => void limit(() => new Promise<void>(resolve)));

export class AsidePool {
  isUsable = true;
  private readonly idle = new Map<AsideConnection, NodeJS.Timeout>();
  private readonly processes = pLimit(MOST_PROCESSES);
  /** SQLite has one writer at a time, and the main connection would block the thread while it waited for the lock. */
  private readonly writers = pLimit(1);

  constructor(private readonly open: () => Promise<AsideConnection>) {}

  /** How many documents wait for a process or for their turn to write. */
  get waiting(): number {
    return this.processes.pendingCount + this.writers.pendingCount;
  }

  /** Undefined if no other process keeps the main connection from writing. */
  whenWritable(): Promise<void> | undefined {
    return this.writers.activeCount ? this.writers(() => undefined) : undefined;
  }

  async acquire(writes: boolean): Promise<Lease> {
    const ends = [await turnOf(this.processes)];
    try {
      const connection = this.takeIdle() ?? (await this.open());
      if (writes || connection.blocksWriters) ends.push(await turnOf(this.writers));
      const release = (isUsable: boolean): void => {
        if (isUsable && this.isUsable)
          this.idle.set(connection, setTimeout(() => this.retire(connection), IDLE_MS).unref());
        else connection.close();
        for (const end of ends) end();
      };
      return { connection, driverConnection: connection, release };
    } catch (cause) {
      this.isUsable = false;
      for (const end of ends) end();
      throw new NoAside('No process for slow statements can be started.', { cause });
    }
  }

  close(): void {
    this.isUsable = false;
    for (const connection of this.idle.keys()) this.retire(connection);
  }

  private takeIdle(): AsideConnection | undefined {
    for (const [connection, timer] of this.idle) {
      clearTimeout(timer);
      this.idle.delete(connection);
      if (connection.isOpen) return connection;
    }
    return undefined;
  }

  private retire(connection: AsideConnection): void {
    clearTimeout(this.idle.get(connection));
    this.idle.delete(connection);
    connection.close();
  }
}
