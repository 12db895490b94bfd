import type { ColumnDefault } from './stored-schema.js';

/** What the SQL of a date-time column's default on SQLite stands for. */
export function literalDefault(defaultSql: string): ColumnDefault {
  const literal = defaultSql.replace(/^\(+|\)+$/g, '').trim();
  if (/^'[^']*'$/.test(literal)) return { kind: 'constant', value: literal.slice(1, -1) };
  if (/^(false|[+-]?\d{1,18})$/i.test(literal))
    return { kind: 'constant', value: BigInt(literal.replace(/false/i, '0')) };
  return /^[+-]?\d+\.\d*$/.test(literal) ? { kind: 'constant', value: Number(literal) } : { kind: 'computed' };
}
