import type { Connection as Driver } from 'mysql2';
import { SetupError } from '../../errors.js';
import { USUAL_SIZES } from '../../plan/shapes/traits.js';
import type { Dialect } from '../dialect.js';
import type { Ask } from '../introspection.js';
import { computingSyntax } from './computing.js';
import { attach } from './connection.js';
import { expressionSyntax } from './expressions.js';
import { knexConfig } from './knex-config.js';
import { readFault } from './read-fault.js';
import { readSchema } from './read-schema.js';
import { isInTransaction, readHome, savepointOn } from './savepoint.js';
import { schemaVersion } from './schema-version.js';
import { searchSyntax } from './search.js';
import { statementSyntax } from './statements.js';
import { Literal, valueSyntax } from './values.js';

const STATEMENT_LOG =
  'Every write will fail: the server has binlog_format=STATEMENT, which cannot log a transaction at READ COMMITTED. Set binlog_format to ROW or MIXED.';

/** Unlike `@@name`, this does not fail for a variable that the server lacks. */
async function variables(ask: Ask, ...names: string[]): Promise<Record<string, string>> {
  const rows = await ask(`show variables where variable_name in (${names.map(() => '?').join()})`, names);
  return Object.fromEntries(rows.map((row) => [String(row.Variable_name), String(row.Value)]));
}

export const mysql: Dialect = {
  kind: 'mysql',
  traits: { specialValues: [], looselyTyped: false },
  sorting: { nullsSortHigh: false, seeksRangesOnly: true },
  shapes: {
    hidesOuterRowFromTables: true,
    ...USUAL_SIZES,
    perParent: 'union',
    ignoresLimit: true,
    needsWholeOrder: true,
  },
  isEmbedded: false,
  transaction: {
    read: ['start transaction read only'],
    // Without gap locks, racing inserts do not deadlock.
    write: ['set transaction isolation level read committed', 'start transaction'],
    checkDeferred: [],
    pipelines: true,
    readCanWrite: false,
    survivesErrors: true,
    // A running transaction cannot be made read-only, so whatever was written is undone.
    guard: (name) => ({ enter: [`savepoint ${name}`], leave: [`rollback to savepoint ${name}`] }),
  },

  knexConfig: (database, settings) => Promise.resolve(knexConfig(database, settings)),
  attach: (driver, settings, knex) => attach(driver as Driver, settings, knex),
  readHome,
  savepointOn,
  isInTransaction,
  bindingsOf: (values) => values.map((value) => (value instanceof Literal ? value.value : value)),

  async syntax(ask, zone) {
    const [server] = await ask('select version() as version, @@innodb_ft_min_token_size as shortestWord');
    const isMariaDb = /mariadb/i.test(String(server?.version));
    // Before 8.0.21, JSON_TABLE gives the text "null" for a null.
    if (!isMariaDb && /^(5\.|8\.0\.(1?\d|20)\b)/.test(String(server?.version)))
      throw new SetupError('MySQL 8.0.21 or later is needed.', ['database']);
    const values = valueSyntax(zone);
    const expressions = expressionSyntax(values, zone, isMariaDb);
    return {
      ...values,
      ...expressions,
      ...computingSyntax(expressions, isMariaDb),
      ...searchSyntax(values, Number(server?.shortestWord), isMariaDb),
      ...statementSyntax(values, zone, isMariaDb),
    };
  },

  readSchema,
  schemaVersion,
  async isReadOnly(ask) {
    return Object.values(await variables(ask, 'tx_read_only', 'transaction_read_only', 'innodb_read_only')).includes(
      'ON',
    );
  },
  async warnings(ask) {
    const found = await variables(ask, 'log_bin', 'binlog_format');
    return found.log_bin === 'ON' && found.binlog_format === 'STATEMENT' ? [STATEMENT_LOG] : [];
  },
  readFault,
};
