// Turns figures into a table's text. A failed measurement is NaN, and so is all that is computed from it.
import type { Measurement } from './measure/interleave.js';
import type { Row } from './report.js';

const FAILED = 'failed';

export function figure(value: number, digits = 0): string {
  if (Number.isNaN(value)) return FAILED;
  return value.toLocaleString('en', { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

export function rateColumns({ rate, lowestRate, highestRate, cpuMicroseconds }: Measurement): Row {
  const digits = rate < 100 ? 1 : 0;
  return {
    'requests/s': figure(rate, digits),
    range: Number.isNaN(rate) ? '' : `${figure(lowestRate, digits)}–${figure(highestRate, digits)}`,
    'CPU µs': figure(cpuMicroseconds),
  };
}
