import { expect, test } from '@jest/globals';
import { startFailure } from '../access/start.js';
import { describeOn } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

const SCHEMA = `
  create table shelf (id {id}, parent_id int references shelf, name text, code text, notes jsonb);
  create table book (id {id}, shelf_id int references shelf, title text, pages int, deleted_at {datetime});
  create table genre (id {id}, name text);
  create table shelf_genre (shelf_id int references shelf, genre_id int references genre, primary key (shelf_id, genre_id));
  create table slip (line text);
  insert into shelf (parent_id, name, code, notes) values (null, 'top', 'a', '[{"text": "dusty"}]'), (1, 'low', 'b', null),
    (1, 'bare', 'c', null);
  insert into book (shelf_id, title, pages, deleted_at) values (1, 'Figs', 300, null), (1, 'Jam', 200, null),
    (1, 'Tea', 10, null), (1, 'Gone', 250, now()), (2, 'Lost', 900, now()), (null, 'Loose', 1, null);
  insert into genre (name) values ('food');
  insert into shelf_genre values (1, 1);
  create function shelves() returns setof shelf stable language sql as 'select * from shelf order by id';
  create function thick(shelf, least_pages int default 100) returns setof book stable language sql
    as 'select * from book where shelf_id = $1.id and pages >= least_pages';
  create function thickest(it shelf) returns book stable language sql
    as 'select * from book where shelf_id = it.id order by pages desc limit 1';
  create function label(shelf) returns text stable return upper($1.name);
  create function label(book) returns text stable return lower($1.title);
  create function title(book) returns text stable return 'a';
  create function title(shelf) returns text stable return 'a';
  create function cited(slip) returns setof book stable language sql as 'select * from book';
  create function numbers(book) returns setof int stable language sql as 'select 1'`;

const ids = { include: ['id'] };

describeOn(['postgres'], 'functions of rows on %s', (engine) => {
  const library = useFixture(engine, SCHEMA, {
    functions: ['shelves', 'thick', 'thickest', 'label'],
    resolvers: { price: (keys) => keys.map(() => 3) },
    tables: {
      shelf: {
        relations: {
          remarks: { kind: 'json', column: 'notes', columns: { text: 'text' } },
          price: { kind: 'remote', resolver: 'price', key: 'id' },
        },
      },
    },
    roles: {
      anon: { tables: { '*': { '*': true } } },
      ruled: { tables: { '*': { read: true }, book: { read: true, where: { pages: ['<', 300] }, hide: ['title'] } } },
      partial: { tables: { '*': { read: true }, shelf: { read: true, hide: ['code', 'remarks'] } } },
      bookless: { tables: { shelf: { read: true } } },
      setOnly: { tables: { shelves: { read: true }, book: { read: true } } },
      idless: { tables: { '*': { read: true }, shelves: { read: true, hide: ['id'] } } },
      codeless: { tables: { '*': { read: true }, shelves: { read: true, hide: ['code'] } } },
      masked: { tables: { '*': { read: true }, shelf: { read: { masks: { code: { id: 1 } } } } } },
      listing: { tables: { book: { read: true }, shelf: { read: { columns: ['id', 'thick', 'label'] } } } },
      hiding: { tables: { '*': { read: true }, shelf: { read: true, hide: ['thick'] } } },
    },
  });
  const shelves = async (read: object, role?: string) => (await library.run({ shelf: read }, { role })).shelf;

  test("a set of a table's rows has all its relations", async () => {
    const maybeWith = {
      book: ids,
      genre: ids,
      linked: { from: 'genre', through: 'shelf_genre', ...ids },
      shelf_by_parent: ids,
      remarks: {},
      price: {},
      thick: ids,
    };
    const read = { include: ['id', { count: '*', of: 'book' }], where: { $some: { genre: {} } }, maybeWith };
    const { shelf, shelves } = await library.run({ shelf: read, shelves: read });
    expect(shelves).toEqual(shelf);
    expect(shelves).toMatchObject([{ count: 3, linked: [{ id: 1 }], remarks: [{ text: 'dusty' }], price: 3 }]);
  });

  test("a name that the set's own foreign keys give comes before the table's", async () => {
    const read = { ...ids, where: { id: 2 }, maybeWith: { shelf: ids } };
    expect(await library.run({ shelves: read })).toEqual({ shelves: [{ id: 2, shelf: { id: 1 } }] });
    const { tables } = library.pipeline.describe('anon');
    expect(tables.find(({ name }) => name === 'shelves')?.relations.map(({ name }) => name)).toContain(
      'shelf_by_parent',
    );
    expect(tables.filter(({ name }) => name === 'shelf.remarks')).toHaveLength(1);
  });

  test("those relations keep to the role's rules", async () => {
    const read = { ...ids, with: { book: ids } };
    expect(await library.run({ shelves: read }, { role: 'ruled' })).toEqual({
      shelves: [{ id: 1, book: [{ id: 2 }, { id: 3 }] }],
    });
    expect(await library.ids('shelves', read, { role: 'setOnly' })).toEqual([1]);
  });

  test("one that answers a table's rows is a relation, without those in the bin", async () => {
    expect(await shelves({ ...ids, maybeWith: { thick: ids, thickest: ids } })).toEqual([
      { id: 1, thick: [{ id: 1 }, { id: 2 }], thickest: { id: 1 } },
      { id: 2, thick: [], thickest: null },
      { id: 3, thick: [], thickest: null },
    ]);
    const thinnest = { ...ids, order: { pages: 'asc' }, limit: 1, with: { shelf: ids } };
    expect(await shelves({ ...ids, with: { thick: thinnest, thickest: { ...ids, limit: 1 } } })).toEqual([
      { id: 1, thick: { id: 2, shelf: { id: 1 } }, thickest: { id: 1 } },
    ]);
    expect(await library.ids('shelf', { with: { thickest: { trashed: 'only' } } })).toEqual([2]);
    const loose = {
      ...ids,
      where: { id: ['in', 1, 6] },
      maybeWith: { shelf: { ...ids, maybeWith: { thickest: ids } } },
    };
    expect((await library.run({ book: loose })).book).toEqual([
      { id: 1, shelf: { id: 1, thickest: { id: 1 } } },
      { id: 6, shelf: null },
    ]);
  });

  test('such a relation filters, counts and sorts', async () => {
    expect(await library.ids('shelf', { where: { $some: { thick: { title: 'Jam' } } } })).toEqual([1]);
    expect(await library.ids('shelf', { where: { $none: { thickest: {} } } })).toEqual([2, 3]);
    expect(await library.ids('shelf', { order: { thickest: { pages: 'desc' } } })).toEqual([2, 3, 1]);
    expect(await shelves({ include: [{ sum: 'pages', of: 'thick' }] })).toEqual([
      { sum: 500 },
      { sum: null },
      { sum: null },
    ]);
  });

  test('one that answers a value is a computed column of each table that it takes', async () => {
    const read = { where: { id: 1 }, maybeWith: { thick: { include: ['label'] } } };
    expect(await shelves({ include: ['label'], where: { label: 'TOP' } })).toEqual([{ label: 'TOP' }]);
    expect(await shelves({ ...read, include: ['thickest.label'], limit: 1 })).toEqual({
      label: 'figs',
      thick: [{ label: 'figs' }, { label: 'jam' }],
    });
  });

  test('a to-one relation is a step of a path', async () => {
    const titles = { include: ['thickest.title'] };
    expect(await shelves(titles)).toEqual([{ title: 'Figs' }, { title: null }, { title: null }]);
    expect(await library.ids('book', { where: { 'shelf.thickest.pages': 300 } })).toEqual([1, 2, 3]);
    expect(await library.ids('shelf', { where: { 'thickest.pages': null } })).toEqual([2, 3]);
    expect(await library.ids('shelf', { order: { 'thickest.pages': 'desc' } })).toEqual([2, 3, 1]);
    expect(await shelves({ include: ['thickest.pages', { count: '*' }], groupBy: ['pages'] })).toEqual([
      { pages: 300, count: 1 },
      { pages: null, count: 2 },
    ]);
    expect(await library.ids('shelf', { where: { 'thickest.pages': 300 } }, { role: 'ruled' })).toEqual([]);
  });

  test('a role that lacks a column has the functions that its grant lists', async () => {
    expect(await shelves({ include: ['label'], with: { thick: ids } }, 'listing')).toEqual([
      { label: 'TOP', thick: [{ id: 1 }, { id: 2 }] },
    ]);
    expect((await library.refusal({ shelf: { include: ['label'] } }, { role: 'partial' })).code).toBe('unknown_column');
  });

  test("such a relation keeps to the target's rule and columns", async () => {
    const read = { ...ids, where: { id: 1 }, maybeWith: { thick: {}, thickest: {} } };
    expect(await shelves(read, 'ruled')).toEqual([
      { id: 1, thick: [{ id: 2, shelf_id: 1, pages: 200 }], thickest: null },
    ]);
  });

  test.each([
    ['partial', 'shelf', 'thick'],
    ['partial', 'shelves', 'thick'],
    ['partial', 'shelves', 'remarks'],
    ['bookless', 'shelf', 'thick'],
    ['masked', 'shelf', 'thick'],
    ['listing', 'shelf', 'thickest'],
    ['hiding', 'shelf', 'thick'],
    ['setOnly', 'shelves', 'thick'],
    ['setOnly', 'shelves', 'price'],
    ['setOnly', 'shelves', 'genre'],
    ['idless', 'shelves', 'book'],
    ['codeless', 'shelves', 'thick'],
  ])('the role %s has on %s no relation %s', async (role, table, relation) => {
    const { code } = await library.refusal({ [table]: { maybeWith: { [relation]: {} } } }, { role });
    expect(code).toBe('unknown_relation');
  });

  test('such a relation takes no write', async () => {
    expect(await library.refusal({ shelf: { fix: { id: 1, thick: { link: [3] } } } })).toMatchObject({
      code: 'unsupported',
      path: ['shelf', 'fix', 'thick'],
    });
  });

  test.each([
    ['title', '"book" already has a column'],
    ['cited', '"slip" needs a key'],
    ['numbers', 'one value or the rows of a table'],
  ])('does not start with %s', async (name, reason) => {
    expect(await startFailure(library.db, { functions: [name] })).toContain(reason);
  });
});
