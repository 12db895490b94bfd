import type { Role, View } from '../access/view.js';
import { columnBySqlName } from '../catalog/catalog.js';
import type { Fault, FaultCause, FaultKind } from '../dialects/fault.js';
import { CosmicError, type ErrorCode, type Path, quoted } from '../errors.js';
import type { Config } from '../settings.js';
import type { DatabaseError } from './database-error.js';

export const READ_ONLY = 'The database is read-only at present, and nothing was written.';

/** Who reads an error, and so how much it may tell. */
export interface Audience {
  readonly view: View;
  readonly seesConstraintNames: boolean;
  readonly seesRaisedMessages: boolean;
}

export function audienceOf({ view, debug }: Role, { databaseMessages = false }: Config): Audience {
  return { view, seesConstraintNames: debug, seesRaisedMessages: debug || databaseMessages };
}

const LONGEST_RAISED_MESSAGE = 1000;

// The messages of the database itself are never passed on: they quote SQL, hidden names and other rows' values.
const EXPLANATIONS: Record<FaultKind, readonly [ErrorCode, (subject: string) => string]> = {
  unique: ['conflict', (subject) => `Another row has the same ${subject || 'values in a unique key'}.`],
  missingParent: [
    'conflict',
    (subject) =>
      subject ? `No row exists for this value of ${subject}.` : 'A row would refer to one that does not exist.',
  ],
  stillReferenced: ['conflict', () => 'Other rows still refer to this one.'],
  refused: ['conflict', () => 'A trigger or a function of the database refused this.'],
  notNull: ['invalid_value', (subject) => `${subject || 'A required column'} needs a value.`],
  check: [
    'invalid_value',
    (subject) => `The row fails a CHECK constraint of the database${subject && ` on ${subject}`}.`,
  ],
  badValue: [
    'invalid_value',
    (subject) =>
      `The database does not take ${subject ? `this value for ${subject}` : 'a value'}: it is malformed, out of range, or for the database alone to write.`,
  ],
  denied: ['forbidden', () => 'The database does not allow this.'],
  readOnly: ['unsupported', () => 'This may not write: the query lacks "writes: true", or the database is read-only.'],
  unsupported: ['unsupported', () => 'The database cannot do this with columns of these types.'],
  tooComplex: ['limit_exceeded', () => 'The document makes a larger statement than the database takes.'],
  cancelled: ['timeout', () => 'The database cancelled the statement.'],
  contention: ['unavailable', () => 'The database is too busy. Try again shortly.'],
  unavailable: [
    'unavailable',
    () => 'The connection to the database was lost, and nothing was written. Try again shortly.',
  ],
  stale: ['internal', () => 'A statement names something that the database does not have.'],
};

const CAUSES: Record<FaultCause, (subject: string) => string> = {
  policy: () => 'A row-level security policy of the database does not allow this row.',
  privilege: () => 'The database does not allow this: its user or role lacks a privilege.',
  exclusion: (subject) => `The row clashes with another under an exclusion constraint${subject && ` on ${subject}`}.`,
  noPartition: () => 'The table has no partition for this row.',
  unpopulatedView: () => 'A materialized view has not been populated. Refresh it in the database first.',
  unwritableView: () => 'The database cannot make this write through this view.',
  missingFunction: () =>
    'A trigger, a view, an index or a query needs a function, a collation or a module that the database does not have.',
  missingDefiner: () => 'A trigger or a view was defined by a database user who no longer exists.',
  noReplicaIdentity: () => 'The table is published for replication, and has no replica identity.',
  brokenForeignKey: () => 'A foreign key of the database refers to columns that are no unique key.',
  readOnlyServer: () => READ_ONLY,
  notAvailable: () => 'The database lacks a feature that this needs, or an object of it is not ready for use.',
};

/** The table whose foreign key keeps a row from going, if the role knows of that table and that key. */
function referrerOf({ table: sqlName, constraint = '', columns: names }: Fault, view: View): string | undefined {
  for (const { table, known } of view.tables.values()) {
    if (table.sqlName !== sqlName) continue;
    const columns = table.constraints.get(constraint) ?? names?.map((name) => columnBySqlName(table, name));
    if (!columns?.length || !columns.every((column) => column && known.has(column.name))) continue;
    return `Rows of ${quoted(table.name)} still refer to this one${table.bin ? ', be they live or in the bin' : ''}.`;
  }
  return undefined;
}

function messageOf(fault: Fault, { view, seesConstraintNames }: Audience, subject: string): string {
  const { kind, cause, constraint, raised } = fault;
  if (raised) return EXPLANATIONS.refused[1]('');
  const referrer = kind === 'stillReferenced' ? referrerOf(fault, view) : undefined;
  const message = referrer ?? (cause ? CAUSES[cause] : EXPLANATIONS[kind][1])(subject);
  // Without a subject the constraint may be on a hidden column, which its name would give away.
  const isNamed = seesConstraintNames && subject && constraint && (kind === 'check' || cause === 'exclusion');
  return isNamed ? `${message} The constraint is ${quoted(constraint)}.` : message;
}

/** `subject` names the columns at fault, as far as the caller may know them. */
export function explainFault(error: DatabaseError, audience: Audience, path: Path = [], subject = ''): CosmicError {
  const { fault, cause } = error;
  const [code] = EXPLANATIONS[fault.kind];
  const raised = audience.seesRaisedMessages && isDocumentFault(error) ? fault.raised : undefined;
  const message =
    raised?.message.slice(0, LONGEST_RAISED_MESSAGE).toWellFormed() || messageOf(fault, audience, subject);
  return new CosmicError(code, message, { path, hint: raised?.hint, cause });
}

/** Whether the fault lies in what the document asked, and not in the state of the database or its connection. */
export function isDocumentFault({ fault }: DatabaseError): boolean {
  return !['contention', 'unavailable', 'stale', 'cancelled'].includes(fault.kind);
}
