import { wholeNumberIn } from '../../catalog/literal-default.js';
import type {
  Diversions,
  LeftOut,
  OtherKey,
  StoredColumn,
  StoredForeignKey,
  StoredKey,
  StoredTable,
} from '../../catalog/stored-schema.js';
import { quoted, SetupError } from '../../errors.js';
import { isNumeric } from '../../values/column-type.js';
import type { Ask, ReadSchema, SchemaRequest } from '../introspection.js';
import { columnDefault } from './column-default.js';
import {
  askRows,
  COLLATION,
  columnType,
  forbidsNull,
  oidList,
  readTypes,
  type Types,
  type TypeUse,
} from './column-types.js';
import { readFunctions } from './read-functions.js';
import { type IndexRow, readIndexes } from './read-indexes.js';
import { readOtherKeys } from './read-other-keys.js';
import { forAnyRole, readPrivileges } from './read-privileges.js';
import { readSearchHints, searchIndexOf } from './read-search.js';

interface ColumnRow extends TypeUse {
  readonly number: number;
  readonly name: string;
  readonly granted: boolean;
  readonly notNull: boolean;
  readonly generated: boolean;
  /** The default, or what a generated column is computed from. */
  readonly expression: string | null;
  readonly identitySequence: string | null;
  readonly nullIndex: NonNullable<StoredColumn['nullIndex']> | null;
}

interface KeyRow {
  readonly tableId: string;
  readonly form: 'primary' | 'unique' | 'foreign' | 'check';
  readonly name: string;
  readonly numbers: number[] | null;
  readonly targetId: string | null;
  readonly targetNumbers: number[] | null;
}

interface TableRow {
  readonly id: string;
  readonly schema: string;
  readonly name: string;
  readonly local: boolean;
  readonly isView: boolean;
  readonly divertsInserts: NonNullable<Diversions['inserts']> | null;
  readonly divertsUpdates: boolean;
  readonly hasSideEffects: boolean;
  readonly hasHeirs: boolean;
  readonly hasInsteadTrigger: boolean;
  readonly divertsDeletes: NonNullable<Diversions['deletes']> | null;
}

interface Table extends TableRow {
  readonly columns: Map<number, ColumnRow>;
  readonly keys: KeyRow[];
  readonly otherKeys: OtherKey<number>[];
  readonly indexes: IndexRow[];
}

const SCHEMAS = `
  select nspname as name, ${forAnyRole('$1', "has_schema_privilege(rolname, n.oid, 'usage')")} as usable,
    exists (
      select from pg_class c where relnamespace = n.oid and relkind in ('r', 'p', 'v', 'm', 'f')
        and not exists (select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e')
    ) as "hasTables"
  from pg_namespace n order by nspname`;

const SYSTEM_SCHEMA = /^(pg_|information_schema$)/;

// The numbers are PostgreSQL's own: of a rule's event and its action's command, and the bits of a trigger's type.
const hasRule = (event: number, action = ''): string =>
  `(relhasrules and exists (select from pg_rewrite where ev_class = c.oid and ev_type = '${event}' and is_instead ${action}))`;
const hasTriggerBeforeRow = (event: number): string =>
  `(relhastriggers and exists (select from pg_trigger where tgrelid = c.oid and tgtype & ${event + 3} = ${event + 3}))`;

// The user's search path passes over a schema that the user may not use. The roles that it switches to may, so the
// setting itself is consulted too, for a table whose name no other local table has.
const TABLES = `
  with path(name, place) as (
    select btrim(entry, ' "'), place
    from unnest(string_to_array(current_setting('search_path'), ',')) with ordinality setting(entry, place)
  ), closed as (
    select n.oid, place from pg_namespace n join path on name = nspname
    where not has_schema_privilege(n.oid, 'usage') and ${forAnyRole('$2', "has_schema_privilege(rolname, n.oid, 'usage')")}
  )
  select * from (
    select c.oid as id, nspname as schema, relname as name, relkind in ('v', 'm') as "isView",
      case when ${hasRule(3)} then 'rule' when not ${hasTriggerBeforeRow(4)} then null
        when relkind = 'r' and relhassubclass then 'triggerToChildren' else 'trigger' end as "divertsInserts",
      ${hasTriggerBeforeRow(16)} and not ${hasRule(2)} as "divertsUpdates",
      case when ${hasRule(4, "and ev_action::text like '%{QUERY :commandType 2 %'")} then 'toUpdate'
        when ${hasRule(4)} then 'otherwise' end as "divertsDeletes",
      relhasrules or relhassubclass or relkind = 'f' or exists (select from pg_inherits where inhrelid = c.oid)
        or relhastriggers and exists (select from pg_trigger where tgrelid = c.oid and not tgisinternal) as "hasSideEffects",
      relkind = 'r' and relhassubclass as "hasHeirs",
      relkind = 'v' and exists (select from pg_trigger where tgrelid = c.oid and tgtype & 64 = 64) as "hasInsteadTrigger",
      nspname !~ '${SYSTEM_SCHEMA.source}' and (pg_table_is_visible(c.oid) or exists (
        select from closed own where own.oid = n.oid and not exists (
          select from pg_class other where other.relname = c.relname and (pg_table_is_visible(other.oid)
            or other.relnamespace in (select oid from closed where place < own.place))
        )
      )) as local
    from pg_class c join pg_namespace n on n.oid = relnamespace
    where relkind in ('r', 'p', 'v', 'm', 'f') and not relispartition
  ) relation
  where local or schema in (select json_array_elements_text($1::json))
  order by schema, name`;

const ANY_PRIVILEGE = 'select, insert, update, references';

// A default refers to no column, so pg_get_expr is called without the table. With it, the call would wait for any lock
// that a migration holds on the table. For the same reason an index's condition is read in its stored form.
const COLUMNS = `
  select attrelid as "tableId", attnum as number, attname as name, atttypid as "typeId", atttypmod as modifier,
    attnotnull and not exists (
      select from pg_constraint where conrelid = attrelid and contype = 'n' and not convalidated and conkey = array[attnum]
    ) as "notNull",
    attgenerated <> '' as generated, ${COLLATION} as collation,
    has_column_privilege(attrelid, attnum, '${ANY_PRIVILEGE}')
      or ${forAnyRole('$2', `has_column_privilege(rolname, attrelid, attnum, '${ANY_PRIVILEGE}')`)} as granted,
    coalesce(
      pg_get_expr(adbin, case attgenerated when '' then 0 else adrelid end),
      (select pg_get_expr(typdefaultbin, 0) from pg_type where oid = atttypid)
    ) as expression,
    case when attnotnull then null when exists (
      select from pg_index where indrelid = attrelid and indpred is not null
        and indpred::text ~ ('NULLTEST :arg [{]VAR :varno 1 :varattno ' || attnum || ' [^}]*[}] :nulltesttype 0')
    ) then 'partial' when exists (
      select from pg_index where indrelid = attrelid and attnum = any((indkey::int2[])[0:indnkeyatts - 2])
    ) then 'composite' end as "nullIndex",
    owned.objid::regclass as "identitySequence"
  from pg_attribute a
  left join pg_attrdef on adrelid = attrelid and adnum = attnum
  left join pg_depend owned on attidentity <> '' and refobjid = attrelid and refobjsubid = attnum and deptype = 'i'
    and classid = 'pg_class'::regclass and refclassid = 'pg_class'::regclass
  where attrelid = any($1::oid[]) and attnum > 0 and not attisdropped
  order by attrelid, attnum`;

const KEYS = `
  select indrelid as "tableId", case when indisprimary then 'primary' else 'unique' end as form, relname as name,
    (indkey::int2[])[0:indnkeyatts - 1] as numbers, null::oid as "targetId", null::int2[] as "targetNumbers"
  from pg_index join pg_class on pg_class.oid = indexrelid
  where indrelid = any($1::oid[]) and indisunique and indisvalid and indpred is null and indexprs is null
  union all
  select conrelid, case contype when 'f' then 'foreign' else 'check' end, conname, conkey, confrelid, confkey
  from pg_constraint c where conrelid = any($1::oid[]) and contype in ('f', 'c', 'x') and conparentid = 0
    and (contype <> 'f' or to_jsonb(c) ->> 'conperiod' is distinct from 'true')
  order by name`;

interface SchemaRow {
  readonly name: string;
  readonly usable: boolean;
  readonly hasTables: boolean;
}

function checkSchemas(found: readonly SchemaRow[], schemas: readonly string[]): void {
  schemas.forEach((name, index) => {
    const schema = found.find((row) => row.name === name);
    if (schema?.usable) return;
    const problem = schema ? 'needs a grant of USAGE to the database user' : 'does not exist';
    throw new SetupError(`The schema ${quoted(name)} ${problem}.`, ['schemas', index]);
  });
}

async function readTables(ask: Ask, schemas: readonly string[], roles: string): Promise<Map<string, Table>> {
  const rows = await askRows<TableRow>(ask, TABLES, [JSON.stringify(schemas), roles]);
  const tables = new Map<string, Table>(
    rows.map((row) => [row.id, { ...row, columns: new Map(), keys: [], otherKeys: [], indexes: [] }]),
  );
  const ids = [oidList([...tables.keys()])];
  for (const column of await askRows<ColumnRow & { tableId: string }>(ask, COLUMNS, [...ids, roles])) {
    tables.get(column.tableId)?.columns.set(column.number, column);
  }
  for (const key of await askRows<KeyRow>(ask, KEYS, ids)) tables.get(key.tableId)?.keys.push(key);
  for (const index of await readIndexes(ask, [...tables.keys()])) tables.get(index.tableId)?.indexes.push(index);
  for (const [id, key] of await readOtherKeys(ask, [...tables.keys()])) tables.get(id)?.otherKeys.push(key);
  return tables;
}

/** Matches a `nextval(…)` default. Old dumps write `('name'::text)::regclass`, which is resolved at each call. */
const NEXT_VALUE = /^\(?nextval\(\(?'((?:[^']|'')+)'(?:::text\))?::regclass\)(?:\)::\w+)?$/;

function storedColumn(row: ColumnRow, { isView, indexes }: Table, types: Types): StoredColumn {
  const type = columnType(types, row);
  const counter = isNumeric(type) ? NEXT_VALUE.exec(row.expression ?? '')?.[1]?.replaceAll("''", "'") : undefined;
  const sequence = row.identitySequence ?? counter;
  const defaultsTo = row.generated ? undefined : columnDefault(type, row.expression);
  return {
    name: row.name,
    type,
    // An outer join in a view gives nulls whatever the domain says.
    nullable: isView || !(row.notNull || forbidsNull(types, row.typeId)),
    hasDefault: row.expression !== null || sequence !== undefined || types.get(row.typeId)?.hasDefault === true,
    generated: row.generated,
    autoIncrement: sequence !== undefined,
    ...(sequence === undefined ? {} : { sequence }),
    ...(defaultsTo && { defaultsTo }),
    defaultNumber: type.kind === 'integer' ? wholeNumberIn(row.expression) : undefined,
    ...(row.nullIndex && type.kind === 'datetime' && { nullIndex: row.nullIndex }),
    ...(indexes.some(({ lowered }) => lowered === row.number) && { hasCaselessIndex: true }),
  };
}

function grantedNames(table: Table, numbers: readonly number[] | null): string[] {
  return (numbers ?? []).flatMap((number) => {
    const column = table.columns.get(number);
    return column?.granted ? [column.name] : [];
  });
}

/** Returns the key, or an empty list if the database user has no privilege on one of its columns. */
function wholeKey(table: Table, { name, numbers }: KeyRow): StoredKey[] {
  const columns = grantedNames(table, numbers);
  return columns.length === numbers?.length ? [{ name, columns }] : [];
}

function foreignKey(table: Table, row: KeyRow, tables: ReadonlyMap<string, Table>): StoredForeignKey[] {
  const [key] = wholeKey(table, row);
  const target = tables.get(row.targetId ?? '');
  if (!key || !target) return [];
  const targetColumns = grantedNames(target, row.targetNumbers);
  if (targetColumns.length < key.columns.length) return [];
  return [{ ...key, target: { schema: target.schema, name: target.name }, targetColumns }];
}

function storedTable(table: Table, tables: ReadonlyMap<string, Table>, types: Types): StoredTable {
  const { schema, name, local, isView } = table;
  const nameOf = (number: number): string => table.columns.get(number)?.name ?? '';
  const keys = (form: KeyRow['form']): KeyRow[] => table.keys.filter((key) => key.form === form);
  return {
    schema,
    name,
    local,
    isView,
    diverts: {
      inserts: table.divertsInserts ?? undefined,
      updates: table.divertsUpdates,
      deletes: table.divertsDeletes ?? undefined,
      insteadOfView: table.hasInsteadTrigger || undefined,
    },
    transactional: true,
    hasSideEffects: table.hasSideEffects,
    keysMayRepeat: table.hasHeirs,
    indexes: table.indexes.map(({ name, parts, whereNull }) => ({
      name,
      parts: parts.map(({ column, descending }) => ({ column: nameOf(column), descending })),
      whereNull: whereNull ? nameOf(whereNull) : undefined,
    })),
    columns: [...table.columns.values()].filter((row) => row.granted).map((row) => storedColumn(row, table, types)),
    primaryKey: keys('primary').flatMap((key) => wholeKey(table, key))[0],
    uniqueKeys: keys('unique').flatMap((key) => wholeKey(table, key)),
    otherKeys: table.otherKeys.map(({ name, columns, lowered = [], equalNulls = [], unless }) => ({
      name,
      columns: columns.map(nameOf),
      lowered: lowered.filter(Boolean).map(nameOf),
      equalNulls: equalNulls.filter(Boolean).map(nameOf),
      unless: unless ? nameOf(unless) : undefined,
    })),
    foreignKeys: keys('foreign').flatMap((key) => foreignKey(table, key, tables)),
    checks: keys('check').map((key) => ({ name: key.name, columns: grantedNames(table, key.numbers) })),
  };
}

function leftOutOf(
  schemas: readonly SchemaRow[],
  found: readonly Table[],
  { schemas: requested }: SchemaRequest,
): LeftOut[] {
  const served = new Set([...requested, ...found.map((table) => table.schema)]);
  const others = schemas.filter(({ name, hasTables }) => hasTables && !served.has(name) && !SYSTEM_SCHEMA.test(name));
  const closed = found.filter(({ columns }) => columns.size && ![...columns.values()].some((row) => row.granted));
  return [
    ...others.map(({ name }) => ({ name, reason: 'otherSchema' }) as const),
    ...closed.map(
      ({ local, schema, name }) => ({ name: local ? name : `${schema}.${name}`, reason: 'noPrivilege' }) as const,
    ),
  ];
}

export const readSchema: ReadSchema = async (ask, request) => {
  const { databaseRoles = [] } = request;
  const roles = JSON.stringify(databaseRoles);
  const schemas = await askRows<SchemaRow>(ask, SCHEMAS, [roles]);
  checkSchemas(schemas, request.schemas);
  const found = await readTables(ask, request.schemas, roles);
  const typeIds = [...found.values()].flatMap((table) => [...table.columns.values()].map((column) => column.typeId));
  const types = await readTypes(ask, typeIds);
  const hints = await readSearchHints(ask, [...found.keys()]);
  const privileges = await readPrivileges(ask, [...found.keys()], databaseRoles);
  const tables = [...found.values()]
    .map((table) => {
      const stored = storedTable(table, found, types);
      const search = searchIndexOf(stored, [...table.columns.values()], hints.get(table.id) ?? []);
      return { ...stored, search, privileges: privileges.get(table.id) };
    })
    .filter((table) => table.columns.length > 0);
  const functions = await readFunctions(ask, request, tables);
  return { tables, functions, leftOut: leftOutOf(schemas, [...found.values()], request) };
};
