// The values that the gateway writes by itself: the configuration's stamps, and a live row's trash column.
import { v4, v7 } from 'uuid';
import type { Bin, Column, Stamp, Table } from '../../catalog/catalog.js';
import { CosmicError } from '../../errors.js';
import { claimAt } from '../../language/claim-path.js';
import type { StampedAction } from '../../settings.js';
import { badValue } from '../../values/codec.js';
import type { ColumnType } from '../../values/column-type.js';
import { meantValue } from '../../values/forms.js';
import { readAlike } from '../../values/spellings.js';
import { operandOf, ruleSupply } from '../slots.js';
import type { WritePlanning } from './planning.js';
import { storable, valueFor } from './values.js';
import { COLUMN_DEFAULT, type Value, type Values } from './write-plan.js';

const UUIDS: Readonly<Record<string, () => string>> = { 4: () => v4(), 7: () => v7() };
const UUID_LENGTH = 36;

/** Django keeps a UUID as 32 digits where the database has no type for it, and others as its 16 bytes. */
function spelt(uuid: string, { kind, maxLength = UUID_LENGTH }: ColumnType): string {
  const digits = uuid.replaceAll('-', '');
  if (kind === 'binary') return Buffer.from(digits, 'hex').toString('base64');
  return maxLength < UUID_LENGTH ? digits : uuid;
}

function claimValue(
  { request }: WritePlanning,
  column: Column,
  given: unknown,
  action: StampedAction,
): Value | undefined {
  const supply = ruleSupply(given);
  const name = operandOf(given, '$claim');
  const isMissing = typeof name === 'string' && (claimAt(request.claims, name) ?? null) === null;
  if (isMissing && column.nullable) return null;
  // The column's default then applies, or the database says that it needs a value.
  if (isMissing && action === 'add') return undefined;
  try {
    return storable(column, supply.resolve(given, request, []));
  } catch (error) {
    throw supply.explain(error, given, []);
  }
}

/** Answers a function, since each row gets a UUID of its own. */
function stampFor(
  planning: WritePlanning,
  column: Column,
  { value }: Stamp,
  action: StampedAction,
): () => Value | undefined {
  const version = operandOf(value, '$uuid');
  if (version !== undefined) {
    const uuid = typeof version === 'number' ? UUIDS[version] : undefined;
    if (!uuid) throw badValue('"$uuid" takes 4 or 7.');
    return () => storable(column, spelt(uuid(), column.type));
  }
  if (operandOf(value, '$inc') !== undefined && action === 'add')
    throw badValue('A new row has no value for "$inc" to add to.');
  if (operandOf(value, '$ref') !== undefined) throw badValue('A stamp takes no "$ref".');
  const isClaim = operandOf(value, '$claim') !== undefined;
  const same = isClaim ? claimValue(planning, column, value, action) : valueFor(planning, column, value, []);
  return () => same;
}

/** Whether a request's value for the trash column means that the row is live. */
export function meansLive(
  { column, liveValues, liveBefore }: Pick<Bin, 'column' | 'liveValues' | 'liveBefore'>,
  given: unknown,
): boolean {
  if (given === null || given === '' || given === 0) return true;
  if (typeof given === 'string' && /^(0000-00-00|-infinity$)/.test(given)) return column.type.kind === 'datetime';
  try {
    const value = column.codec.toCompare(meantValue(column.type, given));
    const isEarly =
      liveBefore !== undefined && typeof value === 'string' && /^\d{4}-/.test(value) && value < liveBefore;
    return isEarly || liveValues.some((live) => readAlike(column, live, value));
  } catch (error) {
    if (error instanceof CosmicError) return false;
    throw error;
  }
}

export function checkStamp(planning: WritePlanning, { bin, stamps }: Table, column: Column, stamp: Stamp): void {
  const action = stamps.add?.get(column) === stamp ? 'add' : 'fix';
  stampFor(planning, column, stamp, action)();
  if (column === bin?.column && !meansLive(bin, stamp.value)) throw badValue('The value does not mean live.');
  if (action !== 'add' && operandOf(stamp.value, '$uuid') !== undefined) throw badValue('Only "add" takes "$uuid".');
}

function liveValue({ type, codec, defaultsTo, nullable }: Column): Value {
  if (type.kind === 'boolean') return codec.toStore(false);
  if (defaultsTo && defaultsTo.kind !== 'computed') return COLUMN_DEFAULT;
  return nullable ? null : 0n;
}

/** What the action writes in each row of the table. It leaves the time of trashing to the action itself. */
export function stamper(planning: WritePlanning, table: Table, action: StampedAction): (() => Values) | undefined {
  const makers = new Map<Column, () => Value | undefined>();
  const column = table.bin?.column;
  // Left to the database, such a new row would start in the bin, or be refused.
  const needsLiveValue = column && (column.defaultsTo?.kind === 'computed' || !(column.nullable || column.hasDefault));
  if (column && !column.generated && (action === 'restore' || (action === 'add' && needsLiveValue)))
    makers.set(column, () => liveValue(column));
  for (const [stamped, stamp] of table.stamps[action] ?? [])
    makers.set(stamped, stampFor(planning, stamped, stamp, action));
  if (!makers.size) return undefined;
  return () => {
    const values = new Map<Column, Value>();
    for (const [stamped, make] of makers) {
      const value = make();
      if (value !== undefined) values.set(stamped, value);
    }
    return values;
  };
}

export const stampsOf = (planning: WritePlanning, table: Table, action: StampedAction): Values =>
  stamper(planning, table, action)?.() ?? new Map();
