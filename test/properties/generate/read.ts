import { isUnique, type Row, type Table } from '../support/schema.js';
import { drawExpression } from './expressions.js';
import {
  drawModified,
  drawPathOutput,
  drawRelationAggregate,
  drawSortable,
  drawTally,
  isSortable,
  named,
  renamed,
} from './outputs.js';
import { columnsOf, drawPath, isPath, ORDERED, type Output, plain, SORTABLE } from './places.js';
import { drawSearchIn } from './search.js';
import { drawCondition, drawGroups, drawWhere, relationsOf, type Source } from './where.js';

const DIRECTIONS = ['asc', 'desc'].flatMap((way) => [way, `${way} nulls first`, `${way} nulls last`]);
const entries = (outputs: Output[]) => outputs.map(({ entry }) => entry);
const sortableColumns = (table: Table) => columnsOf(table, ...ORDERED, 'boolean').map((name) => plain(table, name));

function orderTerm({ dice }: Source, { name, kind, pool }: Output): Row {
  const byList = kind !== 'boolean' && dice.chance(0.12);
  return { [name]: byList ? ['list', ...dice.some([...new Set(pool)], 1, 4)] : dice.pick(DIRECTIONS) };
}

function orderThroughRelation(source: Source, table: Table, depth = 3): Row | undefined {
  const { dice, schema } = source;
  const [key, relation] = dice.pick(relationsOf(source, table).filter(([, to]) => !to.many && !to.special)) ?? [];
  if (!relation) return undefined;
  const related = schema[relation.table];
  const deeper = depth > 1 && dice.chance(0.25) && orderThroughRelation(source, related, depth - 1);
  return { [key]: deeper || orderTerm(source, dice.pick(sortableColumns(related))) };
}

function orderByPath(source: Source, table: Table): Row | undefined {
  const path = drawPath(source, table, SORTABLE, { mayTie: true });
  return path && orderTerm(source, { ...path, name: path.entry as string });
}

const asOrder = ({ dice }: Source, terms: Row[]) => ({ order: dice.chance(0.5) ? terms : Object.assign({}, ...terms) });

function drawHaving({ dice }: Source, outputs: Output[]) {
  const usable = outputs.filter(isSortable);
  const leaf = () => {
    const paths = usable.filter(({ name }) => isPath(name));
    const { name, kind, pool } = dice.pick(paths.length && dice.chance(0.6) ? paths : usable);
    return { [name]: drawCondition(dice, kind, pool) };
  };
  const share = usable.some(({ name }) => isPath(name)) ? 0.7 : 0.28;
  return usable.length ? dice.maybe(share, () => ({ having: drawGroups(dice, 1, leaf) })) : {};
}

const OTHER_OUTPUTS = [
  ...[drawModified, drawModified, drawModified, drawRelationAggregate, drawRelationAggregate],
  ...[drawPathOutput, drawPathOutput, drawExpression],
];

function drawOutputs(source: Source, table: Table): { keys: Row; outputs: Output[] } {
  const { dice } = source;
  const columns = Object.keys(table.columns);
  if (dice.chance(0.08)) return { keys: {}, outputs: [] };
  if (dice.chance(0.08))
    return { keys: { exclude: dice.some(columns, 1, Math.min(3, columns.length - 2) || 1) }, outputs: [] };
  const star = dice.chance(0.08);
  const drawn = [
    ...(star ? [] : dice.some(columns, 1, 2).map((name) => plain(table, name))),
    ...dice.times(0, 3, () => dice.pick(OTHER_OUTPUTS)(source, table)),
  ];
  // In an order, an output with the name of a computed column would be taken for it.
  const outputs = named(source, dice.some(drawn, drawn.length, drawn.length), [
    ...(star ? columns : []),
    ...Object.keys(table.computed ?? {}),
  ]);
  const keyed = !star && table.key.length === 1 && outputs.every(({ name }) => name !== table.key[0]);
  return { keys: { include: [...(star ? ['*'] : keyed ? table.key : []), ...entries(outputs)] }, outputs };
}

function drawRows(source: Source, table: Table, orderShare: number): Row {
  const { dice } = source;
  const { keys, outputs } = drawOutputs(source, table);
  const columns = sortableColumns(table).filter((column) => outputs.every(({ name }) => name !== column.name));
  const sortable = outputs.filter(isSortable);
  const term = () =>
    (dice.chance(0.35) && dice.pick([orderThroughRelation, orderByPath, orderByPath])(source, table)) ||
    orderTerm(source, dice.pick(sortable.length && (!columns.length || dice.chance(0.45)) ? sortable : columns));
  const tallies = outputs.filter(({ entry }) => (entry as Row).of || dice.chance(0.05));
  return {
    ...keys,
    ...(tallies.length ? drawHaving(source, tallies) : {}),
    ...dice.maybe(orderShare, () => asOrder(source, dice.times(1, 3, term))),
  };
}

function drawGroupKeys(source: Source, table: Table, least: number) {
  const { dice } = source;
  const columns = dice.some(sortableColumns(table), least, 2);
  const keys = columns.map(
    (column) => (dice.chance(0.4) && drawPath(source, table, SORTABLE)) || drawSortable(source, table, column),
  );
  return keys.map((key, index) =>
    typeof key.entry === 'string' && key.entry in table.columns && dice.chance(0.8) ? key : renamed(key, `g${index}`),
  );
}

/** A group's key under the name of its output or, if it is a path, perhaps under that. */
function referenceTo({ dice }: Source, output: Output): Output {
  const { column } = output.entry as Row;
  return isPath(column) && dice.chance(0.7) ? { ...output, name: column } : output;
}

export function drawReport(source: Source, table: Table): Row {
  const { dice } = source;
  const byKey = table.key.length > 0 && dice.chance(0.15);
  const keys = byKey ? table.key.map((name) => plain(table, name)) : drawGroupKeys(source, table, 0);
  const shown = byKey
    ? dice.some(sortableColumns(table), 1, 2)
    : keys.filter(({ entry }) => typeof entry !== 'string' || dice.chance(0.85));
  // Counting the key while grouping by it is the standard's own idiom, which has tests of its own.
  const isIdiom = ({ entry }: Output) =>
    table.key.includes((entry as Row).count) &&
    keys.some(({ entry }) => table.key.includes((entry as Row).column ?? entry));
  const tallies = named(
    source,
    dice.times(1, 3, () => drawTally(source, table)),
  ).filter((it) => !isIdiom(it));
  const outputs = [...shown, ...tallies];
  if (!tallies.length) return drawReport(source, table);
  const references = outputs.map((output) => referenceTo(source, output));
  const terms = dice.some(references.filter(isSortable), 1, 2).map((output) => orderTerm(source, output));
  return {
    include: entries(dice.some(outputs, outputs.length, outputs.length)),
    ...(keys.length ? { groupBy: keys.map((key) => referenceTo(source, key).name) } : {}),
    ...drawHaving(source, references),
    ...dice.maybe(keys.length && terms.length ? 0.5 : 0, () => asOrder(source, terms)),
  };
}

/** The model gives distinct rows no order of their own, so they are ordered by all that they hold. */
export function drawDistinct(source: Source, table: Table): Row {
  const { dice } = source;
  const outputs = drawGroupKeys(source, table, 1);
  const terms = dice.some(outputs, 2, 2).map(({ name }) => ({ [name]: dice.pick(DIRECTIONS) }));
  return { include: entries(outputs), distinct: true, ...asOrder(source, terms) };
}

function drawWindow({ dice }: Source, pageable: boolean): Row {
  if (pageable && dice.chance(0.15)) {
    const start = dice.pick([{}, {}, { last: true }, { offset: dice.int(0, 3) }]);
    return { page: { size: dice.int(1, 4), ...start, ...dice.maybe(0.5, () => ({ total: true })) } };
  }
  return {
    ...dice.maybe(0.25, () => ({ limit: dice.pick([0, 1, 1, 2, 2, 3, 5]) })),
    ...dice.maybe(0.12, () => ({ offset: dice.int(0, 2) })),
  };
}

function drawScope(source: Source, name: string, whereShare: number): Row {
  const { dice, schema } = source;
  return {
    ...dice.maybe(whereShare, () => ({ where: drawWhere(source, name) })),
    ...dice.maybe(whereShare / 8, () => drawSearchIn(source, schema[name])),
    ...dice.maybe(schema[name].bin ? 0.15 : 0, () => ({ trashed: dice.pick(['only', 'top', 'include', 'include']) })),
  };
}

function drawJoin(source: Source, name: string, depth: number): Row {
  const { dice, schema } = source;
  const from = dice.pick(Object.keys(schema).filter((other) => schema[other].key.length));
  const near = dice.pick(columnsOf(schema[name], 'integer', 'text'));
  const { kind, held } = schema[name].columns[near];
  // Text in bytes joins only its like.
  const far = dice.pick(columnsOf(schema[from], kind).filter((other) => schema[from].columns[other].held === held));
  if (!far) return drawJoin(source, name, depth);
  const many = !isUnique(schema[from], far);
  return { from, on: { [far]: [name, near] }, ...(many ? drawRead : drawOne)(source, from, depth) };
}

function drawCases(source: Source, depth: number): Row {
  const cases = source.dice.some(['team', 'task'], 1, 2).map((table) => [table, drawOne(source, table, depth)]);
  return { cases: Object.fromEntries(cases) };
}

function drawRelation(source: Source, name: string, depth: number, index: number): [string, Row] {
  const { dice, schema } = source;
  const [key, relation] = dice.pick(relationsOf(source, schema[name])) ?? [];
  if (!relation || (schema[name].key.length && dice.chance(0.1)))
    return [`joined${index}`, drawJoin(source, name, depth)];
  let read: Row;
  if (relation.special === 'polymorphic') {
    read = drawCases(source, depth);
  } else if (relation.table === name && dice.chance(0.55)) {
    read = {
      recursive: dice.pick([true, true, 1, 2]),
      ...drawOne(source, name, depth),
      ...dice.maybe(0.3, () => drawWindow(source, false)),
    };
  } else {
    read = (relation.many ? drawRead : drawOne)(source, relation.table, depth);
  }
  if (relation.through && dice.chance(0.2))
    return [`related${index}`, { from: relation.table, through: relation.through[0], ...read }];
  return index > 0 || dice.chance(0.1) ? [`related${index}`, { from: key, ...read }] : [key, read];
}

function drawRelations(source: Source, name: string, depth: number): Row {
  const { dice } = source;
  const keys: Row = {};
  if (depth <= 0 || dice.chance(0.45)) return keys;
  for (const [key, read] of dice.times(1, dice.chance(0.3) ? 2 : 1, (at) =>
    drawRelation(source, name, depth - 1, at),
  )) {
    (keys[dice.chance(0.27) ? 'with' : 'maybeWith'] ??= {})[key] = read;
  }
  return keys;
}

export const drawReturning = (source: Source, name: string): Row => ({
  ...drawOutputs(source, source.schema[name]).keys,
  ...drawRelations(source, name, 1),
});

const drawOne = (source: Source, name: string, depth: number): Row => ({
  ...drawOutputs(source, source.schema[name]).keys,
  ...drawScope(source, name, 0.25),
  ...drawRelations(source, name, depth),
});

/** A read of whole rows, with nothing cut from the list. */
export const drawList = (source: Source, name: string, depth: number, orderShare = 0.5): Row => ({
  ...drawRows(source, source.schema[name], orderShare),
  ...drawScope(source, name, 0.45),
  ...drawRelations(source, name, depth),
});

/** A rank depends on every text in the index, so the matches are put in the order of their ids. */
function drawSearch(source: Source, depth: number): Row {
  const { dice } = source;
  return {
    search: dice.pick(['fox', 'red', 'red fox', 'hen']),
    include: ['id', dice.pick(['body', { searchHighlight: 'body' }])],
    order: { id: dice.pick(DIRECTIONS) },
    ...drawScope(source, 'note', 0.3),
    ...drawRelations(source, 'note', depth),
    ...drawWindow(source, true),
  };
}

export function drawRead(source: Source, name: string, depth = 3): Row {
  const { dice, schema } = source;
  if (source.specials && name === 'note' && dice.chance(0.3)) return drawSearch(source, depth);
  if (dice.chance(0.7)) return { ...drawList(source, name, depth), ...drawWindow(source, schema[name].key.length > 0) };
  const shape = dice.chance(0.75) ? drawReport(source, schema[name]) : drawDistinct(source, schema[name]);
  const isList = shape.groupBy || shape.distinct;
  return { ...shape, ...drawScope(source, name, 0.4), ...(isList ? drawWindow(source, false) : {}) };
}

export const drawTable = ({ dice, schema }: Source) =>
  dice.pick(['task', 'task', 'task', 'team', 'team', ...Object.keys(schema)].filter((name) => schema[name].key.length));

/** Many paths of every row, so that one which shows too much is soon among them. */
export function drawSurvey(source: Source): Row {
  const name = drawTable(source);
  const table = source.schema[name];
  const paths = source.dice.times(6, 10, () => drawPathOutput(source, table));
  return { [name]: { include: [...table.key, ...entries(named(source, paths, table.key))] } };
}

export function drawReadDocument(source: Source): Row {
  // The other draws reach the one polymorphic relation too seldom.
  if (source.specials && source.dice.chance(0.04))
    return { note: { include: ['id'], maybeWith: { subject: drawCases(source, 0) } } };
  const [name, other] = [drawTable(source), drawTable(source)];
  return {
    [name]: drawRead(source, name),
    ...source.dice.maybe(0.1, () => ({ other: { from: other, ...drawRead(source, other, 1) } })),
  };
}
