// Keys of a row such as "meta.box.depth", which change one place in a JSON column.
import type { TableAccess } from '../../access/view.js';
import type { Column } from '../../catalog/catalog.js';
import { CosmicError, located, type Path, quoted } from '../../errors.js';
import type { JsonObject } from '../../language/json-value.js';
import { storedToJson } from '../../values/codec.js';
import type { Stored } from '../../values/column-type.js';
import { digitsOf, LARGEST_KEPT_EXPONENT } from '../../values/decimal-text.js';
import { type JsonEdit, JsonPatch, MOST_DIGITS } from '../../values/json-patch.js';
import { invalid } from '../refusals.js';
import { operandOf, PENDING } from '../slots.js';
import type { WritePlanning } from './planning.js';
import { isGenerated, resolved } from './values.js';

/** The column that a key starts with. A column's own name may hold a dot, so the longest one counts. */
export function columnBefore({ known }: TableAccess, key: string): Column | undefined {
  let found: Column | undefined;
  for (const [name, column] of known)
    if (key[name.length] === '.' && key.startsWith(name) && name.length > (found?.name.length ?? -1)) found = column;
  return found;
}

function increment(planning: WritePlanning, given: unknown, path: Path): JsonEdit {
  const value = resolved(planning, given, [...path, '$inc']);
  const amount = digitsOf(value === PENDING ? 0 : value, LARGEST_KEPT_EXPONENT);
  if (amount && amount.whole.length + amount.fraction.length <= MOST_DIGITS) return { kind: 'add', amount };
  const bounds = `of at most ${MOST_DIGITS} digits, with an exponent of at most ${LARGEST_KEPT_EXPONENT}`;
  throw new CosmicError('invalid_value', `"$inc" takes a number ${bounds}.`, { path });
}

function editOf(planning: WritePlanning, given: unknown, path: Path): JsonEdit {
  const amount = operandOf(given, '$inc');
  if (amount !== undefined) return increment(planning, amount, path);
  for (const word of ['$unset', '$now']) {
    const operand = operandOf(given, word);
    if (operand === undefined) continue;
    if (operand !== true) throw new CosmicError('invalid_value', `${quoted(word)} takes true.`, { path });
    return word === '$unset'
      ? { kind: 'unset' }
      : { kind: 'set', value: new Date(planning.request.nowMs).toISOString() };
  }
  const value = resolved(planning, given, path);
  return { kind: 'set', value: value === PENDING ? null : value };
}

function stepsOf({ tally }: WritePlanning, column: Column, key: string, path: Path): string[] {
  const { depth } = tally.limits;
  const steps = key.slice(column.name.length + 1).split('.', depth + 1);
  if (steps.length > depth)
    throw new CosmicError('limit_exceeded', `A path may have ${depth} steps at most (limits.depth).`, { path });
  if (steps.includes('')) throw invalid('The path has an empty step.', path);
  return steps;
}

/** Gathers those keys of a row that lead into one column. */
export function patchOf(
  planning: WritePlanning,
  column: Column,
  row: JsonObject,
  keys: readonly string[],
  rowPath: Path,
): JsonPatch {
  const patch = new JsonPatch(column.name, [...rowPath, keys[0] as string]);
  const overlap = (other: string, path: Path): CosmicError =>
    invalid(`The row also gives ${quoted(other)}, and one lies inside the other.`, path, 'Give only one of the two.');
  if (column.generated) throw located(isGenerated(column), patch.path);
  if (Object.hasOwn(row, column.name)) throw overlap(column.name, patch.path);
  planning.tally.check('terms', keys.length, rowPath);
  for (const key of keys) {
    const path = [...rowPath, key];
    const other = patch.add(stepsOf(planning, column, key, path), editOf(planning, row[key], path), path);
    if (other) throw overlap(String(other.at(-1)), path);
  }
  return patch;
}

/** What to write in place of the stored value. It is null if that was null and has not changed. */
export function patchedValue({ codec }: Column, patch: JsonPatch, stored: Stored): Stored {
  try {
    const value = patch.applyTo(storedToJson(codec, stored));
    return value === null ? null : codec.toStore(value);
  } catch (error) {
    throw located(error, patch.path);
  }
}
