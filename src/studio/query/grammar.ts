// What may stand at each place of a document, for one role.
import type { Description, QueryDescription, RelationDescription } from '../../description.js';
import type { ForNestedKeys } from '../../language/key-definition.js';
import type { NestedVerb, WriteAction } from '../../language/keys.js';
import {
  ACTION_KEYS,
  DIRECTIONS,
  NESTED_VERBS,
  optionsOf,
  OUTPUT_KEYS,
  PAGE_KEYS,
  READ_KEYS,
  RELATION_KEYS,
  SEARCH_KEYS,
  WRITE_OPTIONS,
} from '../../language/keys.js';
import { type Column, may, type Table } from '../data/tables.js';
import { comparison, valuesOf } from './comparison.js';
import { keysFor, type NestedValue } from './language-keys.js';
import { Outputs } from './outputs.js';
import { Paths } from './paths.js';
import { flag, type Key, key, listOf, oneOf, oneOrList, onlyIf, type Peek, type Shape } from './shape.js';

type RowAction = 'add' | 'fix' | 'fixOrAdd';

const LINK_VERBS: Record<Exclude<NestedVerb, WriteAction>, string> = {
  set: 'make these ids the whole relation',
  link: 'relate rows by id',
  unlink: 'part rows by id',
};

const readable = (table: Table): Column[] => table.columns.filter((column) => column.read);
const namesOf = (columns: readonly Column[]): Shape => ({
  values: columns.map(({ name, kind }) => ({ value: name, detail: kind })),
});

const JSON_CHANGES: Shape = {
  keys: [key('$inc', '', 'add to the number'), key('$unset', '', 'remove the key', () => oneOf([true]))],
};

export class Grammar {
  private readonly paths: Paths;
  private readonly included: Outputs;

  constructor(private readonly description: Description) {
    this.paths = new Paths(description.tables);
    this.included = new Outputs(description, this.paths, (table) => this.where(table));
  }

  document(): Shape {
    const { tables, queries, debug } = this.description;
    const sources = [
      ...tables
        .filter((table) => table.kind !== 'json')
        .map((table) => key(table.name, '{}', table.kind, () => this.operation(table))),
      ...queries.map((query) => key(`@${query.name}`, '{}', 'named query', () => this.call(query))),
    ];
    const debugShape = (): Shape => ({ ...oneOf([true]), keys: [flag('dryRun', 'roll back afterwards')] });
    const shape = this.chosenByFrom(sources);
    return { ...shape, keys: [...(shape.keys ?? []), ...onlyIf(debug, key('debug', '', 'show the SQL', debugShape))] };
  }

  /** Keys whose meaning a `from` inside them overrides. */
  private chosenByFrom(sources: readonly Key[]): Shape {
    const names = { values: sources.map(({ name, detail }) => ({ value: name, detail })) };
    const from = key('from', '""', 'frees the key for another name', () => names);
    const shapeOf = (peek: Peek, own?: Key): Shape => {
      const source = sources.find(({ name }) => name === peek('from')) ?? own;
      return { keys: [...(source?.shape?.(peek).keys ?? []), from] };
    };
    return {
      keys: sources.map((own) => ({ ...own, shape: (peek) => shapeOf(peek, own) })),
      otherKey: (peek) => shapeOf(peek),
    };
  }

  private call({ params }: QueryDescription): Shape {
    const keys = params.map(({ name, required }) => key(name, '', required ? 'required' : 'optional'));
    return { keys: [key('where', '{}', 'its parameters', () => ({ keys }))] };
  }

  private operation(table: Table): Shape {
    const args = table.args?.map(({ name, kind }) => key(name, '', kind));
    const reading = onlyIf(may(table, 'read'), ...this.readKeys(table));
    const options = keysFor(WRITE_OPTIONS, table, {
      where: ['{}', () => this.where(table)],
      by: ['[]', () => listOf(oneOf([...new Set([...table.uniqueKeys, ...(table.otherKeys ?? [])].flat())]))],
      returning: ['{}', () => ({ keys: keysFor(OUTPUT_KEYS, table, this.outputs(table)) })],
    });
    const isOffered = ({ name }: Key): boolean =>
      optionsOf(table.actions).includes(name) && !reading.some((other) => other.name === name);
    return {
      keys: [
        ...reading,
        ...onlyIf(
          args,
          key('args', '{}', 'its arguments', () => ({ keys: args })),
        ),
        ...this.actionKeys(table),
        ...options.filter(isOffered),
      ],
    };
  }

  private actionKeys(table: Table): Key[] {
    const rows = (action: RowAction): NestedValue => ['[]', () => oneOrList(this.row(table, action))];
    const ids: NestedValue = ['[]'];
    const values = {
      add: rows('add'),
      fix: rows('fix'),
      fixOrAdd: rows('fixOrAdd'),
      trash: ids,
      restore: ids,
      remove: ids,
    };
    return keysFor(ACTION_KEYS, table, values).filter(({ name }) => table.actions.some((action) => action === name));
  }

  private row(table: Table, action: RowAction): Shape {
    const use = action === 'fix' ? 'fix' : 'add';
    const columns = table.columns.filter(
      (column) => column[use] || (action === 'fix' && table.key.includes(column.name)),
    );
    const links = Object.entries(LINK_VERBS).map(([name, detail]) => key(name, '[]', detail));
    const verbs: readonly string[] = NESTED_VERBS[use];
    const nested = (related: Table): Shape => ({
      keys: [...links, ...this.actionKeys(related)].filter(({ name }) => verbs.includes(name)),
    });
    const jsonSteps = table.columns
      .filter(({ kind, read, fix }) => action !== 'add' && kind === 'json' && read && fix)
      .map(({ name }) => ({ ...key(`${name}.`, '', 'one key inside'), leadsOn: true }));
    return {
      pathKeys: (text) => jsonSteps.filter(({ name }) => !text.startsWith(name)),
      otherKey: (_peek, path) => (jsonSteps.some(({ name }) => path.startsWith(name)) ? JSON_CHANGES : {}),
      keys: [
        ...columns.map((column) => key(column.name, '', column.kind, () => valuesOf(column))),
        ...this.relationKeys(table, nested, ({ kind }) => kind === 'columns' || kind === 'junction'),
      ],
    };
  }

  private outputs(table: Table): ForNestedKeys<typeof OUTPUT_KEYS, NestedValue> {
    const related = (other: Table): Shape => ({ keys: [...this.readKeys(other), ...this.joinKeys(table, other)] });
    const relations: NestedValue = ['{}', () => this.chosenByFrom(this.relationKeys(table, related))];
    return {
      include: ['[]', () => ({ item: (_, peek) => this.included.item(table, peek) })],
      exclude: ['[]', () => listOf(namesOf(readable(table)))],
      with: relations,
      maybeWith: relations,
    };
  }

  private readKeys(table: Table): Key[] {
    const isAllowed = ({ name }: Key): boolean => name !== 'total' || this.description.aggregates !== false;
    return keysFor(READ_KEYS, table, {
      ...this.outputs(table),
      where: ['{}', () => this.where(table)],
      order: ['{}', () => oneOrList(this.order(table))],
      page: ['{}', () => ({ keys: keysFor(PAGE_KEYS, table, {}).filter(isAllowed) })],
      groupBy: ['[]', () => listOf(this.paths.values(table))],
      having: ['{}'],
      // Without a full-text index, a search must say where to look.
      search: [
        table.searchable ? '""' : '{}',
        () => ({ keys: keysFor(SEARCH_KEYS, table, { in: ['[]', () => listOf(this.paths.values(table, 'scalar'))] }) }),
      ],
    });
  }

  /** A polymorphic relation has no one related table, so `relationKeys` offers its `cases`. */
  private joinKeys(parent: Table, related: Table): Key[] {
    return keysFor(RELATION_KEYS, related, {
      on: ['{}', () => ({ keys: readable(related).map(({ name }) => key(name, '[]')) })],
      through: ['""', () => oneOf(this.description.tables.map(({ name }) => name))],
      cases: ['{}'],
    }).filter(({ name }) => name !== 'cases' && (name !== 'recursive' || related === parent));
  }

  private relationKeys(
    table: Table,
    shapeOf: (related: Table) => Shape,
    wanted: (relation: RelationDescription) => boolean = () => true,
  ): Key[] {
    return table.relations.filter(wanted).map((relation) =>
      key(relation.name, '{}', `${relation.many ? 'many' : 'one'} ${relation.table ?? relation.kind}`, () => {
        const related = this.tableOf(relation);
        if (related) return shapeOf(related);
        const cases = this.description.tables.filter(({ name }) => relation.cases?.includes(name));
        const keys = cases.map((other) => key(other.name, '{}', 'table', () => shapeOf(other)));
        return {
          keys: onlyIf(
            relation.cases,
            key('cases', '{}', RELATION_KEYS.cases.summary, () => ({ keys })),
          ),
        };
      }),
    );
  }

  private tableOf(relation: RelationDescription | undefined): Table | undefined {
    return this.description.tables.find(({ name }) => name === relation?.table);
  }

  private where(table: Table): Shape {
    const inner = (): Shape => this.where(table);
    const byRelation = (): Shape => ({ keys: this.relationKeys(table, (related) => this.where(related)) });
    const otherColumn = this.paths.valuesOrList(table);
    return {
      ...this.paths.keys(table, '', (field) => comparison(field, otherColumn, this.description.database)),
      keys: [
        key('or', '{}', 'or else this filter', inner),
        key('$all', '[]', 'all of these filters', () => listOf(inner())),
        key('$any', '[]', 'one of these filters', () => listOf(inner())),
        key('$not', '{}', 'not this filter', inner),
        ...['$some', '$none', '$every'].map((name) => key(name, '{}', 'by related rows', byRelation)),
      ],
    };
  }

  private order(table: Table): Shape {
    const directions = oneOf(DIRECTIONS);
    const toOne = this.relationKeys(
      table,
      (related) => ({ ...directions, ...this.order(related) }),
      ({ many }) => !many,
    );
    // Any other name may be an output's.
    return { ...this.paths.keys(table, '""', () => directions), keys: toOne, otherKey: () => directions };
  }
}
