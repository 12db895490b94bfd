import { drawReadDocument, drawSurvey } from './generate/read.js';
import { drawSchema } from './generate/schema.js';
import { holdsRows, lasting, property, wordsOf } from './support/check.js';
import { assertSame } from './support/compare.js';
import { Drawn } from './support/dice.js';
import { pathFeatures, pathsIn } from './support/path-features.js';
import { ROLE_NAMES } from './support/roles.js';
import type { Row } from './support/schema.js';
import { observed, useTwins } from './support/twins.js';

const prepareTwins = useTwins();
// Each schema meets every role. Masks have most ways to fail.
const TURNS = ['visitor', ...ROLE_NAMES] as const;
const schemaOf = lasting('secrecy', TURNS.length, drawSchema);

property<Row>('what a role cannot read changes none of its answers or errors', {
  share: 'secrecy',
  batchSize: 20,
  telling: 0.5,
  features: [
    ...ROLE_NAMES,
    ...['$some', '$none', '$every', 'of', 'groupBy', 'having', 'distinct', 'order', 'total', 'trashed', 'on'],
    ...['recursive', 'search', 'watching', 'watched', 'subject', 'mentions', 'step', 'unknown_column', 'forbidden'],
  ],
  inEveryRun: [
    ...pathFeatures('include', 'where', 'order', 'aggregate', 'expression'),
    ...['visitor', '$column', 'computed', 'hidden computed', "an aggregate's own where", 'relation path in search'],
  ],
  async prepare(dice, batch) {
    const schema = schemaOf(batch);
    const { caller, setting, source, inBoth } = await prepareTwins(dice, schema, TURNS[batch % TURNS.length]);
    return {
      setting,
      cases: new Drawn((dice) => (dice.chance(0.1) ? drawSurvey : drawReadDocument)(source(dice))),
      async run(document) {
        const seen = await inBoth(async (world) => observed(world, await world.attempt(document, caller)));
        for (const { label, one, other } of seen) assertSame(`${label} leaks`, one, other);
        const [{ one }] = seen;
        if (one.error)
          return [one.error.code, ...(/no column "made/.test(one.error.message) ? ['hidden computed'] : [])];
        return holdsRows(one) ? [caller.role, ...wordsOf(document), ...pathsIn(document)] : undefined;
      },
    };
  },
});
