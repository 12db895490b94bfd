import { and, type Expression, type Join, partsOf, type Rows } from '../query.js';
import { isCorrelated } from '../walk.js';

/** A subquery over a relation, taken apart into its tie to the outer row and the rest. */
export interface Correlation {
  /** The outer row's values, each of which equals the one in the same place of `inner`. */
  readonly outer: readonly Expression[];
  readonly inner: readonly Expression[];
  /** The subquery's rows for all outer rows. */
  readonly rows: Rows;
}

/** Whether `=`, IN and GROUP BY agree on these two, whichever stands first. */
export function areAlike({ type: one }: Expression, { type: other }: Expression): boolean {
  if (one.held || other.held || one.kind !== other.kind || one.collation !== other.collation) return false;
  return one.kind === 'integer' || one.kind === 'uuid' || (one.kind === 'text' && isSameText(one, other));
}

function isSameText(one: Expression['type'], other: Expression['type']): boolean {
  const family = ({ sqlType, padded }: Expression['type']): unknown => (sqlType === 'citext' ? sqlType : !padded);
  return family(one) === family(other);
}

/** Undefined unless equalities of like columns are all that ties the rows to the table with this alias. */
export function correlationOf({ joins, where }: Rows, outerAlias: string): Correlation | undefined {
  const [first, ...others] = joins as [Join, ...Join[]];
  const [outer, inner]: [Expression[], Expression[]] = [[], []];
  const rest = partsOf(first.on).filter((part) => {
    if (part.kind !== 'same' || part.right.kind !== 'field' || part.right.alias !== outerAlias) return true;
    if (!areAlike(part.left, part.right)) return true;
    outer.push(part.right);
    inner.push(part.left);
    return false;
  });
  const rows = { joins: [{ source: first.source, on: and() }, ...others], where: and(...rest, where) };
  const areTables = joins.every(({ source }) => source.kind !== 'table' || source.table.kind === 'table');
  return outer.length && areTables && !isCorrelated(rows) ? { outer, inner, rows } : undefined;
}
