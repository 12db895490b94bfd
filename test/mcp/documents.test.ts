import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { Workspace } from '../cli/command.js';
import { createScratch, type Scratch } from '../support/databases.js';
import { ENGINES } from '../support/engines.js';
import { type Assistant, connect } from './assistant.js';

const SCHEMA = `
  create table task (id {id}, name varchar(200) not null, "remove" int, extra {json}, big bigint, price decimal(30, 10),
    deleted_at {datetime} null);
  create table note (id {id}, task_id int, foreign key (task_id) references task (id));
  create table tag (id {id}, name varchar(20));
  create table task_tag (task_id int not null, tag_id int not null, primary key (task_id, tag_id),
    foreign key (task_id) references task (id), foreign key (tag_id) references tag (id));
  create table journal (line int);
  insert into task (name) values ('first'), ('second');
  insert into note (task_id) values (1), (1);
  insert into tag (name) values ('red'), ('blue');
  insert into task_tag values (1, 1);
  insert into journal values (1);`;

const CONFIG = `export default {
  queries: {
    count: { sql: 'select count(*) as n from journal', single: true },
    undeclared: { sql: 'delete from journal' },
    bySql: { sql: 'delete from journal', writes: true },
    byCode: { run: (_, { transaction }) => transaction('journal').delete(), writes: true },
    dropNote: { document: { from: 'note', remove: [{ $param: 'id' }] }, params: { id: { type: 'integer' } } },
    callsSql: { document: { from: '@bySql' } },
    change: { document: { from: 'task', fix: { $param: 'row' } }, params: { row: { type: 'object' } } },
  },
  hooks: { beforeOperation: ({ key }) => (key === 'hooked' ? { from: 'note', remove: [1] } : undefined) },
};`;

const space = new Workspace();
afterAll(() => space.dispose());

describe.each(ENGINES)('on %s', (engine) => {
  let database: Scratch;
  let assistant: Assistant;
  const start = (...flags: string[]) =>
    connect(space, ['--database', database.url, '--config', space.write('config.mjs', CONFIG), ...flags]);
  const everything = async () => {
    const tables = [];
    for (const table of ['task', 'note', 'tag', 'task_tag', 'journal'])
      tables.push(await database.rows(`select * from ${table} order by 1`));
    return tables;
  };

  beforeAll(async () => {
    database = await createScratch(engine, SCHEMA);
    assistant = await start('--allow-writes', '--answer-bytes', '10000');
  });
  afterAll(async () => {
    await assistant.client.close();
    await database.drop();
  });

  test('read answers a document, sent as an object or as text', async () => {
    const document = { task: { include: ['name'], with: { tag: { include: ['name'] } } }, '@count': {} };
    const answer = { task: [{ name: 'first', tag: [{ name: 'red' }] }], count: { n: 1 } };
    expect(await assistant.read(document)).toEqual(answer);
    expect(await assistant.read(JSON.stringify(document))).toEqual(answer);
  });

  test('an error has its code, path and hint', async () => {
    expect((await assistant.read({ task: { include: ['nmae'] } })).error).toMatchObject({
      code: 'unknown_column',
      path: ['task', 'include', 0],
      hint: 'Did you mean "name"?',
    });
  });

  test.each([
    [{ tag: {}, task: { add: { name: 'third' } } }, 'forbidden', ['task']],
    [{ task: { trash: [1] }, debug: { dryRun: true } }, 'forbidden', ['task']],
    [{ '@change': { where: { row: { id: 1, name: 'other' } } } }, 'forbidden', ['@change']],
    [{ '@byCode': {} }, 'forbidden', ['@byCode']],
    [{ '@undeclared': {} }, 'unsupported', ['@undeclared']],
  ])('read refuses %j', async (document, code, path) => {
    const before = await everything();
    expect((await assistant.read(document)).error).toMatchObject({ code, path });
    expect(await everything()).toEqual(before);
  });

  test.each([
    [{ note: { remove: [1] } }, ['note']],
    [{ other: { from: 'task', remove: true, where: { id: 2 }, cascade: true } }, ['other']],
    [{ journal: { remove: true, where: { line: 1 } } }, ['journal']],
    [{ task: { fix: { id: 1, note: { remove: [1] } } } }, ['task', 'fix', 'note', 'remove']],
    [
      { tag: { fix: { id: 1, task: { fix: { id: 1, note: { remove: 1 } } } } } },
      ['tag', 'fix', 'task', 'fix', 'note', 'remove'],
    ],
    [{ task: { fix: { id: 1, tag: { unlink: [1] } } } }, ['task', 'fix', 'tag', 'unlink']],
    [{ task: { fixOrAdd: { id: 1, name: 'first', tag: { set: [] } } } }, ['task', 'fixOrAdd', 'tag', 'set']],
    [{ '@dropNote': { where: { id: 1 } } }, ['@dropNote']],
    [{ note: { limit: 1 }, '@dropNote': { where: { id: { $ref: ['note', 'id'] } } } }, ['@dropNote']],
    [
      { '@change': { where: { row: { id: 1, note: { remove: [1] } } } } },
      ['@change', 'where', 'row', 'note', 'remove'],
    ],
    [{ '@bySql': {} }, ['@bySql']],
    [{ '@byCode': {} }, ['@byCode']],
    [{ '@callsSql': {} }, ['@callsSql']],
    [{ hooked: { from: 'task', trash: [2] } }, ['hooked']],
  ])('write refuses %j, and what stands before it', async (document, path) => {
    const before = await everything();
    const { error } = await assistant.write({ first: { from: 'tag', add: { name: 'green' } }, ...document });
    expect(error).toMatchObject({ code: 'forbidden', path, hint: expect.stringContaining('--allow-remove') });
    expect(await everything()).toEqual(before);
  });

  test('write takes all that deletes nothing, whatever it is called', async () => {
    const row = { id: 2, remove: 5, extra: { note: { remove: [1] } }, tag: { link: [2] }, note: { set: [2] } };
    const answer = await assistant.write({
      remove: { from: 'task', fix: row, returning: { include: ['remove', 'extra'] } },
      '@change': { where: { row: { id: 1, note: { unlink: [1] } } } },
      task: { trash: [2] },
      back: { from: 'task', restore: [2] },
    });
    expect(answer).toEqual({ remove: [{ remove: 5, extra: row.extra }], change: [1], task: [2], back: [2] });
    expect(await database.rows('select task_id from note order by id')).toEqual([{ task_id: null }, { task_id: 2 }]);
  });

  test('long numbers stay exact', async () => {
    // SQLite keeps a decimal as a double.
    const price = engine === 'sqlite' ? '0.5' : '12345678901234567890.0123456789';
    await assistant.write(`{"task": {"fix": {"id": 1, "big": 9007199254740993, "price": ${price}}}}`);
    const { task } = await assistant.read({ task: { include: ['big', 'price'], where: { big: '9007199254740993' } } });
    expect(task.map((row: object) => Object.values(row).map(String))).toEqual([['9007199254740993', price]]);
  });

  test('a long answer is shortened for a write, which has happened, and refused for a read', async () => {
    const add = Array.from({ length: 100 }, () => ({ name: 'é'.repeat(60) }));
    const document = { task: { add, returning: { include: ['name'] } }, tag: { fix: { id: 1, name: 'pink' } } };
    expect((await assistant.write({ ...document, debug: { dryRun: true } })).error.code).toBe('limit_exceeded');
    expect(await assistant.write(document)).toMatchObject({
      committed: true,
      answer: { task: 'left out: a list of 100', tag: [1] },
    });
    expect(await database.rows('select id from task')).toHaveLength(102);

    expect((await assistant.read({ tag: {}, task: { include: ['name'] } })).error).toMatchObject({
      code: 'limit_exceeded',
      path: ['task'],
      hint: expect.stringContaining('"page"'),
    });
    const page = async (after: unknown) =>
      (await assistant.read({ task: { include: ['name'], page: { size: 60, after } } })).task;
    expect((await page((await page(null)).next)).rows).toHaveLength(42);
  });

  test('--allow-remove lets write remove, and still not read', async () => {
    const { client, read, write } = await start('--allow-writes', '--allow-remove');
    const document = { note: { remove: [1] }, task: { fix: { id: 1, tag: { set: [] } } }, '@bySql': {} };
    const [refused, answer] = [await read(document), await write(document)];
    await client.close();
    expect(refused.error).toMatchObject({ code: 'forbidden', hint: 'Send it to the "write" tool.' });
    expect(answer).toEqual({ note: [1], task: [1], bySql: { affected: 1 } });
    expect(await database.rows('select task_id from task_tag')).toEqual([{ task_id: 2 }]);
  });
});
