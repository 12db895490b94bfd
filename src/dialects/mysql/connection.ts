import type { Knex } from 'knex';
import driver, { type Connection as Driver, type FieldPacket, type ResultSetHeader } from 'mysql2';
import { CosmicError } from '../../errors.js';
import { pacing } from '../../turns.js';
import type { Stored } from '../../values/column-type.js';
import { askOn } from '../ask.js';
import {
  Collector,
  type Connection,
  type ConnectionSettings,
  type ResultSet,
  type Rider,
  type StatementOptions,
  type StatementResult,
  UNLIMITED,
} from '../dialect.js';
import { plainStatement, type Statement } from '../fragment.js';
import type { Ask } from '../introspection.js';
import { type Block, LONGEST_IN_BLOCK, outcomeOf, sendBlock } from './block.js';
import { asTheCodecsRead, resultType } from './result-types.js';
import { assignments, pinnedVariables, sessionOffsetOf, zoneVariable } from './session-settings.js';
import { Literal } from './values.js';

// mysql2 compiles a parser for each shape of result, and would keep 15,000 of them.
driver.setMaxParserCache(500);

const REGEX_WARNING = 1139;

const IDENTITY = "concat_ws(':', @@hostname, @@port, @@server_id)";

interface Server {
  readonly identity: string;
  readonly step: bigint;
  readonly isMariaDb: boolean;
}

async function readServer(ask: Ask): Promise<Server> {
  const [found] = await ask(
    `select version() as version, ${IDENTITY} as identity, @@auto_increment_increment as step limit 1`,
  );
  const isMariaDb = /mariadb/i.test(String(found?.version));
  return { identity: String(found?.identity), step: BigInt(String(found?.step)), isMariaDb };
}

function textOf({ statement: { pieces }, values }: Rider): string {
  let text = pieces[0] ?? '';
  values.forEach((value, index) => {
    text += (value instanceof Literal ? value.text : driver.escape(value as string)) + pieces[index + 1];
  });
  return text;
}

const usesRegex = (values: readonly unknown[]): boolean =>
  values.some((value) => value instanceof Literal && value.isRegex);

const servers = new WeakMap<Driver, Server>();

export class MysqlConnection implements Connection {
  /** The session's offset from UTC, once it has been set. */
  offset?: number;
  /** The server's flags, as of the last statement that gave no rows. */
  status = 0;
  private server: Server = { identity: '', step: 1n, isMariaDb: false };
  private owesCommit = false;
  private fail?: (error: unknown) => void;
  private readonly onError = (error: unknown): void => this.fail?.(error);

  constructor(
    private readonly driverConnection: Driver,
    private readonly settings: ConnectionSettings,
    private readonly knex: Knex,
  ) {
    // A lost connection is reported here, and not to a statement that streams its rows.
    driverConnection.on('error', this.onError);
  }

  /** A proxy that routes statements by their first words would not see the transaction that a block begins. */
  private get takesBlocks(): boolean {
    return this.server.isMariaDb && this.settings.preparedStatements !== false;
  }

  /** Must be called before the first document. */
  async identify(): Promise<Server> {
    this.server = servers.get(this.driverConnection) ?? (await readServer(askOn(this)));
    servers.set(this.driverConnection, this.server);
    return this.server;
  }

  detach(): void {
    this.driverConnection.off('error', this.onError);
  }

  refresh(): Promise<void> | undefined {
    const offset = sessionOffsetOf(this.settings.zone);
    if (offset === this.offset) return undefined;
    return this.run(plainStatement(`set ${assignments(zoneVariable(offset))}`), [], UNLIMITED).then(
      () => void (this.offset = offset),
    );
  }

  async run(statement: Statement, values: readonly unknown[], options: StatementOptions): Promise<StatementResult> {
    const text = textOf({ statement, values });
    const block = (options.prelude ?? options.riders) ? this.blockOf({ statement, values }, text, options) : undefined;
    if (block && this.owesCommit) {
      this.owesCommit = false;
      options = { ...options, prelude: ['commit', ...(options.prelude ?? [])] };
    }
    this.payCommit();
    if (block)
      return new Promise((resolve, reject) =>
        sendBlock(this.driverConnection, block, options, resolve, (this.fail = reject)),
      );
    for (const command of options.prelude ?? []) await this.send(command, UNLIMITED);
    const result = await this.send(text, options);
    if (usesRegex(values)) await this.checkRegexFinished();
    return result;
  }

  endRead(): void {
    this.owesCommit = true;
    setImmediate(() => this.payCommit());
  }

  abandon(): boolean {
    void this.killFromOutside('connection').catch(() => undefined);
    this.driverConnection.destroy();
    this.fail?.(new Error('The statement was abandoned.'));
    return false;
  }

  private payCommit(): void {
    if (!this.owesCommit) return;
    this.owesCommit = false;
    // This fails only if the connection is lost, which the pool notices by itself.
    this.driverConnection.query('commit', () => undefined);
  }

  private blockOf(main: Rider, text: string, { describe, riders }: StatementOptions): Block | undefined {
    const outcome = outcomeOf(main.statement);
    // Only the application's own SQL is described.
    if (!this.takesBlocks || !outcome || describe || usesRegex(main.values) || text.length > LONGEST_IN_BLOCK)
      return undefined;
    const given = riders?.statements ?? [];
    const end = given.findIndex(({ statement, values }) => outcomeOf(statement) !== 'rows' || usesRegex(values));
    const texts = given.slice(0, end < 0 ? undefined : end).map(textOf);
    return { text, outcome, riders: texts.join('').length > LONGEST_IN_BLOCK ? [] : texts };
  }

  private send(text: string, options: StatementOptions): Promise<StatementResult> {
    return new Promise((resolve, reject) => {
      const collector = new Collector(options);
      /** Each result set's columns, and the place of its first row among the rows of them all. */
      const starts: { fields: FieldPacket[]; row: number }[] = [];
      let header: ResultSetHeader | undefined;

      const pace = pacing(this.driverConnection);
      this.fail = reject;
      const query = this.driverConnection.query({ sql: text, rowsAsArray: true });
      query.on('fields', (fields?: FieldPacket[]) => fields && starts.push({ fields, row: collector.rows.length }));
      query.on('result', (row: Stored[] | ResultSetHeader) => {
        if (!Array.isArray(row)) return void (header = row);
        pace();
        const overflow = collector.add(row);
        if (overflow) reject(overflow);
      });
      query.on('error', reject);
      query.on('end', () => {
        if (header) this.status = header.serverStatus;
        const [first = this.resultSet([], [], options), ...laterSets] = starts.map(({ fields, row }, index) =>
          this.resultSet(collector.rows.slice(row, starts[index + 1]?.row), fields, options),
        );
        resolve({
          ...first,
          laterSets,
          affected: Number(header?.affectedRows ?? collector.count),
          generated: header && { first: BigInt.asUintN(64, BigInt(header.insertId)), step: this.server.step },
        });
      });
    });
  }

  private resultSet(rows: Stored[][], fields: readonly FieldPacket[], { describe }: StatementOptions): ResultSet {
    if (describe) asTheCodecsRead(rows, fields, this.offset ?? 0);
    return {
      rows,
      names: describe ? fields.map((field) => field.name) : [],
      types: () => Promise.resolve().then(() => fields.map(resultType)),
    };
  }

  /** MariaDB gives up on a slow match with a warning, and takes the row not to match. */
  private async checkRegexFinished(): Promise<void> {
    const { rows } = await this.send('show warnings', UNLIMITED);
    if (!rows.some(([, code]) => Number(code) === REGEX_WARNING)) return;
    throw new CosmicError('invalid_value', 'The database gave up on a regular expression that backtracks too much.');
  }

  /**
   * Sends KILL on a connection outside the pool, which may be full. Behind a load balancer that connection may reach
   * another server, where the thread id is someone else's, so the server's identity is checked first.
   */
  async killFromOutside(what: 'connection' | 'query'): Promise<void> {
    const { threadId } = this.driverConnection;
    const client = this.knex.client as Knex.Client;
    const outsider = ((await client.acquireRawConnection()) as Driver).promise();
    try {
      const [[found]] = (await outsider.query(`select ${IDENTITY} as identity`)) as unknown as [[{ identity: string }]];
      if (found.identity === this.server.identity) await outsider.query(`kill ${what} ${threadId}`);
    } finally {
      await outsider.end();
    }
  }
}

export async function attach(driverConnection: Driver, settings: ConnectionSettings, knex: Knex): Promise<Connection> {
  const connection = new MysqlConnection(driverConnection, settings, knex);
  const ask = askOn(connection);
  const { isMariaDb } = await connection.identify();
  const [galera] = await ask("show variables like 'wsrep_on'");
  // On a Galera node, a read waits for what other nodes have committed.
  const clustered = galera?.Value === 'ON' && { wsrep_sync_wait: '1' };
  const committing = { autocommit: '1', completion_type: "'NO_CHAIN'" };
  await ask(`set names utf8mb4, ${assignments({ ...pinnedVariables(isMariaDb), ...committing, ...clustered })}`);
  await ask('set session transaction isolation level repeatable read');
  return connection;
}
