// A zero date or the year 1 in a trash column means live, but asking for that beside null loses some indexes. A program
// that stores such dates does so for nearly every row, so its oldest and newest rows tell whether a table needs the question.
import type { Knex } from 'knex';
import { AFTER_NO_TIME, trashColumnNames } from '../catalog/bins.js';
import { renamerFor } from '../catalog/naming.js';
import type { StoredColumn, StoredSchema, StoredTable } from '../catalog/stored-schema.js';
import type { Pool } from '../database/pool.js';
import { DatabaseError } from '../database/database-error.js';
import type { Session } from '../database/session.js';
import { withSession } from '../database/transact.js';
import { compile, joined, NOTHING, raw, type Sql, sql } from '../dialects/fragment.js';
import { tableName, textLiteral } from '../dialects/standard-sql.js';
import type { Setup } from '../document/model.js';
import { CosmicError } from '../errors.js';

/** A table with fewer rows is quick without its index. */
const SAMPLE_ROWS = 1000;
/** For all samples together. A migration may hold a lock on a table, and the schema should not wait for that. */
const SAMPLING_MS = 2000;

async function sample(
  session: Session,
  { rendering: { syntax }, dialect }: Setup,
  table: StoredTable,
  column: StoredColumn,
): Promise<StoredColumn['zeroDates']> {
  const from = tableName(syntax, { schema: table.schema, sqlName: table.name });
  const key = table.primaryKey?.columns.map((name) => syntax.name(name)) ?? [];
  const end = (direction: string): Sql => {
    const order = key.length ? sql` order by ${joined(key.map((part) => sql`${part} ${raw(direction)}`))}` : NOTHING;
    const rows = sql`select ${syntax.name(column.name)} as v from ${from}${order} limit ${SAMPLE_ROWS}`;
    return sql`select v from (${rows}) one_end`;
  };
  const rows = sql`${end('asc')} union all ${end('desc')}`;
  // SQLite sorts every number below text, and there a number up to 0 is such a date.
  const isZero = sql`v < ${textLiteral(AFTER_NO_TIME)}${dialect.traits.looselyTyped ? raw(" and (v <= 0 or v >= '')") : NOTHING}`;
  const statement = sql`select count(*), count(case when ${isZero} then 1 end) from (${rows}) sampled`;
  const [[count, zeros] = []] = (await session.run(compile(statement, syntax.placeholder))).rows;
  if (Number(zeros)) return 'seen';
  return Number(count) < 2 * SAMPLE_ROWS ? 'tableIsSmall' : 'unseen';
}

/**
 * Sets `zeroDates` on the trash columns whose index is at stake. Takes a schema that was sampled before too, and
 * answers the same object if nothing is new.
 */
export async function sampleTrashColumns(
  schema: StoredSchema,
  setup: Setup,
  pool: Pool,
  outer?: Knex.Transaction,
): Promise<StoredSchema> {
  const [names, rename] = [trashColumnNames(setup.config), renamerFor(setup.config.naming)];
  const atStake = schema.tables
    // What a policy shows to the connection's own user is no sample.
    .filter(({ privileges }) => !privileges?.some(({ role, policiesShow }) => role === undefined && policiesShow))
    .flatMap((table) => table.columns.map((column) => ({ table, column })))
    .filter(({ column }) => column.nullIndex && !column.defaultsTo && column.zeroDates !== 'seen')
    .filter(({ column }) => names.includes(column.name) || names.includes(rename(column.name)));
  if (!atStake.length) return schema;

  const found = new Map<StoredColumn, StoredColumn['zeroDates']>();
  const goWithout = (error: unknown): void => {
    if (!(error instanceof DatabaseError || error instanceof CosmicError)) throw error;
  };
  const sampleAll = async (session: Session): Promise<void> => {
    for (const { table, column } of atStake) {
      await sample(session, setup, table, column).then((verdict) => found.set(column, verdict), goWithout);
      if (!found.has(column)) await session.beginAfresh();
    }
  };
  await withSession(pool, 'none', SAMPLING_MS, sampleAll, outer).catch(goWithout);
  if ([...found].every(([column, verdict]) => column.zeroDates === verdict)) return schema;
  const sampled = (column: StoredColumn): StoredColumn =>
    found.has(column) ? { ...column, zeroDates: found.get(column) } : column;
  return { ...schema, tables: schema.tables.map((table) => ({ ...table, columns: table.columns.map(sampled) })) };
}
