import { wordsOf } from '../support/check.js';
import type { Kind, Row, Table, ValueKind } from '../support/schema.js';
import { POOLS } from './data.js';
import { drawArithmetic, drawCalculation, drawExpression } from './expressions.js';
import { columnsOf, drawPath, drawPlace, NUMBERS, ORDERED, type Output, plain, SORTABLE } from './places.js';
import { drawWhere, relationsOf, type Source } from './where.js';

const TEXT_MODIFIERS = ['uppercase', 'lowercase', 'trim', 'wordcase', 'encodeBase64', 'decodeBase64'];
const MOMENT_MODIFIERS: Record<string, [Kind, unknown[]]> = {
  year: ['integer', [2019, 2020, 2021]],
  month: ['integer', [1, 2, 12]],
  day: ['integer', [1, 29, 31]],
  hour: ['integer', [0, 12, 23]],
  minute: ['integer', [0, 30, 59]],
  second: ['integer', [0, 45, 59]],
  time: ['text', ['00:00:00', '12:30:45']],
  timestamp: ['text', ['1577836800', '1582979445']],
  date: ['date', POOLS.date],
  startOfWeek: ['date', ['2019-12-30', '2020-02-24', '2021-06-28']],
  startOfMonth: ['date', ['2019-12-01', '2020-01-01', '2020-02-01']],
  startOfQuarter: ['date', ['2019-10-01', '2020-01-01', '2021-04-01']],
  startOfYear: ['date', ['2019-01-01', '2020-01-01']],
};

export const isSortable = ({ kind, showOnly }: Output) => !showOnly && kind !== 'json' && kind !== 'stamp';

export const renamed = (output: Output, as: string): Output => ({
  ...output,
  entry: { ...(typeof output.entry === 'string' ? { column: output.entry } : output.entry), as },
  name: as,
});

/** As an output, a path may also be a list of steps. */
export function drawPathOutput(source: Source, table: Table): Output | undefined {
  const { dice } = source;
  const output = drawPath(source, table, [...SORTABLE, 'json'], { mayTie: true });
  if (!output || dice.chance(0.8)) return output;
  const steps = (output.entry as string).split('.').map((step) => (/^\d$/.test(step) ? Number(step) : step));
  if (output.name === 'n') return { ...output, entry: { column: steps.with(-1, 'c.d') }, name: '' };
  return { ...output, entry: { column: steps } };
}

export function drawModified(source: Source, table: Table): Output | undefined {
  const { dice } = source;
  const ofMoment = dice.chance(columnsOf(table, 'date', 'datetime').length ? 0.7 : 0.35);
  const kinds: ValueKind[] = ofMoment ? ['date', 'datetime'] : ['text', 'mixed'];
  const made = dice.chance(0.3) && drawExpression(source, table);
  const output = made && kinds.includes(made.kind) ? made : drawPlace(source, table, kinds, 0.3);
  if (!output) return undefined;
  const column = output.entry;
  if (ofMoment) {
    const [modifier, [kind, pool]] = dice.pick(Object.entries(MOMENT_MODIFIERS));
    return { ...output, entry: { [modifier]: column }, kind, pool, showOnly: modifier === 'timestamp' };
  }
  const inner = dice.chance(0.3) ? { [dice.pick(TEXT_MODIFIERS.slice(0, -1))]: column } : column;
  const entry = { [dice.pick(['length', ...TEXT_MODIFIERS])]: inner };
  const pool = output.kind === 'mixed' ? POOLS.text : output.pool;
  const result: Output = { ...output, entry, kind: 'text', pool, showOnly: wordsOf(entry).includes('wordcase') };
  return 'length' in entry ? { ...result, kind: 'integer', pool: [0, 1, 2, 3] } : result;
}

/** Something else, if that leaves something that the database can group or aggregate by. */
export function drawSortable(source: Source, table: Table, otherwise: Output, kinds = SORTABLE) {
  const { dice } = source;
  const path = () => drawPath(source, table, kinds);
  const other = dice.chance(0.55) && dice.pick([drawModified, drawModified, path, path, drawExpression])(source, table);
  return other && isSortable(other) && kinds.includes(other.kind) ? other : otherwise;
}

const drawNumberPath = (source: Source, table: Table) => drawPath(source, table, [...NUMBERS, 'mixed']);

function drawAggregate(source: Source, table: Table): Output {
  const { dice } = source;
  const of = (name: string, argument: Output, result: Partial<Output> = {}) => ({
    ...argument,
    entry: { [name]: argument.entry },
    name,
    ...result,
  });
  const counted: Partial<Output> = { kind: 'integer', pool: [0, 1, 2, 3] };
  const any = (names: string[]) => plain(table, dice.pick(names));
  const ordered = () => drawSortable(source, table, any(columnsOf(table, ...ORDERED)), [...ORDERED, 'mixed']);
  const numbers = columnsOf(table, 'integer', 'decimal', 'float');

  const name = dice.pick(
    numbers.length ? ['count', 'count', 'distinct', 'extreme', 'sum', 'avg', 'spread'] : ['count'],
  );
  if (name === 'distinct') return of('countDistinct', ordered(), counted);
  if (name === 'extreme') return of(dice.pick(['min', 'max']), ordered());
  if (name === 'count') {
    const path = dice.chance(0.2) && drawPath(source, table, SORTABLE, { mayTie: true });
    const entry = { count: path ? path.entry : dice.chance(0.5) ? '*' : dice.pick(Object.keys(table.columns)) };
    return { entry, name, kind: 'integer', pool: [0, 1, 2, 3] };
  }
  const made = dice.chance(0.4) && dice.pick([drawCalculation, drawNumberPath])(source, table);
  const number = made || any(numbers);
  // The sum of other floats than those in the pool depends on the order in which they are added.
  const isExact = number.kind === 'integer' || (number.kind === 'float' && !made);
  if (name === 'sum') {
    const result: Partial<Output> = number.kind === 'mixed' ? { kind: 'decimal', pool: POOLS.decimal } : {};
    return of(name, number, { ...result, showOnly: number.kind === 'float' && !isExact });
  }
  if (name === 'avg') return of(name, number, { kind: 'float', pool: [0, 1, 1.5, 3], showOnly: !isExact });
  // Next to a generated id the rest are rounding errors.
  const small = numbers.filter((column) => !table.key.includes(column) && !table.columns[column].refers);
  const spread = dice.pick(['stddev', 'stddevPop', 'variance', 'variancePop']);
  const subject = number.kind === 'mixed' ? number : any(small.length ? small : numbers);
  return of(spread, subject, { kind: 'float', showOnly: true });
}

/** An aggregate of the read's own rows, which may have its own `where` or be a part of an expression. */
export function drawTally(source: Source, table: Table): Output {
  const { dice, schema } = source;
  const name = Object.keys(schema).find((it) => schema[it] === table)!;
  const draw = (): Output => {
    const output = drawAggregate(source, table);
    const filter = dice.maybe(0.2, () => ({ where: drawWhere(source, name, 1) }));
    return { ...output, entry: { ...(output.entry as Row), ...filter } };
  };
  // Counting the key has a meaning of its own in some reports.
  const isOperand = ({ kind, entry }: Output) => kind === 'integer' && !/id"/.test(JSON.stringify(entry));
  const first = draw();
  if (!isOperand(first) || dice.chance(0.8)) return first;
  return drawArithmetic(dice, first, () => [draw()].find(isOperand));
}

export function drawRelationAggregate(source: Source, table: Table): Output | undefined {
  const [of, relation] = source.dice.pick(relationsOf(source, table).filter(([, { many }]) => many)) ?? [];
  if (!relation) return undefined;
  const output = drawAggregate(source, source.schema[relation.table]);
  const filter = source.dice.maybe(0.35, () => ({ where: drawWhere(source, relation.table, 1) }));
  return { ...output, entry: { ...(output.entry as Row), of, ...filter } };
}

/** Renames some outputs, and each one whose name is taken. */
export function named({ dice }: Source, outputs: (Output | undefined)[], taken: string[] = []) {
  const names = new Set(taken);
  return outputs
    .filter((output) => output !== undefined)
    .map((output, index) => {
      const result = !output.name || names.has(output.name) || dice.chance(0.2) ? renamed(output, `o${index}`) : output;
      names.add(result.name);
      return result;
    });
}
