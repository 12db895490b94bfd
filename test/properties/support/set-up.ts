// A schema, as SQL and as the gateway's configuration.
import type { Config, RelationConfig } from '../../../src/settings.js';
import type { Engine } from '../../support/databases.js';
import {
  BINARY_COLLATION,
  referencesOf,
  type Column,
  FIRST_GENERATED,
  hasGeneratedId,
  NOW,
  type Relation,
  type Schema,
  type Table,
  YEAR_ONE,
} from './schema.js';

export const quoted = (text: string) => `'${text.replaceAll("'", "''")}'`;

/** SQLite gets its date-times in the several spellings that programs leave there, chosen by `turn`. */
export function literal(engine: Engine, value: any, { kind, zeroDates }: Column, turn = 0): string {
  if (value === null) return 'null';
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
    `${name} ${types[column.kind]}${column.required ? ' not null' : ''}${column.unique ? ' unique' : ''}` +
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
      ...(generated ? [] : [`primary key (${table.key})`]),
      ...columns.flatMap(([name, column]) => constrain(name, column)),
    ];
    const { indexes = [] } = table;
    if (engine === 'mysql') parts.push(...indexes.map((index) => `index (${index})`));
    const later = engine === 'mysql' ? [] : indexes.flatMap((index) => withCaseless(engine, table, index));
    const creations = later.map((index, at) => `; create index ${name}_${at} on ${name} (${index})`);
    return `create table ${name} (${parts})${generated ? startIds[engine](name) : ''}${creations.join('')}`;
  });
}

const SPECIAL_RELATIONS: Record<string, RelationConfig> = {
  watched: { kind: 'array', from: 'task', on: { watchers: 'id' } },
  mentions: { from: 'note', on: { about: 'id' }, match: { about_type: 'Team' } },
  watching: { kind: 'array', from: 'team', on: { id: 'watchers' } },
  step: {
    kind: 'json',
    column: 'steps',
    columns: { what: 'text', hours: 'integer', team: 'integer' },
    relations: { crew: { from: 'team', on: { id: 'team' } } },
  },
  subject: { kind: 'polymorphic', type: 'about_type', id: 'about', cases: { team: 'Team', task: 'Task' } },
};

/** Nothing for a relation that the gateway should find by itself. */
function declarationOf(schema: Schema, own: string, name: string, relation: Relation) {
  const { table, near, far, toParent, through, special } = relation;
  if (special) return SPECIAL_RELATIONS[name];
  if (through) return name === table || name.includes('_via_') ? undefined : { from: table, through: through[0] };
  const { refers } = toParent ? schema[own].columns[near] : schema[table].columns[far];
  return refers!.rule === 'declared' && !schema[own].hasReferences ? { from: table, on: { [far]: near } } : undefined;
}

export function configOf(schema: Schema, engine: Engine = 'sqlite'): Config {
  const tables = Object.entries(schema).map(([own, table]) => {
    const { bin, columns, cascade, sealed, unlink, stamps, relations, hasOneSpelling, hasReferences } = table;
    const declared = Object.entries(relations)
      .map(([name, relation]) => [name, declarationOf(schema, own, name, relation)])
      .filter(([, declaration]) => declaration);
    const trash = bin && columns[bin].kind === 'boolean' ? { column: bin } : { cascade, sealed, unlink };
    const references = referencesOf(schema)
      .filter(({ from, refers }) => hasReferences && from === own && refers.rule === 'declared')
      .map(({ name, refers }) => [name, `${refers.table}.${refers.column}`]);
    const dated = Object.keys(columns).filter((name) => ['datetime', 'stamp'].includes(columns[name].kind));
    const spelt = engine === 'sqlite' && hasOneSpelling ? dated.map((name) => [name, { stored: 'text' }]) : [];
    return [
      own,
      {
        columns: Object.fromEntries(spelt),
        relations: Object.fromEntries(declared),
        references: Object.fromEntries(references),
        trash,
        stamps,
      },
    ];
  });
  return { secret: 'the-same-secret-for-every-gateway-here', tables: Object.fromEntries(tables) };
}
