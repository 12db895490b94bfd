// A schema, as SQL.
import type { Engine } from '../../support/databases.js';
import {
  BINARY_COLLATION,
  type Column,
  FIRST_GENERATED,
  hasGeneratedId,
  NOW,
  type OtherKey,
  type Schema,
  type Table,
  YEAR_ONE,
} from './schema.js';

export const quoted = (text: string) => `'${text.replaceAll("'", "''")}'`;

export const MILLISECONDS_IN = { seconds: 1000, milliseconds: 1 };
const HELD_TYPES = { bytes: '{bytes}', number: 'smallint', text: 'text', seconds: 'bigint', milliseconds: 'bigint' };

/** SQLite gets its date-times in the several spellings that programs leave there, chosen by `turn`. */
export function literal(engine: Engine, value: any, { kind, zeroDates, held }: Column, turn = 0): string {
  if (value === null) return 'null';
  if (held === 'number') return String(Number(value));
  if (held === 'seconds' || held === 'milliseconds') return String(Date.parse(value) / MILLISECONDS_IN[held]);
  if (held === 'bytes') {
    const digits = Buffer.from(value).toString('hex');
    return engine === 'postgres' ? `'\\x${digits}'` : `x'${digits}'`;
  }
  if (kind === 'json') return quoted(JSON.stringify(value));
  if (value === NOW) return { sqlite: 'current_timestamp', postgres: 'now()', mysql: 'current_timestamp(6)' }[engine];
  if (typeof value !== 'string') return String(value);
  if (kind !== 'datetime' && kind !== 'stamp') return quoted(value);
  if (value === YEAR_ONE && zeroDates && engine !== 'postgres') return quoted('0000-00-00 00:00:00');
  const spellings = [value.replace('T', ' ').slice(0, -6), value, value.replace('+00:00', 'Z')];
  return quoted(spellings[engine === 'sqlite' ? turn % 3 : 0]);
}

function withCaseless(engine: Engine, { columns }: Table, index: string[]) {
  const isText = index.length === 1 && columns[index[0]].kind === 'text';
  return isText && engine === 'sqlite' ? [index, `${index} collate nocase`] : [index];
}

/** The table that holds the rows. */
export const storeOf = (schema: Schema, name: string) => (schema[name].isView ? `${name}_rows` : name);

function createView(engine: Engine, name: string, rows: string, { columns, key }: Table) {
  const view = `create view ${name} as select * from ${rows}`;
  if (engine !== 'sqlite') return [view];
  const names = Object.keys(columns);
  const [values, isOld] = [names.map((it) => `new.${it}`), key.map((it) => `${it} = old.${it}`).join(' and ')];
  const bodies = {
    insert: `insert into ${rows} values (${values})`,
    update: `update ${rows} set (${names}) = (${values}) where ${isOld}`,
    delete: `delete from ${rows} where ${isOld}`,
  };
  const triggers = Object.entries(bodies).map(
    ([event, body]) => `create trigger ${name}_${event} instead of ${event} on ${name} begin ${body}; end`,
  );
  return [view, ...triggers];
}

function createOtherKey(engine: Engine, name: string, { columns, bin }: Table, key: OtherKey, at: number) {
  const { lowered, equalNulls, amongLive } = key;
  const hasClause = engine === 'postgres' && equalNulls?.by === 'clause';
  const parts = key.columns.map((column) => {
    if (column === lowered) return `lower(${column})`;
    // No row has that number.
    return column === equalNulls?.column && !hasClause ? `coalesce(${column}, -999)` : column;
  });
  return [
    `create unique index ${name}_key${at} on ${name} (${amongLive === 'column' ? [...parts, bin] : parts})`,
    ...(hasClause ? ['nulls not distinct'] : []),
    ...(amongLive === 'where' ? [columns[bin!].kind === 'boolean' ? `where not ${bin}` : `where ${bin} is null`] : []),
  ].join(' ');
}

export const dropTables = (schema: Schema) =>
  Object.entries(schema)
    .toReversed()
    .flatMap(([name, { isView }]) => [...(isView ? [`drop view ${name}`] : []), `drop table ${storeOf(schema, name)}`]);

export function createTables(engine: Engine, schema: Schema) {
  const types = {
    integer: 'int',
    decimal: 'decimal(8,2)',
    float: '{double}',
    boolean: 'boolean',
    text: `varchar(20) ${BINARY_COLLATION[engine]}`,
    date: 'date',
    datetime: '{datetime}',
    stamp: '{datetime}',
    json: '{json}',
  };
  const declare = (name: string, column: Column) =>
    `${name} ${column.held ? HELD_TYPES[column.held] : types[column.kind]}${column.required ? ' not null' : ''}${column.unique ? ' unique' : ''}` +
    (column.fallback === undefined ? '' : ` default ${literal(engine, column.fallback, column)}`);
  const constrain = (name: string, { refers }: Column) =>
    refers && refers.rule !== 'declared'
      ? [`foreign key (${name}) references ${refers.table} (${refers.column}) on update ${refers.rule}`]
      : [];
  const startIds = {
    sqlite: (table: string) => `; insert into sqlite_sequence values ('${table}', ${FIRST_GENERATED})`,
    postgres: (table: string) => `; select setval('${table}_id_seq', ${FIRST_GENERATED})`,
    mysql: () => ` auto_increment = ${FIRST_GENERATED + 1}`,
  };
  return Object.entries(schema).map(([name, table]) => {
    const columns = Object.entries(table.columns);
    const generated = hasGeneratedId(table);
    const parts = [
      ...columns.map(([name, column]) => (generated && name === 'id' ? 'id {id}' : declare(name, column))),
      ...(generated || !table.key.length ? [] : [`${table.keyStandsIn ? 'unique' : 'primary key'} (${table.key})`]),
      ...columns.flatMap(([name, column]) => constrain(name, column)),
    ];
    const { indexes = [], otherKeys = [] } = table;
    if (engine === 'mysql') parts.push(...indexes.map((index) => `index (${index})`));
    const later = engine === 'mysql' ? [] : indexes.flatMap((index) => withCaseless(engine, table, index));
    const store = storeOf(schema, name);
    return [
      `create table ${store} (${parts})${generated ? startIds[engine](store) : ''}`,
      ...later.map((index, at) => `create index ${name}_${at} on ${store} (${index})`),
      ...otherKeys.map((key, at) => createOtherKey(engine, store, table, key, at)),
      ...(table.isView ? createView(engine, name, store, table) : []),
    ].join('; ');
  });
}
