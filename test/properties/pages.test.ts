import { drawData } from './generate/data.js';
import { drawDistinct, drawList, drawReport, drawTable } from './generate/read.js';
import { drawSchema } from './generate/schema.js';
import { drawVeil } from './generate/veil.js';
import { relationsOf } from './generate/where.js';
import { Failure, lasting, property, wordsOf } from './support/check.js';
import { assertSame } from './support/compare.js';
import { Drawn, type Dice } from './support/dice.js';
import { pathFeatures, pathsIn } from './support/path-features.js';
import type { Data, Row, Schema } from './support/schema.js';
import { configWith, type Viewer, viewersOf } from './support/veiled.js';
import { describeWorld, inEach, useWorlds, type World } from './support/world.js';

interface Walk {
  table: string;
  read: Row;
  size: number;
  /** Pages the relation of one row, in place of the table. */
  within?: { table: string; id: unknown; relation: string };
  role?: string;
}

const worlds = useWorlds();
const settingOf = lasting('pages', 3, (dice) => {
  const schema = drawSchema(dice);
  return { schema, veil: drawVeil(dice, schema) };
});

function drawWalk(dice: Dice, schema: Schema, data: Data): Walk {
  const source = { dice, schema };
  const outer = drawTable(source);
  const [relation, related] = dice.pick(relationsOf(source, schema[outer]).filter(([, { many }]) => many)) ?? [];
  const nested = related && data[outer].length > 0 && dice.chance(0.4);
  const table = nested ? related.table : outer;
  const report = dice.chance(0.3) && dice.pick([drawReport, drawReport, drawDistinct])(source, schema[table]);
  const read = report && (report.groupBy || report.distinct) ? report : drawList(source, table, dice.int(0, 1), 0.95);
  if (dice.chance(0.6)) delete read.where;
  if (!nested) return { table, read, size: dice.int(1, 3) };
  return { table, read, size: 1, within: { table: outer, id: dice.pick(data[outer]).id, relation } };
}

function documentOf(schema: Schema, { table, read, within }: Walk, page?: Row) {
  if (!within) return { [table]: { ...read, page } };
  const maybeWith = { list: { from: within.relation, ...read, page } };
  const scope = schema[within.table].bin ? { trashed: 'include' } : {};
  return { [within.table]: { include: ['id'], where: { id: within.id }, ...scope, limit: 1, maybeWith } };
}

async function checkWalk(world: World, { caller, readerOn }: Viewer, walk: Walk) {
  const { size, within } = walk;
  const listIn = (result: any) => (within ? result?.list : result);
  const [[table, whole]] = Object.entries(documentOf(world.schema, walk));
  const expected = listIn(readerOn(world).read(table, whole));
  // The role does not see the row whose relation it would page.
  if (!expected) return 0;
  const fetch = async (start: Row) =>
    listIn((await world.answer(documentOf(world.schema, walk, { size, ...start }), caller))[table]);

  async function follow(first: Row, onward: 'next' | 'previous', cursorKey: string) {
    const pages = [first];
    for (let page = first; page[onward] !== null; pages.push(page)) {
      if (page.rows.length !== size) throw new Failure(`${world.label} cuts a page short`, JSON.stringify(page));
      if (pages.length > expected.length) throw new Failure(`${world.label} pages without end`, onward);
      page = await fetch({ [cursorKey]: page[onward] });
      if (!page.rows.length) throw new Failure(`${world.label} leads to an empty page`, onward);
    }
    return onward === 'next' ? pages : pages.reverse();
  }
  const rowsOf = (pages: Row[]) => pages.flatMap(({ rows }) => rows);

  const forwards = await follow(await fetch({}), 'next', 'after');
  assertSame(`${world.label} walks forwards`, expected, rowsOf(forwards));
  const backwards = await follow(await fetch({ last: true }), 'previous', 'before');
  assertSame(`${world.label} walks backwards`, expected, rowsOf(backwards));
  if (forwards.length > 1) {
    const turned = await fetch({ before: forwards.at(-1)!.previous, total: true });
    const end = (forwards.length - 1) * size;
    assertSame(
      `${world.label} turns back`,
      [expected.slice(end - size, end), expected.length],
      [turned.rows, turned.total],
    );
  }
  return forwards.length;
}

property<Walk>('walking the pages, either way, gives each row once and in order', {
  share: 'pages',
  batchSize: 10,
  telling: 0.35,
  features: ['within', 'where', 'list', 'desc', 'asc nulls last', 'desc nulls first', 'of', 'groupBy'],
  inEveryRun: [...pathFeatures('order'), 'veiled'],
  async prepare(dice, batch) {
    const { schema, veil } = settingOf(batch);
    const config = configWith(veil);
    const data = drawData(dice, schema);
    const viewerOf = viewersOf(schema, data, veil);
    await inEach(worlds, (world) => world.load(schema, data, config));
    return {
      setting: describeWorld(schema, data, config),
      cases: new Drawn((dice) => ({ ...drawWalk(dice, schema, data), role: dice.chance(0.3) ? 'veiled' : undefined })),
      async run(walk) {
        const viewer = viewerOf(documentOf(schema, walk), walk.role);
        const [pages] = await inEach(worlds, (world) => checkWalk(world, viewer, walk));
        return pages > 1 ? [viewer.caller.role, ...wordsOf({ ...walk, role: null }), ...pathsIn(walk)] : undefined;
      },
    };
  },
});
