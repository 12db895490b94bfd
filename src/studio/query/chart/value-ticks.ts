// An axis of numbers.

export interface Tick {
  readonly value: number;
  readonly label: string;
}

/** The least of 1, 2 and 5 times a power of ten that is no smaller than `rough`. */
function roundStep(rough: number): number {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
}

function notationFor(size: number): Intl.NumberFormatOptions['notation'] {
  if (size >= 1e15 || size < 1e-4) return 'scientific';
  return size >= 1e5 ? 'compact' : 'standard';
}

/** About `wanted` round numbers, at least two, of which the first and the last enclose the values. */
export function valueTicks(values: readonly number[], wanted: number, needsZero: boolean): Tick[] {
  let low = values.reduce((least, value) => Math.min(least, value), values[0] ?? 0);
  let high = values.reduce((most, value) => Math.max(most, value), values[0] ?? 0);
  const size = Math.max(Math.abs(low), Math.abs(high));
  // A line far from zero shows more without it, unless its values differ by less than a double can tell.
  if (needsZero || high - low > size / 2 || high - low <= size * 1e-9)
    [low, high] = [Math.min(low, 0), Math.max(high, 0)];
  if (low === high) high = 1;

  const parts = Math.max(wanted, 2);
  const step = Math.max(roundStep(high / parts - low / parts), values.every(Number.isInteger) ? 1 : 0);
  const [first, last] = [Math.floor(low / step), Math.ceil(high / step)];
  const format = new Intl.NumberFormat('en', { notation: notationFor(size || 1), maximumSignificantDigits: 12 });
  return Array.from({ length: last - first + 1 }, (_, index) => {
    const value = (first + index) * step;
    return { value, label: value ? format.format(value) : '0' };
  });
}
