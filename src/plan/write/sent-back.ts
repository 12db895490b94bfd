// A row that was read can be sent back. A value that cannot be written is then no error, if it equals the stored one.
// Whether it does tells what the row holds, so this is only for columns and rows that the role can read. A masked
// column is compared as the role sees it, so the null that stood for its value does not replace that.
import type { TableAccess } from '../../access/view.js';
import { waysToSealed } from '../../catalog/bins.js';
import { type Column, maySelect } from '../../catalog/catalog.js';
import { CosmicError, located, type Path, quoted } from '../../errors.js';
import { isList, isObject, writeJson } from '../../language/json-value.js';
import { storedToJson, type ValueTraits } from '../../values/codec.js';
import type { ColumnType, Stored } from '../../values/column-type.js';
import { isEmptyField, meantValue } from '../../values/forms.js';
import { compactJson, readAlike } from '../../values/spellings.js';
import { hasReplacedBytes } from '../../values/texts.js';
import { invalid } from '../refusals.js';
import { mayWrite, notGranted } from './plan-save.js';
import { columnsTo } from './plan-seal.js';
import { mayUse, type WritePlanning } from './planning.js';
import { RowValuesBuilder } from './row-values.js';
import { meansLive } from './stamps.js';
import { isGenerated, storable, valueFor } from './values.js';
import { type GivenRow, isPlain, type SentBack, type Value } from './write-plan.js';

/** Whether a read could show this value, though the column does not take it. Other bad values are refused at once. */
function mayBeOdd({ kind, sqlType }: ColumnType, value: unknown, { looselyTyped }: ValueTraits): boolean {
  if (kind === 'json' || kind === 'array') return true;
  if (isObject(value) || isList(value)) return false;
  if (looselyTyped) return value !== null;
  if (kind === 'date' || kind === 'datetime')
    return typeof value === 'string' && /^(\d{5}|0000|\d{4}-(00|\d\d-(00|29|3)))| BC$/.test(value);
  if (kind === 'enum') return value === '';
  if (kind === 'text') return typeof value === 'string' && (hasReplacedBytes(value) || value.includes('\0'));
  return kind === 'other' || (sqlType === 'year' && value === 0);
}

/** `converted` is the value as the column would store it, if it can. */
function sentBack(column: Column, given: unknown, converted?: Value): SentBack {
  return {
    column,
    equals: (stored) =>
      compactJson(storedToJson(column.codec, stored)) === compactJson(writeJson(given)) ||
      (isPlain(converted) && readAlike(column, stored, converted)),
  };
}

function convertedIfFit(column: Column, given: unknown): Value | undefined {
  try {
    return storable(column, given);
  } catch (error) {
    if (error instanceof CosmicError) return undefined;
    throw error;
  }
}

function isShown({ planner }: WritePlanning, { table, shown, computed }: TableAccess, column: Column): boolean {
  return computed.has(column.name) || (shown.has(column.name) && maySelect(table, [column], planner.role.databaseRole));
}

/** Reads the cells of the rows of one write. */
export class CellReader {
  readonly values = new RowValuesBuilder();
  private sent?: SentBack[];
  private readonly readsRows: boolean;
  /** A row that keeps these does not come under a parent, even if that is in the bin. */
  private readonly sealedBy: readonly Column[];

  /** `action` is `change` for a `fix` by condition, whose one object is no row that was read. */
  constructor(
    private readonly planning: WritePlanning,
    private readonly access: TableAccess,
    private readonly action: 'add' | 'fix' | 'fixOrAdd' | 'change',
  ) {
    this.readsRows = (action === 'fix' || action === 'fixOrAdd') && mayUse(planning, access, 'read');
    this.sealedBy = this.readsRows ? waysToSealed(access.table).flatMap(columnsTo) : [];
  }

  takeSentBack(): SentBack[] | undefined {
    const { sent } = this;
    this.sent = undefined;
    return sent;
  }

  read(column: Column, given: unknown, rowPath: Path): void {
    const { planning, action, access } = this;
    const { bin, stamps } = access.table;
    if (column === bin?.column) {
      const refusal = (): Error =>
        invalid(`Only "trash" and "restore" write ${quoted(column.name)}.`, [...rowPath, column.name]);
      return this.doubt(column, given, refusal, meansLive(bin, given));
    }
    if (column.generated)
      return this.doubt(column, given, () => located(isGenerated(column), [...rowPath, column.name]) as Error);
    const isLeftToStamp = (given === null || isEmptyField(column.type, given)) && stamps.add?.has(column);
    if (isLeftToStamp && action === 'add') return;
    let value: Value;
    try {
      value = valueFor(planning, column, given, rowPath);
    } catch (error) {
      const isOdd = error instanceof CosmicError && mayBeOdd(column.type, given, planning.planner.view.catalog.values);
      if (!isOdd && !isLeftToStamp && !this.mayBeMask(column, given)) throw error;
      return this.doubt(column, given, () => error as Error, isLeftToStamp);
    }
    if (this.readsRows && isPlain(value) && this.takeIfSentBack(column, given, value, rowPath)) return;
    this.values.set(column, value);
  }

  private mayBeMask(column: Column, value: unknown): boolean {
    return value === null && this.access.masks.has(column.name);
  }

  private canCompare(column: Column): boolean {
    return this.readsRows && isShown(this.planning, this.access, column);
  }

  /** For a value that the column takes. Answers whether it is one that must not be written. */
  private takeIfSentBack(column: Column, given: unknown, value: Stored, rowPath: Path): boolean {
    const { planning, access, action } = this;
    const isUngranted = !mayWrite(access, 'fix', column);
    // Only SQLite holds what a form's value is made into something else from, such as "" in a column of numbers.
    const isReworked =
      planning.planner.view.catalog.values.looselyTyped &&
      (isEmptyField(column.type, given) || meantValue(column.type, given) !== given);
    const mattersIfSame = isUngranted || isReworked || this.mayBeMask(column, value) || this.sealedBy.includes(column);
    if (!mattersIfSame || !this.canCompare(column)) return false;
    if (isUngranted && action === 'fix') {
      this.doubt(column, given, () => notGranted('fix', column, rowPath));
      return true;
    }
    (this.sent ??= []).push(sentBack(column, given, value));
    return false;
  }

  private doubt(column: Column, given: unknown, refusal: () => Error, suitsNewRow = false): void {
    const { action, planning } = this;
    if (suitsNewRow && action === 'add') return;
    const isComputed = isObject(given) && column.type.kind !== 'json';
    const canCompare = this.canCompare(column) && !isComputed;
    if (!canCompare && !(suitsNewRow && action === 'fixOrAdd')) throw refusal();
    const { equals } = canCompare ? sentBack(column, given, convertedIfFit(column, given)) : { equals: () => false };
    const doubt = { column, equals, refusal, suitsNewRow };
    (this.sent ??= []).push(doubt);
    planning.doubts.push(doubt);
  }
}

/** The columns whose stored values have to be fetched for these rows. */
export function sentBackColumns(planning: WritePlanning, access: TableAccess, rows: readonly GivenRow[]): Column[] {
  const columns = new Set<Column>();
  for (const { sentBack: sent } of rows) for (const { column } of sent ?? []) columns.add(column);
  return [...columns].filter((column) => isShown(planning, access, column));
}
