import { mayWriteTo, type Role, type TableAccess, type View, visibleKey } from '../access/view.js';
import { type Column, isToMany, leadsToOneTable, matchKeysOf, maySelect, type Relation } from '../catalog/catalog.js';
import type {
  ColumnDescription,
  Description,
  RelationDescription,
  TableDescription,
  TypeDescription,
} from '../description.js';
import type { Model } from '../document/model.js';
import { resultSchema } from '../named-queries/listed-queries.js';
import { Planner } from '../plan/planner.js';
import { seenComputed } from '../plan/read/computed.js';
import { isSearchable } from '../plan/read/search.js';
import type { ColumnType } from '../values/column-type.js';
import { describeCascades, describeLinks, tellsOfBin, trashedByColumn } from './describe-bin.js';

function describeType({
  kind,
  max,
  precision,
  scale,
  maxLength,
  labels,
  element,
  sqlType,
  approximate,
  bound,
}: ColumnType): TypeDescription {
  // Every SQLite integer has 64 bits, so its declared type says better whether large values are to be expected.
  const isWideInteger =
    kind === 'integer' &&
    (max ?? Infinity) > Number.MAX_SAFE_INTEGER &&
    !/^(tiny|small|medium)?int(eger)?\b/.test(sqlType ?? '');
  const wide = isWideInteger || (kind === 'decimal' && !approximate && (precision ?? Infinity) > 15);
  return {
    kind,
    wide: wide || undefined,
    maxLength,
    scale: kind === 'decimal' && precision !== undefined ? (scale ?? 0) : undefined,
    labels,
    element: element && describeType(element),
    range: bound && true,
  };
}

function describeColumn(access: TableAccess, column: Column, databaseRole?: string): ColumnDescription {
  const { table, shown, masks, grants } = access;
  const isWritable = mayWriteTo(access) && !column.generated && column !== table.bin?.column;
  const [add, fix] = [grants.add, grants.fix].map(
    (grant) => isWritable && grant !== undefined && (grant.columns?.has(column) ?? true),
  ) as [boolean, boolean];
  const masked = shown.has(column.name) && masks.has(column.name);
  return {
    ...describeType(column.type),
    name: column.name,
    nullable: column.nullable || masked,
    read: shown.has(column.name) && maySelect(table, [column], databaseRole),
    masked: masked || undefined,
    add,
    fix: fix && !table.key.includes(column),
    stamped: (add && table.stamps.add?.has(column)) || undefined,
    generated: column.generated || undefined,
    hasDefault: (column.hasDefault && !column.generated) || undefined,
    required:
      add &&
      !column.nullable &&
      !column.hasDefault &&
      !grants.add?.set.has(column) &&
      !table.stamps.add?.has(column) &&
      table.kind === 'table',
  };
}

function describeRelation(view: View, name: string, relation: Relation): RelationDescription {
  return {
    name,
    kind: relation.kind,
    many: isToMany(relation),
    table: leadsToOneTable(relation) ? relation.target.name : undefined,
    on:
      relation.kind === 'columns'
        ? Object.fromEntries(relation.pairs.map(({ own, related }) => [related.name, own.name]))
        : undefined,
    match:
      relation.kind === 'columns' && relation.match?.size
        ? [...relation.match.keys()].map((column) => column.name)
        : undefined,
    cases:
      relation.kind === 'polymorphic'
        ? relation.cases
            .map((option) => option.relation.target)
            .filter((target) => view.accessTo(target)?.grants.read)
            .map((target) => target.name)
        : undefined,
  };
}

function actionsOf(access: TableAccess): TableDescription['actions'] {
  const { table, grants } = access;
  const isWritable = mayWriteTo(access) && table.transactional;
  const possible = {
    read: grants.read,
    add: isWritable && grants.add,
    fix: isWritable && grants.fix,
    fixOrAdd: isWritable && table.key.length > 0 && grants.add && grants.fix,
    trash: isWritable && table.bin && grants.trash,
    restore: isWritable && table.bin && grants.restore,
    remove: isWritable && grants.remove,
  };
  return (Object.keys(possible) as (keyof typeof possible)[]).filter((action) => possible[action]);
}

/** The table, and then the tables in its JSON columns. */
function describeTable(planner: Planner, access: TableAccess): TableDescription[] {
  const { view, role } = planner;
  const { table, known } = access;
  const named = view.relationsOf(table);
  const relations = [...named].flatMap(([name, [relation, ...others]]) =>
    relation && !others.length && !named.spare.has(name) ? [{ name, relation }] : [],
  );
  const namesOf = (columns: readonly Column[]): string[] => columns.map((column) => column.name);
  const otherKeys = matchKeysOf(table)
    .filter(({ columns }) => !table.uniqueKeys.includes(columns) && columns.every(({ name }) => known.has(name)))
    .map(({ columns }) => namesOf(columns));
  const computed = [...seenComputed(planner, access)].map(([name, type]) => ({ ...describeType(type), name }));
  const description = {
    name: table.name,
    kind: table.kind,
    actions: actionsOf(access),
    key: namesOf(visibleKey(access)),
    uniqueKeys: table.uniqueKeys.map(namesOf).filter((key) => key.every((name) => known.has(name))),
    otherKeys: otherKeys.length ? otherKeys : undefined,
    hasBin: tellsOfBin(access) || undefined,
    trashColumn: table.bin && known.has(table.bin.column.name) ? table.bin.column.name : undefined,
    trashedByColumn: trashedByColumn(access, role.databaseRole),
    cascades: describeCascades(table, relations),
    links: describeLinks(view, access),
    searchable: isSearchable(access),
    columns: [...known.values()].map((column) => describeColumn(access, column, role.databaseRole)),
    computed: computed.length ? computed : undefined,
    relations: relations.map(({ name, relation }) => describeRelation(view, name, relation)),
    args:
      table.args &&
      [...table.args.values()].map(({ name, type, hasDefault }) => ({
        ...describeType(type),
        name,
        required: !hasDefault,
      })),
  };
  const inner = relations.flatMap(({ relation }) =>
    relation.kind === 'json' ? (view.accessTo(relation.target) ?? []) : [],
  );
  return [description, ...inner.flatMap((list) => describeTable(planner, list))];
}

function build({ dialect, zone, queries, config, catalog, planSettings }: Model, role: Role): Description {
  const { name, view, debug, aggregates, namedOnly, queries: granted } = role;
  const planner = new Planner(planSettings, role);
  return {
    database: dialect.kind,
    role: name,
    timezone: zone.name,
    debug,
    aggregates: aggregates ? undefined : false,
    tables: namedOnly ? [] : onceEach([...view.tables.values()].flatMap((access) => describeTable(planner, access))),
    queries: [...queries]
      .filter(([query]) => granted.has(query))
      .map(([query, definition]) => ({
        name: query,
        params: [...definition.parameters].map(([parameter, { required, schema }]) => ({
          name: parameter,
          required,
          schema,
        })),
        writes: definition.writes,
        result: resultSchema(view, definition),
        single: definition.form === 'sql' ? (definition.single ?? false) : undefined,
      })),
    modifiers: [
      ...Object.keys(config.modifiers ?? {}).map((modifier) => ({ name: modifier })),
      ...[...catalog.functions].map(([modifier, { returns }]) => ({ name: modifier, result: describeType(returns) })),
    ],
  };
}

/** A table and a function that returns its rows lead to the same tables in JSON columns. */
function onceEach(tables: readonly TableDescription[]): TableDescription[] {
  return [...new Map(tables.map((table) => [`${table.kind} ${table.name}`, table])).values()];
}

const descriptions = new WeakMap<Role, Description>();

export function describe(model: Model, roleName: string): Description {
  const role = model.roles.named(roleName);
  if (!descriptions.has(role)) descriptions.set(role, build(model, role));
  return descriptions.get(role) as Description;
}
