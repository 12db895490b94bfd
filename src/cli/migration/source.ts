// The code of the migrations. Each runs on all three databases, since a knexfile's environments may differ in that, and
// imports nothing, so that it does the same for good. It uses raw SQL because knex's schema builder splits a name at a
// dot, and drops a SQLite column by rebuilding the table, which loses its triggers.
import { TRASH_COLUMNS } from '../../catalog/bins.js';
import { IDEMPOTENCY_TABLE, type SqlName } from '../../catalog/catalog.js';
import { quotedName } from '../../dialects/standard-sql.js';
import { createTableStatements } from '../../document/idempotency.js';
import { mapValues } from '../../language/json-value.js';
import type { Language } from './place.js';

interface Migration {
  readonly comment: string;
  /** By knex's name for the database. `sqlFor(knex)` answers the one that applies. */
  readonly sql: Readonly<Record<string, object>>;
  readonly up: string;
  readonly down: string;
}

const doubleQuoted = (name: string): string => quotedName(name, '"');

/** On PostgreSQL knex turns any question mark into a parameter, and its escape for one swallows backslashes. */
function postgresName(name: string): string {
  if (!name.includes('?')) return doubleQuoted(name);
  return `U&${doubleQuoted(name.replaceAll('\\', '\\\\').replaceAll('?', '\\003F'))}`;
}

/** The types are those of docs/stored-formats.md. A test compares them with what the commands make by themselves. */
const DIALECTS = {
  postgresql: { name: postgresName, columnTypes: { stamp: 'timestamptz', longText: 'text' } },
  mysql: {
    name: (name: string) => quotedName(name, '`'),
    columnTypes: { stamp: 'datetime(6)', longText: 'longtext character set utf8mb4' },
  },
  sqlite3: { name: doubleQuoted, columnTypes: { stamp: 'datetime', longText: 'text' } },
};

/** A string literal, in single quotes as in the rest of the file. */
function literal(text: string): string {
  const escaped = JSON.stringify(text).slice(1, -1);
  return `'${escaped.replace(/\\.|'/g, (found) => (found === '\\"' ? '"' : found === "'" ? "\\'" : found))}'`;
}

function valueSource(value: unknown, indent = ''): string {
  if (typeof value === 'string') return literal(value);
  const inner = `${indent}  `;
  const isList = Array.isArray(value);
  const members = Object.entries(value as object).map(
    ([key, member]) => `${isList ? '' : `${key}: `}${valueSource(member, inner)}`,
  );
  const short = members.join(', ');
  const body = short.length > 70 ? `\n${members.map((member) => `${inner}${member},\n`).join('')}${indent}` : undefined;
  return isList ? `[${body ?? short}]` : `{${body ?? ` ${short} `}}`;
}

function sourceOf({ comment, sql, up, down }: Migration, language: Language): string {
  const typed = (text: string): string => (language === 'typescript' ? text : '');
  const exported = (name: string, body: string): string => {
    const rest = `(knex${typed(': Knex')})${typed(': Promise<void>')} {${body}\n}`;
    return language === 'commonjs'
      ? `exports.${name} = async function ${rest};`
      : `export async function ${name}${rest}`;
  };
  return `// ${comment}
${typed("import type { Knex } from 'knex';\n")}
const SQL = ${valueSource(sql)};

function sqlFor(knex${typed(': Knex')}) {
  const sql = SQL[knex.client.dialect${typed(' as keyof typeof SQL')}];
  if (!sql) throw new Error('This migration is for PostgreSQL, MySQL and SQLite.');
  return sql;
}

${exported('up', up)}

${exported('down', down)}
`;
}

export function trashMigration(tables: readonly SqlName[], language: Language): string {
  const [column] = TRASH_COLUMNS;
  const sql = mapValues(DIALECTS, ({ name, columnTypes }) => ({
    type: columnTypes.stamp,
    tables: tables.map(({ schema, sqlName }) => (schema === undefined ? '' : `${name(schema)}.`) + name(sqlName)),
  }));
  const up = `
  const sql = sqlFor(knex);
  for (const [index, table] of sql.tables.entries()) {
    try {
      await knex.raw(\`alter table \${table} add column ${column} \${sql.type} null\`);
    } catch (error) {
      // MySQL cannot roll a change of the schema back.
      const added = knex.client.dialect === 'mysql' ? sql.tables.slice(0, index) : [];
      for (const other of added) await knex.raw(\`alter table \${other} drop column ${column}\`);
      throw error;
    }
  }`;
  const down = `
  const sql = sqlFor(knex);
  // Without the column, the rows in a bin would be live again.
  for (const table of sql.tables) {
    if (knex.client.dialect === 'postgresql' && knex.isTransaction) await knex.raw(\`lock table \${table}\`);
    const trashed = await knex.distinct(knex.raw('1')).from(knex.raw(table)).whereRaw('${column} is not null');
    if (trashed.length) throw new Error(\`\${table} has rows in its bin. Restore or remove them, and roll back again.\`);
  }
  for (const table of sql.tables) await knex.raw(\`alter table \${table} drop column ${column}\`);`;
  return sourceOf({ comment: 'Gives tables a bin. Written by "cosmicql trash enable".', sql, up, down }, language);
}

export function idempotencyMigration(language: Language): string {
  const sql = mapValues(DIALECTS, createTableStatements);
  const up = `
  for (const statement of sqlFor(knex)) await knex.raw(statement);`;
  const down = `
  const inUse = await knex.distinct(knex.raw('1')).from(knex.raw('${IDEMPOTENCY_TABLE}')).whereRaw('expires_at >= ?', [Date.now()]);
  if (inUse.length) knex.client.logger.warn('Dropping idempotency keys that have not expired. Their requests could run again.');
  await knex.raw('drop table ${IDEMPOTENCY_TABLE}');`;
  const comment = 'Keeps the answers to requests with an Idempotency-Key. Written by "cosmicql idempotency enable".';
  return sourceOf({ comment, sql, up, down }, language);
}
