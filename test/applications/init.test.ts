import { afterAll, describe, expect, test } from '@jest/globals';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { checkConfig } from '../../src/config/check-config.js';
import { openPipeline } from '../../src/open-pipeline.js';
import { post, Workspace } from '../cli/command.js';
import { createScratch } from '../support/databases.js';
import { describeOn, ENGINES } from '../support/engines.js';
import { useProposed } from './proposed.js';
import { OLD } from './support.js';

describe.each(ENGINES)('init on %s', (engine) => {
  const serve = useProposed(engine);

  test('proposes nothing but the zone for a database that says it all', async () => {
    expect((await serve('create table note (id {id}, body varchar(9))')).config).toEqual({ timezone: '+00:00' });
  });

  test('says what each line was inferred from, and what it leaves as a comment serves too', async () => {
    const { text, db } =
      await serve(`create table board (id {id}, user_id int, deleted_at {datetime}, created_at {datetime});
      create table card (id {id}, board_id int not null, deleted_at {datetime}, created_at {datetime}, deleted_by int);
      create table memo (id {id}, archived_at {datetime}, external_card_id int)`);
    const settings = text.split('\n').filter((line) => /^[^#].*: \S/.test(line));
    expect(settings.filter((line) => !line.includes(' # '))).toEqual([]);
    expect(parse(text)).toMatchObject({
      stamps: { add: { created_at: { $now: true } } },
      tables: { card: { references: { board_id: 'board' }, stamps: { trash: { deleted_by: { $claim: 'sub' } } } } },
    });
    expect(parse(text).tables.memo).toBeUndefined();
    expect(text).toContain('#   card (board_id)');

    const body = text.slice(text.indexOf('timezone'), text.indexOf('# These foreign keys'));
    const whole = parse(body.replace(/^# /gm, '').replace('${JWT_SECRET}', 'x'.repeat(32)));
    expect(whole.tables).toMatchObject({
      board: { trash: { cascade: ['card'], sealed: true } },
      memo: { trash: { column: 'archived_at' } },
    });
    const pipeline = await openPipeline({ ...checkConfig(whole), database: db.url }, () => {});
    expect(pipeline.describe('user').tables.map(({ name }) => name)).toEqual(['board']);
    await pipeline.close();
  });

  test('tells text from other bytes, and a time from a count', async () => {
    const { run, db, config } =
      await serve(`create table page (id {id}, title {bytes}, hash {bytes}, added int, seen_at bigint, is_big int);
      insert into page (title, hash, added, seen_at, is_big) values ('Größe', ${engine === 'postgres' ? "'\\x00ff'" : "x'00ff'"}, 3, 1704103200000, 5)`);
    expect(config.tables.page).toEqual({ columns: { title: { type: 'text' }, seen_at: { stored: 'milliseconds' } } });
    expect((await run({ page: {} })).page).toEqual([
      { id: 1, title: 'Größe', hash: 'AP8=', added: 3, seen_at: '2024-01-01T10:00:00+00:00', is_big: 5 },
    ]);
    expect(await db.rows('select id from page')).toHaveLength(1);
  });

  test.each([
    ['true', OLD, undefined],
    ['true', 'null', { column: 'is_deleted' }],
  ])('keeps a flag and a time in step, where a row has %s and %s', async (flag, time, trash) => {
    const { config, run, count } =
      await serve(`create table item (id {id}, is_deleted boolean not null, deleted_at {datetime});
      insert into item (is_deleted, deleted_at) values (${flag}, ${time})`);
    expect(config.tables.item.trash).toEqual(trash);
    expect(await run({ item: {}, new: { from: 'item', add: {} }, gone: { from: 'item', trash: [2] } })).toEqual({
      item: [],
      new: [2],
      gone: [2],
    });
    expect(await count('item', 'id = 2 and is_deleted and deleted_at is not null')).toBe(1);
    await run({ item: { restore: [2] } });
    expect(await count('item', 'id = 2 and not is_deleted and deleted_at is null')).toBe(1);
  });

  test('writes names and values as text, whatever they hold', async () => {
    const { config } =
      await serve(`create table "true" (id {id}, "a: #b_type" varchar(20), "a: #b_id" int, password varchar(9));
      create table "x
y" (id {id}, true_id int); insert into "true" ("a: #b_type") values ('True'), ('#
- z')`);
    expect(config.hide).toEqual(['true.password']);
    expect(config.tables['x\ny'].references).toEqual({ true_id: 'true' });
    expect(config.tables.true.relations['a: #b'].cases).toEqual({ true: 'True' });
  });
});

describeOn(['sqlite'], 'init on %s', (engine) => {
  const serve = useProposed(engine);

  test('declares a spelling only where both ends of the table agree', async () => {
    const { config, ids } = await serve(`create table log (id {id}, a datetime, b datetime, c datetime);
      with recursive n(i) as (select 1 union all select i + 1 from n where i < 1000)
      insert into log (a, b, c) select ${OLD}, iif(i < 900, ${OLD}, 1704103200000), '2024-01-01T10:00:00.000+00:00' from n`);
    expect(config.tables.log.columns).toEqual({ a: { stored: 'text' }, c: { stored: 'iso' } });
    for (const c of ['2024-01-01T10:00:00Z', ['in', '2024-01-01T10:00:00Z'], ['>=', '2024-01-01T10:00:00Z']])
      expect(await ids('log', { where: { c } })).toHaveLength(1000);
  });

  describe('the command', () => {
    const space = new Workspace();
    afterAll(() => space.dispose());

    test('writes a file once, without the URL, which "serve" takes', async () => {
      const db = await createScratch(engine, 'create table task (id {id}, created_at datetime not null)');
      const file = join(space.folder, 'cosmicql.yaml');
      const printed = await space.run(['init', '--database', db.url, '--print']);
      expect([printed.status, existsSync(file)]).toEqual([0, false]);
      expect((await space.run(['init'], { env: { DATABASE_URL: db.url } })).stderr).toContain(
        'cosmicql serve --config cosmicql.yaml',
      );
      expect(readFileSync(file, 'utf8')).toBe(printed.stdout);
      expect(printed.stdout).not.toContain('scratch.sqlite');
      expect(await space.run(['init', '--database', db.url])).toMatchObject({
        status: 1,
        stderr: expect.stringContaining('is there already'),
      });

      const { url } = await space.start(['serve', '--port', '0', '--database', db.url, '--config', 'cosmicql.yaml']);
      expect(await post(url, { task: { add: {} } })).toEqual({ task: [1] });
      const { output } = await space.start(['serve', '--port', '0', '--database', db.url]);
      expect(output.stderr).toContain('add --config cosmicql.yaml');
      await db.drop();
    });
  });
});

describeOn(['postgres'], 'init on %s', (engine) => {
  const serve = useProposed(engine);

  test("serves other schemas, but not a hosting service's own", async () => {
    const { config, text, run } = await serve(`create schema sales; create schema auth;
      create table sales.lead (id serial primary key, created_at timestamp not null); create table auth.users (id int)`);
    expect(config.schemas).toEqual(['sales']);
    expect(text).toContain('#   - auth #');
    expect(await run({ 'sales.lead': { add: {} } })).toEqual({ 'sales.lead': [1] });
  });
});
