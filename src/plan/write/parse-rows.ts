import type { TableAccess } from '../../access/view.js';
import type { Column, MatchKey, Relation, Table } from '../../catalog/catalog.js';
import type { Writable } from '../../catalog/draft-table.js';
import { offeredNames } from '../../catalog/relation-names.js';
import { CosmicError, type Path, quoted } from '../../errors.js';
import { isList, isObject, type JsonObject, keysOf, ownValue } from '../../language/json-value.js';
import { endsTurn, type Work } from '../../turns.js';
import type { Stored } from '../../values/column-type.js';
import { isEmptyField } from '../../values/forms.js';
import { findRelation } from '../find-relation.js';
import { computedAsColumns } from '../read/computed.js';
import { invalid, unknownColumn } from '../refusals.js';
import { operandOf, PENDING } from '../slots.js';
import { refuseRow } from './bad-rows.js';
import { columnBefore, patchOf } from './json-paths.js';
import type { WritePlanning } from './planning.js';
import { CellReader } from './sent-back.js';
import { idFrom, idPart, resolved } from './values.js';
import type { GivenRow, Values } from './write-plan.js';

/** A value of the document, with its path. */
export interface Given {
  readonly value: unknown;
  readonly path: Path;
  readonly owner?: GivenRow;
}

/** A row while it is being planned. */
export interface DraftRow extends GivenRow {
  values: Values;
}

export interface ParsedRows {
  readonly rows: DraftRow[];
  /** By relation: what each row holds under its name. */
  readonly nested: Map<Relation, Given[]>;
}

/** `[...path, index]`, without the spare capacity that a spread allocates, which adds up over 100,000 rows. */
function stepInto(path: Path, index: number): Path {
  const longer = new Array<Path[number]>(path.length + 1);
  for (let step = 0; step < path.length; step++) longer[step] = path[step] as Path[number];
  longer[path.length] = index;
  return longer;
}

const NO_VALUES: Values = new Map();
const NO_ID: GivenRow['id'] = [];

/** The items of a list, each with its path, or else the one value. */
export function itemsOf({ value, path, owner }: Given): Given[] {
  return isList(value)
    ? value.map((item, index) => ({ value: item, path: stepInto(path, index), owner }))
    : [{ value, path, owner }];
}

export function parseIds(
  planning: WritePlanning,
  access: TableAccess,
  key: readonly Column[],
  items: readonly Given[],
): GivenRow[] {
  const idOrUnknown = (id: unknown, path: Path): GivenRow['id'] => {
    try {
      if (id !== PENDING) return idFrom(planning, access, key, id, path);
    } catch (error) {
      refuseRow(planning, error, path);
    }
    return key.map(() => null);
  };
  let referred = 0;
  return items.flatMap(({ value, path, owner }) => {
    // A `$ref` may stand for all the ids of an earlier key.
    const target = operandOf(value, '$ref') === undefined ? value : resolved(planning, value, path);
    const ids = target !== value && isList(target) ? target : [target];
    if (ids === target) planning.tally.check('rowsWritten', (referred += ids.length), path);
    return ids.map((id) => ({ path, owner, values: NO_VALUES, id: idOrUnknown(id, path) }));
  });
}

/** A relation may share its name with a column. The value is then a nested write if it is an object of verbs. */
const holdsVerbs = (column: Column, value: unknown): boolean =>
  column.type.kind !== 'json' && isObject(value) && keysOf(value).every((key) => !key.startsWith('$'));

export interface RowForm {
  readonly action: 'add' | 'fix' | 'fixOrAdd' | 'change';
  /** The key that finds the stored row. */
  readonly by?: MatchKey;
  /** The values of the role's `set`, which also replace a given id. */
  readonly preset?: Values;
}

const isBlank = (column: Column, value: unknown): boolean =>
  value === undefined || value === null || isEmptyField(column.type, value);

function idOf(planning: WritePlanning, table: Table, object: JsonObject, path: Path, form: RowForm): GivenRow['id'] {
  const { action, by: { columns = [], equalNulls } = {}, preset } = form;
  const isNew = (column: Column): boolean =>
    table.key.includes(column) && !preset?.has(column) && isBlank(column, ownValue(object, column.name));
  if (action === 'fixOrAdd' && columns.every((column) => table.key.includes(column)) && columns.some(isNew))
    return NO_ID;
  return columns.map((column) => {
    if (preset?.has(column)) return preset.get(column) as Stored;
    if (Object.hasOwn(object, column.name))
      return idPart(planning, column, object[column.name], [...path, column.name], equalNulls?.includes(column));
    throw new CosmicError('invalid_value', `The row needs ${quoted(column.name)} to be found by.`, {
      path: [...path, column.name],
    });
  });
}

export function* parseRows(
  planning: WritePlanning,
  access: TableAccess,
  items: readonly Given[],
  form: RowForm,
): Work<ParsedRows> {
  const { table, known } = access;
  const { action, by } = form;
  const relations = planning.planner.view.relationsOf(table);
  const nested: ParsedRows['nested'] = new Map();
  const computed = computedAsColumns(planning.planner, access);
  const cells = new CellReader(planning, access, action);
  /** What finds a row is also written if the row may be new. */
  const isWritten = (column: Column, value: unknown): boolean => {
    if (action === 'fixOrAdd' && table.key.includes(column) && isBlank(column, value)) return false;
    return !by?.columns.includes(column) || (action === 'fixOrAdd' && !column.generated);
  };

  /** For a key that is no column and no relation, and so has to be a path. */
  const jsonColumnOf = (name: string, path: Path): Column => {
    const column = columnBefore(access, name);
    if (column?.type.kind === 'json' && action !== 'add') return column;
    const unknown = unknownColumn(table, name, [...known.keys(), ...offeredNames(relations)], [...path, name]);
    if (!column) throw unknown;
    const hint =
      column.type.kind === 'json'
        ? `A new row takes no path, so give the whole of ${quoted(column.name)}.`
        : `A path leads into a JSON column, which ${quoted(column.name)} is not.`;
    throw new CosmicError(unknown.code, unknown.message, { path: unknown.path, hint: unknown.hint ?? hint });
  };

  /** While the bad rows are being listed, a refused value stands as one that is not known. */
  const refuseCell = (error: unknown, path: Path, column: Column | undefined): void => {
    refuseRow(planning, error, path);
    if (column) cells.values.set(column, PENDING);
  };

  /** The keys of the row at hand that are paths into JSON columns. */
  const jsonPaths = new Map<Column, string[]>();
  const readPatches = (object: JsonObject, path: Path): void => {
    for (const [column, keys] of jsonPaths) {
      try {
        cells.values.set(column, patchOf(planning, column, object, keys, path));
      } catch (error) {
        refuseCell(error, path, Object.hasOwn(object, column.name) ? undefined : column);
      }
    }
    jsonPaths.clear();
  };

  const readMember = (row: DraftRow, name: string, value: unknown): void => {
    const { path } = row;
    const column = known.get(name) ?? computed.get(name);
    if ((!column || holdsVerbs(column, value)) && relations.has(name)) {
      const relation = findRelation(planning.planner, access, name, [...path, name]);
      if (!nested.has(relation)) nested.set(relation, []);
      nested.get(relation)?.push({ value, path: [...path, name], owner: row });
    } else if (!column) {
      const json = jsonColumnOf(name, path);
      if (!jsonPaths.has(json)) jsonPaths.set(json, []);
      jsonPaths.get(json)?.push(name);
    } else if (isWritten(column, value)) {
      cells.read(column, value, path);
    }
  };

  const parse = ({ value: object, path, owner }: Given): DraftRow => {
    if (!isObject(object)) throw invalid('Expected a row, as an object.', path);
    const row: Writable<DraftRow> = { path, owner, values: NO_VALUES, id: NO_ID, sentBack: undefined };
    for (const name of Object.keys(object)) {
      try {
        readMember(row, name, object[name]);
      } catch (error) {
        refuseCell(error, path, known.get(name));
      }
    }
    if (jsonPaths.size) readPatches(object, path);
    row.values = cells.values.take();
    row.sentBack = cells.takeSentBack();
    try {
      if (by) row.id = idOf(planning, table, object, path, form);
    } catch (error) {
      refuseRow(planning, error, path);
      row.id = by?.columns.map(() => null) ?? NO_ID;
    }
    return row;
  };
  const rows: DraftRow[] = [];
  for (const item of items) {
    if (endsTurn(rows.length)) yield;
    try {
      rows.push(parse(item));
    } catch (error) {
      refuseRow(planning, error, item.path);
    }
  }
  return { rows, nested };
}
