import { describe, expect, test } from '@jest/globals';
import { ENGINES } from '../support/engines.js';
import { useFixture } from '../support/gateway.js';

const SCHEMA = `
  create table tag (id {id});
  create table task (
    id {id}, parent_id int, updated_by int, deleted_in varchar(9), deleted_by int, deleted_at {datetime} null,
    foreign key (parent_id) references task (id)
  );
  create table note (id {id}, task_id int, deleted_at {datetime} null, foreign key (task_id) references task (id));
  create table file (id {id}, owner_type varchar(9), owner_id int, deleted_at {datetime} null);
  create table task_tag (
    task_id int, tag_id int, primary key (task_id, tag_id),
    foreign key (task_id) references task (id), foreign key (tag_id) references tag (id)
  );`;

const ALL = { '*': true };
const SUB = { $claim: 'sub' };
const filesOf = (owner_type: string) => ({ from: 'file', on: { owner_id: 'id' }, match: { owner_type } });

describe.each(ENGINES)('what the description tells of a bin on %s', (engine) => {
  const fixture = useFixture(engine, SCHEMA, {
    stamps: { fix: { updated_by: SUB }, trash: { updated_by: SUB, deleted_in: { $claim: 'org' }, deleted_by: SUB } },
    tables: {
      task: {
        relations: { drafts: filesOf('Draft'), files: filesOf('Task') },
        trash: { cascade: ['note_by_task', 'task', 'files'] },
      },
    },
    roles: {
      admin: { tables: { '*': ALL } },
      reader: { tables: { '*': { read: true } } },
      remover: {
        tables: {
          note: { remove: true, hide: ['deleted_at'] },
          tag: { remove: true },
          file: { read: true, hide: ['deleted_at'] },
        },
      },
      fewTables: { tables: { task: { ...ALL, hide: ['updated_by', 'deleted_in', 'deleted_by'] }, tag: ALL } },
      fewColumns: {
        tables: {
          '*': ALL,
          task: { ...ALL, read: { columns: ['id', 'updated_by'] }, hide: ['parent_id', 'files'] },
          note: { ...ALL, hide: ['task_id'] },
          task_tag: { ...ALL, hide: ['task_id'] },
        },
      },
    },
  });
  function told(role: string, table = 'task') {
    const { trashedByColumn, cascades, links } = fixture.pipeline.describe(role).tables.find((t) => t.name === table)!;
    return { trashedByColumn, cascades, links };
  }

  test('who trashed a row, the cascades under the names that it offers, and the links', () => {
    expect(told('admin')).toEqual({
      trashedByColumn: 'deleted_by',
      cascades: ['note', 'task', 'files'],
      links: [{ table: 'task_tag', on: { task_id: 'id' } }],
    });
    expect(told('admin', 'tag')).toEqual({ links: [{ table: 'task_tag', on: { tag_id: 'id' } }] });
    expect(told('admin', 'note')).toEqual({});
  });

  test('that there is one, to a role that might else delete for good, without the name of a hidden column', () => {
    const { tables } = fixture.pipeline.describe('remover');
    expect(Object.fromEntries(tables.map(({ name, hasBin }) => [name, hasBin]))).toEqual({ note: true });
    expect(JSON.stringify(tables)).not.toContain('deleted_at');
  });

  test('no links to a role that may not remove', () => {
    expect(told('reader')).toEqual({ ...told('admin'), links: undefined });
  });

  test('nothing that needs a hidden table, column or relation', () => {
    expect(told('fewTables')).toEqual({ cascades: ['task'] });
    expect(JSON.stringify(fixture.pipeline.describe('fewTables'))).not.toMatch(/note|"file|task_tag|_by"|deleted_in/);
    expect(told('fewColumns')).toEqual({ trashedByColumn: 'updated_by' });
  });
});
