import type { Fault, FaultCause, FaultKind, ReadFault } from '../fault.js';

interface DriverError {
  readonly code?: unknown;
  /** The server's error number. mysql2 derives `code` from MySQL's names, which are wrong for MariaDB's own errors. */
  readonly errno?: unknown;
  readonly sqlState?: string;
  readonly sqlMessage?: string;
  readonly sql?: string;
  readonly fatal?: boolean;
  readonly syscall?: string;
  readonly errors?: unknown;
}

type Details = Omit<Fault, 'kind'>;

const ICU_REGEX_ERRORS = Array.from({ length: 17 }, (_, index) => 3684 + index);

const NUMBERS: Readonly<Record<FaultKind, readonly number[]>> = {
  unique: [1022, 1062, 1169, 1586, 1761, 1762, 1859],
  missingParent: [1216, 1452],
  stillReferenced: [1217, 1451],
  notNull: [1048, 1263, 1364, 1423],
  check: [1369, 3819],
  refused: [1643, 1644],
  badValue: [
    ...[1118, 1264, 1265, 1292, 1365, 1366, 1367, 1406, 1411, 1416, 1441, 1525, 1690], // out of range, or not of the type
    ...[3643, 3887, 3900, 4007], // a wrong SRID, or a pattern that ICU refuses
    ...[1267, 1270, 1271, 1300, 1977, 3854, 3988], // not in the character set
    ...[1526, 1906, 3105], // fits no partition, or is given for a generated column
    ...[3140, 3141, 3143, 3144, 3146, 3157], // JSON
    ...[1139, ...ICU_REGEX_ERRORS],
  ],
  contention: [1020, 1205, 1213, 3101, 3572],
  stale: [1054, 1146, 1243, 1356, 1412, 1615, 1932],
  denied: [1142, 1143, 1227, 1370],
  readOnly: [1036, 1792],
  unsupported: [1093, 1191, 1214, 1235, 1253, 1288, 1305, 1348, 1393, 1394, 1395, 1449, 1471],
  tooComplex: [1038, 1116, 1117, 1153, 1301, 1390, 1436, 1473, 3008],
  cancelled: [1028, 1317, 1969, 3024],
  unavailable: [
    ...[1021, 1037, 1040, 1041, 1114, 1129, 1135, 1203, 1226, 1461], // full
    ...[1047, 1053, 1836, 3032], // out of its cluster, stopping, read-only or offline
    ...[1152, 1158, 1159, 1160, 1161, 1184, 1927, 4031], // the connection is gone
  ],
};

const KIND_BY_NUMBER = new Map(
  Object.entries(NUMBERS).flatMap(([kind, numbers]) => numbers.map((number) => [number, kind as FaultKind] as const)),
);

const CAUSES: Readonly<Record<number, FaultCause>> = {
  1142: 'privilege',
  1143: 'privilege',
  1370: 'privilege',
  1526: 'noPartition',
  1305: 'missingFunction',
  1449: 'missingDefiner',
  ...Object.fromEntries([1093, 1235].map((number) => [number, 'notAvailable'])),
  ...Object.fromEntries([1288, 1348, 1393, 1394, 1395, 1471].map((number) => [number, 'unwritableView'])),
};

/** The server sends no error of its own with so high a number. */
const FIRST_APPLICATION_ERROR = 20_000;
const SERVER_OPTION = 1290;
const READ_ONLY_MODE = 1836;
const MARIADB_CHECK = 4025;
const NETWORK_CODE =
  /^(ECONN(REFUSED|RESET|ABORTED)|EPIPE|ETIMEDOUT|E(HOST|NET)(UNREACH|DOWN)|ENOTFOUND|EAI_AGAIN|PROTOCOL_CONNECTION_LOST)$/;

function isLostConnection(error: unknown): boolean {
  if (typeof error !== 'object' || error === null) return false;
  const { code, fatal, syscall, errors } = error as DriverError;
  if (Array.isArray(errors) && errors.some(isLostConnection)) return true;
  return fatal === true || syscall === 'connect' || NETWORK_CODE.test(String(code));
}

function kindOf(errno: number, { sqlState, sqlMessage = '' }: DriverError): FaultKind | undefined {
  // A SIGNAL statement can set any error number and message, so its SQLSTATE comes first.
  if (sqlState?.startsWith('45') || errno >= FIRST_APPLICATION_ERROR) return 'refused';
  if (errno === SERVER_OPTION) return /read[-_]only/.test(sqlMessage) ? 'unavailable' : undefined;
  if (errno === MARIADB_CHECK && sqlState === '23000') return 'check';
  return KIND_BY_NUMBER.get(errno) ?? (sqlState?.startsWith('22') ? 'badValue' : undefined);
}

const NAME = /(?:`(?:[^`]|``)*`|"(?:[^"]|"")*")/.source;
const unquote = (name: string): string => name.slice(1, -1).replaceAll(name.charAt(0).repeat(2), name.charAt(0));

/**
 * MySQL 8 reports a key as "table.key". MariaDB reports the key's name alone, which may contain a dot. So the text
 * before a dot counts as a table only if the failed statement mentions that table.
 */
function splitKeyName(name: string, sql: string | undefined): Details {
  for (const { index } of name.matchAll(/\./g)) {
    const [table, constraint] = [name.slice(0, index), name.slice(index + 1)];
    const isTable = sql === undefined || constraint === 'PRIMARY' || sql.includes(`\`${table.replaceAll('`', '``')}\``);
    if (isTable) return { table, constraint };
  }
  return { constraint: name };
}

function duplicateDetails(message: string, sql: string | undefined): Details {
  const [, printedValues, name] = /^Duplicate entry '(.*)' for key '(.*)'$/s.exec(message) ?? [];
  return name === undefined ? {} : { ...splitKeyName(name, sql), printedValues };
}

/** The server truncates a long message, so the later parts of the pattern are optional. */
const FOREIGN_KEY = new RegExp(
  `\\(${NAME}\\.(${NAME})(?:, CONSTRAINT (${NAME})(?: FOREIGN KEY \\((${NAME}(?:, ${NAME})*)\\))?)?`,
);

function foreignKeyDetails(message: string): Details {
  const [, table, constraint, list] = FOREIGN_KEY.exec(message) ?? [];
  const columns = list?.match(new RegExp(NAME, 'g'))?.map(unquote);
  return { table: table && unquote(table), constraint: constraint && unquote(constraint), columns };
}

const FAILED_CHECK = new RegExp(`^CONSTRAINT (${NAME}) failed for ${NAME}\\.(${NAME})$`);

function checkDetails(message: string): Details {
  const [, quotedName, quotedTable] = FAILED_CHECK.exec(message) ?? [];
  if (!quotedName || !quotedTable) return { constraint: /^Check constraint '(.*)' is violated/s.exec(message)?.[1] };
  const [name, table] = [unquote(quotedName), unquote(quotedTable)];
  if (!name.startsWith(`${table}.`)) return { table, constraint: name };
  // MariaDB calls a column's own check "table.column".
  const column = name.slice(table.length + 1);
  return { table, constraint: column, columns: [column] };
}

// These messages quote the user's value first, and it could contain "for column". So the last mention is the real one.
const VALUE_PLACE = /^.* (?:for column|for field) (?:'(.*)'|`.*`\.`(.*)`\.`(.*)`) at row \d+$/s;
const NULL_PLACE = /^(?:Column|Field) '(.*)' (?:cannot be null|doesn't have a default value)$/s;

function columnDetails(message: string): Details {
  const [, bare, table, qualified] = NULL_PLACE.exec(message) ?? VALUE_PLACE.exec(message) ?? [];
  const column = bare ?? qualified;
  return column ? { table: table || undefined, columns: [column] } : {};
}

function detailsOf(kind: FaultKind, { sqlMessage = '', sql }: DriverError): Details {
  if (kind === 'refused') return { raised: { message: sqlMessage } };
  if (kind === 'unique') return duplicateDetails(sqlMessage, sql);
  if (kind === 'missingParent' || kind === 'stillReferenced') return foreignKeyDetails(sqlMessage);
  if (kind === 'check') return checkDetails(sqlMessage);
  return kind === 'notNull' || kind === 'badValue' ? columnDetails(sqlMessage) : {};
}

export const readFault: ReadFault = (thrown) => {
  if (typeof thrown !== 'object' || thrown === null) return undefined;
  const error = thrown as DriverError;
  // Node's own errors have negative numbers.
  if (typeof error.errno !== 'number' || error.errno <= 0)
    return isLostConnection(error) ? { kind: 'unavailable' } : undefined;
  const kind = kindOf(error.errno, error);
  if (kind === 'unavailable' && [SERVER_OPTION, READ_ONLY_MODE].includes(error.errno))
    return { kind, cause: 'readOnlyServer' };
  return kind && { kind, cause: kind === 'refused' ? undefined : CAUSES[error.errno], ...detailsOf(kind, error) };
};
