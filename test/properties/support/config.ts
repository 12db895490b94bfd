// A schema, as the gateway's configuration.
import type { ColumnConfig, Config, RelationConfig } from '../../../src/settings.js';
import type { Engine } from '../../support/databases.js';
import { type Column, isUnixTime, referencesOf, type Relation, type Schema } from './schema.js';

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

function settingsOf(column: Column, isSpeltAsText: boolean) {
  const { kind, held } = column;
  if (held) return (isUnixTime(column) ? { stored: held } : { type: kind }) as ColumnConfig;
  return isSpeltAsText && (kind === 'datetime' || kind === 'stamp') ? { stored: 'text' } : undefined;
}

export function configOf(schema: Schema, engine: Engine = 'sqlite'): Config {
  const tables = Object.entries(schema).map(([own, table]) => {
    const { bin, columns, cascade, sealed, unlink, stamps, relations, hasOneSpelling, hasReferences, isView } = table;
    const declared = Object.entries(relations)
      .map(([name, relation]) => [name, declarationOf(schema, own, name, relation)])
      .filter(([, declaration]) => declaration);
    const trash =
      bin && (columns[bin].kind === 'boolean' || columns[bin].required) ? { column: bin } : { cascade, sealed, unlink };
    const references = referencesOf(schema)
      .filter(({ from, refers }) => from === own && (isView || (hasReferences && refers.rule === 'declared')))
      .map(({ name, refers }) => [name, `${refers.table}.${refers.column}`]);
    const settings = Object.entries(columns)
      .map(([name, column]) => [name, settingsOf(column, engine === 'sqlite' && hasOneSpelling === true)])
      .filter(([, setting]) => setting);
    return [
      own,
      {
        key: isView ? table.key : undefined,
        columns: Object.fromEntries(settings),
        computed: Object.fromEntries(Object.entries(table.computed ?? {}).map(([name, { entry }]) => [name, entry])),
        relations: Object.fromEntries(declared),
        references: Object.fromEntries(references),
        trash,
        stamps,
      },
    ];
  });
  return { secret: 'the-same-secret-for-every-gateway-here', tables: Object.fromEntries(tables) };
}
