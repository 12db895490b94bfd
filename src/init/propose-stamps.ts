// The values that an application's own code fills in, where the database does not.
import type { Column, Table } from '../catalog/catalog.js';
import type { StampedAction } from '../settings.js';
import { isMoment } from '../values/column-type.js';
import { CREATED, CREATED_BY, snake, TRASHED_BY, UPDATED, UPDATED_BY, WORDPRESS_BLANKS } from './names.js';
import { ofTable, type Proposal, seen, type Survey } from './proposal.js';

interface Wanted extends Omit<Proposal, 'path'> {
  readonly action: StampedAction;
}

const NOW = { $now: true };
const CALLER = { $claim: 'sub' };

const UUID = /^[\da-f]{8}-?[\da-f]{4}-?([\da-f])[\da-f]{3}-?[\da-f]{4}-?[\da-f]{12}$/i;
const CUID = /^(c[\da-z]{24}|(?=.*\d)[a-z][\da-z]{23})$/;
const UUID_DIGITS = 32;

export const mayNeedUuid = ({ key, keyStandsIn, foreignKeys }: Table, column: Column): boolean =>
  key.length === 1 &&
  key[0] === column &&
  !keyStandsIn &&
  !column.hasDefault &&
  ['uuid', 'text'].includes(column.type.kind) &&
  !foreignKeys.some(({ columns }) => columns.includes(column));

function idStamps(survey: Survey, column: Column): Wanted[] {
  const { kind, maxLength = Infinity } = column.type;
  const values = survey.valuesOf(column).map(String);
  const version = values.length && values.every((value) => UUID.exec(value)?.[1] === '7') ? 7 : 4;
  const wanted = (reason: string, isDoubtful = false): Wanted[] =>
    maxLength < UUID_DIGITS ? [] : [{ action: 'add', value: { $uuid: version }, reason, isDoubtful }];
  if (kind === 'uuid') return wanted('a uuid key without a default');
  if (values.length) {
    if (values.every((value) => UUID.test(value)))
      return wanted(`a key without a default, with a uuid in ${seen(values.length)}`);
    const areGenerated = values.every((value) => CUID.test(value) || UUID.test(value));
    return areGenerated
      ? wanted(`a key without a default, with a cuid in ${seen(values.length)}. New rows get uuids`)
      : [];
  }
  if (snake(column) !== 'id' && snake(column) !== 'uuid') return [];
  const isPrisma = survey.migrations.some((table) => snake(table) === 'prisma_migrations');
  return wanted('a text key without a default, in an empty table', !isPrisma && maxLength !== 32 && maxLength !== 36);
}

function timeStamps(column: Column): Wanted[] {
  const { defaultsTo, updatesItself, hasDefault, type } = column;
  const name = snake(column);
  const isUpdated = UPDATED.test(name);
  if (!isUpdated && !CREATED.test(name)) return [];
  // SQLite's own clock writes text.
  const hasOtherSpelling =
    type.stored !== undefined && type.stored !== 'text' && /current_time/i.test(column.defaultSql ?? '');
  const isFilled = hasDefault && (defaultsTo?.kind ?? 'computed') === 'computed' && !hasOtherSpelling;
  const reason = hasOtherSpelling
    ? 'its default would spell the time in another way'
    : 'nothing in the database fills it in';
  return [
    ...(isFilled ? [] : [{ action: 'add', value: NOW, reason } as const]),
    ...(isUpdated && !updatesItself
      ? [{ action: 'fix', value: NOW, reason: 'by its name, with no ON UPDATE' } as const]
      : []),
  ];
}

function callerStamps({ bin }: Table, column: Column): Wanted[] {
  const name = snake(column);
  // Without roles there is no claim, and a column that cannot be null would refuse every fix.
  const by = (action: StampedAction): Wanted => ({
    action,
    value: CALLER,
    reason: "by its name, if the token's sub is what it holds",
    isDoubtful: !column.nullable && action !== 'add',
  });
  if (CREATED_BY.test(name)) return [by('add')];
  if (UPDATED_BY.test(name)) return [by('add'), by('fix')];
  if (!bin || !TRASHED_BY.test(name)) return [];
  return [
    by('trash'),
    ...(column.nullable
      ? [{ action: 'restore', value: null, reason: 'a live row was deleted by nobody' } as const]
      : []),
  ];
}

function stampsOfColumn(survey: Survey, table: Table, column: Column): Wanted[] {
  const { kind } = column.type;
  if (column.generated || column === table.bin?.column) return [];
  if (mayNeedUuid(table, column)) return idStamps(survey, column);
  if (table.key.includes(column))
    return kind === 'datetime' ? timeStamps(column).filter(({ action }) => action === 'add') : [];
  if (isMoment(column.type)) return timeStamps(column);
  if (
    kind === 'text' &&
    !column.nullable &&
    !column.hasDefault &&
    WORDPRESS_BLANKS.test(column.name) &&
    table.columns.has('post_status')
  )
    return [{ action: 'add', value: '', reason: 'as WordPress fills it in' }];
  return ['integer', 'text', 'uuid'].includes(kind) ? callerStamps(table, column) : [];
}

/** A stamp that every table with its column wants is written once. */
export function proposeStamps(survey: Survey): Proposal[] {
  const wanted = survey.tables.flatMap((table) =>
    [...table.columns.values()].flatMap((column) =>
      stampsOfColumn(survey, table, column).map((stamp) => ({ ...stamp, table, column })),
    ),
  );
  const tally = <T>(items: readonly T[], keyOf: (item: T) => string): Map<string, number> => {
    const counts = new Map<string, number>();
    for (const item of items) counts.set(keyOf(item), (counts.get(keyOf(item)) ?? 0) + 1);
    return counts;
  };
  const identity = ({ action, column, value, isDoubtful }: (typeof wanted)[number]): string =>
    JSON.stringify([action, column.name, value, !isDoubtful]);
  const having = tally(
    [...survey.tables, ...survey.migrations].flatMap((table) => [...table.columns.keys()]),
    (name) => name,
  );
  const wanting = tally(wanted, identity);
  const written = new Set<string>();
  return wanted.flatMap((entry) => {
    const { action, table, column, ...proposal } = entry;
    const count = wanting.get(identity(entry)) ?? 0;
    // A table that is added later may well have an id of another type.
    const isGeneral = count > 1 && count === having.get(column.name) && !table.key.includes(column);
    if (!isGeneral) return [{ ...proposal, path: ofTable(table, 'stamps', action, column.name) }];
    if (written.size === written.add(identity(entry)).size) return [];
    return [{ ...proposal, path: ['stamps', action, column.name], reason: `in ${count} tables: ${proposal.reason}` }];
  });
}
