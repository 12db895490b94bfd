import type { FieldDef, Connection as Wire } from 'pg';
import { pacing } from '../../turns.js';
import type { Stored } from '../../values/column-type.js';
import { Collector, RiderRows, type StatementOptions, type StatementResult } from '../dialect.js';
import { type CustomQuery, failCopy } from '../driver-internals.js';

export interface WireStatement {
  /** Absent when the server knows the statement by its name. */
  readonly text?: string;
  /** The prepared statement's name. Empty for one that runs once. */
  readonly name: string;
  readonly values: readonly unknown[];
}

export interface WireRequest {
  /** Prepared statements to drop first. */
  readonly toClose: readonly string[];
  readonly prelude: readonly WireStatement[];
  readonly statement: WireStatement;
  readonly riders: readonly WireStatement[];
  readonly options: StatementOptions;
}

export interface Reply {
  readonly rows: Stored[][];
  fields: readonly FieldDef[];
  /** Such as `UPDATE 3`. */
  tag: string;
  ridden?: StatementResult['ridden'];
}

/**
 * One round trip, through pg's interface for custom queries. Unlike pg's own it keeps every value as the
 * server's text, asks for a description only when one is needed, and stops collecting rows at a limit.
 */
export class RoundTrip implements CustomQuery {
  private readonly collector: Collector;
  private readonly reply: Reply;
  private readonly riderRows?: RiderRows;
  /** Which statement the server is answering: the main one is 0, and those of the prelude come below it. */
  private place: number;
  private hasFailed = false;
  private pace?: () => void;

  constructor(
    private readonly request: WireRequest,
    private readonly resolve: (reply: Reply) => void,
    private readonly reject: (error: unknown) => void,
  ) {
    this.collector = new Collector(request.options);
    this.riderRows = request.options.riders && new RiderRows(request.options.riders);
    this.place = -request.prelude.length;
    this.reply = { rows: this.collector.rows, fields: [], tag: '' };
  }

  submit(wire: Wire): void {
    const { toClose, prelude, statement, riders, options } = this.request;
    const send = ({ text, name, values }: WireStatement, describe = false): void => {
      if (text !== undefined) wire.parse({ name, text, types: [] }, true);
      wire.bind({ statement: name, values: values as string[] }, true);
      if (describe) wire.describe({ type: 'P', name: '' }, true);
      wire.execute({}, true);
    };
    this.pace = pacing(wire.stream);
    wire.stream.cork();
    for (const old of toClose) wire.close({ type: 'S', name: old }, true);
    for (const command of prelude) send(command);
    send(statement, options.describe);
    for (const rider of riders) send(rider);
    wire.sync();
    wire.stream.uncork();
  }

  handleRowDescription({ fields }: { fields: FieldDef[] }): void {
    this.reply.fields = fields;
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    this.pace?.();
    if (this.place > 0) return this.riderRows?.add(fields);
    const overflow = this.hasFailed ? undefined : this.collector.add(fields);
    if (overflow) this.handleError(overflow);
  }

  handleCommandComplete({ text }: { text: string }): void {
    if (this.place === 0) this.reply.tag = text;
    else if (this.place > 0) this.riderRows?.endOne();
    this.place++;
  }

  handleReadyForQuery(): void {
    this.reply.ridden = this.riderRows?.results;
    this.resolve(this.reply);
  }

  handleError(error: unknown): void {
    this.hasFailed = true;
    if (this.place > 0 && this.riderRows) this.resolve({ ...this.reply, ridden: this.riderRows.failed(error) });
    else this.reject(error);
  }

  handleCopyInResponse(wire: Wire): void {
    failCopy(wire, 'A named query has no input to copy from.');
  }

  handleCopyData(): void {}
  handleEmptyQuery(): void {}
}
