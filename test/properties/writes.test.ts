import { WRITE_ACTIONS } from '../../src/language/keys.js';
import { drawData } from './generate/data.js';
import { drawSchema } from './generate/schema.js';
import { drawNewTree, drawWriteDocument } from './generate/write.js';
import { Store } from './model/store.js';
import { Writer } from './model/writer.js';
import { Failure, lasting, property, wordsOf } from './support/check.js';
import { assertSame, refused, unordered } from './support/compare.js';
import { Drawn } from './support/dice.js';
import { callerFor, PICKY_ROLES } from './support/roles.js';
import { type Data, hasKey, isTrashed, type Row } from './support/schema.js';
import { describeWorld, inEach, useWorlds, type World } from './support/world.js';

const worlds = useWorlds({ overrides: { insertReturns: false } });
const settingOf = lasting('writes', 1, (dice) => ({ schema: drawSchema(dice), config: dice.pick([{}, PICKY_ROLES]) }));

function assertSameState(world: World, store: Store, state: Data) {
  const inOrder = (data: Data, show: (value: unknown, kind: string) => unknown) =>
    Object.entries(world.schema).map(([table, { columns }]) => [
      table,
      store.reader
        .inKeyOrder(table, data[table])
        .map((row) =>
          Object.fromEntries(Object.entries(columns).map(([name, { kind }]) => [name, show(row[name], kind)])),
        ),
    ]);
  const expected = inOrder(store.data, (value, kind) => (kind === 'json' ? unordered(value) : value));
  const actual = inOrder(state, (value) => value);
  assertSame(`${world.label} stores something else`, Object.fromEntries(expected), Object.fromEntries(actual));
}

/** Answers whether the document changed anything, or else the code that it was refused with. */
async function checkAgainstModel(world: World, data: Data, document: Row, hasRoles: boolean) {
  const { answer, error } = await world.attempt(document, callerFor(document));
  const { state, changed } = await world.takeState();
  const store = new Store(world.schema, data, world.engine === 'postgres', state);
  const expected = new Writer(store, !hasRoles || callerFor(document).role === 'anon').run(document);
  if (error) {
    if (changed) throw new Failure(`${world.label} kept a part of a refused document`, error.message);
    if (!store.faults.has(error.code) && !store.risks.has(error.code)) throw refused(world.label, error);
    return error.code;
  }
  if (store.faults.size) throw new Failure(`${world.label} should refuse`, `with ${[...store.faults]}`);
  assertSameState(world, store, state);
  // A row that a later key removed has taken its generated id with it.
  if (!store.strays.length) assertSame(`${world.label} differs from the model`, expected, answer);
  return changed;
}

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
        const [result] = await inEach(concerned, (world) =>
          checkAgainstModel(world, data, document, config === PICKY_ROLES),
        );
        return result === false ? undefined : result === true ? wordsOf(document) : [result];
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
