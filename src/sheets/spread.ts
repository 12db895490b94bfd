// Spreads the rows of an answer over columns: a to-one relation over several, such as `category.name`, and a list as
// JSON in one.
import { entriesOf, isObject, ownValue } from '../language/json-value.js';
import type { Cell } from './cells/cell.js';
import { guarded } from './cells/formula-guard.js';
import { cellOf, csvLine, jsonCellOf } from './write-csv.js';

/** How each member of a row is written. `untyped` is a SQLite column without a type. */
export type RowShape = ReadonlyMap<string, 'plain' | 'json' | 'untyped' | RowShape>;

interface SpreadColumn {
  readonly steps: readonly string[];
  readonly write: (value: unknown) => Cell;
}

const WRITERS = { plain: cellOf, json: jsonCellOf, untyped: (value: unknown) => cellOf(value, true) };

/** Adds the members that only the rows can tell, as for a named query. */
export function shapeWith(known: RowShape, rows: readonly unknown[]): RowShape {
  const found = new Map<string, unknown[]>();
  for (const row of rows) {
    for (const [name, value] of isObject(row) ? entriesOf(row) : []) {
      if (!found.has(name)) found.set(name, []);
      if (value !== null) found.get(name)?.push(value);
    }
  }
  const shape = new Map(known);
  for (const [name, values] of found) {
    const given = known.get(name);
    if (typeof given === 'string') continue;
    const inner = values.every(isObject) ? shapeWith(given ?? new Map(), values) : undefined;
    shape.set(name, inner?.size || (inner && given) ? inner : 'plain');
  }
  return shape;
}

function columnsOf(shape: RowShape, above: readonly string[] = []): SpreadColumn[] {
  return [...shape].flatMap(([name, form]) =>
    typeof form === 'string' ? { steps: [...above, name], write: WRITERS[form] } : columnsOf(form, [...above, name]),
  );
}

export class CsvWriter {
  readonly header: string;
  private readonly columns: readonly SpreadColumn[];

  constructor(readonly shape: RowShape) {
    this.columns = columnsOf(shape);
    this.header = this.columns.length ? csvLine(this.columns.map(({ steps }) => guarded(steps.join('.')))) : '';
  }

  lineOf(row: unknown): string {
    const valueAt = (steps: readonly string[]): unknown =>
      steps.reduce((value, step) => (isObject(value) ? ownValue(value, step) : undefined), row);
    return csvLine(this.columns.map(({ steps, write }) => write(valueAt(steps))));
  }
}
