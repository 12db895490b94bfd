import { afterAll, beforeAll } from '@jest/globals';
import { pino } from 'pino';
import { CosmicError } from '../../src/errors.js';
import { createEndpoint } from '../../src/http/endpoint.js';
import { decodeText } from '../../src/language/json/decode-text.js';
import { readJson } from '../../src/language/json/read-json.js';
import { DEFAULT_LIMITS } from '../../src/settings.js';
import { drawData } from './generate/data.js';
import { drawSchema } from './generate/schema.js';
import { drawBytes, drawDocument, mutate, textOf } from './generate/mutations.js';
import { Failure, lasting, property, wordsOf } from './support/check.js';
import { refused } from './support/compare.js';
import { type Dice, Drawn } from './support/dice.js';
import { pathFeatures, pathsIn } from './support/path-features.js';
import type { Data } from './support/schema.js';
import { describeWorld, inEach, useWorlds, type World } from './support/world.js';

interface Body {
  bytes: number[];
  charset?: string;
}

const CHARSETS = ['utf-8', 'utf-16', 'utf-16be', 'latin1', 'ascii', 'shift_jis', 'utf-32', 'replacement', 'none'];

const stops: (() => unknown)[] = [];
afterAll(() => Promise.all(stops.map((stop) => stop())));

const worlds = useWorlds({ search: true });
// One for the whole file, since the listeners stay with their gateways.
const schema = lasting('malformed', 1, drawSchema)(0);
const urls: string[] = [];

beforeAll(async () => {
  for (const world of worlds) {
    await world.build(schema);
    const endpoint = await createEndpoint(world.pipeline!, {}, pino({ level: 'silent' }));
    const listener = await endpoint.listen({ host: '127.0.0.1', port: 0 });
    urls.push(listener.url);
    stops.push(
      () => endpoint.close(),
      () => listener.close(0),
    );
  }
});

/** Answers the code of the refusal, or "answered". */
async function judge(world: World, mayWrite: boolean, error?: CosmicError) {
  const changed = mayWrite && (await world.takeState()).changed;
  if (error && !(error.status < 500)) throw refused(world.label, error);
  if (error && changed) throw new Failure(`${world.label} kept a part of a refused document`, error.message);
  return error?.code ?? 'answered';
}

function send(text: string) {
  const mayWrite = /add|fix|trash"|restore|remove|\\u/.test(text);
  return inEach(worlds, async (world) => judge(world, mayWrite, (await world.attempt(text)).error));
}

function onData<Case>(draw: (dice: Dice, data: Data) => Case, run: (value: Case) => Promise<string[]>) {
  return async (dice: Dice) => {
    const data = drawData(dice, schema);
    await inEach(worlds, (world) => world.load(schema, data));
    return { setting: describeWorld(schema, data), cases: new Drawn((dice) => draw(dice, data)), run };
  };
}

const drawMutant = (dice: Dice, data: Data) =>
  mutate(dice, schema, drawDocument(dice, schema, data), drawDocument(dice, schema, data));
const drawBody = (dice: Dice, data: Data): Body => ({
  bytes: drawBytes(dice, schema, data),
  ...dice.maybe(0.15, () => ({ charset: dice.pick(CHARSETS) })),
});

property<object>('a mutated document is answered or refused, and a refusal changes nothing', {
  share: 'mutations',
  batchSize: 150,
  telling: 0.99,
  features: ['answered', 'invalid_document', 'invalid_value', 'unknown_column', 'unknown_relation', 'conflict'],
  inEveryRun: [
    ...pathFeatures('include', 'where', 'order', 'search'),
    'computed',
    '$column',
    '$unset',
    'coalesce',
    'times',
  ],
  prepare: onData(drawMutant, async (document) => {
    const codes = await send(textOf(document));
    return [...codes, ...pathsIn(document), ...wordsOf(document)];
  }),
});

property<Body>('damaged and random bytes are answered or refused', {
  share: 'bytes',
  batchSize: 300,
  telling: 0.99,
  features: ['answered', 'invalid_json', 'invalid_document', 'unsupported_media_type'],
  prepare: onData(drawBody, async ({ bytes, charset }) => {
    let text: string;
    try {
      text = decodeText(Uint8Array.from(bytes), charset);
      readJson(text, DEFAULT_LIMITS);
    } catch (error) {
      if (error instanceof CosmicError && error.status < 500) return [error.code];
      throw error;
    }
    return send(text);
  }),
});

property<Body>('over HTTP, neither gives a 500 or a partial write', {
  share: 'http',
  batchSize: 100,
  telling: 0.99,
  features: ['answered', 'invalid_json', 'invalid_document'],
  prepare: onData(
    (dice, data) =>
      dice.chance(0.5) ? drawBody(dice, data) : { bytes: [...Buffer.from(textOf(drawMutant(dice, data)))] },
    ({ bytes, charset }) =>
      inEach(worlds, async (world, index) => {
        const headers = { 'Content-Type': `application/json${charset ? `; charset=${charset}` : ''}` };
        const response = await fetch(urls[index], { method: 'POST', headers, body: Uint8Array.from(bytes) });
        const body: any = await response.json();
        return judge(world, true, response.ok ? undefined : { ...body.error, status: response.status });
      }),
  ),
});
