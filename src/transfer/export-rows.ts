// Writes the rows of one read from one snapshot, however many they are, and holds only a few of them at a time.
import { wholeText } from '../actions/answer/json-text.js';
import { withVerdicts } from '../actions/answer/probes.js';
import { readTopLevel } from '../actions/answer/read-level.js';
import { rowEncoderOf } from '../actions/answer/row-encoder.js';
import type { Run } from '../actions/run.js';
import type { SelectStep } from '../actions/step.js';
import type { Session } from '../database/session.js';
import { execute, startRun } from '../document/execute.js';
import { afterOperation } from '../document/hooks.js';
import { type PreparedDocument, prepareDocument } from '../document/prepare-document.js';
import type { PreparedKey } from '../document/prepare-keys.js';
import { withRemoteRelations } from '../document/remote-relations.js';
import { readiedKey } from '../document/run-keys.js';
import { rowsIn, shapeOf } from '../document/tabular.js';
import { CosmicError } from '../errors.js';
import { checkDocument } from '../language/check-document.js';
import { writeJson } from '../language/json-value.js';
import { readStoredJson } from '../language/json/read-json.js';
import type { ExportRequest } from '../pipeline.js';
import type { Level } from '../plan/read/level.js';
import { explained } from '../service/explained.js';
import type { Service } from '../service/start.js';
import { CsvWriter, type RowShape, shapeWith } from '../sheets/spread.js';
import { statementOf } from '../sql/select.js';
import { inTurns } from '../turns.js';
import type { Stored } from '../values/column-type.js';
import { csvEncoderOf, isFlat } from './csv-encoder.js';
import { Spool } from './spool.js';
import { longTransaction, unlimited } from './unlimited.js';

const CHARACTERS_PER_WRITE = 65_536;
/** The rows below these are all held at once. */
const ROWS_PER_PART = 500;
const BYTES_PER_PART = 2_000_000;

/** The text on its way out. */
class Output {
  rows = 0;
  private text = '';
  private writer?: CsvWriter;

  constructor(private readonly request: ExportRequest) {}

  add(line: string): void {
    this.rows++;
    if ((this.text += line).length >= CHARACTERS_PER_WRITE) this.flush();
  }

  start(shape: RowShape): CsvWriter {
    this.writer = new CsvWriter(shape);
    if (this.request.format === 'csv') this.text += this.writer.header;
    return this.writer;
  }

  /** Takes a key's answer, or a part of it. A hook or a named query may answer more than the plan knows of. */
  addAnswer(json: string, known: RowShape): void {
    const rows = rowsIn(readStoredJson(json));
    if (this.request.format === 'jsonl') return rows.forEach((row) => this.add(`${writeJson(row)}\n`));
    const shape = shapeWith(this.writer?.shape ?? known, rows);
    const writer = this.writer ?? this.start(shape);
    if (new CsvWriter(shape).header !== writer.header) {
      throw new CosmicError('unsupported', `After ${this.rows} rows come some with columns that the header lacks.`, {
        hint: 'JSON Lines can hold rows that differ.',
      });
    }
    for (const row of rows) this.add(writer.lineOf(row));
  }

  flush(): void {
    if (this.text) this.request.write(this.text);
    this.text = '';
  }
}

type ListStep = SelectStep & { readonly level: Level & { readonly answer: 'list' } };

/** Hands over each row as it arrives. The database waits meanwhile, since nothing else runs. */
async function stream(run: Run, { level, bindings }: ListStep, take: (row: Stored[]) => void): Promise<void> {
  let failure: { error: unknown } | undefined;
  const onRow = (row: Stored[]): void => {
    if (failure) return;
    try {
      take(row);
    } catch (error) {
      failure = { error };
      run.session.cancel();
    }
  };
  await run.session
    .run(statementOf(run.rendering, level.select, bindings), bindings, { onRow })
    .catch((error: unknown) => {
      failure ??= { error };
    });
  if (failure) throw failure.error;
}

/** For rows that need nothing but their own statement. */
function exportAtOnce(run: Run, step: ListStep, format: ExportRequest['format'], output: Output): Promise<void> {
  const { encode } = rowEncoderOf(step.level);
  const related = { batches: [], remoteCalls: run.remoteCalls };
  const lineOf = format === 'csv' ? csvEncoderOf(step.level) : (row: Stored[]) => `${encode(row, 0, related)}\n`;
  output.start(shapeOf(step));
  return stream(run, step, (row) => output.add(lineOf(row)));
}

/**
 * A connection runs one statement at a time, so the rows wait on disk until all have come. `finish` then gets them some
 * at a time, to fetch what is related to them.
 */
async function exportInParts(run: Run, step: ListStep, finish: (rows: Stored[][]) => Promise<void>): Promise<void> {
  const spool = new Spool<Stored[]>();
  let [part, bytes]: [Stored[][], number] = [[], 0];
  try {
    await stream(run, step, (row) => {
      for (const value of row) bytes += typeof value === 'string' || Buffer.isBuffer(value) ? value.length : 0;
      if (part.push(row) < ROWS_PER_PART && bytes < BYTES_PER_PART) return;
      spool.push(part);
      [part, bytes] = [[], 0];
    });
    for (const rows of spool.lists()) await finish(rows);
    if (part.length || !spool.size) await finish(part);
  } finally {
    spool.clear();
  }
}

async function exportIn(
  session: Session,
  prepared: PreparedDocument,
  request: ExportRequest,
  output: Output,
): Promise<void> {
  const { preparation, keys } = prepared;
  const { hooks } = preparation.model.config;
  const key = keys[0] as PreparedKey;
  const transaction = longTransaction('read');
  const add = (json: string): void => output.addAnswer(json, shapeOf(key.step));
  if (key.step.action !== 'select') {
    const outcome = await execute(session, prepared, transaction.usage);
    const json = outcome.results?.get(key.entry.responseKey) as string;
    return add(await withRemoteRelations({ json, remoteCalls: outcome.remoteCalls }, prepared, transaction));
  }
  const run = startRun(session, preparation);
  await run.actAsCaller();
  const { entry, step: readied } = await readiedKey(run, prepared, key);
  if (readied.action !== 'select' || readied.level.answer === 'page')
    throw new Error('A hook has changed the kind of the read.');
  const step = { ...readied, bindings: await withVerdicts(run, readied.level, readied.bindings) } as ListStep;
  const { level, bindings } = step;
  if (!hooks?.afterOperation && isFlat(level.fields)) return exportAtOnce(run, step, request.format, output);
  return exportInParts(run, step, async (rows) => {
    const part = startRun(session, preparation);
    let json = wholeText(await readTopLevel(part, level, bindings, new Map([[level, rows]])));
    if (hooks?.afterOperation) json = await afterOperation(hooks, part, entry, step, json);
    output.addAnswer(
      await withRemoteRelations({ json, remoteCalls: part.remoteCalls }, prepared, transaction),
      shapeOf(step),
    );
  });
}

/** Answers the number of rows. */
export async function exportRows(service: Service, request: ExportRequest): Promise<number> {
  const { document, caller } = request;
  const model = service.models.current;
  const output = new Output(request);
  let hasBegun = false;
  try {
    checkDocument(document);
    const role = unlimited(model.roles.named(caller.role));
    const prepared = await inTurns(prepareDocument(model, document, { caller, table: 'required' }, role));
    await service.servers.run(longTransaction('read'), { mayUseReplica: false }, (session) => {
      // Another try would have another snapshot, and what has gone out cannot be taken back.
      if (hasBegun) throw new CosmicError('unavailable', 'The connection to the database was lost during the export.');
      hasBegun = true;
      return exportIn(session, prepared, request, output);
    });
    output.flush();
    return output.rows;
  } catch (error) {
    throw explained(service, error, request);
  }
}
