// Two worlds on each database, whose data differs only in what a role may not read.
import { drawData } from '../generate/data.js';
import { drawTwin } from '../generate/twin.js';
import type { Source } from '../generate/where.js';
import { isRecent, refused } from './compare.js';
import type { Dice } from './dice.js';
import { CLAIMS, isHidden, isUnreadable, ROLE_NAMES, rolesOf, schemaFor, withSeenComputed } from './roles.js';
import { type Data, FIRST_GENERATED, type Schema, STEP } from './schema.js';
import { describeData, describeWorld, inEach, type Outcome, useWorlds, type World } from './world.js';

export function useTwins({ writes = false } = {}) {
  const [worlds, twins] = [useWorlds({ search: true }), useWorlds({ search: true })];

  return async function prepareTwins(dice: Dice, schema: Schema, name: (typeof ROLE_NAMES)[number]) {
    const roles = rolesOf(schema);
    const role = roles[name];
    const data = drawData(dice, schema);
    const twin = drawTwin(dice, schema, role, data, writes);
    const config = { roles: Object.fromEntries(ROLE_NAMES.map((name) => [name, { tables: roles[name].grants }])) };

    /** For each database, the results of its two worlds. */
    async function inBoth<R>(run: (world: World, data: Data) => Promise<R>) {
      const results = await inEach([...worlds, ...twins], (world) => run(world, worlds.includes(world) ? data : twin));
      return worlds.map(({ label }, index) => ({ label, one: results[index], other: results[index + worlds.length] }));
    }

    await inBoth((world, data) => world.load(schema, data, config));
    const [readable, writable] = [isUnreadable, isHidden].map((lacks) => schemaFor(schema, role, lacks));
    const seen = withSeenComputed(readable, schema);
    return {
      role,
      seen,
      data,
      inBoth,
      caller: { role: name, claims: CLAIMS },
      setting: `role: ${name}\n${describeWorld(schema, data)}\n${describeData(twin)}`,
      // Some documents reach for what is hidden.
      source: (dice: Dice): Source => ({
        dice,
        specials: true,
        ...(dice.chance(0.15)
          ? { schema: { ...schema, step: STEP } }
          : { schema: dice.chance(0.25) ? readable : seen, writable }),
      }),
    };
  };
}

/** All that the caller learns, less what differs from one run to the next: cursors, new ids, the time, last digits. */
export function observed(world: World, { answer, error }: Outcome) {
  if (error && !(error.status < 500)) throw refused(world.label, error);
  return JSON.parse(JSON.stringify(error ? { error } : answer), (key, value) => {
    if (key === 'next' || key === 'previous') return value && '(cursor)';
    if (typeof value === 'number') return value > FIRST_GENERATED / 20 ? '(large)' : +value.toFixed(6);
    return isRecent(value) ? '(now)' : value;
  });
}
