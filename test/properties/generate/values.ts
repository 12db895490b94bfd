import fc from 'fast-check';
import type { Engine } from '../../support/databases.js';
import { BINARY_COLLATION } from '../support/schema.js';

/** A value as a client may send it, and as it must come back. */
export interface Sample {
  sent: unknown;
  read: unknown;
  /** Databases whose column cannot hold it. They may refuse it, but never change it. */
  beyond?: Engine[];
}

export interface ColumnKind {
  /** One type for all, or one for each database that has the kind. */
  type: string | Partial<Record<Engine, string>>;
  samples: (zone: string) => fc.Arbitrary<Sample>;
}

const same = (values: fc.Arbitrary<unknown>) => () => values.map((value) => ({ sent: value, read: value }));
const AWKWARD = [...`'"\\%_?$:{},; \t\r\n\u001a\u00a0\u2028\ufeff\uffffé😀`, 'NULL', '$1', '--'];
const letter = fc.oneof(fc.constantFrom(...AWKWARD), fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }));
const text = fc.string({ unit: letter, maxLength: 10 }).map((value) => value.replaceAll('\0', ''));

function integers(bits: number) {
  const most = 2n ** BigInt(bits - 1) - 1n;
  const edges = [2n ** 53n - 1n, 2n ** 53n, -(2n ** 53n) - 1n].filter(() => bits === 64);
  const values = fc.oneof(fc.bigInt(-most - 1n, most), fc.constantFrom(0n, most, -most - 1n, ...edges));
  return () =>
    fc.tuple(values, fc.boolean()).map(([value, asText]) => ({
      sent: asText ? String(value) : value,
      read: Number.isSafeInteger(Number(value)) ? Number(value) : String(value),
    }));
}

const digits = (maxLength: number) => fc.string({ unit: fc.constantFrom(...'00123456789'), maxLength, size: 'max' });
const decimals = fc.tuple(fc.constantFrom('', '-'), digits(20), digits(10)).map(([sign, whole, fraction]): Sample => {
  const sent = `${sign}${BigInt(whole)}${fraction && `.${fraction}`}`;
  const isShort = `${whole}${fraction}`.replace(/^0+|0+$/g, '').length <= 15;
  const exact = fraction ? sent.replace(/\.?0*$/, '') : sent;
  const isSafe = Math.abs(Number(sent)) < 1e15;
  return isShort && isSafe ? { sent, read: Number(sent) + 0 } : { sent, read: exact, beyond: ['sqlite'] };
});

const floats = fc.oneof(
  { weight: 9, arbitrary: same(fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0))() },
  fc
    .constantFrom('NaN', 'Infinity', '-Infinity')
    .map((sent): Sample => ({ sent, read: sent, beyond: ['mysql', 'sqlite'] })),
);
const shortFloats = fc
  .tuple(fc.integer({ min: -999_999, max: 999_999 }), fc.integer({ min: -20, max: 20 }))
  .map(([mantissa, exponent]) => Number(`${mantissa}e${exponent}`));

const offsetFormats = new Map<string, Intl.DateTimeFormat>();

function inZone(ms: number, timeZone: string) {
  if (!offsetFormats.has(timeZone)) {
    offsetFormats.set(timeZone, new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' }));
  }
  const offset = /[+-]\d\d:\d\d/.exec(offsetFormats.get(timeZone)!.format(ms))?.[0] ?? '+00:00';
  const shift = -Date.parse(`1970-01-01T00:00:00${offset}`);
  return { wall: new Date(ms + shift).toISOString().slice(0, 19), offset };
}

export const NAMED_ZONE = 'America/St_Johns';
const CLOCK_CHANGES = ['2021-03-14T05:30:00Z', '2021-11-07T04:30:00Z'].map((moment) => Date.parse(moment) / 1000);
const secondsBetween = (from: string, to: string) =>
  fc.integer({ min: Date.parse(from) / 1000, max: Date.parse(to) / 1000 });
const nearClockChange = fc
  .tuple(fc.constantFrom(...CLOCK_CHANGES), fc.integer({ min: -5, max: 5 }), fc.integer({ min: -1, max: 1 }))
  .map(([change, halfHours, seconds]) => change + halfHours * 1800 + seconds);

/** `zoneless` are the databases whose column holds the wall clock, and so only one of an hour that comes twice. */
function moments(zoneless: Engine[], wide: boolean) {
  return (zone: string) => {
    const span = wide && zone === 'UTC' ? secondsBetween('1000-01-02', '9999-12-30') : secondsBetween('1971', '2038');
    const spelling = fc.constantFrom('own', 'UTC', 'Asia/Kolkata', 'wall');
    return fc.tuple(fc.oneof(span, nearClockChange), digits(6), spelling).map(([seconds, micros, spelling]): Sample => {
      const ms = seconds * 1000;
      const { wall, offset } = inZone(ms, zone);
      const comesTwice = [-2, -1, 1, 2].some((hours) => inZone(ms + hours * 3_600_000, zone).wall === wall);
      const fraction = micros && `.${micros}`;
      const read = `${wall}${fraction.replace(/\.?0*$/, '')}${offset}`;
      const spellings: Record<string, string> = {
        UTC: `${new Date(ms).toISOString().slice(0, 19)}${fraction}Z`,
        'Asia/Kolkata': `${new Date(ms + 19_800_000).toISOString().slice(0, 19)}${fraction}+05:30`,
        wall: comesTwice ? read : `${wall.replace('T', ' ')}${fraction}`,
      };
      return { sent: spellings[spelling] ?? read, read, beyond: comesTwice ? zoneless : [] };
    });
  };
}

const days = secondsBetween('1000', '9999').map((seconds) => new Date(seconds * 1000).toISOString());
// MariaDB stores any number in JSON, but finds it by equality only if it has no long exponent.
const tame = (_: string, part: unknown) => (typeof part === 'number' ? Math.round((part % 1e9) * 1000) / 1000 : part);
const json = fc
  .jsonValue({ maxDepth: 2, stringUnit: letter.filter((unit) => unit !== '\0') })
  .map((value) => JSON.parse(JSON.stringify(value, tame)));
const listOf = (items: fc.Arbitrary<unknown>) => fc.array(fc.option(items), { maxLength: 4 });

export const COLUMN_KINDS: Record<string, ColumnKind> = {
  small: { type: 'smallint', samples: integers(16) },
  whole: { type: 'int', samples: integers(32) },
  big: { type: 'bigint', samples: integers(64) },
  natural_big: {
    type: { mysql: 'bigint unsigned' },
    samples: same(fc.bigInt(2n ** 53n, 2n ** 64n - 1n).map(String)),
  },
  amount: { type: 'decimal(30,10)', samples: () => decimals },
  ratio: { type: '{double}', samples: () => floats },
  short_ratio: { type: { postgres: 'real', mysql: 'float', sqlite: 'float' }, samples: same(shortFloats) },
  flag: {
    type: 'boolean',
    samples: () => fc.constantFrom(true, false, 1, 0).map((sent) => ({ sent, read: Boolean(sent) })),
  },
  one_bit: { type: { mysql: 'bit(1)' }, samples: same(fc.boolean()) },
  words: {
    type: 'varchar(40) {binary}',
    samples: () => fc.oneof(text, text, fc.integer()).map((sent) => ({ sent, read: String(sent) })),
  },
  code: { type: 'char(40) {binary}', samples: same(text.map((value) => value.replace(/ +$/, ''))) },
  mood: {
    type: { postgres: 'mood', mysql: `enum('calm', 'it''s', '2', '1')` },
    samples: same(fc.constantFrom('calm', "it's", '2', '1')),
  },
  token: { type: { postgres: 'uuid', sqlite: 'uuid', mysql: 'char(36)' }, samples: same(fc.uuid()) },
  due: { type: 'date', samples: same(days.map((moment) => moment.slice(0, 10))) },
  clock: { type: 'time', samples: same(days.map((moment) => moment.slice(11, 19))) },
  wall_at: { type: '{datetime}', samples: moments(['sqlite', 'postgres', 'mysql'], true) },
  instant_at: { type: { postgres: 'timestamptz', mysql: 'timestamp(6) null' }, samples: moments([], false) },
  facts: { type: '{json}', samples: same(json) },
  raw: { type: '{bytes}', samples: same(fc.uint8Array().map((bytes) => Buffer.from(bytes).toString('base64'))) },
  word_list: { type: { postgres: 'text[]' }, samples: same(listOf(text)) },
  big_list: { type: { postgres: 'bigint[]' }, samples: same(listOf(fc.bigInt(2n ** 53n, 2n ** 63n - 1n).map(String))) },
};

export function typeOf(column: string, engine: Engine) {
  const { type } = COLUMN_KINDS[column];
  return (typeof type === 'string' ? type : type[engine])?.replace('{binary}', BINARY_COLLATION[engine]);
}

export const columnsOf = (engine: Engine) => Object.keys(COLUMN_KINDS).filter((column) => typeOf(column, engine));

/** A table with a column of each kind that the database has. */
export const sampleTable = (engine: Engine) => `
  ${engine === 'postgres' ? `create type mood as enum ('calm', 'it''s', '2', '1');` : ''}
  create table sample (id int primary key, ${columnsOf(engine).map((name) => `${name} ${typeOf(name, engine)}`)})`;
