import { WRITE_ACTIONS } from '../../src/language/keys.js';
import type { Config } from '../../src/settings.js';
import { ENGINES } from '../support/engines.js';
import { drawData } from './generate/data.js';
import { asBuiltOn, drawKeysSchema } from './generate/keys-schema.js';
import { drawKeysDocument } from './generate/keys-write.js';
import { property } from './support/check.js';
import { checkWrite } from './support/check-write.js';
import { Drawn } from './support/dice.js';
import type { Data, OtherKey, Row, Schema, Table } from './support/schema.js';
import { describeWorld, inEach, useWorlds } from './support/world.js';

const worlds = useWorlds();

const ALL = { '*': true };
const ROLES: Config = { roles: { keeper: { tables: { '*': ALL, roster: ALL } }, anon: { tables: { '*': ALL } } } };
const KEEPER = { config: ROLES, role: 'keeper', writeToViews: true };
/** They take turns. */
const CALLERS = [
  KEEPER,
  { config: ROLES, role: 'anon', writeToViews: false },
  { config: {}, role: 'anon', writeToViews: true },
  KEEPER,
];

function traitsOf({ key, isView, keyStandsIn, otherKeys = [] }: Table, by: unknown) {
  const { amongLive, lowered, equalNulls }: Partial<OtherKey> = by ? otherKeys[0] : {};
  const traits = {
    view: isView,
    'no key': !key.length,
    'stand-in key': keyStandsIn,
    'partial index': amongLive === 'where',
    'trash column in key': amongLive === 'column',
    'lower()': lowered,
    'equal nulls': equalNulls,
  };
  return Object.entries(traits).flatMap(([trait, holds]) => (holds ? [trait] : []));
}

/** Each action of the document, with the traits of its table and key, if that table has changed. */
const actionsIn = (schema: Schema, document: Row, before: Data, after: Data) =>
  Object.entries<Row>(document).flatMap(([key, { from = key, ...write }]) => {
    const action = WRITE_ACTIONS.find((name) => name in write);
    if (!action || after[from] === before[from]) return [];
    return traitsOf(schema[from], write.by).flatMap((trait) => [trait, `${trait}: ${action}`]);
  });

const each = (traits: string[], actions: readonly string[]) =>
  traits.flatMap((trait) => actions.map((action) => `${trait}: ${action}`));
const BY_ACTIONS = ['add', 'fix', 'fixOrAdd'];
const INDEX_FEATURES = [
  ...each(['partial index', 'lower()', 'equal nulls'], BY_ACTIONS),
  'match in another case',
  'match by null',
];

property<Row>('views, and tables with other keys or none, take writes as the model does', {
  share: 'keys',
  batchSize: 60,
  telling: 0.6,
  features: ['conflict', 'unsupported', 'repeated_id'],
  inEveryRun: [
    ...each(['view'], WRITE_ACTIONS),
    ...each(['no key'], ['add', 'fix', 'trash', 'restore', 'remove']),
    ...each(['trash column in key'], BY_ACTIONS),
    ...['view by "*"', 'stand-in key', 'namesake in the bin'],
    ...(ENGINES.some((engine) => engine !== 'mysql') ? INDEX_FEATURES : []),
  ],
  async prepare(dice, batch) {
    const schema = drawKeysSchema(dice);
    const data = drawData(dice, schema);
    const { config, role, writeToViews } = CALLERS[batch % CALLERS.length];
    const grants = { restore: true, writeToViews };
    await inEach(worlds, (world) => world.load(asBuiltOn(world.engine, schema), data, config));
    return {
      setting: `role: ${role}\n${describeWorld(schema, data, config)}`,
      cases: new Drawn((dice) => drawKeysDocument(dice, schema, data)),
      async run(document) {
        const [{ refusal, changed, state, met }] = await inEach(worlds, (world) =>
          checkWrite(world, data, document, { role, claims: {} }, grants),
        );
        if (refusal) return [refusal, ...(!grants.writeToViews && document.roster ? ['view by "*"'] : [])];
        return changed || met.length ? [...met, ...actionsIn(worlds[0].schema, document, data, state)] : undefined;
      },
    };
  },
});
