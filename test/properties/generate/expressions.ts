import type { Dice } from '../support/dice.js';
import type { Table, ValueKind } from '../support/schema.js';
import { MEMBERS, POOLS } from './data.js';
import { columnsOf, drawPlace, NUMBERS, type Output, plain, SORTABLE } from './places.js';
import type { Source } from './where.js';

type Operand = Pick<Output, 'kind' | 'showOnly'> & { entry: unknown };

/** An expression has no name of its own, so that `named` gives it one. */
function made(name: string, operands: Operand[], kind: ValueKind): Output {
  const pool = kind === 'mixed' ? MEMBERS : POOLS[kind];
  const showOnly = operands.some((operand) => operand.showOnly);
  return { entry: { [name]: operands.map(({ entry }) => entry) }, name: '', kind, pool, showOnly };
}

function widest(operands: Operand[]): ValueKind {
  if (operands.some(({ kind }) => kind === 'float')) return 'float';
  return operands.every(({ kind }) => kind === 'integer') ? 'integer' : 'decimal';
}

function drawNumber(dice: Dice): Operand {
  const entry = dice.pick([2, -1, 0, 3, 0.5, 1.1]);
  return { entry: dice.chance(0.2) ? { value: entry } : entry, kind: Number.isInteger(entry) ? 'integer' : 'decimal' };
}

/** Of `first`, with numbers and with what `drawOther` gives. */
export function drawArithmetic(dice: Dice, first: Operand, drawOther: () => Operand | undefined): Output {
  const name = dice.pick(['plus', 'minus', 'times', 'dividedBy']);
  const most = name === 'plus' || name === 'minus' ? 2 : 1;
  const others = dice.times(1, most, () => (dice.chance(0.65) && drawOther()) || drawNumber(dice));
  const operands = dice.some([first, ...others], 3, 3);
  return made(name, operands, name === 'dividedBy' ? 'float' : widest(operands));
}

export function drawCalculation(source: Source, table: Table, nests = true): Output | undefined {
  const { dice } = source;
  // A product of generated ids would have more digits than a JavaScript number.
  const number = () => {
    const place = drawPlace(source, table, [...NUMBERS, 'mixed']);
    return place && !/id$/.test(place.name) ? place : undefined;
  };
  const first = number() ?? number();
  if (!first) return undefined;
  const inner = nests && dice.chance(0.25) ? drawArithmetic(dice, first, () => undefined) : first;
  return drawArithmetic(dice, inner, number);
}

function drawCoalesce(source: Source, table: Table): Output | undefined {
  const { dice } = source;
  const first = drawPlace(source, table, SORTABLE, 0.6);
  if (!first) return undefined;
  const isNumber = NUMBERS.includes(first.kind);
  const kinds = first.kind === 'mixed' ? SORTABLE : isNumber ? NUMBERS : [first.kind];
  const constant = isNumber ? drawNumber(dice) : { entry: { value: dice.pick(first.pool) }, kind: first.kind };
  const second = dice.chance(0.6) && drawPlace(source, table, kinds);
  const operands = [first, ...(second ? [second] : []), ...(!second || dice.chance(0.4) ? [constant] : [])];
  return made('coalesce', operands, isNumber ? widest(operands) : first.kind);
}

/** It starts with a column of text, whose collation it then sorts by. */
function drawConcat(source: Source, table: Table): Output | undefined {
  const { dice } = source;
  const column = dice.pick(columnsOf(table, 'text'));
  if (!column) return undefined;
  const kinds = SORTABLE.filter((kind) => kind !== 'float');
  const constant = (): Operand => ({ entry: dice.pick([{ value: dice.pick(POOLS.text) }, 7, 0.5]), kind: 'text' });
  const others = dice.times(1, 2, () => (dice.chance(0.7) && drawPlace(source, table, kinds)) || constant());
  return made('concat', [plain(table, column), ...others], 'text');
}

export const drawExpression = (source: Source, table: Table, nests = true): Output | undefined =>
  source.dice.pick([drawCalculation, drawCalculation, drawCoalesce, drawConcat])(source, table, nests);
