import type { Config } from '../../src/settings.js';
import type { Engine } from '../support/databases.js';

// The database and the configuration that BOARD, among the hand-written descriptions, stands for.

const TABLES = `
  create table state (id {id}, name varchar(40) not null unique);
  create table task (
    id {id}, name varchar(40) not null, state_id int not null, parent_id int,
    created_at {datetime} not null default '2018-06-23 14:41:07', deleted_at {datetime} null,
    foreign key (state_id) references state (id), foreign key (parent_id) references task (id)
  );
  create table tag (id {id}, label varchar(40) not null);
  create table task_tag (
    task_id int not null, tag_id int not null, primary key (task_id, tag_id),
    foreign key (task_id) references task (id), foreign key (tag_id) references tag (id)
  );
  create table log (line varchar(40));
  create table note (id {id}, subject_type varchar(10), subject_id int, steps {json}, tag_ids {json});
  create table sample (
    id {id}, big bigint not null, price decimal(8, 2) not null, ratio {double}, flag boolean not null, day date,
    facts {json}, bytes {bytes}
  );
  create view task_names as select name from task;
  insert into state (name) values ('open'), ('done'), ('empty');
  insert into task (name, state_id, parent_id, deleted_at)
    values ('plan', 1, null, null), ('build', 2, 1, null), ('dropped', 1, null, '2018-06-24 00:00:00');
  insert into tag (label) values ('open'), ('urgent');
  insert into task_tag values (1, 1);
  insert into note (subject_type, subject_id, steps, tag_ids)
    values ('Task', 1, '[{"title": "one", "done": true}, {"done": true}]', '[1, 2]'), ('Tag', 2, null, null), (null, null, null, null);
  insert into sample (big, price, ratio, flag, day, facts, bytes)
    values (9007199254740993, 1.5, 0.5, true, '2018-06-23', '{"a": [1], "nothing": null}', 'abc'), (1, 2, null, false, null, null, null);
`;

const OWN = {
  sqlite: `
    create virtual table task_search using fts5(name, content='task', content_rowid='id');
    insert into task_search (task_search) values ('rebuild');`,
  mysql: 'create fulltext index task_search on task (name);',
  postgres: `
    create index on task using gin (to_tsvector('simple', name));
    create type mood as enum ('calm', 'busy');
    create table account (id {id}, mood mood not null default 'calm', scores int[], seats int4range);
    insert into account (scores, seats) values ('{1, null}', '[4,6)');
    create function tasks_in(state int) returns table (id int, name text) stable language sql
      as 'select id, name::text from task where state_id = state';
    create function namesakes(tag) returns setof state stable language sql as 'select * from state where name = $1.label';
    create function namesake(tag) returns state stable language sql as 'select * from state where name = $1.label';
    create function doubled(n int) returns int immutable language sql as 'select n * 2';`,
};

export const boardSql = (engine: Engine) => TABLES + OWN[engine];

export const boardConfig = (engine: Engine): Config => ({
  ...(engine === 'postgres' && { functions: ['tasks_in', 'doubled', 'namesakes', 'namesake'] }),
  tables: {
    task: { relations: { weather: { kind: 'remote', resolver: 'weather', key: 'id' } } },
    tag: { computed: { shout: { uppercase: 'label' } } },
    note: {
      relations: {
        subject: { kind: 'polymorphic', type: 'subject_type', id: 'subject_id', cases: { task: 'Task', tag: 'Tag' } },
        steps: { kind: 'json', column: 'steps', columns: { title: 'text', done: 'boolean' } },
        tags: { kind: 'array', from: 'tag', on: { id: 'tag_ids' } },
      },
    },
  },
  resolvers: { weather: (keys) => keys.map(() => 'fair') },
  modifiers: { reversed: (text: string) => [...text].reverse().join('') },
  queries: {
    taskCount: {
      sql: 'select count(*) as count from task where state_id = :state_id',
      params: { state_id: { type: 'integer' } },
      single: true,
      result: { type: 'object', properties: { count: { type: 'integer' } }, required: ['count'] },
    },
    named: { sql: 'select id from task where name = :name', params: { name: { type: 'string', required: true } } },
  },
});
