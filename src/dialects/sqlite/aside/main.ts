// The program of a process that runs one SQLite connection for the gateway. Its argument is the file.
import Database from 'better-sqlite3';
import { Worker } from 'node:worker_threads';
import type { Stored } from '../../../values/column-type.js';
import { Overflow } from '../../dialect.js';
import { type Running, SqliteConnection } from '../connection.js';
import type { Greeting, Reply, Request } from './messages.js';

/** The gateway turns each reply into JSON in one go, so that must be quick. */
const MOST_ROWS = 1000;
const MOST_BYTES = 1_000_000;
const SILENCE_MS = 1500;
const MAPPED_BYTES = 2 ** 30;

const database = new Database(process.argv[2], { fileMustExist: true, timeout: 1000 });
// Mapped, a big table is read twice as quickly. A disk error then ends the process, which only this one can afford.
database.pragma(`mmap_size = ${MAPPED_BYTES}`);
const connection = new SqliteConnection(database);
let running: Running | undefined;
let hasGivenWay = false;

const bytesOf = (value: Stored): number => (typeof value === 'string' || Buffer.isBuffer(value) ? value.length : 0);

function nextRows(request: Request): Pick<Reply, 'rows' | 'ending'> {
  if (request !== 'more') {
    const { text, values, msLeft, describe } = request;
    running = connection.start(text, values, { deadline: performance.now() + msLeft, describe });
  }
  const rows: Stored[][] = [];
  if (!running) return { rows };
  for (let bytes = 0; rows.length < MOST_ROWS && bytes < MOST_BYTES;) {
    const next = running.rows.next();
    if (next.done) return { rows, ending: running.end() };
    rows.push(next.value);
    for (const value of next.value) bytes += bytesOf(value);
  }
  return { rows };
}

/**
 * The application may have a connection of its own in the gateway's thread. While that waits for this one's lock, the
 * gateway cannot send the COMMIT. So after a silence the transaction is given up, and the document is run again.
 */
const silence = setTimeout(() => {
  if (!running && !database.inTransaction) return;
  running?.rows.return?.();
  running = undefined;
  if (database.inTransaction) database.exec('rollback');
  database.pragma('query_only = off');
  hasGivenWay = true;
}, SILENCE_MS);

function replyTo(request: Request): Omit<Reply, 'isInTransaction'> {
  if (hasGivenWay) {
    hasGivenWay = false;
    return { rows: [], failure: { message: 'The transaction gave way to another.', code: 'SQLITE_BUSY' } };
  }
  try {
    return nextRows(request);
  } catch (error) {
    const { message, code } = error as Error & { code?: string };
    return { rows: [], failure: { message, code, overflow: error instanceof Overflow ? error.of : undefined } };
  }
}

process.on('message', (request: Request) => {
  const reply = replyTo(request);
  if (reply.ending ?? reply.failure) {
    running = undefined;
    connection.forget();
  }
  silence.refresh();
  process.send?.({ ...reply, isInTransaction: database.inTransaction } satisfies Reply);
});
process.on('disconnect', () => process.exit());
// A terminal sends these to the gateway too, which may still need this process to finish its requests.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => undefined);
// While a statement runs, only another thread can notice that the gateway has been killed.
const ORPHAN_WATCH = `setInterval(() => {
  try { process.kill(${process.ppid}, 0); } catch { process.kill(process.pid, 'SIGKILL'); }
}, 1000)`;
new Worker(ORPHAN_WATCH, { eval: true }).unref();

process.send?.({ journalMode: String(database.pragma('journal_mode', { simple: true })) } satisfies Greeting);
