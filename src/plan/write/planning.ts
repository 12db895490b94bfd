import { type TableAccess, visibleKey } from '../../access/view.js';
import { type Column, type Table, takesWrites } from '../../catalog/catalog.js';
import { CosmicError, type ErrorDetail, type Path, quoted } from '../../errors.js';
import type { GrantedAction } from '../../settings.js';
import { openTable } from '../open-table.js';
import { bindInputs, Planner } from '../planner.js';
import type { Bindings } from '../query.js';
import { unsupported } from '../refusals.js';
import type { RequestInput } from '../slots.js';
import type { Tally } from '../tally.js';
import type { BadRows } from './bad-rows.js';
import type { RowValidator } from './row-validator.js';
import type { SentBack } from './write-plan.js';

/** What planning a write needs beyond what a read does. It lasts as long as the catalog. */
export interface WriteSettings {
  /** Whether an INSERT can return the keys that it generated. */
  readonly insertReturns: boolean;
  /** For each table that has `validate` in the configuration. */
  readonly validators: ReadonlyMap<Table, RowValidator>;
}

/** The state of planning one write. */
export interface WritePlanning extends WriteSettings {
  readonly planner: Planner;
  readonly request: RequestInput;
  readonly tally: Tally;
  /** Validation failures so far. They are gathered, so that one error can report them all. */
  readonly failures: ErrorDetail[];
  /** Likewise, the values that are refused unless they equal the stored ones. */
  readonly doubts: SentBack[];
  /** Set if the write is planned only to list its failures. The plan must then not be run. */
  readonly badRows?: BadRows;
}

export function validationFailed(details: readonly ErrorDetail[]): CosmicError {
  const [first] = details;
  const more = details.length > 1 ? ` ${details.length - 1} more in "details".` : '';
  return new CosmicError('validation_failed', `${first?.message}${more}`, { path: first?.path, details });
}

export function checkWritable({ table, isReadOnly }: TableAccess, path: Path): void {
  if (!takesWrites(table)) {
    const hint = table.kind === 'view' ? 'Name its key in the configuration, to write through it.' : undefined;
    throw unsupported(`${quoted(table.name)} is no table, and cannot be written to.`, path, hint);
  }
  if (isReadOnly) {
    const hint = 'Name the view in the role\'s "tables", since "*" grants no write through one.';
    throw unsupported(`${quoted(table.name)} is a view, which this role can only read.`, path, hint);
  }
  if (!table.transactional) {
    throw unsupported(
      `The storage engine of ${quoted(table.name)} cannot roll a failed document back.`,
      path,
      'Convert the table to InnoDB.',
    );
  }
}

export function noKey({ table }: TableAccess, path: Path): CosmicError {
  return unsupported(
    `${quoted(table.name)} has no primary key to tell its rows apart by.`,
    path,
    'Add one, or name its key in the configuration.',
  );
}

/** The columns that a document's ids stand for. Throws if the table has no key, or the role cannot see it. */
export function requireKey(access: TableAccess, path: Path): readonly Column[] {
  const key = visibleKey(access);
  if (!key.length) throw noKey(access, path);
  return key;
}

/** Plans with a planner of its own, and binds the inputs. Answers undefined if the caller lacks a grant or a claim. */
export function ifAllowed<T>(
  { planner, request }: Pick<WritePlanning, 'planner' | 'request'>,
  plan: (planner: Planner) => T,
): (Bindings & { readonly planned: T }) | undefined {
  const own = new Planner(planner.settings, planner.role);
  try {
    const planned = plan(own);
    return { planned, ...bindInputs(own.inputs, request) };
  } catch (error) {
    if (error instanceof CosmicError && error.code === 'forbidden') return undefined;
    throw error;
  }
}

/** Whether the role has these grants, and the caller the claims that their rules need. */
export function mayUse(planning: WritePlanning, access: TableAccess, ...actions: GrantedAction[]): boolean {
  if (!actions.every((action) => access.grants[action])) return false;
  const hasRules = actions.some((action) => access.grants[action]?.rules.length);
  return !hasRules || ifAllowed(planning, (planner) => openTable(planner, access, [], { actions })) !== undefined;
}

/**
 * Whether a write that did not ask for the bin may look into it. The `restore` rule says which rows, and a caller who
 * lacks its claims can see none. That is no reason to refuse the write.
 */
export function mayReadBin(planning: WritePlanning, access: TableAccess): boolean {
  return mayUse(planning, access, 'restore');
}
