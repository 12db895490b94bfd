// Soft delete: finds each table's trash column, and the relations along which trashing a row cascades.
import { type Path, quoted, SetupError } from '../errors.js';
import { ownValue } from '../language/json-value.js';
import type { Config } from '../settings.js';
import type { ValueContext } from '../values/codec.js';
import { isUnixTime } from '../values/declared-dates.js';
import type { Bin, CascadeParent, Catalog, Column, Table } from './catalog.js';
import type { DraftTable } from './draft-table.js';
import { lookUp } from './look-up.js';
import { reachableFrom } from './reachable.js';
import { relationsOf } from './relation-names.js';
import { EVERYTHING, reversed } from './relations.js';

export const TRASH_COLUMNS = ['deleted_at', 'deletedAt', 'trashed_at'] as const;

/** Go programs store the year 1 for "no time", and MySQL a zero date. */
export const AFTER_NO_TIME = '0002-01-01';
/** Later than the start of 1970 in any time zone. Many programs store that for "no time" too. */
export const AFTER_EPOCH = '1970-01-03';

/** All the names that a trash column can have under this configuration, in the database or in documents. */
export function trashColumnNames({ tables = {} }: Config): string[] {
  return [...TRASH_COLUMNS, ...Object.values(tables).flatMap(({ trash }) => (trash && trash.column) || [])];
}

function withUsualName(table: Table): Column[] {
  const columns = [...table.columns.values()];
  return TRASH_COLUMNS.flatMap((name) => columns.filter((column) => column.sqlName === name || column.name === name));
}

/** Why a column with a trash column's name is not taken for one. */
function flawOf(column: Column): string | undefined {
  if (column.type.kind !== 'datetime') return 'it is no date-time';
  if (!column.nullable) return 'it cannot be null';
  // Every new row would start in the bin, and a purge would delete it.
  return column.defaultsTo?.kind === 'computed' ? 'the database fills it in by itself' : undefined;
}

/**
 * `sources` are the column itself or, since a view's column has no default, the trash columns that it may come from.
 */
function livenessOf(
  column: Column,
  sources: readonly Column[],
  { looselyTyped, specialValues }: ValueContext,
): Pick<Bin, 'liveValues' | 'liveBefore' | 'liveFrom'> {
  if (column.type.kind === 'boolean') return { liveValues: [column.type.held ? 0n : 0] };
  if (isUnixTime(column.type.stored)) {
    const { defaultsTo } = column;
    return { liveValues: [...new Set([0n, ...(defaultsTo?.kind === 'constant' ? [defaultsTo.value] : [])])] };
  }
  const defaults = sources.flatMap((source) => source.defaultsTo ?? []);
  // The wider condition would lose the index. Without a sample, a partial one is taken to say which rows are live.
  const isNullAlone = column.zeroDates ? column.zeroDates === 'unseen' : column.nullIndex === 'partial';
  if (!defaults.length && isNullAlone) return { liveValues: [] };
  const constants = defaults.flatMap((given) => (given.kind === 'constant' ? given.value : []));
  const later = constants.filter((value) => !/^000[01]-/.test(String(value)));
  return {
    liveValues: [...new Set(looselyTyped ? [...later, 0n] : later)],
    // A default whose value is not known exactly is most likely the start of 1970.
    liveBefore: `${constants.length < defaults.length ? AFTER_EPOCH : AFTER_NO_TIME} 00:00:00`,
    liveFrom: specialValues.find((value) => value === '-infinity'),
  };
}

function namedTrashColumn(table: Table, name: string, path: Path): Column {
  const column = lookUp(table.columns, name, 'column', path);
  const { type, nullable, defaultsTo } = column;
  if (type.kind !== 'datetime' && type.kind !== 'boolean')
    throw new SetupError(
      'A trash column is a date-time or a boolean. Under "columns", a number can be declared one.',
      path,
    );
  const hasConstantDefault = defaultsTo !== undefined && defaultsTo.kind !== 'computed';
  if (nullable || hasConstantDefault || type.kind === 'boolean' || isUnixTime(type.stored)) return column;
  throw new SetupError('A date-time that cannot be null needs a constant default, to mean live.', path);
}

function binForCascade(table: DraftTable | undefined, name: string, path: Path): NonNullable<DraftTable['bin']> {
  if (table?.bin && table.bin.column.type.kind === 'datetime' && table.key.length && table.kind === 'table')
    return table.bin;
  throw new SetupError(
    `To cascade, ${quoted(name)} must be a table with a primary key and a date-time trash column.`,
    path,
  );
}

function addCascade(table: DraftTable, name: string, tables: ReadonlyMap<string, DraftTable>, path: Path): void {
  const [relation, ...others] = lookUp(relationsOf(table, EVERYTHING), name, 'relation', path);
  if (others.length)
    throw new SetupError('Several relations have this name. Declare the one you mean under "relations".', path);
  if (relation?.kind !== 'columns' || relation.holder !== 'related') {
    throw new SetupError('Trash cascades only to rows that refer to this one.', path);
  }
  binForCascade(table, table.name, path).cascadesTo.push(relation);
  binForCascade(tables.get(relation.target.name), relation.target.name, path).cascadesFrom.push({
    ...reversed(relation, table),
    ownMatch: relation.match,
  });
}

/** Answers the columns that look like trash columns and are none. */
export function attachBins(
  tables: ReadonlyMap<string, DraftTable>,
  config: Config,
  values: ValueContext,
): Catalog['notBins'] {
  const notBins: Catalog['notBins'][number][] = [];
  const trashColumns = [...tables.values()].flatMap((table) => {
    const trash = ownValue(config.tables, table.name)?.trash;
    if (trash === false) return [];
    if (trash?.column !== undefined)
      return { table, column: namedTrashColumn(table, trash.column, ['tables', table.name, 'trash', 'column']) };
    const candidates = withUsualName(table);
    const column = candidates.find((candidate) => !flawOf(candidate));
    if (column) return { table, column };
    for (const other of candidates)
      notBins.push({ table: table.name, column: other.name, reason: flawOf(other) ?? '' });
    return [];
  });
  const withDefaults = trashColumns
    .map(({ column }) => column)
    .filter((column) => column.defaultsTo && !column.type.held);
  for (const { table, column } of trashColumns) {
    const liveness = livenessOf(column, table.kind === 'table' ? [column] : withDefaults, values);
    const { sealed = false, unlink = false } = ownValue(config.tables, table.name)?.trash || {};
    table.bin = { column, ...liveness, cascadesTo: [], cascadesFrom: [], isSealed: sealed, takesUnlinked: unlink };
  }
  for (const table of tables.values()) {
    const { cascade = [], sealed, unlink } = ownValue(config.tables, table.name)?.trash || {};
    const path = ['tables', table.name, 'trash'];
    cascade.forEach((name, index) => addCascade(table, name, tables, [...path, 'cascade', index]));
    if (sealed && !cascade.length) throw new SetupError('This has no effect without "cascade".', [...path, 'sealed']);
    if (unlink && !table.bin) throw new SetupError('The table has no trash column.', [...path, 'unlink']);
  }
  return notBins;
}

/** The ways up from a table's rows that end at a sealed table, in any number of steps. */
export function waysToSealed({ bin }: Table): CascadeParent[] {
  const parentsOf = (table: Table): Table[] => (table.bin?.cascadesFrom ?? []).map(({ target }) => target);
  return (bin?.cascadesFrom ?? []).filter(({ target }) =>
    [...reachableFrom(target, parentsOf)].some((table) => table.bin?.isSealed),
  );
}
