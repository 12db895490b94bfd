import { describe, expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { STATUS_BY_CODE } from '../../src/errors.js';
import { AGGREGATES } from '../../src/language/aggregates.js';
import { MODIFIERS } from '../../src/language/modifiers.js';
import { OPERATORS } from '../../src/language/operators.js';
import { ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

const PAGES = ['language.md', 'reading.md', 'reports.md', 'paths.md', 'writing.md', 'errors.md'];
/** In an answer it stands for whatever is not null, and in a request for the last "next" cursor. */
const OMITTED = '…';

const read = (name) => readFileSync(new URL(`../../docs/${name}`, import.meta.url), 'utf8');
const blocksOf = (page, kind) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${kind}\n([^]*?)^\`\`\``, 'gm'))].map(([, text]) => text);

const SEARCH_INDEXES = {
  postgres: "create index on plant using gin (to_tsvector('english', name || ' ' || coalesce(care, '')))",
  mysql: 'create fulltext index words on plant (name, care)',
};

function sampleFor(engine) {
  const sample = read('sample.sql');
  if (engine === 'sqlite') return sample;
  return sample
    .replaceAll('integer primary key', '{id}')
    .replace(/\b(datetime|json),/g, '{$1},')
    .replace(/-- The full-text index[^]*/, SEARCH_INDEXES[engine]);
}

describe.each(PAGES)('%s', (page) => {
  const [requests, answers] = [blocksOf(page, 'json request'), blocksOf(page, 'json answer')];
  const config = parse(blocksOf(page, 'yaml').join('')) ?? {};

  test('each JSON block is a request or its answer', () => {
    expect(answers).toHaveLength(requests.length);
    expect(blocksOf(page, 'json.*')).toHaveLength(2 * requests.length);
  });

  describe.each(ENGINES)('on %s', (engine) => {
    const nursery = useFixture(engine, sampleFor(engine), config);
    let cursor = '';

    test.each(requests.map((request, index) => [request.replace(/\s+/g, ' '), answers[index]]))(
      '%s',
      async (request, printed) => {
        const answer = await nursery
          .run(request.replace(OMITTED, cursor))
          .catch((error) => ({ error: error.toJSON() }));
        expect(answer).toEqual(JSON.parse(printed, (_, value) => (value === OMITTED ? expect.anything() : value)));
        cursor = answer.plant?.next ?? cursor;
      },
    );
  });
});

test.each([
  [['reading.md'], OPERATORS],
  [['reports.md', 'paths.md'], { ...MODIFIERS, ...AGGREGATES }],
])('%s leave no name out', (pages, names) => {
  const text = pages.map(read).join('');
  expect(Object.keys(names).filter((name) => !text.includes(`\`${name}\``))).toEqual([]);
});

test('errors.md has each code with its status', () => {
  const rows = [...read('errors.md').matchAll(/^\| (\d+) +\| `(\w+)`/gm)];
  expect(Object.fromEntries(rows.map(([, status, code]) => [code, Number(status)]))).toEqual(STATUS_BY_CODE);
});
