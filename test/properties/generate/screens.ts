// Reads of the kinds that the planner has several shapes for. Few of the freely drawn ones are.
import type { Row } from '../support/schema.js';
import { poolOf } from './data.js';
import { drawPath, SORTABLE } from './places.js';
import { sortableNames } from './schema.js';
import { drawCondition, drawPathTest, drawWhere, relationsOf, type Source } from './where.js';

const DIRECTIONS = [
  'asc',
  'desc',
  'asc',
  'desc',
  'asc nulls last',
  'desc nulls first',
  'asc nulls first',
  'desc nulls last',
];

const relationOf = (source: Source, name: string, many?: boolean) =>
  source.dice.pick(relationsOf(source, source.schema[name]).filter(([, to]) => many === undefined || to.many === many));

function drawOrder({ dice, schema }: Source, name: string, first = dice.pick(sortableNames(schema[name]))) {
  const names = [first, ...dice.some(sortableNames(schema[name]), 0, 1)];
  return Object.fromEntries(names.map((column) => [column, dice.pick(DIRECTIONS)]));
}

/** A column that an index has behind the relation's key. */
function behindLink({ dice, schema }: Source, { table, far }: Row) {
  const pairs = schema[table].indexes!.filter((index) => index.length === 2 && index[0] === far);
  return dice.pick(pairs)?.[1] ?? dice.pick(sortableNames(schema[table]));
}

const indexed = ({ dice, schema }: Source, name: string) =>
  dice.pick(schema[name].indexes!)?.[0] ?? dice.pick(sortableNames(schema[name]));

function indexedText({ dice, schema }: Source, name: string) {
  const { columns, indexes } = schema[name];
  const texts = indexes!.map(([first]) => first).filter((it) => columns[it].kind === 'text' && !columns[it].held);
  return dice.pick(texts) ?? (name === 'task' ? 'title' : 'name');
}

function drawCut({ dice }: Source) {
  if (dice.chance(0.3))
    return { page: { size: dice.int(1, 3), total: dice.chance(0.3), ...dice.maybe(0.3, () => ({ last: true })) } };
  return { limit: dice.int(2, 4), ...dice.maybe(0.3, () => ({ offset: dice.int(0, 3) })) };
}

function onColumn({ dice, schema }: Source, name: string): Row {
  const column = dice.pick(sortableNames(schema[name]));
  const pool = poolOf(schema[name], column);
  const { kind } = schema[name].columns[column];
  const pattern = () => [dice.pick(['like', 'ilike', 'ilike']), dice.pick(['a%', 'A%', 'a', 'é%', 'k%', '%b'])];
  const sought = () =>
    kind === 'text' && dice.chance(0.5) ? pattern() : [dice.pick(['=', '>=', '<']), dice.pick(pool)];
  return { [column]: dice.chance(0.8) ? sought() : drawCondition(dice, kind, pool) };
}

function bySome(source: Source, name: string, depth = 2): Row {
  const [key, { table }] = relationOf(source, name);
  const inner = depth > 1 && source.dice.chance(0.3) ? bySome(source, table, depth - 1) : onColumn(source, table);
  return { $some: { [key]: inner } };
}

export function drawScreen(source: Source): Row {
  const { dice, schema } = source;
  const name = dice.pick(['task', 'task', 'team']);
  const [children, toMany] = relationOf(source, name, true);
  const [parent, toOne] = relationOf(source, name, false);
  const ordered = () => ({ order: drawOrder(source, name), ...drawCut(source) });
  const extreme = () => ({ [dice.pick(['min', 'max'])]: behindLink(source, toMany), of: children, as: 'it' });
  const latest = () => ({
    include: schema[toMany.table].key,
    order: drawOrder(source, toMany.table, behindLink(source, toMany)),
    ...drawCut(source),
    ...dice.maybe(0.2, () => ({ where: drawWhere(source, toMany.table) })),
  });
  const read = dice.oneOf(
    () => ({ [dice.pick(['with', 'maybeWith'])]: { [children]: latest() }, ...dice.maybe(0.6, ordered) }),
    () => ({ include: ['id', extreme()], ...dice.maybe(0.6, ordered) }),
    () => ({
      include: ['min', 'max'].slice(dice.int(0, 1)).map((total) => ({ [total]: indexed(source, name), as: total })),
    }),
    () => ({
      include: ['id', dice.pick([{ count: '*', of: children, as: 'it' }, extreme()])],
      order: { it: dice.pick(DIRECTIONS) },
      ...drawCut(source),
    }),
    () => ({ where: bySome(source, name), ...dice.maybe(0.7, ordered) }),
    () => ({ where: { ...onColumn(source, name), or: bySome(source, name) }, ...dice.maybe(0.5, ordered) }),
    () => ({ where: onColumn(source, name), ...dice.maybe(0.7, ordered) }),
    () => ({ where: { [indexedText(source, name)]: ['ilike', dice.pick(['a%', 'a%', 'A', 'É%', 'it%'])] } }),
    () => ({ with: { [parent]: { include: schema[toOne.table].key } }, ...ordered() }),
    () => ({
      order: Object.entries(drawOrder(source, toOne.table)).map(([column, how]) =>
        dice.chance(0.5) ? { [parent]: { [column]: how } } : { [`${parent}.${column}`]: how },
      ),
      ...drawCut(source),
    }),
    () => {
      const [[column, condition]] = Object.entries(onColumn(source, toOne.table));
      const where = dice.chance(0.6) ? { [`${parent}.${column}`]: condition } : drawPathTest(source, schema[name]);
      const path = drawPath(source, schema[name], SORTABLE)!;
      const byPath = () => ({ order: { [path.entry as string]: dice.pick(DIRECTIONS) }, ...drawCut(source) });
      return { where: where ?? {}, ...dice.pick([ordered, byPath])() };
    },
  );
  return { [name]: { include: ['id'], ...dice.maybe(0.15, () => ({ where: drawWhere(source, name) })), ...read } };
}
