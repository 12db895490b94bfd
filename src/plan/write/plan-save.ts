// Applies the role's grants and the table's `validate` schema to rows that are added or fixed.
import type { TableAccess } from '../../access/view.js';
import { type Column, maySelect } from '../../catalog/catalog.js';
import { CosmicError, type Path, quoted } from '../../errors.js';
import { hasSpellings } from '../../values/spellings.js';
import { openTable } from '../open-table.js';
import { requireGrant, unsupported } from '../refusals.js';
import { PENDING } from '../slots.js';
import { byStoredKey, finderOf, type FinderOptions } from './finders.js';
import { planPatching } from './plan-patching.js';
import { planSeal } from './plan-seal.js';
import { mayUse, noKey, type WritePlanning } from './planning.js';
import { sentBackColumns } from './sent-back.js';
import { stamper } from './stamps.js';
import { setValues } from './values.js';
import { type GivenRow, isPlain, isRelative, type SavePlan, type Value, type Values } from './write-plan.js';

type Action = SavePlan['action'];

/** Without RETURNING, the only generated key that the database reports is an auto-increment one. */
function checkKeyCanBeLearnt({ table }: TableAccess, values: Values, path: Path): void {
  const unknown = table.key.find((column) => !values.has(column) && !column.autoIncrement);
  if (!unknown || table.keyStandsIn) return;
  throw unsupported(
    'The database cannot tell which key it generated for a new row of this table.',
    path,
    'Give the primary key in the row, or have it filled in by "stamps" in the configuration.',
  );
}

/** A value that the role's `set` or a stamp always replaces needs no grant. */
export function mayWrite({ table, grants }: TableAccess, action: Action, column: Column): boolean {
  const grant = grants[action];
  const isReplaced = grant?.set.has(column) || (action === 'fix' && table.stamps.fix?.has(column));
  return Boolean(isReplaced) || (grant?.columns?.has(column) ?? true);
}

export function notGranted(action: Action, { name }: Column, rowPath: Path): CosmicError {
  return new CosmicError('forbidden', `The "${action}" grant does not cover ${quoted(name)}.`, {
    path: [...rowPath, name],
  });
}

/** On `add`, stamps fill only what the row leaves out or gives as null. */
function stamped(given: Values, stamps: Values, action: Action): Values {
  const values = new Map(given);
  for (const [column, value] of stamps)
    if (action === 'fix' || (given.get(column) ?? null) === null) values.set(column, value);
  return values;
}

/**
 * Answers a function that checks a row's values against the grant and the configured rule, and adds the stamps and what
 * the role sets.
 */
export function rowCompleter(
  planning: WritePlanning,
  access: TableAccess,
  action: Action,
  path: Path,
): (values: Values, rowPath: Path) => Values {
  const { columns } = requireGrant(access, action, path);
  const set = setValues(planning, access, action, path);
  const { validators, insertReturns } = planning;
  const { table } = access;
  const validator = validators.get(table);
  let stamps: ReturnType<typeof stamper> | null = null;
  return (given, rowPath) => {
    const refused = columns && [...given.keys()].find((column) => !mayWrite(access, action, column));
    if (refused) throw notGranted(action, refused, rowPath);
    // A `fixOrAdd` that only adds must not fail for a claim that only a fix would stamp.
    if (stamps === null) stamps = stamper(planning, table, action);
    const own = stamps ? stamped(given, stamps(), action) : given;
    const values = set.size ? new Map([...own, ...set]) : own;
    // The schema's `additionalProperties` is for what callers write.
    const isChecked = ([column]: [Column, Value]): boolean =>
      given.has(column) || set.has(column) || Boolean(validator?.mentions(column));
    if (validator) {
      const checked = stamps ? new Map([...values].filter(isChecked)) : values;
      planning.failures.push(...validator.checkGiven(access, rowPath, checked, action === 'add'));
    }
    if (action === 'add' && !insertReturns) checkKeyCanBeLearnt(access, values, rowPath);
    return values;
  };
}

const isComputed = ({ values }: GivenRow): boolean =>
  [...values.values()].some((value) => value === PENDING || isRelative(value));

/** `needed` are the columns whose stored values nested writes will link by. */
export function planSaving(
  planning: WritePlanning,
  access: TableAccess,
  action: Action,
  rows: readonly GivenRow[],
  needed: readonly Column[],
  path: Path,
): SavePlan {
  const { planner } = planning;
  const { table } = access;
  const hasRule = requireGrant(access, action, path).rules.length > 0;
  const validator = planning.validators.get(table);
  const validatesStored = validator && (validator.crossesColumns || rows.some(isComputed)) && table.key.length > 0;
  if (!table.key.length && (hasRule || needed.length)) throw noKey(access, path);

  // A column that the database does not let the role read is left out, unless the schema needs it.
  const validated = validatesStored
    ? [...table.columns.values()].filter(
        (column) => maySelect(table, [column], planner.role.databaseRole) || validator.mentions(column),
      )
    : [];
  const storedColumns = [...new Set([...table.key, ...validated, ...needed])];
  const allowed =
    hasRule &&
    byStoredKey(planner, openTable(planner, access, path, { actions: [action], trashed: 'include' }), table.key);
  return {
    table,
    action,
    storedColumns,
    isLinked: needed.length > 0,
    seal: planSeal(planner, table, path),
    patching: action === 'fix' ? planPatching(planning, access, rows, path) : undefined,
    withinRule: allowed ? finderOf(planner, allowed, 'none') : undefined,
    validate: validatesStored
      ? (row, after, before) => validator.checkStored(access, row, storedColumns, after, before)
      : undefined,
  };
}

/** What a finder fetches to tell which values were sent back as they were read. */
export function comparisonFor(planning: WritePlanning, access: TableAccess, rows: readonly GivenRow[]): FinderOptions {
  const sent = sentBackColumns(planning, access, rows);
  const compared = [...new Set([...respellableColumns(planning, access, rows), ...sent])];
  return { compared, flagsReadable: sent.length > 0 && mayUse(planning, access, 'read') };
}

/**
 * The columns whose stored values are compared with the given ones, so that writing back what was read leaves their
 * spelling alone. Only those that the role can read.
 */
function respellableColumns(
  { planner }: WritePlanning,
  { table, readable }: TableAccess,
  rows: readonly GivenRow[],
): Column[] {
  const mayRespell = (column: Column, value: Value | undefined): boolean =>
    isPlain(value) && hasSpellings(column.type, value, planner.view.catalog.values);
  return [...readable.values()].filter(
    (column) =>
      maySelect(table, [column], planner.role.databaseRole) &&
      !table.key.includes(column) &&
      rows.some(({ values }) => mayRespell(column, values.get(column))),
  );
}
