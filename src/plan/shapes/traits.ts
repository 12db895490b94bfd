/** What a database's planner does well and badly, and so which shapes of a query it is given. */
export interface ShapeTraits {
  /** How to take the first rows of each parent from an index. */
  readonly perParent: 'lateral' | 'subquery' | 'union';
  /** Whether it plans without looking at how many rows a range of values holds, and never turns a subquery round. */
  readonly ignoresValues?: boolean;
  /** Whether it chooses the order of joins and subqueries without regard to a LIMIT. */
  readonly ignoresLimit?: boolean;
  /** Whether it sorts all rows unless an index gives the whole order, to the last tie. */
  readonly needsWholeOrder?: boolean;
  /** Whether an index serves an order whose nulls go to the other end than its own. */
  readonly movesNulls?: boolean;
  /** Whether it computes the outputs of rows that the sort then drops. */
  readonly computesBeforeSorting?: boolean;
  /** Whether it may walk the index of the order and test each row for a full-text match. */
  readonly searchesRowByRow?: boolean;
  /** Whether it joins a table's parents much more quickly than it runs a subquery for each row. */
  readonly joinsParents?: boolean;
  /** Whether a derived table in a subquery cannot use the row of the query around it. */
  readonly hidesOuterRowFromTables?: boolean;
  /** Up to how many rows a probe calls few. */
  readonly fewRows: number;
  /** For how many parents at most a union of queries is written. */
  readonly mostUnited: number;
}

/**
 * So many rows are looked up and sorted in a few milliseconds. A union of more queries takes longer to plan than most
 * tables' children take to number.
 */
export const USUAL_SIZES = { fewRows: 2000, mostUnited: 200 };
