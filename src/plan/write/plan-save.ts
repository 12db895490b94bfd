// Applies the role's grants and the table's `validate` schema to rows that are added or fixed.
import type { TableAccess } from '../../access/view.js';
import { type Column, maySelect } from '../../catalog/catalog.js';
import { CosmicError, type Path, quoted } from '../../errors.js';
import { hasSpellings } from '../../values/spellings.js';
import { openTable } from '../open-table.js';
import { requireGrant, unsupported } from '../refusals.js';
import { PENDING } from '../slots.js';
import { byStoredKey, finderOf } from './finders.js';
import { noKey, type WritePlanning } from './planning.js';
import { setValues } from './values.js';
import { type GivenRow, Increment, isPlain, type SavePlan, type Value, type Values } from './write-plan.js';

type Action = SavePlan['action'];

/** Without RETURNING, the only generated key that the database reports is an auto-increment one. */
function checkKeyCanBeLearnt({ table }: TableAccess, values: Values, path: Path): void {
  const unknown = table.key.find((column) => !values.has(column) && !column.autoIncrement);
  if (!unknown) return;
  throw unsupported(
    'The database cannot tell which key it generated for a new row of this table.',
    path,
    'Give the primary key in the row.',
  );
}

/**
 * Answers a function that checks a row's values against the grant and the configured rule, and adds what the role sets.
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
  const validator = validators.get(access.table);
  const { bin } = access.table;
  // A trash column that the configuration names may default to the present time.
  const startsInBin = action === 'add' && bin?.column.defaultsTo?.kind === 'computed';
  return (given, rowPath) => {
    const refused = columns && [...given.keys()].find((column) => !columns.has(column) && !set.has(column));
    if (refused) {
      throw new CosmicError('forbidden', `The "${action}" grant does not cover ${quoted(refused.name)}.`, {
        path: [...rowPath, refused.name],
      });
    }
    const values = set.size ? new Map([...given, ...set]) : given;
    if (validator) planning.failures.push(...validator.checkGiven(access, rowPath, values, action === 'add'));
    if (action === 'add' && !insertReturns) checkKeyCanBeLearnt(access, values, rowPath);
    return startsInBin ? new Map([[bin.column, null], ...values]) : values;
  };
}

const isComputed = ({ values }: GivenRow): boolean =>
  [...values.values()].some((value) => value === PENDING || value instanceof Increment);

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
    withinRule: allowed ? finderOf(planner, allowed, 'none') : undefined,
    validate: validatesStored
      ? (row, after, before) => validator.checkStored(access, row, storedColumns, after, before)
      : undefined,
  };
}

/**
 * The columns whose stored values are compared with the given ones, so that writing back what was read leaves their
 * spelling alone. Only those that the role can read.
 */
export function comparedColumns(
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
