import type { Config } from '../settings.js';
import type { ValueContext } from '../values/codec.js';
import { INTEGER } from '../values/column-type.js';
import { attachBins } from './bins.js';
import { type Build, columnsFrom, placeOf, type Places } from './building.js';
import { type Catalog, type Column, columnBySqlName, IDEMPOTENCY_TABLE } from './catalog.js';
import { withDeclaredColumns } from './declared-columns.js';
import { declareComputed } from './declared-computed.js';
import { declareKey, declareReferences, findStandInKey } from './declared-keys.js';
import { declareRelations } from './declared-relations.js';
import { type DraftTable, draftTable } from './draft-table.js';
import { attachRowFunctions, functionTables, modifierFunctions, queryFunctions } from './listed-functions.js';
import { lookUp } from './look-up.js';
import { byName, documentName, renamerFor } from './naming.js';
import { attachStamps } from './stamps.js';
import type { Index, StoredKey, StoredSchema, StoredTable } from './stored-schema.js';

/** Returns undefined if there are no names, or if the database user cannot see one of the columns. */
function columnsNamed(table: DraftTable, sqlNames: readonly string[] = []): Column[] | undefined {
  const columns = sqlNames.flatMap((sqlName) => columnBySqlName(table, sqlName) ?? []);
  return columns.length && columns.length === sqlNames.length ? columns : undefined;
}

/** An index counts up to its first column that the database user cannot see. */
function indexFrom(table: DraftTable, { name, parts, whereNull }: Index): Index<Column>[] {
  const seen: Index<Column>['parts'][number][] = [];
  for (const { column: sqlName, descending } of parts) {
    const column = columnBySqlName(table, sqlName);
    if (!column) break;
    seen.push({ column, descending });
  }
  const nullColumn = whereNull === undefined ? undefined : columnBySqlName(table, whereNull);
  return seen.length && (nullColumn || whereNull === undefined) ? [{ name, parts: seen, whereNull: nullColumn }] : [];
}

function rowIdOf({ key }: DraftTable, { hiddenRowId, keysMayRepeat, columns }: StoredTable): DraftTable['rowId'] {
  if (hiddenRowId === undefined) return keysMayRepeat ? [] : key;
  const isShadowed = columns.some(({ name }) => name.toLowerCase() === hiddenRowId);
  return isShadowed ? [] : [{ sqlName: hiddenRowId, type: INTEGER }];
}

function tableFrom(stored: StoredTable, build: Build): DraftTable {
  const table = draftTable({
    name: documentName(stored, build.rename),
    schema: stored.schema,
    sqlName: stored.name,
    kind: stored.isView ? 'view' : 'table',
    columns: columnsFrom(stored.columns, stored.name, build),
  });
  const keys: StoredKey[] = stored.primaryKey ? [stored.primaryKey, ...stored.uniqueKeys] : [...stored.uniqueKeys];
  table.transactional = stored.transactional;
  table.diverts = stored.diverts ?? {};
  const among = (sqlNames: readonly string[]): Column[] =>
    [...table.columns.values()].filter((column) => sqlNames.includes(column.sqlName));
  table.privileges = new Map(
    stored.privileges?.map(({ role, unreadable, uninsertable, ...others }) => [
      role,
      { ...others, unreadable: among(unreadable), uninsertable: among(uninsertable) },
    ]),
  );
  table.search = stored.search;
  table.naming = build.naming;
  table.hasSideEffects = stored.isView || (stored.hasSideEffects ?? false);
  table.indexes = stored.indexes?.flatMap((index) => indexFrom(table, index)) ?? [];
  table.key = columnsNamed(table, stored.primaryKey?.columns) ?? [];
  table.rowId = rowIdOf(table, stored);
  table.uniqueKeys = keys.map((key) => columnsNamed(table, key.columns)).filter((columns) => columns !== undefined);
  const { otherKeys = [] } = stored;
  table.otherKeys = otherKeys.flatMap(({ name, lowered = [], equalNulls = [], ...key }) => {
    const [columns, [unless]] = [columnsNamed(table, key.columns), among([key.unless ?? ''])];
    const isWhole = columns && (unless || key.unless === undefined);
    return isWhole ? [{ name, columns, unless, lowered: among(lowered), equalNulls: among(equalNulls) }] : [];
  });
  for (const { name, columns } of [...stored.checks, ...stored.foreignKeys, ...keys]) {
    if (name !== undefined) table.constraints.set(name, columnsNamed(table, columns) ?? []);
  }
  return table;
}

function linkForeignKeys(table: DraftTable, stored: StoredTable, places: Places): void {
  const seen = new Set<string>();
  for (const key of stored.foreignKeys) {
    const target = places.get(placeOf(key.target));
    const [columns, targetColumns] = [
      columnsNamed(table, key.columns),
      target && columnsNamed(target, key.targetColumns),
    ];
    // Migrations often create the same foreign key twice. Keeping both would make the relation ambiguous.
    const identity = JSON.stringify([key.columns, placeOf(key.target), key.targetColumns]);
    if (!target || !columns || !targetColumns || seen.has(identity)) continue;
    seen.add(identity);
    const { followsDeletes, mayBeDeferred } = key;
    const foreignKey = { table, columns, target, targetColumns, followsDeletes, mayBeDeferred };
    table.foreignKeys.push(foreignKey);
    target.referencedBy.push(foreignKey);
  }
}

export function buildCatalog(schema: StoredSchema, config: Config, values: ValueContext): Catalog {
  const build = { naming: config.naming, rename: renamerFor(config.naming), values };
  const built = schema.tables
    .filter(({ name }) => name !== IDEMPOTENCY_TABLE)
    .map((stored) => ({ stored, table: tableFrom(withDeclaredColumns(stored, config, build), build) }));
  const places = new Map(built.map(({ stored, table }) => [placeOf(stored), table]));
  for (const { stored, table } of built) linkForeignKeys(table, stored, places);

  const sets = functionTables(schema.functions, places, build);
  const tables = byName([...places.values(), ...sets], 'tables');
  const configured = Object.entries(config.tables ?? {}).map(([name, settings]) => ({
    table: lookUp(tables, name, 'table', ['tables', name]),
    ...settings,
  }));
  for (const { table, key } of configured) if (key) declareKey(table, key);
  for (const { table, computed = {} } of configured) declareComputed(table, computed);
  for (const table of places.values()) findStandInKey(table);
  for (const { table, references = {} } of configured) declareReferences(table, references, tables);
  for (const table of sets)
    table.foreignKeys.push(...(table.rowsOf?.foreignKeys ?? []).map((key) => ({ ...key, table })));
  for (const { table, relations = {} } of configured) {
    declareRelations(table, relations, { tables, values, config }, ['tables', table.name, 'relations']);
  }
  attachRowFunctions(schema.functions, places, build);
  const notBins = attachBins(tables, config, values);
  for (const table of places.values()) attachStamps(table, config);
  const functions = modifierFunctions(schema.functions, build);
  return { tables, functions, callable: queryFunctions(schema.functions, places, build), values, notBins };
}
