// Lets a read be sent by a role with rules and masks, which the model follows too.
import type { Caller, Config } from '../../../src/settings.js';
import { Reader } from '../model/reader.js';
import { seenThrough, type Veil } from '../model/veil.js';
import { callerFor, PICKY_ROLES } from './roles.js';
import type { Data, Row, Schema } from './schema.js';
import type { World } from './world.js';

const ALL = { tables: { '*': { '*': true } }, debug: true };

/** `veiled` reads through the veil, and `frugal` may not aggregate. */
export function configWith(veil: Veil): Config {
  const tables = Object.fromEntries(Object.entries(veil).map(([name, read]) => [name, { read }]));
  const picky = { ...PICKY_ROLES.roles!.picky, debug: true };
  return { roles: { anon: ALL, picky, veiled: { tables, debug: true }, frugal: { ...ALL, aggregates: false } } };
}

export interface Viewer {
  caller: Caller;
  readerOn(world: World): Reader;
}

/** Answers a function that tells who sends a document. The model does not know what a rule sees from the bin. */
export function viewersOf(schema: Schema, data: Data, veil?: Veil) {
  const seen = veil && seenThrough(veil, schema, data);
  return (document: Row, wanted?: string): Viewer => {
    const usual = callerFor(document);
    const role = veil && wanted && usual.role !== 'anon' ? wanted : usual.role;
    return {
      caller: { ...usual, role },
      readerOn: ({ engine }) => new Reader(schema, role === 'veiled' ? seen! : data, engine === 'postgres'),
    };
  };
}
