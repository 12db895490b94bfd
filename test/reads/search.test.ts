import { describe, expect, test } from '@jest/globals';
import { ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

const RECIPES = `
  create table book (id int primary key);
  create table recipe (
    id int primary key, book_id int, title varchar(60) not null, steps text, remark text, deleted_at {datetime},
    foreign key (book_id) references book (id));
  insert into book values (1), (2), (3);
  insert into recipe values
    (1, 1, 'Lentil soup', 'Simmer lentil, onion, carrot, celery, pepper, then add ginger', null, null),
    (2, 1, 'Ginger cake', 'Grate ginger over more ginger', null, null),
    (3, 2, 'Plain rice', null, 'ginger', null),
    (4, 2, 'Ginger tea', 'Steep', null, '2024-01-01 00:00:00'),
    (5, 2, 'Crème brûlée', '<img src=x onerror="go()"> sugar & cream, it''s <mark>hot</mark>', null, null),
    (6, 3, 'Toast', 'Butter', null, null), (7, 3, 'Porridge', 'Stir', null, null), (8, 3, 'Salad', 'Toss, then start chopping', null, null);
`;

const VECTOR = `to_tsvector('english', title || ' ' || coalesce(steps, ''))`;
const INDEXES = {
  postgres: {
    'an expression index': `create index on recipe using gin (${VECTOR})`,
    'a tsvector column': `alter table recipe add words tsvector generated always as (${VECTOR}) stored`,
  },
  mysql: { FULLTEXT: 'create fulltext index words on recipe (title, steps)' },
  sqlite: {
    FTS5: `create virtual table words using fts5(title, steps, content=recipe, content_rowid=id);
      insert into words (words) values ('rebuild')`,
  },
};

const SETUPS = ENGINES.flatMap((engine) => Object.entries(INDEXES[engine]).map((index) => [engine, ...index] as const));

describe.each(SETUPS)('%s with %s', (engine, _, index) => {
  const kitchen = useFixture(engine, RECIPES + index);
  const recipes = async (read) => (await kitchen.run({ recipe: read })).recipe;

  test.each([
    ['ginger', [2, 1]],
    ['GINGER  onion', [1]],
    ['brûlée', [5]],
    ['ginger toast', []],
    ['', []],
    // No character is an operator.
    ['ginger -onion', [1]],
    ['"ginger', [2, 1]],
    ['+ginger) & (cake*', [2]],
    ['ginger | toast', []],
    ['ging*', []],
    ['title:toast', []],
    ["&|!:*()'\\@~<>", []],
  ])('%j', async (search, ids) => {
    expect(await kitchen.ids('recipe', { search })).toEqual(ids);
  });

  const [web, prefix] = [{ syntax: 'web' }, { prefix: true }];
  test.each([
    ['"ginger cake"', web, [2]],
    ['"cake ginger"', web, []],
    ['“lentil soup”', web, [1]],
    ['ginger -onion', web, [2]],
    ['ginger -"lentil soup"', web, [2]],
    ['ginger -"soup lentil"', web, [1, 2]],
    ['toast OR ginger -cake or salad toss', web, [1, 6, 8]],
    ['-ginger -butter', web, [3, 5, 7, 8]],
    ['cake or -ginger -stir or -ginger -toss -stir', web, [2, 3, 5, 6, 8]],
    ['toast or', web, [6]],
    ['toast or or - -- "" salad', web, [6, 8]],
    ['toast ")(*&^ <-> \\ \'', web, [6]],
    ['"', web, []],
    ['ging', prefix, [1, 2]],
    ['ginger ca', prefix, [1, 2]],
    ['ginger cak', prefix, [2]],
    ['ging cake', prefix, []],
    ['salad choppi', prefix, [8]],
    ['chopst', prefix, []],
    ['to', prefix, [6, 8]],
    ["':*", prefix, []],
    ['salad or "lentil sou', { ...web, ...prefix }, [1, 8]],
    ['"lentil sou"', { ...web, ...prefix }, []],
  ])('%j with %j', async (text, style, ids) => {
    expect(await kitchen.ids('recipe', { search: { text, ...style }, order: { id: 'asc' } })).toEqual(ids);
  });

  test('marks the words that a prefix finds, and none that are excluded', async () => {
    const include = [{ searchHighlight: 'title' }];
    expect(await recipes({ include, search: { text: 'porr', ...prefix } })).toEqual([
      { title: '<mark>Porridge</mark>' },
    ]);
    expect(await recipes({ include, search: { text: '-ginger', ...web }, where: { id: 6 } })).toEqual([
      { title: 'Toast' },
    ]);
  });

  test('goes with the other read keys', async () => {
    const search = 'ginger';
    expect(await kitchen.ids('recipe', { search, where: { id: 1, or: { id: 3 } } })).toEqual([1]);
    expect(await kitchen.ids('recipe', { search, trashed: 'include', order: { id: 'desc' } })).toEqual([4, 2, 1]);
    expect(await recipes({ search, include: ['book_id', { count: '*' }], groupBy: ['book_id'] })).toEqual([
      { book_id: 1, count: 2 },
    ]);
  });

  test('the rank is higher for a better match, and can be ordered and paged by', async () => {
    const read = { search: 'ginger', include: ['id', { searchRank: true, as: 'rank' }] };
    const [best, worst] = await recipes(read);
    expect(best.rank).toBeGreaterThan(worst.rank);
    expect(await recipes({ ...read, order: { rank: 'asc' } })).toEqual([worst, best]);
    const first = await recipes({ ...read, page: { size: 1, total: true } });
    expect(first).toMatchObject({ rows: [best], total: 2 });
    expect(await recipes({ ...read, page: { size: 1, after: first.next } })).toMatchObject({
      rows: [worst],
      next: null,
    });
  });

  test('a highlight is the whole text, escaped and then marked', async () => {
    const include = [{ searchHighlight: 'title' }, { searchHighlight: 'steps' }];
    expect(await recipes({ search: 'sugar crème', include })).toEqual([
      {
        title: '<mark>Crème</mark> brûlée',
        steps:
          '&lt;img src=x onerror=&quot;go()&quot;&gt; <mark>sugar</mark> &amp; cream, it&#39;s &lt;mark&gt;hot&lt;/mark&gt;',
      },
    ]);
    expect(await recipes({ search: 'rice', include })).toEqual([{ title: 'Plain <mark>rice</mark>', steps: null }]);
  });

  test('a highlighted column sorts as its plain text', async () => {
    const read = { search: 'ginger', include: ['id', { searchHighlight: 'title' }], order: { title: 'desc' } };
    expect(await kitchen.ids('recipe', read)).toEqual([1, 2]);
  });

  test('in a relation it drops parents and ranks within each', async () => {
    const recipe = { search: 'ginger', include: [{ searchHighlight: 'title' }], limit: 1 };
    expect(await kitchen.run({ book: { with: { recipe } } })).toEqual({
      book: [{ id: 1, recipe: { title: '<mark>Ginger</mark> cake' } }],
    });
  });

  test.each([
    [{ book: { search: 'x' } }, 'unsupported', ['book', 'search']],
    [{ recipe: { include: [{ searchRank: true }] } }, 'invalid_document', ['recipe', 'include', 0]],
    [
      { recipe: { search: 'x', include: [{ searchHighlight: 'remark' }] } },
      'invalid_document',
      ['recipe', 'include', 0, 'searchHighlight'],
    ],
  ])('refuses %j', async (document, code, path) => {
    expect(await kitchen.refusal(document)).toMatchObject({ code, path });
  });
});
