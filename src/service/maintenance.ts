import { TRASH_COLUMNS } from '../catalog/bins.js';
import { columnBySqlName, type Table } from '../catalog/catalog.js';
import { lookUp } from '../catalog/look-up.js';
import { renamerFor } from '../catalog/naming.js';
import type { Pool } from '../database/pool.js';
import { rootMessage } from '../database/servers.js';
import { withSession } from '../database/transact.js';
import { compile, raw, sql } from '../dialects/fragment.js';
import { tableName } from '../dialects/standard-sql.js';
import { createTableStatements } from '../document/idempotency.js';
import type { Model } from '../document/model.js';
import { quoted, SetupError } from '../errors.js';
import type { Maintenance, PortableName } from '../pipeline.js';
import type { ModelLoader } from './model-loader.js';
import { purgeTrash } from './purge.js';

const MIGRATION_TIMEOUT_MS = 3_600_000;

function checkCanHaveBin(table: Table): void {
  const [column] = TRASH_COLUMNS;
  if (table.kind !== 'table' || !table.key.length)
    throw new SetupError(`${quoted(table.name)} needs to be a table with a primary key to have a bin.`);
  if (columnBySqlName(table, column))
    throw new SetupError(
      `${quoted(table.name)} has a column "${column}" that is no trash column. Name one in the configuration.`,
    );
}

function addTrashColumn({ rendering: { syntax } }: Model, table: Table): string {
  const [column] = TRASH_COLUMNS;
  const statement = sql`alter table ${tableName(syntax, table)} add column ${raw(column)} ${raw(syntax.columnTypes.stamp)} null`;
  return compile(statement, syntax.placeholder).text;
}

function portableName({ config }: Model, { name, schema, sqlName }: Table): PortableName {
  // In documents, a table of another schema has that before its name.
  const isLocal = name === renamerFor(config.naming)(sqlName);
  return { name, schema: isLocal ? undefined : schema, sqlName };
}

export function maintenanceOf(models: ModelLoader, pool: Pool): Maintenance {
  const migrate = async (statements: string[], print: boolean): Promise<string[]> => {
    if (print || !statements.length) return statements;
    await withSession(pool, 'write', MIGRATION_TIMEOUT_MS, (session) => session.command(statements)).catch(
      (cause: unknown) => {
        throw new SetupError(`The database refused the change: ${rootMessage(cause)}`, [], { cause });
      },
    );
    await models.reload();
    return statements;
  };
  const tablesNamed = (names: readonly string[]): Table[] =>
    [...new Set(names)].map((name) => lookUp(models.current.catalog.tables, name, 'table', []));
  const lackingBin = (names: readonly string[]): Table[] => {
    const tables = tablesNamed(names).filter((table) => !table.bin);
    tables.forEach(checkCanHaveBin);
    return tables;
  };

  return {
    enableTrash: async (names, { print }) =>
      migrate(
        lackingBin(names).map((table) => addTrashColumn(models.current, table)),
        print,
      ),
    tablesLackingBin: (names) => lackingBin(names).map((table) => portableName(models.current, table)),
    hasTable: (name) => models.current.catalog.tables.has(name),
    enableIdempotency: ({ print }) =>
      migrate(models.current.idempotencyTable ? [] : createTableStatements(models.current.rendering.syntax), print),
    async purgeTrash({ olderThanMs, tables, dryRun = false }) {
      const all = [...models.current.catalog.tables.values()].filter((table) => table.bin && table.kind === 'table');
      return purgeTrash(
        models.current,
        pool,
        tables.length ? tablesNamed(tables) : all,
        Date.now() - olderThanMs,
        dryRun,
      );
    },
  };
}
