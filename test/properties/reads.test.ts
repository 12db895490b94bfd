import { AGGREGATES } from '../../src/language/aggregates.js';
import { MODIFIERS } from '../../src/language/modifiers.js';
import { OPERATORS } from '../../src/language/operators.js';
import { drawData } from './generate/data.js';
import { drawReadDocument } from './generate/read.js';
import { drawSchema } from './generate/schema.js';
import { drawVeil } from './generate/veil.js';
import { hasAggregate } from './model/terms.js';
import { Failure, holdsRows, lasting, property, wordsOf } from './support/check.js';
import { assertSame } from './support/compare.js';
import { HELD_FEATURES, heldInRead } from './support/declared-features.js';
import { Drawn } from './support/dice.js';
import { pathFeatures, pathsIn } from './support/path-features.js';
import type { Row } from './support/schema.js';
import { configWith, viewersOf } from './support/veiled.js';
import { describeWorld, inEach, useWorlds } from './support/world.js';

const worlds = useWorlds();
const settingOf = lasting('reads', 2, (dice) => {
  const schema = drawSchema(dice);
  return { schema, veil: dice.chance(0.7) ? drawVeil(dice, schema) : undefined };
});

/** The model knows neither, since only PostgreSQL has them. */
const POSTGRES_ONLY = ['similar', 'overlaps'];

function asksForAggregate({ include = [], page, with: required, maybeWith }: Row): boolean {
  const isOwn = page?.total || include.some((entry: unknown) => hasAggregate(entry, () => true));
  return isOwn || [required, maybeWith].some((reads) => Object.values<Row>(reads ?? {}).some(asksForAggregate));
}

// A case is a document, with the `role` that sends it unless that is the usual one.
property<Row>('every database answers a read as the model does', {
  share: 'reads',
  batchSize: 60,
  telling: 0.65,
  features: [
    ...Object.keys({ ...OPERATORS, ...MODIFIERS, ...AGGREGATES }).filter((name) => !POSTGRES_ONLY.includes(name)),
    ...['or', 'true', '$all', '$any', '$not', '$some', '$none', '$every'],
    ...['from', 'exclude', '*', 'column', 'of', 'groupBy', 'having', 'distinct', 'trashed'],
    ...['with', 'maybeWith', 'on', 'through', 'recursive'],
    ...['desc', 'asc nulls last', 'desc nulls first', 'list', 'limit', 'offset', 'page', 'last', 'total'],
  ],
  inEveryRun: [
    ...HELD_FEATURES,
    ...pathFeatures('include', 'where', '$not', '$some', '$column', 'order', 'groupBy', 'having', 'search'),
    ...pathFeatures('modifier', 'expression', 'aggregate'),
    ...['computed in include', 'computed in where', 'computed in order', "an aggregate's own where"],
    ...['plus', 'minus', 'times', 'dividedBy', 'coalesce', 'concat', 'web'],
    ...['startOfWeek', 'startOfMonth', 'startOfQuarter', 'startOfYear'],
    ...['veiled', 'frugal', 'aggregate refused'],
  ],
  async prepare(dice, batch) {
    const { schema, veil } = settingOf(batch);
    const config = veil ? configWith(veil) : {};
    const data = drawData(dice, schema);
    const viewerOf = viewersOf(schema, data, veil);
    await inEach(worlds, (world) => world.load(schema, data, config));
    return {
      setting: describeWorld(schema, data, config),
      cases: new Drawn((dice) => ({
        ...drawReadDocument({ dice, schema }),
        ...dice.maybe(0.5, () => ({ role: dice.chance(0.8) ? 'veiled' : 'frugal' })),
      })),
      async run({ role, ...document }) {
        const { caller, readerOn } = viewerOf(document, role);
        if (caller.role === 'frugal' && Object.values(document).some(asksForAggregate)) {
          await inEach(worlds, async (world) => {
            const { error } = await world.attempt(document, caller);
            if (error?.code !== 'forbidden') throw new Failure(`${world.label} should forbid`, String(error));
          });
          return ['aggregate refused'];
        }
        const [answer] = await inEach(worlds, async (world) => {
          const actual = await world.answer(document, caller);
          const reader = readerOn(world);
          const expected = Object.entries(document).map(([key, read]) => [key, reader.read(read.from ?? key, read)]);
          assertSame(`${world.label} differs from the model`, Object.fromEntries(expected), actual);
          return actual;
        });
        if (!holdsRows(answer)) return undefined;
        return [caller.role, ...wordsOf(document), ...pathsIn(document), ...heldInRead(schema, document)];
      },
    };
  },
});
