import type { Fault, FaultCause, FaultKind, ReadFault } from '../fault.js';

type Details = Omit<Fault, 'kind'>;

/** By extended result code, or by the primary one that it starts with. */
const KIND_BY_CODE: Readonly<Record<string, FaultKind>> = {
  CONSTRAINT_UNIQUE: 'unique',
  CONSTRAINT_PRIMARYKEY: 'unique',
  CONSTRAINT_ROWID: 'unique',
  CONSTRAINT_FOREIGNKEY: 'missingParent',
  CONSTRAINT_NOTNULL: 'notNull',
  CONSTRAINT_CHECK: 'check',
  CONSTRAINT_DATATYPE: 'badValue',
  CONSTRAINT: 'refused',
  MISMATCH: 'badValue',
  TOOBIG: 'badValue',
  BUSY: 'contention',
  LOCKED: 'contention',
  PROTOCOL: 'contention',
  SCHEMA: 'stale',
  AUTH: 'denied',
  PERM: 'denied',
  READONLY: 'readOnly',
  INTERRUPT: 'cancelled',
  CANTOPEN: 'unavailable',
  FULL: 'unavailable',
  IOERR: 'unavailable',
  NOMEM: 'unavailable',
};

/** Knex puts the statement and a dash before the message. */
const starting = (pattern: RegExp): RegExp => new RegExp(`(?:^| - )(?:${pattern.source})`, 's');

/** All of these share the code SQLITE_ERROR. */
const KIND_BY_MESSAGE: readonly (readonly [RegExp, FaultKind, FaultCause?])[] = [
  [starting(/integer overflow|malformed JSON|bad JSON path|JSON path error|JSON cannot hold BLOB/), 'badValue'],
  [starting(/fts5: syntax error|unterminated string|cannot (?:INSERT into|UPDATE) generated column/), 'badValue'],
  [starting(/no such (?:table|column): |table .* has no column named /), 'stale'],
  [
    starting(/too many |at most \d+ tables in a join|Expression tree is too large|variable number must be/),
    'tooComplex',
  ],
  [starting(/parser stack overflow|Recursion limit|LIKE or GLOB pattern too complex/), 'tooComplex'],
  [starting(/(?:no such (?:function|module|collation sequence)|unknown function): /), 'unsupported', 'missingFunction'],
  [starting(/foreign key mismatch /), 'unsupported', 'brokenForeignKey'],
  [starting(/cannot modify .* because it is a view/), 'unsupported', 'unwritableView'],
];

/**
 * Parses "t.a, t.b" into a table and its columns. Names are unquoted and may contain dots, so the table is taken to be
 * the prefix that all items share.
 */
function placesIn(list: string | undefined): Details {
  if (list === undefined) return {};
  const readings = [...list.matchAll(/\./g)].map(({ index }) => {
    const table = list.slice(0, index);
    return { table, columns: list.slice(index + 1).split(`, ${table}.`) };
  });
  return readings.findLast(({ columns }) => columns.length > 1) ?? readings[0] ?? {};
}

const FAILED_CONSTRAINT = starting(/(?:UNIQUE|NOT NULL|CHECK) constraint failed: (.*)/);
const WRONG_TYPE = starting(/cannot store \w+ value in \w+ column (.*)/);
const RESTRICTED = starting(/FOREIGN KEY constraint failed$/);

function detailsOf(kind: FaultKind, message: string): Details {
  if (kind === 'badValue') return placesIn(WRONG_TYPE.exec(message)?.[1]);
  if (kind !== 'unique' && kind !== 'notNull' && kind !== 'check') return {};
  const subject = FAILED_CONSTRAINT.exec(message)?.[1];
  if (kind === 'check') return { constraint: subject };
  const expressionIndex = /^index '(.*)'$/s.exec(subject ?? '')?.[1];
  return expressionIndex === undefined ? placesIn(subject) : { constraint: expressionIndex.replaceAll("''", "'") };
}

function kindOf(code: string, message: string): FaultKind | undefined {
  // ON DELETE RESTRICT is carried out as a trigger.
  if (code === 'CONSTRAINT_TRIGGER' && RESTRICTED.test(message)) return 'stillReferenced';
  const [primary = ''] = code.split('_');
  if (primary === 'ERROR') return KIND_BY_MESSAGE.find(([pattern]) => pattern.test(message))?.[1];
  return KIND_BY_CODE[code] ?? KIND_BY_CODE[primary];
}

export const readFault: ReadFault = (error) => {
  if (typeof error !== 'object' || error === null) return undefined;
  const { code, message } = error as { code?: unknown; message?: unknown };
  if (typeof message !== 'string') return undefined;
  if (typeof code !== 'string' || !code.startsWith('SQLITE_')) {
    return message.endsWith('The database connection is not open') ? { kind: 'unavailable' } : undefined;
  }
  const kind = kindOf(code.slice('SQLITE_'.length), message);
  if (code === 'SQLITE_CONSTRAINT_TRIGGER' && kind === 'refused') return { kind, raised: { message } };
  const cause = kind === 'unsupported' ? KIND_BY_MESSAGE.find(([pattern]) => pattern.test(message))?.[2] : undefined;
  return kind && { kind, cause, ...detailsOf(kind, message) };
};
