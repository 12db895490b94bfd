// Computed columns. One is planned anew for each use, with the role's own view, so that it keeps to the role's rules
// and masks as the same expression in a document would.
import type { TableAccess } from '../../access/view.js';
import { type Column, type Computed, maySelect } from '../../catalog/catalog.js';
import { CosmicError, type Path, quoted } from '../../errors.js';
import type { ColumnType } from '../../values/column-type.js';
import { Lifter } from '../lift.js';
import { withMask } from '../masks.js';
import { Planner } from '../planner.js';
import type { Expression } from '../query.js';
import { differsWithinGroup, invalid, unsupported } from '../refusals.js';
import { columnsOf, type Scope, tableScope } from '../scope.js';
import { outputOf } from './output-values.js';
import { hasAggregate, type Term, termOf } from './terms.js';

function definitionOf(planner: Planner, access: TableAccess, computed: Computed, path: Path): Term {
  const base = { name: computed.name, signature: JSON.stringify(computed.name), path };
  if (computed.kind !== 'expression') {
    const type = computed.kind === 'sql' ? computed.type : computed.function.returns;
    return { kind: 'ofRow', computed, type, ...base };
  }
  const expression = new Lifter().included(computed.expression, computed.path);
  return { ...termOf(planner.forConfiguration(), access, expression, path), ...base };
}

/** A function may tell of any column of the row that it gets. */
function checkFunctionGrant({ table, readable, grants }: TableAccess, computed: Computed): void {
  if (computed.kind === 'function' && readable.size < table.columns.size && !grants.read?.columns?.has(computed))
    throw new CosmicError('forbidden', 'The function reads columns that the role does not.');
}

const trials = new WeakMap<TableAccess, Map<Computed, ColumnType | CosmicError>>();

/** Plans a computed column once for a role, and answers its type or why the role cannot have it. */
function trialOf({ settings, role, view }: Planner, access: TableAccess, computed: Computed): ColumnType | CosmicError {
  const tried = trials.get(access) ?? new Map<Computed, ColumnType | CosmicError>();
  const known = tried.get(computed);
  if (known) return known;
  const path = computed.kind === 'function' ? [] : computed.path;
  trials.set(access, tried.set(computed, invalid(`${quoted(computed.name)} is made of itself.`, path)));
  try {
    const planner = new Planner(settings, role, undefined, view);
    checkFunctionGrant(access, computed);
    const term = definitionOf(planner, access, computed, path);
    if (hasAggregate(term)) throw invalid('An aggregate in a computed column needs "of".', path);
    outputOf(planner, tableScope(access, planner.alias()), term);
    tried.set(computed, term.type);
  } catch (error) {
    if (!(error instanceof CosmicError)) throw error;
    tried.set(computed, error);
  }
  return tried.get(computed) as ColumnType | CosmicError;
}

/** The computed columns that the role sees, with their types. */
export function seenComputed(planner: Planner, access: TableAccess): Map<string, ColumnType> {
  const tried = [...access.computed].map(([name, computed]) => [name, trialOf(planner, access, computed)] as const);
  return new Map(tried.flatMap(([name, type]) => (type instanceof CosmicError ? [] : [[name, type]])));
}

export function computedTerm(planner: Planner, access: TableAccess, name: string, path: Path): Term | undefined {
  const computed = access.computed.get(name);
  const trial = computed && trialOf(planner, access, computed);
  // With the whole catalog in view, nothing is hidden, and so the definition itself is wrong.
  if (trial instanceof CosmicError && planner.view === planner.settings.everything) throw trial;
  if (!computed || trial instanceof CosmicError) return undefined;
  return withMask(access, definitionOf(planner, access, computed, path));
}

/** For a write, to which a computed column is as a generated one: it may only be sent back as it was read. */
export function computedAsColumns(planner: Planner, access: TableAccess): Map<string, Column> {
  const traits = { nullable: true, hasDefault: true, generated: true, autoIncrement: false };
  return new Map(
    [...seenComputed(planner, access)].map(([name, type]) => [
      name,
      { ...traits, name, sqlName: name, type, codec: planner.codec(type) },
    ]),
  );
}

/** For the computed columns that the database works out from the row. */
export function rowExpression(planner: Planner, scope: Scope, term: Term & { kind: 'ofRow' }): Expression {
  const { computed, type, name, path } = term;
  const { table } = scope.access;
  if (scope.isGrouped) throw differsWithinGroup(name, path);
  const columns = [...table.columns.values()];
  if (computed.kind === 'function') {
    if (!scope.origin) throw unsupported(`${quoted(name)} needs a row that can be read back by its key.`, path);
    const { argument } = computed.function;
    const row: Expression = {
      kind: 'row',
      of: scope.origin.alias,
      reads: columnsOf(scope, columns, path),
      type: argument,
    };
    return { kind: 'function', function: computed.function, of: row, type };
  }

  const { database, shapes } = planner.settings;
  const text = typeof computed.sql === 'string' ? computed.sql : computed.sql[database];
  if (text === undefined) throw invalid(`There is no SQL for ${quoted(database)}.`, [...path, 'sql']);
  const isFoundAgain = shapes.hidesOuterRowFromTables ?? false;
  if (isFoundAgain && !table.key.length)
    throw unsupported('On this database, SQL needs a table with a key.', path, `Name one in tables.${table.name}.key.`);
  const mentioned = columns.filter(
    (column) =>
      text.toLowerCase().includes(column.sqlName.toLowerCase()) &&
      maySelect(table, [column], planner.role.databaseRole),
  );
  const row = (isFoundAgain ? table.key : mentioned).map(
    (column) => [column.sqlName, scope.column(column, path)] as const,
  );
  return { kind: 'rowSql', text, table, row, isFoundAgain, type };
}
