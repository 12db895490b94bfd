// From a document's values to the database's.
import type { TableAccess } from '../../access/view.js';
import type { Column } from '../../catalog/catalog.js';
import { CosmicError, located, type Path, quoted } from '../../errors.js';
import { isObject, keysOf } from '../../language/json-value.js';
import { badValue, identityOf } from '../../values/codec.js';
import { isMoment, isNumeric, type Stored } from '../../values/column-type.js';
import { clockValue } from '../../values/dates.js';
import { isEmptyField, meantValue } from '../../values/forms.js';
import { invalid, requireGrant, unknownColumn } from '../refusals.js';
import { operandOf, PENDING, ruleSupply } from '../slots.js';
import { repeatOf } from './bad-rows.js';
import type { WritePlanning } from './planning.js';
import { type GivenRow, Increment, type Value, type Values } from './write-plan.js';

export function resolved({ request }: WritePlanning, value: unknown, path: Path): unknown {
  const reference = operandOf(value, '$ref');
  return reference === undefined ? value : request.resolve(reference, path);
}

function increment(planning: WritePlanning, column: Column, amount: unknown, path: Path): Value {
  if (!isNumeric(column.type)) throw badValue('"$inc" needs a column of numbers.');
  const given = resolved(planning, amount, [...path, '$inc']);
  if (given === PENDING) return PENDING;
  // The amount may be negative or large where the column's values may not, but it must not be rounded.
  const { kind, scale, precision, approximate } = column.type;
  const step = { kind, scale, precision, approximate };
  return new Increment(planning.planner.codec(step).toStore(meantValue(step, given)));
}

export function storable(column: Column, value: unknown): Value {
  if (value === PENDING) return PENDING;
  if (column.nullable && isEmptyField(column.type, value)) return null;
  if (value !== null) return column.codec.toStore(meantValue(column.type, value));
  if (column.nullable) return null;
  throw badValue(
    `${quoted(column.name)} cannot be null.`,
    column.hasDefault ? 'Leave it out to get its default.' : undefined,
  );
}

function computed(planning: WritePlanning, column: Column, value: unknown, path: Path): Value {
  const amount = operandOf(value, '$inc');
  if (amount !== undefined) return increment(planning, column, amount, path);
  if (operandOf(value, '$ref') !== undefined) return storable(column, resolved(planning, value, path));
  if (operandOf(value, '$now') !== true)
    throw badValue(
      'The column holds no objects.',
      'A computed value is {"$inc": 1}, {"$now": true} or {"$ref": ["key", 0]}.',
    );
  if (!isMoment(column.type)) throw badValue('"$now" needs a date or date-time column.');
  return column.codec.toStore(
    clockValue(planning.request.nowMs, column.type, planning.planner.view.catalog.values.zone),
  );
}

export const isGenerated = ({ name }: Column): CosmicError =>
  badValue(`The database computes ${quoted(name)}, so it cannot be written.`);

export function valueFor(planning: WritePlanning, column: Column, value: unknown, rowPath: Path): Value {
  try {
    if (column.generated) throw isGenerated(column);
    return isObject(value) && column.type.kind !== 'json'
      ? computed(planning, column, value, [...rowPath, column.name])
      : storable(column, value);
  } catch (error) {
    throw located(error, [...rowPath, column.name]);
  }
}

/** What a grant's `set` writes. */
export function setValues(planning: WritePlanning, access: TableAccess, action: 'add' | 'fix', path: Path): Values {
  const entries = [...requireGrant(access, action, path).set].map(([column, given]): [Column, Value] => {
    const supply = ruleSupply(given);
    try {
      const value = supply.resolve(given, planning.request, []);
      // A claim is data, even one that looks like `{"$inc": 1}`.
      return [column, value === given ? valueFor(planning, column, value, []) : storable(column, value)];
    } catch (error) {
      throw supply.explain(error, given, []);
    }
  });
  return new Map(entries);
}

/** One column of an id. It is null while it is pending. */
export function idPart(planning: WritePlanning, column: Column, given: unknown, path: Path, takesNull = false): Stored {
  try {
    const value = resolved(planning, given, path);
    if (value === null && !takesNull) throw badValue('An id cannot be null.');
    return value === PENDING || value === null ? null : column.codec.toCompare(value);
  } catch (error) {
    throw located(error, path);
  }
}

/** A value for a key of one column, else an object of the key's columns. */
export function idFrom(
  planning: WritePlanning,
  access: TableAccess,
  key: readonly Column[],
  given: unknown,
  path: Path,
): Stored[] {
  const [only] = key;
  if (only && key.length === 1) return [idPart(planning, only, given, path)];
  const id = resolved(planning, given, path);
  if (id === PENDING) return key.map(() => null);
  const names = key.map((column) => column.name);
  const hint = `An id of ${quoted(access.table.name)} is an object of ${names.map(quoted).join(' and ')}.`;
  if (!isObject(id) || !names.every((name) => Object.hasOwn(id, name)))
    throw new CosmicError('invalid_value', 'This is no whole id.', { path, hint });
  const other = keysOf(id).find((name) => !names.includes(name));
  if (other === undefined)
    return key.map((column) => idPart(planning, column, id[column.name], [...path, column.name]));
  if (!access.known.has(other)) throw unknownColumn(access.table, other, names, [...path, other]);
  throw invalid(`${quoted(other)} is no part of the id.`, [...path, other], hint);
}

export function repeatedId(row: GivenRow): CosmicError {
  return new CosmicError('repeated_id', 'An earlier row of the list has the same id.', {
    path: row.path,
    hint: 'Merge the two into one.',
  });
}

export function checkNoRepeats({ badRows }: WritePlanning, rows: readonly GivenRow[]): void {
  const seen = new Map<unknown, GivenRow>();
  for (const row of rows) {
    if (!row.id.length || row.id.includes(null)) continue;
    const identity = identityOf(row.id);
    const earlier = seen.get(identity);
    if (!earlier) seen.set(identity, row);
    else if (badRows) badRows.add(repeatOf(earlier.path, row.path));
    else throw repeatedId(row);
  }
}
