import { Command, Option } from 'commander';
import { createRequire } from 'node:module';
import { DATE_ORDERS, DECIMAL_MARKS, FORMATS } from '../sheets/settings.js';
import type { DemoFlags } from './commands/demo.js';
import type { OutputFlags, SchemaFlags } from './commands/describe.js';
import type { EnableFlags } from './commands/enable.js';
import type { ExportFlags } from './commands/export.js';
import type { ImportFlags } from './commands/import.js';
import type { InitFlags } from './commands/init.js';
import type { McpFlags } from './commands/mcp.js';
import type { PurgeFlags } from './commands/purge.js';
import type { QueryFlags } from './commands/query.js';
import type { ServeFlags } from './commands/serve.js';
import type { TokenFlags } from './commands/token.js';
import {
  answerBytes,
  delimiter,
  durationMs,
  lineNumber,
  mapping,
  names,
  nonEmpty,
  origins,
  portNumber,
  texts,
  workerCount,
  year,
} from './flag-values.js';
import { withoutPasswords } from './output.js';

// Each command's code is imported only when that command runs, to keep start-up fast.

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

const PORT = ['--port <n>', 'the port, or 0 for a free one (default: PORT, or 4000)', portNumber] as const;
const CORS = ['--cors <origin>', 'let pages of this origin call the server; may be repeated', origins] as const;
const DATABASE = [
  '--database <url>',
  'a postgres:// or mysql:// URL, or a SQLite file (default: DATABASE_URL)',
  nonEmpty,
] as const;
const CONFIG = ['--config <file>', 'a JSON, YAML, JavaScript or TypeScript configuration', nonEmpty] as const;
const ROLE = ['--role <name>', 'one of the configured roles', nonEmpty] as const;
const CLAIMS = ['--claims <json>', "the caller's claims, as a JSON object"] as const;
const OUT = ['--out <file>', 'write to this file in place of standard output', nonEmpty] as const;
const PRINT = ['--print', 'show the SQL, and run nothing'] as const;
const MIGRATION = [
  '--migration [dir]',
  "write a Knex migration, and leave the database alone (default folder: the knexfile's, or migrations)",
  nonEmpty,
] as const;

function connectingCommand(parent: Command, usage: string, description: string): Command {
  return parent
    .command(usage)
    .description(description)
    .option(...DATABASE)
    .option('--knexfile <file>', 'connect as this knexfile says, in place of --database', nonEmpty)
    .option('--env <name>', "the knexfile's environment (default: NODE_ENV, or development)", nonEmpty);
}

function databaseCommand(parent: Command, usage: string, description: string): Command {
  return connectingCommand(parent, usage, description).option(...CONFIG);
}

export const program = new Command('cosmicql')
  .description('Serves an existing PostgreSQL, MySQL/MariaDB or SQLite database as one JSON endpoint.')
  .version(version)
  .configureOutput({ outputError: (text, write) => write(withoutPasswords(text.replace(/^error:/, 'cosmicql:'))) });

connectingCommand(program, 'init', 'look at a database, and propose a cosmicql.yaml for it')
  .option('--print', 'show the file, and write nothing')
  .action(async (flags: InitFlags) => (await import('./commands/init.js')).init(flags));

databaseCommand(program, 'serve', 'serve a database over HTTP')
  .option(...PORT)
  .option('--host <address>', 'the address to listen on (default: HOST, or 127.0.0.1)', nonEmpty)
  .option('--open', 'without roles, serve beyond this machine, with every right')
  .option(...CORS)
  .option('--workers <n>', 'the number of processes (default: 1)', workerCount)
  .action(async (flags: ServeFlags) => (await import('./commands/serve.js')).serve(flags));

program
  .command('demo')
  .description('serve a sample task board from memory')
  .option(...PORT)
  .option(...CORS)
  .action(async (flags: DemoFlags) => (await import('./commands/demo.js')).demo(flags));

databaseCommand(program, 'query', 'run one document, without a server')
  .argument('[file]', 'the document, or - for standard input', '-')
  .option(...ROLE)
  .option(...CLAIMS)
  .action(async (file: string, flags: QueryFlags) => (await import('./commands/query.js')).query(file, flags));

databaseCommand(program, 'import', 'add or change rows from CSV, TSV or JSON Lines, all or none')
  .argument('<table>')
  .argument('<file>', 'the file, or - for standard input')
  .option(
    '--by <columns>',
    'change the rows that these unique columns find (default: the key, if the file has it)',
    names,
  )
  .option('--dry-run', 'check every row, and write nothing')
  .option('--skip-bad', 'write the good rows even if others are bad')
  .option('--rejects <file>', 'save the bad rows with their reasons, to mend and import', nonEmpty)
  .option('--map <header=column>', 'say what a header stands for; may be repeated', mapping)
  .option('--ignore <header>', 'pass over a column of the file; may be repeated', texts)
  .addOption(new Option('--dates <order>', 'the order of day, month and year').choices(DATE_ORDERS))
  .option('--years-from <year>', 'the first year that two digits can stand for', year)
  .addOption(new Option('--decimal <mark>', 'what stands before the fraction of a number').choices(DECIMAL_MARKS))
  .option('--null <text>', 'take a cell with just this text for empty', nonEmpty)
  .addOption(new Option('--empty <meaning>', 'what an empty cell of a new row is').choices(['null', 'default']))
  .addOption(new Option('--format <name>', "the file's format (default: by its name and its start)").choices(FORMATS))
  .option('--encoding <name>', 'such as windows-1250 or shift_jis', nonEmpty)
  .option('--delimiter <character>', 'what stands between the cells, or "tab"', delimiter)
  .option('--header-line <n>', 'the line that names the columns', lineNumber)
  .option(...ROLE)
  .option(...CLAIMS)
  .action(async (table: string, file: string, flags: ImportFlags) =>
    (await import('./commands/import.js')).importFile(table, file, flags),
  );

databaseCommand(program, 'export', 'write the rows of a table or of a read as CSV or JSON Lines')
  .argument('[table]')
  .option('--document <file>', 'a document with one read, in place of a table; - for standard input', nonEmpty)
  .addOption(new Option('--format <name>', 'what to write').choices(FORMATS).default('csv'))
  .option('--bom', 'start with a byte-order mark, by which Excel knows UTF-8')
  .option(...OUT)
  .option(...ROLE)
  .option(...CLAIMS)
  .action(async (table: string | undefined, flags: ExportFlags) =>
    (await import('./commands/export.js')).exportRows(table, flags),
  );

databaseCommand(program, 'mcp', 'serve a database to an assistant, by the Model Context Protocol over stdio')
  .option(...ROLE)
  .option(...CLAIMS)
  .option('--allow-writes', 'add the write tool, which can trash rows but not delete them')
  .option('--allow-remove', 'with --allow-writes, let it delete rows for good')
  .option('--answer-bytes <n>', 'the longest answer that the assistant is given', answerBytes, 50_000)
  .action(async (flags: McpFlags) => (await import('./commands/mcp.js')).mcp(flags, version));

const trash = program.command('trash').description('give tables a bin, or empty their bins');

databaseCommand(trash, 'enable', 'add the trash column')
  .argument('<table...>')
  .option(...PRINT)
  .option(...MIGRATION)
  .action(async (tables: string[], flags: EnableFlags) =>
    (await import('./commands/enable.js')).enableTrash(tables, flags),
  );

databaseCommand(trash, 'purge', 'remove for good what was trashed long ago')
  .argument('[table...]', 'every table with a bin, when none is listed')
  .requiredOption('--older-than <duration>', 'such as 30d or 12h', durationMs)
  .option('--dry-run', 'count those rows, and remove nothing')
  .action(async (tables: string[], flags: PurgeFlags) =>
    (await import('./commands/purge.js')).purgeTrash(tables, flags),
  );

const idempotency = program.command('idempotency').description('prepare a database for the Idempotency-Key header');

databaseCommand(idempotency, 'enable', 'create the table of stored answers')
  .option(...PRINT)
  .option(...MIGRATION)
  .action(async (flags: EnableFlags) => (await import('./commands/enable.js')).enableIdempotency(flags));

databaseCommand(program, 'types', 'write TypeScript types for the client')
  .option(...ROLE)
  .option(...OUT)
  .action(async (flags: OutputFlags) => (await import('./commands/describe.js')).types(flags));

databaseCommand(program, 'schema', 'write the JSON Schema of documents, or OpenAPI')
  .option(...ROLE)
  .addOption(new Option('--format <name>', 'what to write').choices(['json-schema', 'openapi']).default('json-schema'))
  .option(...OUT)
  .action(async (flags: SchemaFlags) => (await import('./commands/describe.js')).schema(flags));

program
  .command('token')
  .description('sign a JWT with auth.jwt.secret, to try a role')
  .requiredOption(...CONFIG)
  .option(...ROLE)
  .option(...CLAIMS)
  .option('--sub <id>', 'the sub claim', nonEmpty)
  .addOption(new Option('--expires <duration>', 'such as 15m or 7d').argParser(durationMs).default(3_600_000, '1h'))
  .action(async (flags: TokenFlags) => (await import('./commands/token.js')).token(flags));
