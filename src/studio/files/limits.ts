// The gateway does not tell its limits. So an import presumes the defaults, until the person says that it has others.
import { DEFAULT_LIMITS } from '../../settings.js';
import type { Problem } from '../data/api.js';
import { counted } from '../data/wording.js';

export interface Capacity {
  readonly bytes: number;
  readonly rows: number;
}

export const USUAL: Capacity = { bytes: DEFAULT_LIMITS.bodyBytes, rows: DEFAULT_LIMITS.rowsWritten };
/** A tab holds the whole file several times over, so it takes no more whatever the gateway does. */
export const UTMOST: Capacity = { bytes: 4 * USUAL.bytes, rows: 4 * USUAL.rows };

const megabytes = (bytes: number): string => `${Math.ceil((bytes / 2 ** 20) * 10) / 10} MB`;

export class TooLarge extends Error {
  constructor(
    message: string,
    /** Whether a gateway with higher limits could take it from the studio. */
    readonly mayBeTried = false,
  ) {
    super(message);
  }
}

export function checkSize(subject: string, size: number, unit: keyof Capacity, capacity: Capacity): void {
  if (size <= capacity[unit]) return;
  const spelled = (amount: number): string => (unit === 'bytes' ? megabytes(amount) : counted(amount, 'row'));
  const limit =
    capacity === USUAL
      ? `by default the gateway takes ${spelled(USUAL[unit])} in one request`
      : `the studio takes ${spelled(capacity[unit])} at most`;
  throw new TooLarge(`${subject} ${spelled(size)}, and ${limit}.`, size <= UTMOST[unit]);
}

export const isBeyondLimits = ({ code }: Problem): boolean =>
  code === 'limit_exceeded' || code === 'body_too_large' || code === 'timeout';
