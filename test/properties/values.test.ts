import fc from 'fast-check';
import { ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';
import { COLUMN_KINDS, columnsOf, NAMED_ZONE, type Sample, sampleTable, typeOf } from './generate/values.js';
import { property } from './support/check.js';
import { assertSame, canonical, refused, unordered } from './support/compare.js';
import { inEach } from './support/world.js';

interface Case {
  zone: string;
  column: string;
  pair: [Sample, Sample];
}

const gateways = ENGINES.flatMap((engine) =>
  ['UTC', NAMED_ZONE].map((zone) => ({
    engine,
    zone,
    fixture: useFixture(engine, sampleTable(engine), zone === 'UTC' ? {} : { timezone: zone }),
  })),
);

const COLUMNS = [...new Set(ENGINES.flatMap(columnsOf))];
const MOMENTS = COLUMNS.filter((column) => column.endsWith('_at'));

function casesOf(zone: string, column: string): fc.Arbitrary<Case> {
  const nothing = fc.constant({ sent: null, read: null });
  const sample = fc.oneof(nothing, { weight: 12, arbitrary: COLUMN_KINDS[column].samples(zone) });
  return fc.tuple(sample, sample).map((pair) => ({ zone, column, pair }));
}

async function checkRoundTrip({ engine, fixture }: (typeof gateways)[number], { column, pair }: Case) {
  const [first, second] = pair;
  const rows = (...values: unknown[]) => values.map((value, index) => ({ id: index + 1, [column]: value }));
  const step = (operation: object) => ({ from: 'sample', ...operation });
  const matching = (value: unknown) => step({ include: ['id', column], where: { [column]: ['=', value] } });
  const document = {
    added: step({ add: rows(first.sent, second.sent), returning: { include: ['id', column] } }),
    foundAsSent: matching(first.sent),
    swapped: step({ fix: rows(second.sent, first.read) }),
    all: step({ include: ['id', column] }),
    foundAsRead: matching(second.read),
    debug: { dryRun: true },
  };
  const answer = await fixture.run(document).catch((error) => {
    if (error.code === 'invalid_value' && pair.some(({ beyond }) => beyond?.includes(engine))) return undefined;
    throw refused(`${engine} ${column}`, error);
  });
  if (!answer) return;

  const [a, b] = pair.map(({ read }) => unordered(read));
  const equal = canonical(first.read) === canonical(second.read);
  const expected = {
    added: rows(a, b),
    foundAsSent: equal ? rows(a, a) : rows(a),
    swapped: [1, 2],
    all: rows(b, a),
    foundAsRead: equal ? rows(b, b) : rows(b),
  };
  delete answer.debug;
  assertSame(`${engine} changes a value of ${column}`, expected, answer);
}

const cases = fc.oneof(
  ...COLUMNS.map((column) => casesOf('UTC', column)),
  ...MOMENTS.map((column) => ({ weight: 3, arbitrary: casesOf(NAMED_ZONE, column) })),
  casesOf(NAMED_ZONE, 'due'),
);

property<Case>('a value reads back as it was written, and a filter finds it', {
  share: 'values',
  batchSize: 100,
  telling: 0.9,
  features: [...COLUMNS, NAMED_ZONE],
  prepare: () => ({
    cases,
    async run(value) {
      const able = gateways.filter(({ engine, zone }) => zone === value.zone && typeOf(value.column, engine));
      await inEach(able, (gateway) => checkRoundTrip(gateway, value));
      return value.pair.some(({ read }) => read !== null) ? [value.column, value.zone] : undefined;
    },
  }),
});
