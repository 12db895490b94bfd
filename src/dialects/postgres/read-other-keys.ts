// Unique indexes with expressions, a condition or equal nulls. Those are read in their stored form, since printing them
// would wait for any lock that a migration holds.
import type { OtherKey } from '../../catalog/stored-schema.js';
import type { Ask } from '../introspection.js';
import { askRows, oidList } from './column-types.js';

interface KeyRow {
  readonly tableId: string;
  readonly name: string;
  /** 0 stands for the next of `expressions`. */
  readonly numbers: number[];
  readonly expressions: string | null;
  readonly condition: string | null;
  readonly hasEqualNulls: boolean;
}

const KEYS = `
  select indrelid as "tableId", relname as name, (indkey::int2[])[0:indnkeyatts - 1] as numbers,
    indexprs::text as expressions, indpred::text as condition, "hasEqualNulls"
  from pg_index i join pg_class c on c.oid = indexrelid,
    coalesce(to_jsonb(i) ->> 'indnullsnotdistinct' = 'true', false) "hasEqualNulls"
  where indrelid = any($1::oid[]) and indisunique and indisvalid
    and (indexprs is not null or indpred is not null or "hasEqualNulls")
  order by name`;

const COLUMN = String.raw`(?:\{RELABELTYPE :arg )?\{VAR :varno 1 :varattno (\d+) [^{}]*\}(?:[^{}]*\})?`;
const ZERO = String.raw`\{CONST [^{}]*:constvalue \d+ \[(?: 0)+ \]\}`;
const whole = (pattern: string): RegExp => new RegExp(String.raw`^\{${pattern}[^{}]*\}$`);

// The numbers are PostgreSQL's own: of the function `lower`, and of `=` for booleans and each pair of integer types.
const LOWERED = whole(String.raw`FUNCEXPR :funcid 870 [^{]*${COLUMN}`);
const COALESCED = whole(String.raw`COALESCEEXPR [^{]*${COLUMN} \{.*\}`);
const IS_NOT_NULL = whole(`NULLTEST :arg ${COLUMN} :nulltesttype 1`);
const IS_UNSET = [
  `NULLTEST :arg ${COLUMN} :nulltesttype 0`,
  String.raw`BOOLEXPR :boolop not :args \(${COLUMN}`,
  `BOOLEANTEST :arg ${COLUMN} :booltesttype [12]`,
  String.raw`OPEXPR :opno (?:91|94|96|410|416|532) [^{]*${COLUMN} ${ZERO}`,
].map(whole);

function outermostNodes(tree: string): string[] {
  const nodes: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: brace, index } of tree.matchAll(/[{}]/g)) {
    if (brace === '{' && depth++ === 0) start = index;
    if (brace === '}' && --depth === 0) nodes.push(tree.slice(start, index + 1));
  }
  return nodes;
}

const columnIn = (node: string | null | undefined, pattern: RegExp): number =>
  Number(pattern.exec(node ?? '')?.[1] ?? 0);

function keyFrom({ name, numbers, expressions, condition, hasEqualNulls }: KeyRow): OtherKey<number> | undefined {
  const nodes = outermostNodes(expressions ?? '');
  const [lowered, coalesced] = [LOWERED, COALESCED].map((pattern) => nodes.map((node) => columnIn(node, pattern))) as [
    number[],
    number[],
  ];
  let next = 0;
  const columns = numbers.map((number) => number || Math.max(lowered[next] ?? 0, coalesced[next++] ?? 0));
  const unless = Math.max(...IS_UNSET.map((pattern) => columnIn(condition, pattern))) || undefined;
  const isForAllValues = condition === null || columns.includes(columnIn(condition, IS_NOT_NULL));
  if (columns.includes(0) || !(unless || isForAllValues)) return undefined;
  return { name, columns, unless, lowered, equalNulls: hasEqualNulls ? columns : coalesced };
}

/** By table. Columns are given by their numbers. */
export async function readOtherKeys(ask: Ask, tableIds: readonly string[]): Promise<[string, OtherKey<number>][]> {
  const rows = await askRows<KeyRow>(ask, KEYS, [oidList(tableIds)]);
  return rows.flatMap((row) => {
    const key = keyFrom(row);
    return key ? [[row.tableId, key] as [string, OtherKey<number>]] : [];
  });
}
