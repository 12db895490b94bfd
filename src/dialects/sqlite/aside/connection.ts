// A connection in a process of its own. A thread would not do: the driver cannot interrupt a statement, and only a
// process can be ended in the middle of one.
import { type ChildProcess, fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import {
  type AsideConnection,
  Collector,
  Overflow,
  type StatementOptions,
  type StatementResult,
} from '../../dialect.js';
import type { Statement } from '../../fragment.js';
import { resultOf } from '../result.js';
import type { Greeting, Reply, Request } from './messages.js';

/** By way of the package's root, so that it is the built program also when this file runs from its source. */
const PROGRAM = '../../../../dist/dialects/sqlite/aside/main.js';

const lost = (): Error =>
  Object.assign(new Error('The process of the connection has ended.'), { code: 'SQLITE_IOERR' });

class ProcessConnection implements AsideConnection {
  isOpen = true;
  blocksWriters = true;
  private inTransaction = false;
  private waiting?: { resolve(message: never): void; reject(error: unknown): void };

  constructor(private readonly child: ChildProcess) {
    const onEnd = (): void => {
      this.isOpen = false;
      this.waiting?.reject(lost());
    };
    child
      .on('message', (message) => this.waiting?.resolve(message as never))
      .on('error', onEnd)
      .on('exit', onEnd);
    // A running document has a timer, which keeps the gateway's process alive.
    child.unref();
    child.channel?.unref();
  }

  next<T>(request?: Request): Promise<T> {
    return new Promise((resolve, reject) => {
      this.waiting = { resolve, reject };
      if (!this.isOpen) reject(lost());
      else if (request) this.child.send(request);
    });
  }

  async run({ text }: Statement, values: readonly unknown[], options: StatementOptions): Promise<StatementResult> {
    const collector = new Collector(options);
    let coming = this.next<Reply>({
      text,
      values,
      msLeft: options.deadline - performance.now(),
      describe: options.describe,
    });
    for (;;) {
      const { rows, ending, failure, isInTransaction } = await coming;
      this.inTransaction = isInTransaction;
      if (failure)
        throw failure.overflow
          ? new Overflow(failure.overflow)
          : Object.assign(new Error(failure.message), { code: failure.code });
      // The process fetches the next rows while these are handled. If they overflow, nobody waits for those.
      if (!ending) (coming = this.next('more')).catch(() => undefined);
      for (const row of rows) {
        const overflow = collector.add(row);
        if (overflow) throw overflow;
      }
      if (ending) return resultOf(collector, ending);
    }
  }

  isInTransaction(): boolean {
    return this.inTransaction;
  }

  /** SQLite undoes what a process that has ended did not commit. */
  abandon(): boolean {
    this.isOpen = false;
    this.child.kill('SIGKILL');
    return false;
  }

  close(): void {
    this.isOpen = false;
    if (this.child.connected) this.child.disconnect();
  }
}

export async function openAside(filename: string): Promise<AsideConnection> {
  const child = fork(fileURLToPath(new URL(PROGRAM, import.meta.url)), [filename], {
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    // The application's debugger and loaders are not for this process.
    execArgv: ['--max-semi-space-size=4'],
    env: { ...process.env, NODE_OPTIONS: undefined },
  });
  const connection = new ProcessConnection(child);
  connection.blocksWriters = (await connection.next<Greeting>()).journalMode !== 'wal';
  return connection;
}
