import { AGGREGATES } from '../../src/language/aggregates.js';
import { MODIFIERS } from '../../src/language/modifiers.js';
import { OPERATORS } from '../../src/language/operators.js';
import { drawData } from './generate/data.js';
import { drawReadDocument } from './generate/read.js';
import { drawSchema } from './generate/schema.js';
import { Reader } from './model/reader.js';
import { holdsRows, lasting, property, wordsOf } from './support/check.js';
import { assertSame } from './support/compare.js';
import { HELD_FEATURES, heldInRead } from './support/declared-features.js';
import { Drawn } from './support/dice.js';
import { callerFor, PICKY_ROLES } from './support/roles.js';
import type { Row } from './support/schema.js';
import { describeWorld, inEach, useWorlds } from './support/world.js';

const worlds = useWorlds();
const settingOf = lasting('reads', 2, (dice) => ({ schema: drawSchema(dice), config: dice.pick([{}, PICKY_ROLES]) }));

property<Row>('every database answers a read as the model does', {
  share: 'reads',
  batchSize: 60,
  telling: 0.65,
  features: [
    ...Object.keys({ ...OPERATORS, ...MODIFIERS, ...AGGREGATES }).filter((name) => name !== 'similar'),
    ...['or', 'true', '$all', '$any', '$not', '$some', '$none', '$every'],
    ...['from', 'exclude', '*', 'column', 'of', 'groupBy', 'having', 'distinct', 'trashed'],
    ...['with', 'maybeWith', 'on', 'through', 'recursive'],
    ...['desc', 'asc nulls last', 'desc nulls first', 'list', 'limit', 'offset', 'page', 'last', 'total'],
  ],
  inEveryRun: HELD_FEATURES,
  async prepare(dice, batch) {
    const { schema, config } = settingOf(batch);
    const data = drawData(dice, schema);
    await inEach(worlds, (world) => world.load(schema, data, config));
    return {
      setting: describeWorld(schema, data, config),
      cases: new Drawn((dice) => drawReadDocument({ dice, schema })),
      async run(document) {
        const [answer] = await inEach(worlds, async (world) => {
          const actual = await world.answer(document, callerFor(document));
          const reader = new Reader(schema, data, world.engine === 'postgres');
          const expected = Object.entries(document).map(([key, read]) => [key, reader.read(read.from ?? key, read)]);
          assertSame(`${world.label} differs from the model`, Object.fromEntries(expected), actual);
          return actual;
        });
        return holdsRows(answer) ? [...wordsOf(document), ...heldInRead(schema, document)] : undefined;
      },
    };
  },
});
