import { LRUCache } from 'lru-cache';
import { randomBytes } from 'node:crypto';
import type { Client, FieldDef } from 'pg';
import { CosmicError } from '../../errors.js';
import type { ColumnType } from '../../values/column-type.js';
import type { Zone } from '../../values/zone.js';
import { askOn } from '../ask.js';
import type { Connection, ConnectionSettings, StatementOptions, StatementResult } from '../dialect.js';
import { isIdle } from '../driver-internals.js';
import type { Statement } from '../fragment.js';
import { cancelStatement } from './cancel.js';
import { columnType, readTypes } from './column-types.js';
import { type Reply, RoundTrip, type WireStatement } from './round-trip.js';

const MOST_PARAMETERS = 65_535;
/** How many prepared statements a connection keeps. Each takes memory on the server. */
const KEPT_STATEMENTS = 200;
const LONGEST_KEPT_TEXT = 20_000;
/** A longer value is a long list of keys. A prepared statement could run it on a plan that was made for a short one. */
const LONGEST_KEPT_VALUE = 30_000;

/** A connection that has answered this lately is very likely still open. */
const TRUSTED_MS = 5000;

const NO_SUCH_STATEMENT = '26000';
/**
 * Pools whose server has lost a prepared statement, as happens behind a pooler in transaction mode. They prepare no
 * more.
 */
const behindPooler = new WeakSet<ConnectionSettings>();

export class PostgresConnection implements Connection {
  private toClose: string[] = [];
  private readonly names = new LRUCache<string, string>({
    max: KEPT_STATEMENTS,
    dispose: (name) => void this.toClose.push(name),
  });
  private readonly typesById = new Map<number, ColumnType>();
  // Behind a pooler, other clients prepare statements on the same server connection, so our names must never equal
  // theirs.
  private readonly prefix = `cosmicql_${randomBytes(8).toString('hex')}_`;
  private namesGiven = 0;
  private owesCommit = false;
  /** By the wall clock, which goes on while the process is frozen. */
  private answeredAtMs = 0;

  constructor(
    private readonly client: Client,
    private readonly settings: ConnectionSettings,
  ) {}

  async run(statement: Statement, values: readonly unknown[], options: StatementOptions): Promise<StatementResult> {
    if (values.length > MOST_PARAMETERS)
      throw new CosmicError(
        'limit_exceeded',
        'The document has more conditions than the database takes in one statement.',
      );
    const { text } = statement;
    const given = options.riders?.statements ?? [];
    const riders = given.every((rider) => rider.values.length <= MOST_PARAMETERS) ? given : [];
    const commands = this.owesCommit ? ['commit', ...(options.prelude ?? [])] : (options.prelude ?? []);
    this.owesCommit = false;
    const request = {
      prelude: commands.map((command) => ({ text: command, name: '', values: [] })),
      statement: this.onWire(statement, values, options),
      riders: riders.map((rider) => this.onWire(rider.statement, rider.values, options)),
      options,
      toClose: this.toClose,
    };
    if (this.toClose.length) this.toClose = [];
    const forget = (error: unknown): void => {
      // The server may never have prepared a statement, or its plan may be stale, so it is prepared anew next time.
      for (const each of [{ statement }, ...riders]) this.names.delete(each.statement.text);
      if ((error as { code?: string }).code === NO_SUCH_STATEMENT) behindPooler.add(this.settings);
    };

    let reply: Reply;
    try {
      reply = await new Promise<Reply>((resolve, reject) => this.client.query(new RoundTrip(request, resolve, reject)));
    } catch (error) {
      forget(error);
      throw error;
    }
    this.answeredAtMs = Date.now();
    const last = reply.ridden?.at(-1);
    if (last && 'error' in last) forget(last.error);
    // After a hook has swallowed an error the transaction is aborted, and COMMIT rolls it back without an error.
    if (text === 'commit' && reply.tag !== 'COMMIT') throw new Error('The transaction had failed before its commit.');
    const { rows, fields, tag, ridden } = reply;
    return {
      rows,
      ridden,
      affected: Number(tag.slice(tag.lastIndexOf(' '))),
      names: fields.map((field) => field.name),
      types: () => this.typesOf(fields),
    };
  }

  endRead(): void {
    this.owesCommit = true;
    setImmediate(() => {
      if (!this.owesCommit) return;
      this.owesCommit = false;
      // This fails only if the connection is lost, which the pool notices by itself.
      this.client.query('commit', () => undefined);
    });
  }

  mayCommitAlong(): boolean {
    return Math.abs(Date.now() - this.answeredAtMs) < TRUSTED_MS;
  }

  cancel(): void {
    cancelStatement(this.client, () => undefined);
  }

  abandon(): boolean {
    const close = (): void => void this.client.connection.stream.destroy();
    // A pooler finds the statement by its client's connection, which therefore stays open until the request has been
    // taken.
    if (isIdle(this.client)) close();
    else cancelStatement(this.client, close);
    return false;
  }

  private onWire(
    { text, dependsOnValues }: Statement,
    values: readonly unknown[],
    { afresh }: StatementOptions,
  ): WireStatement {
    const keeps =
      this.settings.preparedStatements !== false &&
      !behindPooler.has(this.settings) &&
      !afresh &&
      !dependsOnValues &&
      text.length < LONGEST_KEPT_TEXT &&
      values.every((value) => typeof value !== 'string' || value.length < LONGEST_KEPT_VALUE);
    const known = keeps ? this.names.get(text) : '';
    const name = known ?? this.prefix + this.namesGiven++;
    if (known === undefined) this.names.set(text, name);
    return { text: known ? undefined : text, name, values };
  }

  private async typesOf(fields: readonly FieldDef[]): Promise<ColumnType[]> {
    const missing = fields.map((field) => field.dataTypeID).filter((id) => !this.typesById.has(id));
    if (missing.length) {
      const types = await readTypes(askOn(this), missing.map(String));
      for (const id of missing) this.typesById.set(id, columnType(types, { typeId: String(id), modifier: -1 }));
    }
    return fields.map((field) => this.typesById.get(field.dataTypeID) as ColumnType);
  }
}

/**
 * PostgreSQL reads a bare "+02:00" by the POSIX rule, as two hours west, so an offset is written as "<+0200>-02:00".
 */
function zoneSetting({ name, fixedOffset }: Zone): string {
  if (fixedOffset === 0) return 'UTC';
  return fixedOffset === undefined ? name : `<${name.replace(':', '')}>${fixedOffset > 0 ? '-' : '+'}${name.slice(1)}`;
}

export const pinnedSettings = (zone: Zone): Record<string, string> => ({
  // So that a default of now() in a column without a zone is in the gateway's zone too.
  TimeZone: zoneSetting(zone),
  DateStyle: 'ISO, MDY',
  client_encoding: 'UTF8',
  standard_conforming_strings: 'on',
  bytea_output: 'hex',
  extra_float_digits: '1',
  array_nulls: 'on',
  IntervalStyle: 'postgres',
});

export async function attach(client: Client, given: ConnectionSettings): Promise<Connection> {
  const { zone, preparedStatements = true } = given;
  const connection = new PostgresConnection(client, given);
  const pinned = pinnedSettings(zone);
  // JIT compilation takes longer than nearly any document. Behind a pooler it stays on, as the setting would reach
  // other clients.
  const settings = Object.entries(preparedStatements ? { ...pinned, jit: 'off' } : pinned);
  await askOn(connection)(
    `select ${settings.map(([name], index) => `set_config('${name}', $${index + 1}, false)`).join()}`,
    settings.map(([, value]) => value),
  );
  return connection;
}
