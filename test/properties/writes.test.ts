import { WRITE_ACTIONS } from '../../src/language/keys.js';
import { drawData } from './generate/data.js';
import { drawSchema } from './generate/schema.js';
import { drawNewTree, drawWriteDocument } from './generate/write.js';
import { Failure, lasting, property, wordsOf } from './support/check.js';
import { checkWrite } from './support/check-write.js';
import { refused } from './support/compare.js';
import { HELD_FEATURES, heldInWrite } from './support/declared-features.js';
import { Drawn } from './support/dice.js';
import { pathFeatures, pathsIn } from './support/path-features.js';
import { callerFor, PICKY_ROLES } from './support/roles.js';
import { type Data, hasKey, isTrashed, type Row } from './support/schema.js';
import { describeWorld, inEach, useWorlds, type World } from './support/world.js';

const worlds = useWorlds({ overrides: { insertReturns: false } });
const settingOf = lasting('writes', 1, (dice) => ({ schema: drawSchema(dice), config: dice.pick([{}, PICKY_ROLES]) }));

/** Stands in for a document. */
const PURGE = {};

/** Answers whether it took a row. */
async function checkPurge(world: World, data: Data) {
  await world.pipeline!.maintenance.purgeTrash({ olderThanMs: 0, tables: [] });
  const { state, changed } = await world.takeState();
  for (const [name, table] of Object.entries(world.schema)) {
    const lost = data[name].find((row) => !isTrashed(table, row) && !state[name].some((it) => hasKey(table, it, row)));
    if (lost) throw new Failure(`${world.label} purges a live row`, `${name}: ${JSON.stringify(lost)}`);
  }
  return changed;
}

property<Row>('every database answers a write, and stores it, as the model does', {
  share: 'writes',
  batchSize: 40,
  telling: 0.55,
  features: [
    ...WRITE_ACTIONS,
    ...['where', 'true', 'trashed', '$some', 'returning', 'maybeWith', 'expect', 'by', '$inc', '$now', '$ref'],
    ...['set', 'cascade', 'skipExisting', 'link', 'unlink', 'conflict', 'invalid_value', 'ambiguous_relation', 'purge'],
  ],
  inEveryRun: [
    ...HELD_FEATURES,
    ...pathFeatures('where', 'include'),
    ...['stand-in key', 'JSON path in fix', '$unset', '$inc in JSON', '$column', 'computed'],
  ],
  async prepare(dice, batch) {
    const { schema, config } = settingOf(batch);
    const data = drawData(dice, schema);
    await inEach(worlds, (world) => world.load(schema, data, config));
    return {
      setting: describeWorld(schema, data, config),
      cases: new Drawn((dice) => (dice.chance(0.02) ? PURGE : drawWriteDocument({ dice, schema }, schema, data))),
      async run(document) {
        if (document === PURGE) {
          const [purged] = await inEach(worlds, (world) => checkPurge(world, data));
          return purged ? ['purge'] : undefined;
        }
        const adds = /add/i.test(JSON.stringify(document));
        const concerned = worlds.filter(({ label, engine }) => adds || label === engine);
        const caller = callerFor(document);
        const grants = { restore: config !== PICKY_ROLES || caller.role === 'anon', writeToViews: false };
        const [{ refusal, changed, state }] = await inEach(concerned, (world) =>
          checkWrite(world, data, document, caller, grants),
        );
        if (!changed) return refusal ? [refusal] : undefined;
        const standsIn = Object.keys(schema).some((name) => schema[name].keyStandsIn && state[name] !== data[name]);
        return [
          ...wordsOf(document),
          ...pathsIn(document),
          ...heldInWrite(schema, data, state),
          ...(standsIn ? ['stand-in key'] : []),
        ];
      },
    };
  },
});

/** A team at the top needs a task of the caller's, which a nested write may bring. */
const FOUNDING = { $some: { task: { owner: 1 } }, or: { parent_id: ['!=', null] } };
const FOUNDER = {
  roles: { anon: { debug: true, tables: { '*': { '*': true }, team: { '*': true, add: { where: FOUNDING } } } } },
};
const foundingSchemaOf = lasting('order', 1, drawSchema);

const mirrored = (value: any): any =>
  typeof value !== 'object' || value === null
    ? value
    : Array.isArray(value)
      ? value.map(mirrored)
      : Object.fromEntries(
          Object.entries(value)
            .map(([key, part]) => [key, mirrored(part)])
            .reverse(),
        );

property<Row>("a new row's rule passes or fails whatever the order of its keys", {
  share: 'order',
  batchSize: 60,
  telling: 0.3,
  features: ['passes', 'forbidden'],
  async prepare(dice, batch) {
    const schema = foundingSchemaOf(batch);
    const data = drawData(dice, schema);
    await inEach(worlds, (world) => world.load(schema, data, FOUNDER));
    return {
      setting: describeWorld(schema, data, FOUNDER),
      cases: new Drawn((dice) => drawNewTree({ dice, schema }, data, 'team')),
      async run(add) {
        const concerned = worlds.filter(({ label, engine }) => label === engine);
        const [code] = await inEach(concerned, async (world) => {
          const refusalOf = async (add: Row) => (await world.attempt({ team: { add }, debug: { dryRun: true } })).error;
          const [one, other] = [await refusalOf(add), await refusalOf(mirrored(add))];
          // Of two faults, either may be met first.
          if (!one !== !other) throw refused(`${world.label} in one order`, (one ?? other)!);
          return one?.code ?? 'passes';
        });
        return code === 'passes' || code === 'forbidden' ? [code] : undefined;
      },
    };
  },
});
