import type { Description, QueryDescription } from '../../description.js';
import { prettyJson } from '../data/json.js';
import { browsableTables, type Column, isNumeric, may, shownColumns, type Table, titleColumn } from '../data/tables.js';

export interface Example {
  readonly title: string;
  /** The table or query that it is about. */
  readonly subject: string;
  readonly text: string;
}

/** Answers nothing for a table that it does not suit. */
type Recipe = (table: Table, tables: readonly Table[], mayAggregate: boolean) => object | undefined | false;

const MOST_QUERIES = 10;

const titleOf = (table: Table): Column | undefined => titleColumn(table) ?? shownColumns(table)[0];

function brief(table: Table): string[] {
  const columns = shownColumns(table).filter((column) => table.key.includes(column.name) || column === titleOf(table));
  return columns.map(({ name }) => name);
}

/** The relations that lead to rows with a name, each once. */
function namedRelations(table: Table, tables: readonly Table[], many: boolean): [name: string, related: Table][] {
  const found = new Map<Table, string>();
  for (const relation of table.relations) {
    const related = tables.find(({ name }) => name === relation.table);
    if (related && related !== table && relation.many === many && titleColumn(related) && !found.has(related))
      found.set(related, relation.name);
  }
  return [...found].map(([related, name]) => [name, related]);
}

function sampleOf(column: Column): unknown {
  if (column.labels) return column.labels[0];
  if (isNumeric(column)) return 1;
  if (column.kind === 'date' || column.kind === 'datetime') return { $now: true };
  const samples: Partial<Record<Column['kind'], unknown>> = {
    boolean: false,
    json: {},
    array: [],
    binary: '',
    uuid: '00000000-0000-4000-8000-000000000000',
  };
  return samples[column.kind] ?? 'Example'.slice(0, column.maxLength);
}

const READS: Record<string, Recipe> = {
  'Rows with their relations'(table, tables) {
    const related = [
      ...namedRelations(table, tables, false).slice(0, 2),
      ...namedRelations(table, tables, true).slice(0, 1),
    ];
    const maybeWith = new Map(related.map(([name, other]) => [name, { include: [titleOf(other)?.name] }]));
    return related.length > 0 && { include: brief(table), maybeWith, limit: 10 };
  },
  'The first rows': () => ({ limit: 20 }),
  'Filter and sort'(table) {
    const name = titleColumn(table)?.name;
    if (name === undefined) return undefined;
    return { include: brief(table), where: { [name]: ['icontains', 'a'] }, order: { [name]: 'asc' }, limit: 20 };
  },
  'Count related rows'(table, tables, mayAggregate) {
    const [of] = namedRelations(table, tables, true)[0] ?? [];
    if (of === undefined || !mayAggregate) return undefined;
    return { include: [...brief(table), { count: '*', of, as: 'howMany' }], order: { howMany: 'desc' }, limit: 10 };
  },
  'Group by year'(table, _tables, mayAggregate) {
    const date = shownColumns(table).find(({ kind }) => kind === 'date' || kind === 'datetime');
    return mayAggregate && date && { include: [{ year: date.name, as: 'year' }, { count: '*' }], groupBy: ['year'] };
  },
  'Pages with cursors': (table, _tables, mayAggregate) =>
    table.key.length > 0 && { include: brief(table), page: { size: 5, total: mayAggregate || undefined } },
  'Full-text search': (table) => table.searchable && { search: 'the', include: brief(table), limit: 10 },
  'What is in the bin': (table) => may(table, 'restore') && { trashed: 'only', limit: 20 },
};

const DRY_RUNS: Record<string, Recipe> = {
  'Add a row, as a dry run'(table) {
    const columns = table.columns.filter((column) => column.required || (column.add && column === titleColumn(table)));
    const row = new Map(columns.map((column) => [column.name, sampleOf(column)]));
    return may(table, 'add') && { add: [row], returning: { include: brief(table) } };
  },
};

function callOf({ name, params }: QueryDescription): Example {
  const samples: Record<string, unknown> = { integer: 1, number: 1, boolean: true, array: [], object: {} };
  const where = new Map(
    params
      .filter(({ required }) => required)
      .map(({ name: parameter, schema }) => [parameter, samples[String(schema.type)] ?? '']),
  );
  const text = prettyJson({ [`@${name}`]: where.size ? { where } : {} });
  return { title: 'A named query', subject: `@${name}`, text };
}

/** Each recipe goes to the best-connected table that it suits. */
export function examplesFor(description: Description): Example[] {
  const interest = (table: Table): number => table.relations.length + (titleColumn(table) ? 2 : 0);
  const tables = browsableTables(description)
    .filter((table) => may(table, 'read') && shownColumns(table).length && table.name !== 'debug')
    .sort((one, other) => interest(other) - interest(one));
  const mayAggregate = description.aggregates !== false;

  function cook(recipes: Record<string, Recipe>, debug?: object): Example[] {
    return Object.entries(recipes).flatMap(([title, recipe]) => {
      const table = tables.find((candidate) => recipe(candidate, tables, mayAggregate));
      if (!table) return [];
      return {
        title,
        subject: table.name,
        text: prettyJson({ [table.name]: recipe(table, tables, mayAggregate), debug }),
      };
    });
  }
  return [
    ...cook(READS),
    ...(description.debug ? cook(DRY_RUNS, { dryRun: true }) : []),
    ...description.queries.slice(0, MOST_QUERIES).map(callOf),
  ];
}
