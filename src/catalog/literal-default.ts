import type { ColumnDefault } from './stored-schema.js';

/** What the SQL of a date-time column's default on SQLite stands for. */
export function literalDefault(defaultSql: string): ColumnDefault {
  const literal = defaultSql.replace(/^\(+|\)+$/g, '').trim();
  if (/^'[^']*'$/.test(literal)) return { kind: 'constant', value: literal.slice(1, -1) };
  if (/^(false|[+-]?\d{1,18})$/i.test(literal))
    return { kind: 'constant', value: BigInt(literal.replace(/false/i, '0')) };
  return /^[+-]?\d+\.\d*$/.test(literal) ? { kind: 'constant', value: Number(literal) } : { kind: 'computed' };
}

/** The whole number that a column's default stands for, as any of the databases prints it. */
export function wholeNumberIn(defaultSql: string | null | undefined): bigint | undefined {
  const digits = /^\(*'?(-?\d{1,18})'?\)*(?:::[a-z ]+)?$/.exec(defaultSql ?? '')?.[1];
  return digits === undefined ? undefined : BigInt(digits);
}
