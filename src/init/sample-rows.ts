// A few rows from each end of a table show how its application writes, then and now. No table is read whole.
import { type Column, maySelect, type Table } from '../catalog/catalog.js';
import { DatabaseError } from '../database/database-error.js';
import type { Session } from '../database/session.js';
import { compile, joined, NOTHING, raw, sql } from '../dialects/fragment.js';
import { tableName } from '../dialects/standard-sql.js';
import { NO_BINDINGS } from '../plan/query.js';
import type { Rendering } from '../sql/select.js';
import type { Stored } from '../values/column-type.js';

const ROWS_AT_EACH_END = 250;
/** Enough to tell text from other bytes, and a class name from another. */
const LONGEST_VALUE = 200;

async function sample(
  session: Session,
  { syntax }: Rendering,
  table: Table,
  columns: readonly Column[],
): Promise<Stored[][]> {
  const outputs = columns.map(({ sqlName, type }) => {
    const name = syntax.name(sqlName);
    const isLong = type.kind === 'binary' || (type.kind === 'text' && (type.maxLength ?? Infinity) > LONGEST_VALUE);
    return syntax.output({ sql: isLong ? sql`substr(${name}, 1, ${LONGEST_VALUE})` : name, type });
  });
  const end = async (direction: string): Promise<Stored[][]> => {
    const key = table.rowId.map(({ sqlName }) => sql`${syntax.name(sqlName)} ${raw(direction)}`);
    const order = key.length ? sql` order by ${joined(key)}` : NOTHING;
    const select = sql`select ${joined(outputs)} from ${tableName(syntax, table)}${order} limit ${ROWS_AT_EACH_END}`;
    return (await session.run(compile(select, syntax.placeholder), NO_BINDINGS, { afresh: true })).rows;
  };
  const first = await end('asc');
  return first.length < ROWS_AT_EACH_END || !table.rowId.length ? first : [...first, ...(await end('desc'))];
}

/** Answers each wanted column's values, row by row. A table that cannot be read counts as empty. */
export async function sampleRows(
  session: Session,
  rendering: Rendering,
  tables: readonly Table[],
  isWanted: (table: Table, column: Column) => boolean,
): Promise<Map<Column, Stored[]>> {
  const samples = new Map<Column, Stored[]>();
  for (const table of tables) {
    const columns = [...table.columns.values()].filter(
      (column) => isWanted(table, column) && maySelect(table, [column], undefined),
    );
    if (!columns.length) continue;
    const rows = await sample(session, rendering, table, columns).catch((error: unknown) => {
      if (error instanceof DatabaseError && error.fault.kind !== 'unavailable') return [];
      throw error;
    });
    columns.forEach((column, index) =>
      samples.set(
        column,
        rows.map((row) => row[index] ?? null),
      ),
    );
  }
  return samples;
}
