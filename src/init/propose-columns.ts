// What columns hold where their types do not say: Unix times, flags, text in bytes, and the spelling of SQLite's dates.
import { isUtf8 } from 'node:buffer';
import type { Column, Table } from '../catalog/catalog.js';
import type { ColumnConfig, DatabaseKind } from '../settings.js';
import type { Stored } from '../values/column-type.js';
import type { Spelling } from '../values/declared-dates.js';
import { INT64_MAX } from '../values/numbers.js';
import { fetchedBytes } from '../values/texts.js';
import { CREATED, FLAG, snake, TRASH_FLAG, TRASHED_AT, UPDATED } from './names.js';
import { ofTable, type Proposal, seen, type Survey } from './proposal.js';

type Values = readonly NonNullable<Stored>[];
type Finding = Pick<Proposal, 'reason' | 'isDoubtful'> & { readonly value: ColumnConfig };

const isTimeName = (name: string): boolean =>
  [CREATED, UPDATED, TRASHED_AT].some((pattern) => pattern.test(name)) || /_(at|unix)$/.test(name);
const isFlagName = (name: string): boolean => FLAG.test(name) || TRASH_FLAG.test(name);

export function mayNeedDeclaring(database: DatabaseKind, column: Column): boolean {
  const { kind } = column.type;
  const name = snake(column);
  if (kind === 'binary' || (kind === 'integer' && (isTimeName(name) || isFlagName(name)))) return true;
  if (database !== 'sqlite') return false;
  if (kind === 'datetime' || (kind === 'decimal' && column.type.sqlType === 'numeric' && isFlagName(name))) return true;
  return (kind === 'text' || kind === 'dynamic') && isTimeName(name);
}

/** From 1973 to 5138, in which span the two units do not overlap. */
const SECONDS = { least: 1e8, below: 1e11 };

function spellingOf(value: NonNullable<Stored>, column: Column): Spelling | undefined {
  if (typeof value === 'string' && column.type.kind !== 'integer') {
    if (/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d{1,6})?$/.test(value)) return 'text';
    return /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}(Z|\+00:00)$/.test(value) ? 'iso' : undefined;
  }
  const count = /^\d+$/.test(String(value)) ? Number(value) : 0;
  if (count < SECONDS.least || count >= SECONDS.below * 1000) return undefined;
  return count < SECONDS.below ? 'seconds' : 'milliseconds';
}

const timesAmong = (values: Values): Values => values.filter((value) => String(value) !== '0');

function only<T>(items: readonly T[]): T | undefined {
  return new Set(items).size === 1 ? items[0] : undefined;
}

/** The one spelling of the times in those of the tables' columns that have the same type as this one. */
function habitOf(survey: Survey, tables: readonly Table[], { type }: Column): Spelling | undefined {
  const alike = tables
    .flatMap((table) => [...table.columns.values()])
    .filter((other) => other.type.kind === type.kind && (type.kind === 'datetime' || isTimeName(snake(other))));
  return only(alike.flatMap((other) => timesAmong(survey.valuesOf(other)).map((value) => spellingOf(value, other))));
}

const SPELLINGS: Record<Spelling, string> = {
  text: 'like 2024-01-01 10:00:00',
  iso: 'like 2024-01-01T10:00:00.000Z',
  seconds: 'in Unix seconds',
  milliseconds: 'in Unix milliseconds',
};

function timeFinding(
  survey: Survey,
  table: Table,
  column: Column,
  general: () => Spelling | undefined,
): Finding | undefined {
  const times = timesAmong(survey.valuesOf(column));
  if (times.length) {
    const stored = only(times.map((value) => spellingOf(value, column)));
    return stored && { value: { stored }, reason: `${SPELLINGS[stored]} in ${seen(times.length)}` };
  }
  const { kind, max = INT64_MAX } = column.type;
  // A count such as `added` or `changed` looks like a time by its name alone.
  if (kind !== 'datetime' && !/_/.test(snake(column))) return undefined;
  const stored = habitOf(survey, [table], column) ?? general();
  const fits = stored !== 'milliseconds' || max > 2n ** 32n;
  if (stored && fits)
    return { value: { stored }, reason: `no time seen here, and the others are ${SPELLINGS[stored]}` };
  if (kind !== 'integer' || max < 2n ** 31n - 1n) return undefined;
  return {
    value: { stored: 'seconds' },
    reason: 'a whole number with the name of a time. None was seen, so check the unit',
  };
}

function flagFinding(survey: Survey, column: Column): Finding | undefined {
  const values = survey.valuesOf(column).map(String);
  if (!values.every((value) => value === '0' || value === '1')) return undefined;
  const reason = values.length ? `0 or 1 in ${seen(values.length)}` : 'a number with the name of a flag';
  return { value: { type: 'boolean' }, reason };
}

/** A sample may end in the middle of a character. */
function isText(bytes: Buffer): boolean {
  const whole = [0, 1, 2, 3]
    .map((cut) => bytes.subarray(0, bytes.length - cut))
    .find((part, cut) => (!cut || bytes.length > 100) && isUtf8(part));
  return whole !== undefined && !/[^\P{Cc}\t\n\r]/u.test(whole.toString());
}

function textFinding({ database, valuesOf }: Survey, column: Column): Finding | undefined {
  const values = valuesOf(column)
    .map((value) =>
      typeof value === 'string'
        ? fetchedBytes(value, database === 'sqlite')
        : Buffer.isBuffer(value)
          ? value
          : Buffer.from(String(value)),
    )
    .filter((bytes) => bytes.length);
  if (!values.length || !values.every(isText)) return undefined;
  return { value: { type: 'text' }, reason: `a binary column, with UTF-8 text in ${seen(values.length)}` };
}

export function proposeColumns(survey: Survey): Proposal[] {
  // Prisma spells the times of its migrations as it does all others, which helps while the tables are empty.
  const witnesses = [...survey.tables, ...survey.migrations.filter((table) => snake(table) === 'prisma_migrations')];
  const habits = new Map<string, Spelling | undefined>();
  const findingFor = (table: Table, column: Column): Finding | undefined => {
    const { kind } = column.type;
    const name = snake(column);
    if (kind === 'binary') return textFinding(survey, column);
    const flag =
      (kind === 'integer' || kind === 'decimal') && isFlagName(name) ? flagFinding(survey, column) : undefined;
    if (flag || kind === 'decimal' || (kind !== 'datetime' && !isTimeName(name))) return flag;
    return timeFinding(survey, table, column, () => {
      if (!habits.has(kind)) habits.set(kind, habitOf(survey, witnesses, column));
      return habits.get(kind);
    });
  };
  const isInForeignKey = (table: Table, column: Column): boolean =>
    table.foreignKeys.some((key) => key.columns.includes(column));
  return survey.tables.flatMap((table) =>
    [...table.columns.values()]
      .filter(
        (column) =>
          mayNeedDeclaring(survey.database, column) &&
          (column.type.kind === 'binary' || !isInForeignKey(table, column)),
      )
      .flatMap((column) => {
        const finding = findingFor(table, column);
        return finding ? [{ path: ofTable(table, 'columns', column.name), ...finding }] : [];
      }),
  );
}
