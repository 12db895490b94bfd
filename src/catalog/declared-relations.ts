import { type Path, quoted, SetupError } from '../errors.js';
import type {
  ColumnRelationConfig,
  Config,
  JsonRelationConfig,
  PolymorphicRelationConfig,
  RelationConfig,
} from '../settings.js';
import { codecFor } from '../values/codec-for.js';
import type { ValueContext } from '../values/codec.js';
import { type ColumnType, isContainer, kindAsStored } from '../values/column-type.js';
import { INT64_MAX, INT64_MIN } from '../values/numbers.js';
import {
  type ArrayRelation,
  type Column,
  isUnique,
  type JsonRelation,
  type Pair,
  type PolymorphicRelation,
  type Relation,
  type Table,
} from './catalog.js';
import { type DraftTable, draftTable } from './draft-table.js';
import { inConfiguration, lookUp } from './look-up.js';
import { canJoin, columnsRelation, EVERYTHING, relationsThrough } from './relations.js';

interface Context {
  readonly tables: ReadonlyMap<string, Table>;
  readonly values: ValueContext;
  readonly config: Config;
}

export function checkJoinable(one: ColumnType, other: ColumnType, path: Path): void {
  if (!canJoin(one, other))
    throw new SetupError(`A ${kindAsStored(one)} column cannot be joined with a ${kindAsStored(other)} column.`, path);
}

function arrayRelation(target: Table, pairs: readonly Pair[], path: Path): ArrayRelation {
  const [pair] = pairs;
  if (!pair || pairs.length > 1 || isContainer(pair.own.type) === isContainer(pair.related.type)) {
    throw new SetupError('An array relation joins one array or JSON column with one plain column.', [...path, 'on']);
  }
  const holder = isContainer(pair.own.type) ? 'own' : 'related';
  const [list, item] = holder === 'own' ? [pair.own, pair.related] : [pair.related, pair.own];
  if (list.type.element) checkJoinable(list.type.element, item.type, [...path, 'on']);
  return { kind: 'array', target, ...pair, holder };
}

function tableRelation(table: Table, config: ColumnRelationConfig, { tables }: Context, path: Path): Relation {
  const target = lookUp(tables, config.from, 'table', [...path, 'from']);
  if (target.kind === 'function')
    throw new SetupError('A function cannot be the far side of a relation.', [...path, 'from']);
  if (config.match && (config.through !== undefined || config.kind === 'array'))
    throw new SetupError('"match" goes only with a plain "on".', [...path, 'match']);
  if (config.through !== undefined) {
    const junction = lookUp(tables, config.through, 'table', [...path, 'through']);
    const [relation, ...others] = relationsThrough(table, junction, target, EVERYTHING);
    if (relation && !others.length) return relation;
    throw new SetupError(`${quoted(junction.name)} needs exactly one foreign key to each of the two tables.`, [
      ...path,
      'through',
    ]);
  }
  const pairs = Object.entries(config.on ?? {}).map(([related, own]) => ({
    related: lookUp(target.columns, related, 'column', [...path, 'on', related]),
    own: lookUp(table.columns, own, 'column', [...path, 'on', related]),
  }));
  if (!pairs.length) throw new SetupError('A relation needs "on" or "through".', path);
  if (config.kind === 'array') return arrayRelation(target, pairs, path);
  for (const { own, related } of pairs) checkJoinable(own.type, related.type, [...path, 'on', related.name]);

  const match = new Map(
    Object.entries(config.match ?? {}).map(([name, value]) => {
      const column = lookUp(target.columns, name, 'column', [...path, 'match', name]);
      return [column, inConfiguration([...path, 'match', name], () => column.codec.toStore(value))];
    }),
  );
  const many = !isUnique(target, [...pairs.map((pair) => pair.related), ...match.keys()]);
  return { ...columnsRelation(table, target, pairs), match, many };
}

function polymorphicRelation(
  table: Table,
  config: PolymorphicRelationConfig,
  { tables }: Context,
  path: Path,
): PolymorphicRelation {
  const typeColumn = lookUp(table.columns, config.type, 'column', [...path, 'type']);
  const idColumn = lookUp(table.columns, config.id, 'column', [...path, 'id']);
  const cases = Object.entries(config.cases).map(([name, stored]) => {
    const place = [...path, 'cases', name];
    const target = lookUp(tables, name, 'table', place);
    const [key] = target.key;
    if (!key || target.key.length > 1) throw new SetupError('The table needs a primary key of one column.', place);
    checkJoinable(idColumn.type, key.type, place);
    const storedType = inConfiguration(place, () => typeColumn.codec.toCompare(stored));
    return { storedType, relation: columnsRelation(table, target, [{ own: idColumn, related: key }]) };
  });
  return { kind: 'polymorphic', typeColumn, idColumn, cases };
}

function jsonRelation(
  table: Table,
  name: string,
  config: JsonRelationConfig,
  context: Context,
  path: Path,
): JsonRelation {
  const own = lookUp(table.columns, config.column, 'column', [...path, 'column']);
  if (own.type.kind !== 'json') throw new SetupError('The column does not hold JSON.', [...path, 'column']);
  const columnOf = (columnName: string, type: ColumnType): Column => ({
    name: columnName,
    sqlName: columnName,
    type,
    codec: codecFor(type, context.values),
    nullable: true,
    hasDefault: false,
    generated: true,
    autoIncrement: false,
  });
  const columns = Object.entries(config.columns).map(([columnName, kind]) => {
    if (/["\\]/.test(columnName))
      throw new SetupError('The name cannot hold a quote or a backslash.', [...path, 'columns', columnName]);
    return [
      columnName,
      columnOf(columnName, kind === 'integer' ? { kind, min: INT64_MIN, max: INT64_MAX } : { kind }),
    ] as const;
  });
  const target = draftTable({ name: `${table.name}.${name}`, sqlName: name, kind: 'json', columns: new Map(columns) });
  declareRelations(target, config.relations ?? {}, context, [...path, 'relations']);
  return { kind: 'json', target, own };
}

function relationFrom(table: Table, name: string, config: RelationConfig, context: Context, path: Path): Relation {
  switch (config.kind) {
    case 'polymorphic':
      return polymorphicRelation(table, config, context, path);
    case 'json':
      return jsonRelation(table, name, config, context, path);
    case 'remote':
      lookUp(new Map(Object.entries(context.config.resolvers ?? {})), config.resolver, 'resolver', [
        ...path,
        'resolver',
      ]);
      return {
        kind: 'remote',
        resolver: config.resolver,
        own: lookUp(table.columns, config.key, 'column', [...path, 'key']),
      };
    default:
      return tableRelation(table, config, context, path);
  }
}

export function declareRelations(
  table: DraftTable,
  configs: Readonly<Record<string, RelationConfig>>,
  context: Context,
  path: Path,
): void {
  for (const [name, config] of Object.entries(configs)) {
    table.declaredRelations.set(name, relationFrom(table, name, config, context, [...path, name]));
  }
}
