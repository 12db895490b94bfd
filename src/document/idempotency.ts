// Stores a document's answer in the same transaction as its writes, so a retry can be given it again.
// docs/stored-formats.md has the table's format.
import { createHash } from 'node:crypto';
import { type Run, send } from '../actions/run.js';
import { IDEMPOTENCY_TABLE, type SqlName } from '../catalog/catalog.js';
import { DatabaseError } from '../database/database-error.js';
import type { Session } from '../database/session.js';
import { Race } from '../database/transaction.js';
import { compile, type Sql, sql } from '../dialects/fragment.js';
import { tableName } from '../dialects/standard-sql.js';
import type { Syntax } from '../dialects/syntax.js';
import { CosmicError } from '../errors.js';
import { writeJson } from '../language/json-value.js';
import { unsupported } from '../plan/refusals.js';
import type { Caller } from '../settings.js';
import { type ColumnType, TEXT } from '../values/column-type.js';
import { INT64_MAX } from '../values/numbers.js';
import type { Model } from './model.js';

const DEFAULT_EXPIRY_SECONDS = 86_400;
const MILLISECONDS: ColumnType = { kind: 'integer', max: INT64_MAX };
/** These differ between two tokens of one caller. */
const TOKEN_CLAIMS = ['exp', 'iat', 'nbf', 'jti'];

const digest = (value: unknown): string => createHash('sha256').update(writeJson(value)).digest('hex');

function identityOf({ role, claims }: Caller): unknown {
  if (claims.sub !== undefined && claims.sub !== null) return [role, claims.iss ?? null, claims.sub];
  return [
    role,
    Object.keys(claims)
      .filter((name) => !TOKEN_CLAIMS.includes(name))
      .sort()
      .map((name) => [name, claims[name]]),
  ];
}

export function createTableStatements({ columnTypes }: Pick<Syntax, 'columnTypes'>): string[] {
  return [
    `create table ${IDEMPOTENCY_TABLE} (id varchar(64) not null primary key, fingerprint varchar(64) not null, answer ${columnTypes.longText}, expires_at bigint not null)`,
    `create index ${IDEMPOTENCY_TABLE}_expiry on ${IDEMPOTENCY_TABLE} (expires_at)`,
  ];
}

export function requireIdempotencyTable({ idempotencyTable }: Model): SqlName {
  if (idempotencyTable) return idempotencyTable;
  throw unsupported(
    'This server keeps no idempotency keys.',
    [],
    'Run "cosmicql idempotency enable" to create their table.',
  );
}

export function removeExpired(session: Session, model: Model): Promise<unknown> {
  const { syntax } = model.rendering;
  const statement = sql`delete from ${tableName(syntax, requireIdempotencyTable(model))} where expires_at < ${syntax.value(MILLISECONDS, Date.now)}`;
  return session.run(compile(statement, syntax.placeholder));
}

/** One caller's use of one key. */
export class IdempotencyRecord {
  private readonly table: Sql;
  private readonly id: Sql;
  private readonly fingerprint: string;

  constructor(
    private readonly model: Model,
    key: string,
    caller: Caller,
    document: unknown,
  ) {
    const id = digest([identityOf(caller), key]);
    this.table = tableName(model.rendering.syntax, requireIdempotencyTable(model));
    this.id = this.text(id);
    this.fingerprint = digest(document);
  }

  /**
   * Returns the stored answer, or else inserts the key's row, which makes a concurrent repeat wait for this
   * transaction.
   */
  async claim(run: Run): Promise<string | undefined> {
    const [stored] = (
      await send(run, sql`select fingerprint, answer, expires_at from ${this.table} where id = ${this.id}`)
    ).rows;
    const nowMs = Date.now();
    if (stored && Number(stored[2]) >= nowMs) {
      if (stored[0] === this.fingerprint) return String(stored[1]);
      throw new CosmicError('conflict', 'This idempotency key has been used for another document.');
    }
    const at = (ms: number): Sql => run.rendering.syntax.value(MILLISECONDS, () => ms);
    if (stored) await send(run, sql`delete from ${this.table} where id = ${this.id} and expires_at < ${at(nowMs)}`);
    const expiry = at(
      nowMs + Math.round(1000 * (this.model.config.idempotency?.expirySeconds ?? DEFAULT_EXPIRY_SECONDS)),
    );
    try {
      await send(
        run,
        sql`insert into ${this.table} (id, fingerprint, expires_at) values (${this.id}, ${this.text(this.fingerprint)}, ${expiry})`,
      );
      return undefined;
    } catch (error) {
      if (!(error instanceof DatabaseError) || error.fault.kind !== 'unique') throw error;
      throw new Race(new CosmicError('conflict', 'This idempotency key is in use.'), `idempotency ${nowMs}`);
    }
  }

  async keep(run: Run, answer: string): Promise<void> {
    await send(run, sql`update ${this.table} set answer = ${this.text(answer)} where id = ${this.id}`);
  }

  private text(value: string): Sql {
    return this.model.rendering.syntax.value(TEXT, () => value);
  }
}
