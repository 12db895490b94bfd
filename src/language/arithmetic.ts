// Arithmetic on numbers as a response shows them: a number, or the digits of one that a double would round.

/** `units` × 10^-`scale`. */
interface Scaled {
  readonly units: bigint;
  readonly scale: number;
}

export type Operation = 'plus' | 'minus' | 'times';

const NUMBER = /^(-?\d+)(?:\.(\d+))?(?:e([+-]?\d{1,3}))?$/i;

const shifted = (units: bigint, places: number): bigint => units * 10n ** BigInt(places);

function scaledOf(value: unknown): Scaled | undefined {
  const [, whole, fraction = '', exponent = 0] = NUMBER.exec(String(value)) ?? [];
  if (whole === undefined) return undefined;
  const [units, scale] = [BigInt(whole + fraction), fraction.length - Number(exponent)];
  return scale < 0 ? { units: shifted(units, -scale), scale: 0 } : { units, scale };
}

function textOf({ units, scale }: Scaled): string {
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0');
  const point = digits.length - scale;
  return `${units < 0n ? '-' : ''}${digits.slice(0, point)}${scale ? '.' : ''}${digits.slice(point)}`;
}

function exactStep(operation: Operation, left: Scaled, right: Scaled): Scaled {
  if (operation === 'times') return { units: left.units * right.units, scale: left.scale + right.scale };
  const scale = Math.max(left.scale, right.scale);
  const [one, other] = [shifted(left.units, scale - left.scale), shifted(right.units, scale - right.scale)];
  return { units: operation === 'plus' ? one + other : one - other, scale };
}

const FLOAT_STEPS: Record<Operation, (left: number, right: number) => number> = {
  plus: (left, right) => left + right,
  minus: (left, right) => left - right,
  times: (left, right) => left * right,
};

/** Null if an operand is null, or is other text that SQLite let into a column of numbers. */
function floatsOf(values: readonly unknown[]): number[] | null {
  const isNumber = (value: unknown): boolean => /^(-?(\d[\d.e+-]*|Infinity)|NaN)$/i.test(String(value));
  return values.every(isNumber) ? values.map((value) => Number(String(value))) : null;
}

/** Each digit of a product costs more than the one before, so a longer one than any database holds is a float. */
const MOST_DIGITS = 2000;

/** An exact result comes as its digits. */
export function calculate(operation: Operation, values: readonly unknown[], isExact: boolean): string | number | null {
  const exact = isExact ? values.flatMap((value) => scaledOf(value) ?? []) : [];
  const digits = exact.reduce((count, { units, scale }) => count + Math.max(String(units).length, scale), 0);
  if (exact.length === values.length && (operation !== 'times' || digits <= MOST_DIGITS))
    return textOf(exact.reduce((left, right) => exactStep(operation, left, right)));
  return floatsOf(values)?.reduce(FLOAT_STEPS[operation]) ?? null;
}

export function divide(values: readonly unknown[]): number | null {
  const [dividend = 0, divisor = 0] = floatsOf(values) ?? [];
  return divisor === 0 ? null : dividend / divisor;
}
