import { wordsOf } from '../support/check.js';
import type { Dice } from '../support/dice.js';
import { STEP, type Data, type Schema } from '../support/schema.js';
import { drawReadDocument } from './read.js';
import { drawWriteDocument } from './write.js';

/** `{raw}` stands for JSON text that no JavaScript value gives. */
const RAW_NUMBERS = [
  '1e400',
  '-1e400',
  '1e-400',
  '-0',
  '9007199254740993',
  '9223372036854775808',
  '1.00000000000000000001',
  '1'.repeat(90),
];

// prettier-ignore
const ODD_VALUES = [
  null, true, false, 0, -1, 1.5, 2 ** 31, -(2 ** 31) - 1, 2 ** 31 - 1, 2 ** 53 - 1, 1e21, 1e308, 999999.99, [], {}, [[]], [{}], [null], { '': {} },
  '', ' ', '*', '%', '\\', "'", '"', '`', '?', '$1', '\0', 'a\0', '\ud800', 'x'.repeat(300), '__proto__', 'constructor', '1abc', 'NaN', 'Infinity',
  '0000-00-00', '0000-01-01', '9999-12-31', '2021-02-30', '9999-12-31T23:59:59.9999999-23:59', '0001-01-01T00:00:00+14:00',
  '(', '[', 'a{99999}', '(?<=a)b', '(a)\\1', '(?i)a', '\\p{L}', '[z-a]', '+-"', 'AA==', { a: '\0' }, ['in', []], ['list'], ['similar', '('],
  { $ref: [] }, { $ref: ['task', 0] }, { $ref: ['team', 0, 'id'] }, { $ref: ['task'] }, { $inc: 2 ** 31 - 1 }, { $inc: '1' }, { $inc: null }, { $inc: 1e308 },
  { $now: true }, { $claim: 'sub' }, { $param: 'a' },
  '.', 'meta.', '.meta', 'meta..v', 'meta.-1', 'meta.4294967296', 'meta.v"', "meta.v'", 'meta.*', 'meta.\0', 'meta.__proto__', 'meta.0.0.0.0.0.0.0', 'team.', 'title.a',
  `${'parent.'.repeat(40)}id`, ['meta', -1], ['meta', 1.5], ['meta', null], '-', 'or', '-"" or or', { $column: 'id' }, { $column: 'meta' }, { $column: [] }, { $column: null },
  { value: null }, { value: [] }, { value: '\0' }, { plus: [] }, { times: [1e308, 1e308] }, { dividedBy: [1, 0] }, { coalesce: [{ value: null }, { value: null }] }, { $unset: true }, { $unset: false },
  ...RAW_NUMBERS.map((raw) => ({ raw })),
];

// prettier-ignore
const KEYS = [
  'from', 'include', 'exclude', 'where', 'order', 'limit', 'offset', 'page', 'after', 'before', 'groupBy', 'having', 'distinct', 'search', 'searchRank',
  'trashed', 'with', 'maybeWith', 'on', 'through', 'recursive', 'cases', 'args', 'add', 'fix', 'fixOrAdd', 'trash', 'restore', 'remove', 'by', 'expect',
  'returning', 'link', 'unlink', 'of', 'as', 'or', 'true', '$not', '$some', 'debug', '@query', '__proto__', 'toString', '', '0',
  'column', '$column', 'value', 'plus', 'times', 'dividedBy', 'coalesce', 'concat', 'startOfWeek', 'sum', 'text', 'in', 'syntax', 'prefix', '$unset', 'meta.v', 'meta.v.0', 'team.name',
];
const namesOf = (schema: Schema) =>
  Object.values(schema).flatMap(({ columns, computed, relations }) =>
    Object.keys({ ...columns, ...computed, ...relations }),
  );

type Slot = { holder: any; key: string };

function slotsOf(holder: unknown): Slot[] {
  if (typeof holder !== 'object' || holder === null) return [];
  return Object.entries(holder).flatMap(([key, part]) => [{ holder, key }, ...slotsOf(part)]);
}

const put = (holder: object, key: string, value: unknown) =>
  Object.defineProperty(holder, key, { value, enumerable: true, writable: true, configurable: true });
const copy = (value: unknown) => JSON.parse(JSON.stringify(value));

export function drawDocument(dice: Dice, schema: Schema, data: Data) {
  const source = { dice, schema: { ...schema, step: STEP }, specials: true };
  return dice.chance(0.5) ? drawReadDocument(source) : drawWriteDocument(source, schema, data);
}

/**
 * Most changes keep the shape, so that the document gets past the first check and on to the planner and the database.
 */
export function mutate(dice: Dice, schema: Schema, original: object, donor: object) {
  const document = copy(original);
  const names = namesOf(schema);
  const donated = slotsOf(donor);
  dice.times(1, dice.pick([1, 1, 3]), () => {
    const slots = slotsOf(document);
    if (!slots.length) return;
    const { holder, key } = dice.pick(slots);
    const leaf = dice.pick(slots.filter(({ holder, key }) => typeof holder[key] !== 'object')) ?? { holder, key };
    const objects = slots.map(({ holder, key }) => holder[key]).filter((part) => part?.constructor === Object);
    const gift = dice.pick(donated);
    const name = () => dice.pick(dice.pick([KEYS, names, names, wordsOf(donor)]));
    const drop = () => (Array.isArray(holder) ? holder.splice(Number(key), 1) : delete holder[key]);
    const graft = () => {
      const isKin = (object: object) => Object.keys(object).some((key) => Object.hasOwn(gift.holder, key));
      put(dice.pick(objects.filter(isKin)) ?? dice.pick(objects) ?? document, gift.key, copy(gift.holder[gift.key]));
    };
    const spoilLeaf = () => put(leaf.holder, leaf.key, copy(dice.pick(ODD_VALUES)));
    const rename = () => {
      if (!Array.isArray(holder)) put(holder, name(), holder[key]);
      drop();
    };
    dice.oneOf(
      ...[spoilLeaf, spoilLeaf, spoilLeaf, graft, graft, graft, drop, rename],
      () => put(leaf.holder, leaf.key, name()),
      () => put(holder, key, dice.pick([[holder[key]], copy(dice.pick(ODD_VALUES))])),
    );
  });
  return document;
}

export const textOf = (document: unknown) => JSON.stringify(document).replace(/\{"raw":"([-+.\de]+)"\}/g, '$1');

const MARKS = [[0xef, 0xbb, 0xbf], [0xff, 0xfe], [0xfe, 0xff], [0x1f, 0x8b], [0]];

/** Noise, or a document whose bytes are damaged. */
export function drawBytes(dice: Dice, schema: Schema, data: Data) {
  const byte = () => (dice.chance(0.6) ? dice.pick([...Buffer.from('{}[]":,\\-.e019u ')]) : dice.int(0, 255));
  if (dice.chance(0.2)) return dice.times(0, 40, byte);
  const bytes = [...Buffer.from(textOf(drawDocument(dice, schema, data)), dice.chance(0.1) ? 'utf16le' : 'utf8')];
  dice.times(1, dice.pick([1, 1, 4]), () => {
    const at = dice.int(0, bytes.length);
    dice.oneOf(
      () => bytes.splice(at, 1, byte()),
      () => bytes.splice(at, 1, (bytes[at] ?? 0) ^ (1 << dice.int(0, 7))),
      () => bytes.splice(at, 0, byte()),
      () => bytes.splice(at, dice.pick([1, 1, 5, bytes.length])),
      () => bytes.splice(at, 0, ...bytes.slice(at, at + dice.int(1, 30))),
      () => bytes.unshift(...dice.pick(MARKS)),
    );
  });
  return bytes;
}
