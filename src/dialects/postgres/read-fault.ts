import type { Fault, FaultCause, FaultKind, ReadFault } from '../fault.js';

interface DriverError {
  readonly message?: string;
  readonly code?: unknown;
  /** Only set on errors that the server sent. */
  readonly severity?: string;
  /** The function in the server that raised it. Unlike the message, it is never translated. */
  readonly routine?: string;
  readonly detail?: string;
  readonly hint?: string;
  /** The function or the trigger that was running. */
  readonly where?: string;
  readonly table?: string;
  readonly column?: string;
  readonly constraint?: string;
  readonly syscall?: string;
  readonly errors?: unknown;
}

/** By SQLSTATE, or by its class of two characters. */
const STATES: Readonly<Partial<Record<FaultKind, readonly string[]>>> = {
  unique: ['23505'],
  missingParent: ['23503'],
  stillReferenced: ['23001'],
  notNull: ['23502'],
  check: ['23514', '44000'],
  refused: ['23P01', '23000', '27000', 'P0'],
  badValue: ['22', '428C9'],
  contention: ['40001', '40P01', '55P03'],
  stale: ['42P01', '42703', '42704', '3F000', '26000', '42P05'],
  denied: ['42501'],
  readOnly: ['25006'],
  unsupported: ['0A000', '42883', '42804', '42809', '42846', '42725', '42P21', '42P22', '55000'],
  tooComplex: ['54'],
  cancelled: ['57014', '25P04'],
  unavailable: ['08', '53', '57', '58', '25P03'],
};

const KIND_BY_STATE = new Map(
  Object.entries(STATES).flatMap(([kind, states]) => states.map((state) => [state, kind as FaultKind] as const)),
);

const NETWORK_CODE = /^(ECONN(REFUSED|RESET|ABORTED)|EPIPE|ETIMEDOUT|E(HOST|NET)(UNREACH|DOWN)|ENOTFOUND|EAI_AGAIN)$/;
/** Errors of the pg driver that have no code. Knex prefixes the message with the SQL and " - ". */
const LOST_CONNECTION =
  /(^| - )(Connection terminated[\w ]*|Client [\w ]+ is not queryable|timeout expired|timeout exceeded when trying to connect)$/;

function isLostConnection(error: unknown): boolean {
  if (typeof error !== 'object' || error === null) return false;
  const { code, syscall, message, errors } = error as DriverError;
  if (Array.isArray(errors) && errors.some(isLostConnection)) return true;
  return syscall === 'connect' || NETWORK_CODE.test(String(code)) || LOST_CONNECTION.test(String(message));
}

function kindOf(state: string, { message = '', routine, constraint }: DriverError): FaultKind | undefined {
  if (state === '23503' && /(^| - )update or delete on table "/.test(message)) return 'stillReferenced';
  // A check violation without a constraint means that no partition accepts the row.
  if (state === '23514' && !constraint && routine !== 'exec_stmt_raise') return 'badValue';
  if (state === '0A000' && routine === 'RevalidateCachedQuery') return 'stale';
  if (state === '42601' && /syntax error in (tsquery|tsvector|hstore)/.test(message)) return 'badValue';
  // A protocol violation here means that the 16-bit count of parameters overflowed. PgBouncer uses the same SQLSTATE
  // for all of its own errors, but names no routine.
  if (state === '08P01' && routine === 'exec_bind_message')
    return /parameter formats/.test(message) ? 'tooComplex' : undefined;
  const kind = KIND_BY_STATE.get(state) ?? KIND_BY_STATE.get(state.slice(0, 2));
  return kind ?? (routine === 'exec_stmt_raise' ? 'refused' : undefined);
}

const NOT_READY: Readonly<Record<string, FaultCause>> = {
  ExecOpenScanRelation: 'unpopulatedView',
  rewriteTargetView: 'unwritableView',
  error_view_not_updatable: 'unwritableView',
  CheckCmdReplicaIdentity: 'noReplicaIdentity',
};

function causeOf(state: string, { routine = '', constraint, where }: DriverError): FaultCause | undefined {
  switch (state) {
    case '23P01':
      return 'exclusion';
    case '23514':
      return constraint ? undefined : 'noPartition';
    case '42501':
      return routine === 'ExecWithCheckOptions' ? 'policy' : 'privilege';
    // In the gateway's own SQL, a function is missing only for the types that it is given.
    case '42883':
      return where && routine === 'ParseFuncOrColumn' ? 'missingFunction' : undefined;
    case '55000':
    case '0A000':
      return NOT_READY[routine] ?? 'notAvailable';
    default:
      return undefined;
  }
}

const NAME = /"(?:[^"]|"")*"|\w+/g;
const NAME_LIST = new RegExp(`^(?:${NAME.source})(?:, (?:${NAME.source}))*$`);
/** Parses a unique violation's `Key (a, "B")=(1, 2)`. Columns are quoted where needed, and may be expressions. */
const INDEX_KEY = /^[^(]*\(((?:"[^"]*"|[^"])*?)\)=\((.*)\)[^)]*$/s;
/** Parses the same for a foreign key violation, whose columns are never quoted, and which ends with a table's name. */
const FOREIGN_KEY = /^[^(]*\((.*?)\)=\((.*)\)(?: is [a-z ]+ table ".*"\.|[^)"]*(?:"[^"]*"\.?)?)$/s;

function keyOf(kind: FaultKind, detail: string): Pick<Fault, 'columns' | 'printedValues'> {
  if (kind === 'unique') {
    const [, list = '', printedValues] = INDEX_KEY.exec(detail) ?? [];
    const names = NAME_LIST.test(list) ? list.match(NAME) : undefined;
    return { columns: names?.map((name) => name.replace(/^"|"$/g, '').replaceAll('""', '"')), printedValues };
  }
  if (kind !== 'missingParent' && kind !== 'stillReferenced') return {};
  const [, list, printedValues] = FOREIGN_KEY.exec(detail) ?? [];
  // For `stillReferenced`, the error's table is the referring one, but the printed columns are the referenced table's.
  // So the columns are left out.
  return { columns: kind === 'missingParent' ? list?.split(', ') : undefined, printedValues };
}

export const readFault: ReadFault = (thrown) => {
  if (typeof thrown !== 'object' || thrown === null) return undefined;
  const error = thrown as DriverError;
  if (!error.severity || typeof error.code !== 'string')
    return isLostConnection(error) ? { kind: 'unavailable' } : undefined;
  const kind = kindOf(error.code, error);
  if (!kind) return undefined;
  const { table, constraint, column, detail = '', hint } = error;
  const why =
    error.routine === 'exec_stmt_raise'
      ? { raised: { message: error.message ?? '', hint } }
      : { cause: kind === 'stale' ? undefined : causeOf(error.code, error) };
  return {
    kind,
    ...why,
    table,
    constraint,
    columns: column === undefined ? undefined : [column],
    ...keyOf(kind, detail),
  };
};
