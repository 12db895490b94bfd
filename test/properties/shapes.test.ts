import { ENGINES } from '../support/engines.js';
import { drawData } from './generate/data.js';
import { drawSchema } from './generate/schema.js';
import { drawScreen } from './generate/screens.js';
import { drawVeil } from './generate/veil.js';
import { holdsRows, lasting, property } from './support/check.js';
import { assertSame } from './support/compare.js';
import { Drawn } from './support/dice.js';
import { pathsIn } from './support/path-features.js';
import type { Row } from './support/schema.js';
import { configWith, type Viewer, viewersOf } from './support/veiled.js';
import { describeWorld, inEach, useWorlds, type World } from './support/world.js';

/** How each shape shows in a database's SQL. */
const SHAPES = {
  sqlite: {
    numbered: /row_number/,
    subquery: /on \(t\d+\."\w+"(, t\d+\."\w+")*\) in \(select/,
    listed: /and \(+t0\."\w+"\) in \(select/,
    rowByRow: /limit 1\) is not null/,
    united: / united/,
    caseless: /collate nocase/,
    bounded: / edge/,
    parents: / links/,
    outputsLast: / fenced/,
    extremes: / extreme0/,
    totals: / totals/,
  },
  postgres: {
    numbered: /row_number/,
    lateral: /lateral/,
    listed: /t0\."\w+"\) in \(select/,
    rowByRow: /offset 0\)/,
    united: / united/,
    parents: / links/,
    nullsApart: / fenced/,
    extremes: / extreme0/,
    totals: / totals/,
    together: /cosmicql_part1/,
  },
  mysql: {
    numbered: /row_number/,
    union: / firstRows/,
    listed: /t0\.`\w+`\) in \(select/,
    rowByRow: /limit 1\) is not null/,
    united: / united/,
    ties: / firsts straight_join \S+ t0/,
    parents: / links/,
    nullsApart: / fenced/,
    extremes: / extreme0/,
    totals: / totals/,
  },
};

const worlds = useWorlds();
const settingOf = lasting('shapes', 1, (dice) => {
  const schema = drawSchema(dice, undefined, dice.chance(0.85));
  return { schema, veil: drawVeil(dice, schema) };
});

/** Answers the names of the shapes that the answers came from. */
async function check(world: World, document: Row, { caller, readerOn }: Viewer) {
  const reader = readerOn(world);
  const [[name, read]] = Object.entries(document);
  const { debug, ...actual } = await world.answer({ ...document, debug: true }, caller);
  assertSame(`${world.label} differs from the model`, { [name]: reader.read(name, read) }, actual);
  if (read.page && !read.page.last && actual[name].next) {
    const next = await world.answer(
      { [name]: { ...read, page: { size: read.page.size, after: actual[name].next } } },
      caller,
    );
    const expected = reader.read(name, { ...read, page: { size: read.page.size, offset: read.page.size } });
    assertSame(`${world.label} has another second page than the model`, expected.rows, next[name].rows);
  }
  const sql = debug.statements.map((statement: Row) => statement.sql).join('\n');
  const shown = Object.entries(SHAPES[world.engine]).filter(([, sign]) => sign.test(sql));
  return holdsRows(actual) ? shown.map(([shape]) => `${world.engine} ${shape}`) : undefined;
}

property<Row>('every shape of a query answers as the model does, with and without indexes', {
  share: 'shapes',
  batchSize: 45,
  telling: 0.6,
  features: ENGINES.flatMap((engine) => Object.keys(SHAPES[engine]).map((shape) => `${engine} ${shape}`)),
  inEveryRun: ['relation path in where', 'relation path in order', 'JSON path', 'veiled'],
  async prepare(dice, batch) {
    const { schema, veil } = settingOf(batch);
    const config = configWith(veil);
    const data = drawData(dice, schema);
    const viewerOf = viewersOf(schema, data, veil);
    await inEach(worlds, (world) => world.load(schema, data, config));
    return {
      setting: describeWorld(schema, data, config),
      cases: new Drawn((dice) => ({ ...drawScreen({ dice, schema }), role: dice.chance(0.25) ? 'veiled' : undefined })),
      async run({ role, ...document }) {
        const viewer = viewerOf(document, role);
        const shapes = await inEach(worlds, (world) => check(world, document, viewer));
        return shapes[0] && [viewer.caller.role, ...pathsIn(document), ...shapes.flatMap((names) => names ?? [])];
      },
    };
  },
});
