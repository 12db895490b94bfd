import type { Dialect } from '../dialects/dialect.js';
import type { Fault } from '../dialects/fault.js';

/** An error of the database, as opposed to one of a hook or of the gateway. */
export class DatabaseError extends Error {
  override readonly name = 'DatabaseError';

  constructor(
    readonly fault: Fault,
    cause: unknown,
  ) {
    super(`The database answered with a fault of the kind "${fault.kind}".`, { cause });
  }
}

/** Answers a `DatabaseError` for a driver's error whose fault the dialect knows, and any other error as it is. */
export function fromDriver({ readFault }: Dialect, error: unknown, asTheDriverGaveIt = error): unknown {
  const fault = error instanceof DatabaseError ? undefined : readFault(asTheDriverGaveIt);
  return fault ? new DatabaseError(fault, error) : error;
}
