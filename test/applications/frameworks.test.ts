import { describe, expect, test } from '@jest/globals';
import { ENGINES } from '../support/engines.js';
import { useProposed } from './proposed.js';

// Each schema is written for this test, in one framework's conventions. Each is served with what `init` proposes.

const THEN = "'2024-01-01 10:00:00'";
const THEN_MS = 1704103200000;
const thisYear = new Date().getUTCFullYear();
const A_TIME = expect.stringMatching(new RegExp(`^${thisYear}-\\d\\d-\\d\\d \\d\\d:\\d\\d:\\d\\d`));
const UNIX_SECONDS = expect.stringMatching(/^\d{10}$/);
const UNIX_MS = expect.stringMatching(/^\d{13}$/);
const [YES, NO] = [expect.stringMatching(/^(1|true)$/), expect.stringMatching(/^(0|false)$/)];

interface Life {
  table: string;
  key?: string;
  /** What a form sends for a new row, with a list of two ids under `links`. */
  form: object;
  links: string;
  junction: string;
  /** The relations to read, and what the new row shows of them. */
  relations: object;
  shown: object;
  edit: object;
  stored: { added: object; edited: object; trashed?: object; restored?: object };
  /** A column that has to move when the row is edited. */
  updated: string;
  longAgo?: unknown;
}

/** Takes one row through all that an application's users do with it. */
async function live(
  app: any,
  { table, key = 'id', form, links, junction, relations, shown, edit, stored, updated, longAgo = THEN }: Life,
) {
  const before = await app.count(junction);
  const [row] = (await app.run({ [table]: { add: form, returning: { maybeWith: relations } } }))[table];
  expect(row).toMatchObject(shown);
  const id = row[key];
  const where = `"${key}" = '${id}'`;
  const expectStored = async (expected: object) =>
    expect(await app.stored(table, Object.keys(expected), where)).toEqual(expected);
  await expectStored(stored.added);
  expect(await app.count(junction)).toBe(before + 2);

  await app.db.run(`update "${table}" set "${updated}" = ${longAgo} where ${where}`);
  const loaded = (await app.run({ [table]: { where: { [key]: id }, limit: 1 } }))[table];
  await app.run({ [table]: { fix: { ...loaded, ...edit, [links]: { set: form[links].set.slice(1) } } } });
  await expectStored(stored.edited);
  const count = { include: [{ count: '*', of: links }], where: { [key]: id }, limit: 1 };
  expect((await app.run({ [table]: count }))[table]).toEqual({ count: 1 });

  if (stored.trashed) {
    await app.run({ [table]: { trash: [id] } });
    await expectStored(stored.trashed);
    expect((await app.run({ [table]: { include: [key], trashed: 'top' } }))[table]).toContainEqual({ [key]: id });
    await app.run({ [table]: { restore: [id] } });
    await expectStored(stored.restored!);
    await app.run({ [table]: { trash: [id] } });
  }
  await app.run({ [table]: { remove: [id], cascade: true } });
  expect([await app.count(table, where), await app.count(junction)]).toEqual([0, before]);
}

describe.each(ENGINES)('on %s', (engine) => {
  const serve = useProposed(engine);
  const time = (digits: number, zone = '') =>
    ({ postgres: `timestamp${zone}(${digits})`, mysql: `datetime(${digits})`, sqlite: 'datetime' })[engine];
  const hides = async (app, table: string, column?: string) =>
    expect((await app.refusal({ [table]: column ? { include: [column] } : {} })).code).toBe(
      column ? 'unknown_column' : 'unknown_table',
    );

  test('Rails', async () => {
    const stamps = `created_at ${time(6)} not null, updated_at ${time(6)} not null`;
    const app = await serve(`create table schema_migrations (version varchar(20) primary key);
      create table ar_internal_metadata ("key" varchar(20) primary key, ${stamps});
      create table people (id {id}, name varchar(20), encrypted_password varchar(60), ${stamps});
      create table recipes (id {id}, person_id int, title varchar(20), serves int, cooked_on date, discarded_at ${time(6)}, ${stamps});
      create table categories (id {id}, name varchar(20), ${stamps});
      create table categories_recipes (category_id int not null, recipe_id int not null);
      create table photos (id {id}, subject_type varchar(20), subject_id int, ${stamps});
      insert into people (name, created_at, updated_at) values ('Ada', ${THEN}, ${THEN});
      insert into categories (name, created_at, updated_at) values ('soup', ${THEN}, ${THEN}), ('cold', ${THEN}, ${THEN});
      insert into photos (subject_type, subject_id, created_at, updated_at) values ('Person', 1, ${THEN}, ${THEN})`);
    await live(app, {
      table: 'recipes',
      form: {
        title: 'Gazpacho',
        serves: '',
        cooked_on: new Date('2024-06-01'),
        person: { set: 1 },
        categories: { set: [1, 2] },
      },
      links: 'categories',
      junction: 'categories_recipes',
      relations: {
        person: { with: { photos: { include: ['id'], with: { subject: {} } } } },
        categories: { include: ['name'] },
      },
      shown: {
        person: { photos: [{ id: 1, subject: { name: 'Ada' } }] },
        categories: [{ name: 'soup' }, { name: 'cold' }],
      },
      edit: { serves: '4' },
      updated: 'updated_at',
      stored: {
        added: { person_id: '1', serves: null, cooked_on: '2024-06-01', created_at: A_TIME, discarded_at: null },
        edited: { serves: '4', updated_at: A_TIME },
        trashed: { discarded_at: A_TIME },
        restored: { discarded_at: null },
      },
    });
    await hides(app, 'schema_migrations');
    await hides(app, 'people', 'encrypted_password');
  });

  test('Laravel', async () => {
    const at = `${engine === 'mysql' ? 'timestamp' : time(0)} null`;
    const stamps = `created_at ${at}, updated_at ${at}`;
    const model = `'App\\Models\\Course'`;
    const app = await serve(`create table migrations (id {id}, migration varchar(80), batch int);
      create table users (id {id}, name varchar(20), password varchar(60) not null, remember_token varchar(100), ${stamps});
      create table courses (id {id}, user_id int not null references users (id), fee decimal(8, 2), is_open boolean not null default false,
        starts_at ${at}, ${stamps}, deleted_at ${at});
      create table skills (id {id}, ${stamps});
      create table course_skill (id {id}, course_id int not null references courses (id), skill_id int not null references skills (id), ${stamps});
      create table reviews (id {id}, reviewable_type varchar(80) not null, reviewable_id int not null, ${stamps});
      insert into users (name, password, created_at) values ('Ada', 'x', ${THEN}); insert into skills (id) values (1), (2);
      insert into reviews (reviewable_type, reviewable_id) values (${model}, 99)`);
    await live(app, {
      table: 'courses',
      form: {
        user_id: '1',
        fee: 0.1 + 0.2,
        is_open: '1',
        starts_at: new Date(THEN_MS),
        skills: { set: [1, 2] },
        reviews: { add: {} },
      },
      links: 'skills',
      junction: 'course_skill',
      relations: { user: {}, reviews: {} },
      shown: { user: { name: 'Ada' }, reviews: [{ reviewable_type: 'App\\Models\\Course' }] },
      edit: { is_open: 'false' },
      updated: 'updated_at',
      stored: {
        added: {
          fee: expect.stringMatching(/^0\.30?$/),
          is_open: YES,
          starts_at: '2024-01-01 10:00:00',
          created_at: A_TIME,
        },
        edited: { is_open: NO, updated_at: A_TIME },
        trashed: { deleted_at: A_TIME },
        restored: { deleted_at: null },
      },
    });
    await hides(app, 'users', 'remember_token');
  });

  test('Django', async () => {
    const uuid = engine === 'postgres' ? 'uuid' : 'char(32)';
    const app = await serve(`create table django_migrations (id {id}, applied ${time(6, 'tz')} not null);
      create table auth_user (id {id}, username varchar(20) not null unique, password varchar(128) not null);
      create table zoo_diet (id {id});
      create table zoo_animal (id ${uuid} not null primary key, name varchar(20) not null, is_deleted boolean not null,
        created ${time(6, 'tz')} not null, modified ${time(6, 'tz')} not null, keeper_id int not null references auth_user (id));
      create table zoo_animal_diets (id {id}, animal_id ${uuid} not null references zoo_animal (id), diet_id int not null references zoo_diet (id), unique (animal_id, diet_id));
      insert into auth_user (username, password) values ('ada', 'x'); insert into zoo_diet values (1), (2)`);
    await live(app, {
      table: 'zoo_animal',
      form: { name: 'Okapi', is_deleted: false, keeper: { set: 1 }, zoo_diet: { set: [1, 2] } },
      links: 'zoo_diet',
      junction: 'zoo_animal_diets',
      relations: { keeper: {} },
      shown: { keeper: { username: 'ada' } },
      edit: { name: 'Tapir' },
      updated: 'modified',
      stored: {
        added: {
          id: expect.stringMatching(engine === 'postgres' ? /^[\da-f-]{36}$/ : /^[\da-f]{32}$/),
          is_deleted: NO,
          created: A_TIME,
        },
        edited: { name: 'Tapir', modified: A_TIME },
        trashed: { is_deleted: YES },
        restored: { is_deleted: NO },
      },
    });
    await hides(app, 'django_migrations');
  });

  test('Prisma', async () => {
    const [then, aTime] = engine === 'sqlite' ? [THEN_MS, UNIX_MS] : [THEN, A_TIME];
    const text = engine === 'mysql' ? 'varchar(191)' : 'text';
    const stamps = `"createdAt" ${time(3)} not null default current_timestamp${engine === 'mysql' ? '(3)' : ''}, "updatedAt" ${time(3)} not null`;
    const [band, folk, jazz] = ['a', 'b', 'c'].map((last) => `clq3k8x0v0000356mz1yq9w7${last}`);
    const app = await serve(`create table "_prisma_migrations" (id varchar(36) primary key, finished_at ${time(3)});
      create table "Band" (id ${text} not null primary key, name ${text}, ${stamps});
      create table "Genre" (id ${text} not null primary key);
      create table "Gig" (id ${text} not null primary key, "bandId" ${text} not null references "Band" (id), "startsAt" ${time(3)}, "deletedAt" ${time(3)}, ${stamps});
      create table "_GenreToGig" ("A" ${text} not null references "Genre" (id), "B" ${text} not null references "Gig" (id), unique ("A", "B"));
      insert into "Band" values ('${band}', 'Tern', ${then}, ${then}); insert into "Genre" values ('${folk}'), ('${jazz}')`);
    await live(app, {
      table: 'Gig',
      form: { startsAt: new Date(THEN_MS), band: { set: band }, Genre: { set: [folk, jazz] } },
      links: 'Genre',
      junction: '_GenreToGig',
      relations: { band: {}, Genre: {} },
      shown: { startsAt: '2024-01-01T10:00:00+00:00', band: { name: 'Tern' }, Genre: [{ id: folk }, { id: jazz }] },
      edit: { startsAt: '' },
      updated: 'updatedAt',
      longAgo: then,
      stored: {
        added: {
          startsAt: expect.stringMatching(engine === 'sqlite' ? `^${THEN_MS}$` : '^2024-01-01 10:00:00'),
          createdAt: aTime,
        },
        edited: { startsAt: null, updatedAt: engine === 'sqlite' ? expect.not.stringMatching(String(THEN_MS)) : aTime },
        trashed: { deletedAt: aTime },
        restored: { deletedAt: null },
      },
    });
    await hides(app, '_prisma_migrations');
  });

  test('GORM', async () => {
    const at = time(3, 'tz');
    const app =
      await serve(`create table fleets (id {id}, created_at ${at}, updated_at ${at}, deleted_at ${at}, name varchar(20));
      create table ports (id {id}, created_at ${at}, updated_at ${at}, deleted_at ${at});
      create table ships (id {id}, created_at bigint, updated_at bigint, deleted_at bigint, fleet_id int, is_afloat ${engine === 'sqlite' ? 'numeric' : 'boolean'});
      create table ship_ports (ship_id int, port_id int, primary key (ship_id, port_id));
      insert into fleets (name) values ('North'); insert into ports (id) values (1), (2);
      insert into ships (created_at, updated_at, deleted_at, is_afloat) values (1704103200, 1704103200, 0, true)`);
    await live(app, {
      table: 'ships',
      form: { is_afloat: 'true', fleet: { set: 1 }, ports: { set: [1, 2] } },
      links: 'ports',
      junction: 'ship_ports',
      relations: { fleet: {} },
      shown: { is_afloat: true, fleet: { name: 'North' } },
      edit: { is_afloat: false },
      updated: 'updated_at',
      longAgo: 5,
      stored: {
        added: { created_at: UNIX_SECONDS, deleted_at: '0', is_afloat: YES },
        edited: { updated_at: UNIX_SECONDS, is_afloat: NO },
        trashed: { deleted_at: UNIX_SECONDS },
        restored: { deleted_at: '0' },
      },
    });
    await app.run({ fleets: { add: {} } });
    expect(await app.stored('fleets', ['created_at', 'deleted_at'], 'id = 2')).toEqual({
      created_at: A_TIME,
      deleted_at: null,
    });
  });

  test('Knex', async () => {
    const at = { postgres: 'timestamptz', mysql: 'datetime', sqlite: 'datetime' }[engine];
    const stamps = `created_at ${at} not null default current_timestamp, updated_at ${at} not null default current_timestamp`;
    const app =
      await serve(`create table knex_migrations (id {id}, migration_time ${at}); create table knex_migrations_lock ("index" {id}, is_locked int);
      create table farms (id {id}, name varchar(20), ${stamps}); create table crops (id {id}, ${stamps});
      create table fields (id {id}, farm_id int references farms (id), acres decimal(8, 2), deleted boolean default false, deleted_by int, ${stamps});
      create table fields_crops (field_id int references fields (id), crop_id int references crops (id), deleted_at ${at}, primary key (field_id, crop_id));
      insert into farms (name) values ('Elm'); insert into crops (id) values (1), (2)`);
    await live(app, {
      table: 'fields',
      form: { farm_id: 1, acres: '', crops: { set: [1, 2] } },
      links: 'crops',
      junction: 'fields_crops',
      relations: { farm: {} },
      shown: { farm: { name: 'Elm' } },
      edit: { acres: 1.1 * 3 },
      updated: 'updated_at',
      stored: {
        added: { acres: null, deleted: NO, created_at: A_TIME },
        edited: { acres: expect.stringMatching(/^3\.30?$/), updated_at: A_TIME },
        trashed: { deleted: YES },
        restored: { deleted: NO },
      },
    });
    expect(app.config.tables.fields_crops.trash).toEqual({ unlink: true });
    expect(app.config.stamps.add).toBeUndefined();
    await hides(app, 'knex_migrations_lock');
  });

  test('WordPress', async () => {
    const never = `${time(0)} not null default '${engine === 'postgres' ? '0001-01-01' : '0000-00-00'} 00:00:00'`;
    const app =
      await serve(`create table wp_users ("ID" {id}, user_login varchar(60), user_pass varchar(255) not null default '');
      create table wp_posts ("ID" {id}, post_author int not null default 0, post_title text not null, post_excerpt text not null, to_ping text not null,
        post_status varchar(20) not null default 'publish', post_parent int not null default 0, post_date ${never}, post_modified_gmt ${never});
      create table wp_postmeta (meta_id {id}, post_id int not null default 0, meta_key varchar(20));
      create table wp_term_taxonomy (term_taxonomy_id {id}, taxonomy varchar(20));
      create table wp_term_relationships (object_id int not null default 0, term_taxonomy_id int not null default 0, term_order int not null default 0,
        primary key (object_id, term_taxonomy_id));
      create table wp_blogs (blog_id {id}, deleted smallint not null default 0);
      insert into wp_users (user_login) values ('ada'); insert into wp_term_taxonomy (taxonomy) values ('category'), ('post_tag');
      insert into wp_posts (post_title, post_excerpt, to_ping) values ('Draft', '', ''); insert into wp_blogs (deleted) values (0)`);
    // A post's bin is a status among others, which a `fix` sets.
    await live(app, {
      table: 'wp_posts',
      key: 'ID',
      form: {
        post_title: 'Hello',
        post_author: { set: 1 },
        wp_postmeta: { add: { meta_key: 'k' } },
        wp_term_taxonomy: { set: [1, 2] },
      },
      links: 'wp_term_taxonomy',
      junction: 'wp_term_relationships',
      relations: { post_author: {}, wp_postmeta: {} },
      shown: { post_author: { user_login: 'ada' }, wp_postmeta: [{ meta_key: 'k' }] },
      edit: { post_status: 'trash' },
      updated: 'post_modified_gmt',
      stored: {
        added: { post_date: A_TIME, to_ping: '', post_parent: '0' },
        edited: { post_status: 'trash', post_modified_gmt: A_TIME },
      },
    });
    const { wp_posts: draft } = await app.run({ wp_posts: { limit: 1 } });
    await app.run({ wp_posts: { fix: { ...draft, post_title: 'Still a draft' } } });
    expect((await app.stored('wp_posts', ['post_date'], '"ID" = 1')).post_date).toMatch(/^000[01]-/);

    await app.run({ wp_blogs: { trash: [1] } });
    expect(await app.count('wp_blogs', 'deleted = 1')).toBe(1);
    await app.run({ wp_blogs: { restore: [1] } });
    expect(await app.count('wp_blogs', 'deleted = 0')).toBe(1);
    await hides(app, 'wp_users', 'user_pass');
  });
});
