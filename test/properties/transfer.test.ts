import fc from 'fast-check';
import { csvOf } from '../../src/http/response/csv.js';
import { DEFAULT_LIMITS } from '../../src/settings.js';
import { exportText, importText, lines } from '../imports/support.js';
import { ENGINES } from '../support/engines.js';
import { type Fixture, useFixture } from '../support/gateway.js';
import { COLUMN_KINDS, columnsOf, NAMED_ZONE, type Sample, sampleTable } from './generate/values.js';
import { property } from './support/check.js';
import { assertSame } from './support/compare.js';
import { inEach } from './support/world.js';

const CALLER = { role: 'anon', claims: {} };
const ITEMS = `;
  create table maker (id int primary key); insert into maker values (1), (2);
  create table item (
    id int primary key, code varchar(3) not null unique, maker_id int, shelf int, slot int check (slot < 3),
    unique (shelf, slot), foreign key (maker_id) references maker (id)
  )`;

const gateways = ENGINES.flatMap((engine) =>
  ['UTC', NAMED_ZONE].map((zone) => ({
    engine,
    zone,
    fixture: useFixture(engine, sampleTable(engine) + ITEMS, zone === 'UTC' ? {} : { timezone: zone }),
  })),
);

interface Table {
  zone: string;
  format: 'csv' | 'jsonl';
  pieceBytes: number;
  rows: Record<string, Sample | null>[];
}

const COLUMNS = [...new Set(ENGINES.flatMap(columnsOf))];
/** What a spreadsheet or the reader could take for something else. */
const TRICKY = fc.string({ unit: fc.constantFrom(...`'=+-@\t\r\n",; 1`, 'sep=', 'id'), maxLength: 5 });

function tablesIn(zone: string): fc.Arbitrary<Table> {
  const samplesOf = (column: string) =>
    column === 'words'
      ? fc.oneof(
          COLUMN_KINDS.words.samples(zone),
          TRICKY.map((sent) => ({ sent, read: sent })),
        )
      : COLUMN_KINDS[column].samples(zone);
  const row = fc.record(Object.fromEntries(COLUMNS.map((column) => [column, fc.option(samplesOf(column))])));
  return fc.record({
    zone: fc.constant(zone),
    format: fc.constantFrom('csv', 'csv', 'jsonl'),
    pieceBytes: fc.constantFrom(61, 65_536),
    rows: fc.array(row, { maxLength: 4 }),
  });
}

async function checkRoundTrip({ engine, fixture }: (typeof gateways)[number], { rows, format, pieceBytes }: Table) {
  const valueOf = (sample: Sample | null) => (!sample || sample.beyond?.includes(engine) ? null : sample.sent);
  const add = rows.map((row, id) => ({
    id,
    ...Object.fromEntries(columnsOf(engine).map((name) => [name, valueOf(row[name])])),
  }));
  await fixture.db.run('delete from sample');
  await fixture.run({ sample: { add } });
  const before = await fixture.pipeline.run({ sample: {} }, { caller: CALLER, table: 'required' });
  const exported = await exportText(fixture, 'sample', { format });
  if (format === 'csv')
    assertSame(
      `${engine} exports other CSV than it answers`,
      await csvOf(before.json, before.shape!, DEFAULT_LIMITS),
      exported,
    );
  await fixture.db.run('delete from sample');
  const { problems } = await importText(fixture, 'sample', exported, { format, pieceBytes });
  assertSame(`${engine} refuses its own export`, [], problems);
  assertSame(
    `${engine} imports other rows`,
    JSON.parse(before.json).sample,
    (await fixture.run({ sample: {} })).sample,
  );
}

property<Table>('an export and an import give the same rows, for every column type', {
  share: 'transfers',
  batchSize: 100,
  telling: 0.6,
  features: [...COLUMNS, NAMED_ZONE, 'csv', 'jsonl'],
  prepare: () => ({
    cases: fc.oneof(tablesIn('UTC'), tablesIn(NAMED_ZONE)),
    async run(table) {
      await inEach(
        gateways.filter(({ zone }) => zone === table.zone),
        (gateway) => checkRoundTrip(gateway, table),
      );
      const filled = COLUMNS.filter((column) => table.rows.some((row) => row[column]));
      return filled.length ? [...filled, table.zone, table.format] : undefined;
    },
  }),
});

type Item = Record<'id' | 'code' | 'maker_id' | 'shelf' | 'slot', unknown>;

const STORED = `delete from item; insert into item values (100, 'old', 1, 1, 1)`;
const mostly = (usual: fc.Arbitrary<unknown>, ...bad: unknown[]) =>
  fc.oneof({ weight: 8, arbitrary: usual }, fc.constantFrom(...bad));
const items = fc
  .array(
    fc.record({
      code: mostly(
        fc.integer({ min: 1, max: 30 }).map((n) => `c${n}`),
        'old',
        'too long',
      ),
      maker_id: mostly(fc.constantFrom(1, 2, null), 3, 'x'),
      shelf: fc.option(fc.integer({ min: 1, max: 4 })),
      slot: mostly(fc.constantFrom(1, 2, null), 3),
    }),
    { minLength: 1, maxLength: 8 },
  )
  .map((rows): Item[] => rows.map((row, index) => ({ id: index + 1, ...row })));

/** Adds each row in a document of its own, and answers those that are refused. */
async function refusedAlone(fixture: Fixture, rows: Item[]) {
  await fixture.db.run(STORED);
  const refused: number[] = [];
  for (const [index, add] of rows.entries()) await fixture.run({ item: { add } }).catch(() => refused.push(index));
  return refused;
}

async function checkBadRows({ engine, fixture }: (typeof gateways)[number], rows: Item[]) {
  const refused = await refusedAlone(fixture, rows);
  const kept = await fixture.run({ item: {} });

  await fixture.db.run(STORED);
  const file = lines(Object.keys(rows[0]).join(), ...rows.map((row) => Object.values(row).join()));
  await importText(fixture, 'item', file, { skipBad: true });
  assertSame(`${engine} skips other rows than single writes refuse`, kept, await fixture.run({ item: {} }));

  await fixture.db.run(STORED);
  const details = await fixture.run({ item: { add: rows } }).then(
    () => [],
    (error) => error.details as { path: unknown[]; message: string }[],
  );
  const named = new Set(details.map(({ path }) => path[2]));
  // Only the database can tell a CHECK, and a row that repeats a bad one is good once that is left out.
  const missed = refused.filter((index) => !named.has(index) && rows[index].slot !== 3);
  const wronged = details.filter(
    ({ path, message }) => !refused.includes(path[2] as number) && !/at index|CHECK/.test(message),
  );
  assertSame(`${engine} lists other rows than single writes refuse`, [[], []], [missed, wronged]);
  return refused.length;
}

property<Item[]>('the bad rows of a batch or a file are those that single writes refuse', {
  share: 'badRows',
  batchSize: 100,
  telling: 0.5,
  features: ['several'],
  prepare: () => ({
    cases: items,
    async run(rows) {
      let count = 0;
      await inEach(
        gateways.filter(({ zone }) => zone === 'UTC'),
        async (gateway) => void (count = await checkBadRows(gateway, rows)),
      );
      return count ? [count > 1 ? 'several' : 'one'] : undefined;
    },
  }),
});
