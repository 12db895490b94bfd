import { type Digits, digitsOf } from './decimal-text.js';

/** Adds without rounding, however many digits there are. */
export function decimalSum(one: Digits, other: Digits): Digits {
  const places = Math.max(one.fraction.length, other.fraction.length);
  const scaled = ({ negative, whole, fraction }: Digits): bigint =>
    BigInt(`${negative ? '-' : ''}0${whole}${fraction.padEnd(places, '0')}`);
  return digitsOf(`${scaled(one) + scaled(other)}e-${places}`, places) as Digits;
}
