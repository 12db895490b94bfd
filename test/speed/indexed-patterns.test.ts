import { describe, expect, test } from '@jest/globals';
import { ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

const WORDS = [
  'kiwi',
  'KIWI',
  '\u212aiwi',
  'k\u0130wi',
  'kiwí',
  'kiwi😀',
  'kiwi😀😀z',
  'kiwi\t',
  'kiwi中',
  'kikikiwi',
  'kiki\u212aiwi',
  'a@b',
  'a[',
  'a%',
  'az',
  'aZ',
  'Éa',
  'é',
  '😀',
  '',
];
const INDEXES = {
  postgres: 'create index on indexed (word); create index on indexed (lower(word) text_pattern_ops)',
  mysql: 'create index by_word on indexed (word)',
  sqlite: 'create index by_word on indexed (word); create index caseless on indexed (word collate nocase)',
};

const COLLATED = ENGINES.flatMap((engine) =>
  (engine === 'mysql' ? ['general_ci', 'unicode_ci', 'unicode_520_ci', 'turkish_ci', 'bin'] : ['']).map(
    (name) => [engine, name && `collate utf8mb4_${name}`] as const,
  ),
);

describe.each(COLLATED)('an index on %s %s changes no match', (engine, collation) => {
  const table = (name: string) =>
    `create table ${name} (id {id}, word varchar(20) ${collation}); insert into ${name} (word) values ${WORDS.map((word) => `('${word}')`)}, (null);`;
  const words = useFixture(engine, table('plain') + table('indexed') + INDEXES[engine]);

  test.each(['like', 'ilike', 'notLike'])('of %s', async (operator) => {
    let matches = 0;
    for (const pattern of ['k%', 'KIW_', 'kiwi%', 'kikikiwi', 'a@%', 'a\\%', 'az%', 'é%', '😀%', '%wi', '']) {
      const where = { word: [operator, pattern] };
      const expected = await words.ids('plain', { where });
      expect([pattern, await words.ids('indexed', { where })]).toEqual([pattern, expected]);
      matches += expected.length;
    }
    expect(matches).toBeGreaterThan(15);
  });
});
