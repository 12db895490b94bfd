import type { Typed, ValueKind } from '../support/schema.js';

const OPERATIONS: Record<string, (a: number, b: number) => number> = {
  plus: (a, b) => a + b,
  minus: (a, b) => a - b,
  times: (a, b) => a * b,
};

function placesOf(number: number) {
  let places = 0;
  while (Number(number.toFixed(places)) !== number) places++;
  return places;
}

/** An exact result has no more decimal places than its operands together, so rounding to those restores it. */
export const calculate = (name: string, numbers: number[], isExact: boolean) =>
  numbers.reduce((a, b) => {
    const result = OPERATIONS[name](a, b);
    return isExact ? Number(result.toFixed(placesOf(a) + placesOf(b))) : result;
  });

const numberIn = ({ value }: Typed) => (typeof value === 'number' ? value : null);
const has = (operands: Typed[], kind: ValueKind) => operands.some((operand) => operand.kind === kind);

function arithmetic(name: string) {
  return (operands: Typed[]): Typed => {
    const numbers = operands.map(numberIn);
    const isExact = !has(operands, 'float');
    const value = numbers.includes(null) ? null : calculate(name, numbers as number[], isExact);
    return { value, kind: isExact ? 'decimal' : 'float' };
  };
}

const spelt = ({ value, kind }: Typed) => (kind === 'datetime' ? value.slice(0, 19).replace('T', ' ') : value);

/** Null has none, and nor has a list or an object. */
export const textOf = (typed: Typed) => (typeof typed.value === 'object' ? '' : String(spelt(typed)));

export const EXPRESSIONS: Record<string, (operands: Typed[]) => Typed> = {
  plus: arithmetic('plus'),
  minus: arithmetic('minus'),
  times: arithmetic('times'),
  dividedBy(operands) {
    const [a, b] = operands.map(numberIn);
    return { value: a === null || !b ? null : a / b, kind: 'float' };
  },
  coalesce(operands) {
    const first = operands.find(({ value }) => value !== null);
    if (has(operands, 'mixed')) return { value: first ? spelt(first) : null, kind: 'mixed' };
    return { value: first?.value ?? null, kind: has(operands, 'float') ? 'float' : operands[0].kind };
  },
  concat: (operands) => ({ value: operands.map(textOf).join(''), kind: 'text' }),
};
