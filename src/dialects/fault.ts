export type FaultKind =
  | 'unique'
  /** A foreign key refers to a row that does not exist. Also any foreign key error whose direction is not reported. */
  | 'missingParent'
  /** A foreign key still refers to a row that was deleted, or whose key was changed. */
  | 'stillReferenced'
  | 'notNull'
  | 'check'
  /** An exclusion constraint, or a trigger that raised an error. */
  | 'refused'
  /** Too long, out of range, not of the type, not in the character set, an overflow, a bad pattern. */
  | 'badValue'
  /** A deadlock, a serialization or certification failure, a busy database: the same transaction may work next time. */
  | 'contention'
  /** A table, a column or a prepared statement no longer matches the schema, which has changed. */
  | 'stale'
  /** Refused by the database's own privileges or row-level security. */
  | 'denied'
  /** A write in a read-only transaction. */
  | 'readOnly'
  /** Operands that the database cannot compare, or a feature that it lacks. */
  | 'unsupported'
  /** Too many columns, joins or parameters, or a packet that is too big. */
  | 'tooComplex'
  | 'cancelled'
  /** The connection is lost, or the server is down, starting, full, read-only or out of its cluster. */
  | 'unavailable';

/** A narrower cause within a kind. It changes the message, and not the code. */
export type FaultCause =
  | 'policy'
  | 'privilege'
  | 'exclusion'
  | 'noPartition'
  | 'unpopulatedView'
  | 'unwritableView'
  | 'missingFunction'
  | 'missingDefiner'
  | 'noReplicaIdentity'
  | 'brokenForeignKey'
  /** The server answers, but takes no writes. */
  | 'readOnlyServer'
  /** A feature that the database lacks, or an object that is not ready. */
  | 'notAvailable';

/** A driver's error, in a form that is the same for every database. Names are SQL names, not those of documents. */
export interface Fault {
  readonly kind: FaultKind;
  readonly cause?: FaultCause;
  /** What a trigger or a function of the database raised on purpose, in its author's words. */
  readonly raised?: { readonly message: string; readonly hint?: string };
  readonly table?: string;
  readonly constraint?: string;
  readonly columns?: readonly string[];
  /** The offending values as the database printed them. Used to find the row, and never put in an error message. */
  readonly printedValues?: string;
}

/** Returns undefined for an error that it does not recognise, which is then reported as `internal`. */
export type ReadFault = (error: unknown) => Fault | undefined;
