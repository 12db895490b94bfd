import { expect, test } from '@jest/globals';
import type { Config } from '../../src/settings.js';
import type { Engine } from '../support/databases.js';
import { ENGINES } from '../support/engines.js';
import { BOARD, useStudio } from './studio.js';

const open = useStudio();
const NAMES = '[data-column=name]';
const IN_BIN = '.bin-items .value';
const FORECAST = '.forecast tr';

const FULL_BINS = `${BOARD}
  create table remark (
    task_id int, place int, body text, deleted_at {datetime} null,
    primary key (task_id, place), foreign key (task_id) references task (id)
  );
  insert into task (name, deleted_at) values
    ('oldest', '2024-01-01 10:00:00'), ('older', '2024-01-02 10:00:00'), ('newest', '2024-01-09 10:00:00.25');
  insert into remark values (6, 1, 'first', '2024-01-03 10:00:00'), (6, 2, 'second', '2024-01-04 10:00:00');`;

test('trashes the selected rows, and undoes that', async () => {
  const { page, cell, press, shows, database } = await open('table/task');
  await cell(0, 'name').press('Space');
  await page.getByLabel('Select the row').nth(2).check();
  await press('Trash');
  await shows(NAMES, ['review']);
  expect(await database.rows('select id from task where deleted_at is not null')).toEqual([{ id: 1 }, { id: 3 }]);
  await press('Undo');
  await shows(NAMES, ['write', 'review', 'ship']);
});

test.each(ENGINES)('lists, restores, removes and empties across tables on %s', async (engine) => {
  const { page, press, sees, shows, database } = await open('bin', { engine, schema: FULL_BINS });
  const inRow = (text: string, name: string) => page.getByRole('listitem').filter({ hasText: text }).getByText(name);
  await shows(IN_BIN, ['newest', 'second', 'first', 'older', 'oldest']);
  expect(await page.locator('time').first().getAttribute('datetime')).toBe('2024-01-09T10:00:00.25+00:00');

  await inRow('oldest', 'Restore').click();
  await sees('Restored 1 row.');
  await inRow('older', 'Delete forever…').click();
  await press('Cancel');
  await inRow('second', 'Delete forever…').click();
  await press('Delete forever');
  await shows(IN_BIN, ['newest', 'first', 'older']);
  expect(await database.rows('select body from remark')).toEqual([{ body: 'first' }]);

  await press('Empty the bin…');
  await shows(FORECAST, ['task2 rows', 'remark1 row']);
  await press('Delete forever');
  await sees('The bin is empty');
  const left = await database.rows('select name from task where id > 3');
  expect([left, await database.rows('select * from remark')]).toEqual([[{ name: 'oldest' }], []]);
});

// Keys of text, of two columns and beyond 2^53, a tree, a polymorphic child, and a junction without a key.
const BIG = '9007199254740993';
const TRACKER = `
  create table account (uid varchar(9) primary key, password varchar(9), first_name varchar(20), last_name varchar(20));
  create table ticket (
    number bigint primary key, title varchar(20), parent bigint, deleted_by varchar(9), deleted_at {datetime} null,
    foreign key (parent) references ticket (number), foreign key (deleted_by) references account (uid)
  );
  create table reply (
    ticket_number bigint, place int, deleted_by varchar(9), body varchar(20), deleted_at {datetime} null,
    primary key (ticket_number, place), foreign key (ticket_number) references ticket (number)
  );
  create table file (id {id}, name varchar(20), owner_type varchar(9), owner_id bigint, deleted_at {datetime} null);
  create table label (id {id});
  create table label_ticket (
    label_id int, ticket_number bigint,
    foreign key (label_id) references label (id), foreign key (ticket_number) references ticket (number)
  );
  insert into account values ('u7', 'hunter2', '<b>Night', 'Shift');
  insert into ticket (number, title, parent) values (${BIG}, 'epic', null), (2, 'story', ${BIG}), (3, 'chore', null);
  insert into reply (ticket_number, place, body) values (${BIG}, 1, 'spam'), (${BIG}, 2, 'agreed'), (2, 1, 'deep'), (3, 1, 'later');
  insert into file (name, owner_type, owner_id) values ('plan', 'Ticket', ${BIG}), ('other', 'Label', ${BIG});
  insert into label values (1), (2);
  insert into label_ticket values (1, ${BIG}), (1, ${BIG}), (2, 2), (2, 3);`;
const CASCADES = {
  stamps: { trash: { deleted_by: { $claim: 'sub' } } },
  tables: {
    ticket: {
      relations: { files: { from: 'file', on: { owner_id: 'number' }, match: { owner_type: 'Ticket' } } },
      trash: { cascade: ['reply', 'ticket', 'files'] },
    },
  },
};

async function openTracker(engine: Engine, config: Config = {}, role = 'anon') {
  const studio = await open('bin', { engine, schema: TRACKER, config: { ...CASCADES, ...config } });
  const write = (document: object) => studio.gateway.execute(document, { role, claims: { sub: 'u7' } });
  await studio.sees('The bin is empty');
  await write({ reply: { trash: [{ ticket_number: BIG, place: 1 }] } });
  await write({ ticket: { trash: [BIG] } });
  await write({ ticket: { trash: [3] } });
  await studio.press('Refresh');
  await studio.shows(IN_BIN, ['chore', 'epic', 'spam']);
  const inLine = (text: string, name: string) => studio.page.locator('.line', { hasText: text }).getByText(name);
  return { ...studio, write, inLine };
}

test.each(ENGINES)('folds a cascade, names who trashed it, and deletes all of it on %s', async (engine) => {
  const { press, sees, shows, inLine, database } = await openTracker(engine);
  await shows('.who', ['by <b>Night Shift', 'by <b>Night Shift', 'by u7']);
  await inLine('epic', 'with file (1), reply (1), ticket (1)').click();
  await inLine('story', 'with reply (1)').click();
  await shows(IN_BIN, ['chore', 'epic', 'plan', 'agreed', 'story', 'deep', 'spam']);

  await inLine('epic', 'Delete forever…').click();
  await shows(FORECAST, ['ticket2 rows', 'file1 row', 'reply3 rows', 'label_ticket3 links']);
  await press('Delete forever');
  await shows(IN_BIN, ['chore']);
  expect(await database.rows('select body from reply')).toEqual([{ body: 'later' }]);

  await press('Empty the bin…');
  await shows(FORECAST, ['ticket1 row', 'reply1 row', 'label_ticket1 link']);
  await press('Delete forever');
  await sees('The bin is empty');
  const left = 'select name from file union all select title from ticket union all select body from reply';
  expect([await database.rows(left), await database.rows('select * from label_ticket')]).toEqual([
    [{ name: 'other' }],
    [],
  ]);
});

test('tells a restricted role what stands in the way, and empties more than one document may write', async () => {
  const tables = {
    ticket: { '*': true },
    reply: { '*': true },
    label_ticket: { '*': true },
    file: { read: true, trash: true, restore: true },
  };
  const roles = {
    anon: { aggregates: false, limits: { rowsWritten: 5 }, tables },
    admin: { tables: { '*': { '*': true } } },
  };
  const { page, url, button, press, sees, shows, inLine, write, database } = await openTracker(
    'sqlite',
    { roles } as Config,
    'admin',
  );
  await shows('.who', ['by u7', 'by u7', 'by u7']);
  await shows('.fold', ['with reply', 'with file, reply, ticket']);
  await write({ reply: { restore: [{ ticket_number: 2, place: 1 }] } });
  await press('Empty the bin…');
  await shows('.problem strong', [
    'There are live rows of reply below ticket 2.',
    'Your role may not remove rows of file.',
  ]);
  expect(await button('Delete forever').isDisabled()).toBe(true);
  await press('Cancel');

  await write({ reply: { remove: [{ ticket_number: 2, place: 1 }] }, file: { remove: [1] } });
  await inLine('spam', 'Restore').click();
  await shows(IN_BIN, ['chore', 'epic']);
  await database.run(`delete from reply where body = 'spam'; insert into label_ticket values (1, 3)`);
  await page.goto(`${url}studio/#/bin/reply`);
  await sees('No row of reply was trashed by itself');
  await page.getByRole('link', { name: 'all tables' }).click();
  await press('Empty the bin…');
  await press('Delete forever');
  await sees('Deleted 2 rows forever, with what was below them.');
  expect(await database.rows('select * from ticket')).toEqual([]);
});

test('removes nothing that was restored, or trashed, while the question was open', async () => {
  const { page, press, sees, shows, gateway, database } = await open('bin/task', { schema: FULL_BINS });
  await page.getByLabel('Select task 4').check();
  await press('Delete selected…');
  await shows(FORECAST, ['task1 row']);
  await gateway.execute({ task: { restore: [4] } });
  await press('Delete forever');
  await sees('Deleted 0 rows');

  await database.run('delete from remark');
  await press('Empty the bin…');
  await gateway.execute({ task: { trash: [1] } });
  await press('Delete forever');
  await shows(IN_BIN, ['write']);
  expect(await database.rows('select id from task')).toEqual([1, 2, 3, 4].map((id) => ({ id })));
});

test('reads more bins than one document may name', async () => {
  const { shows } = await open('bin', { schema: FULL_BINS, config: { limits: { keys: 1 } } });
  await shows(IN_BIN, ['newest', 'second', 'first', 'older', 'oldest']);
});

test('a table without a bin says how to get one, and removes only after a confirmation', async () => {
  const schema = `${BOARD} insert into state (name) values ('unused');`;
  const { page, press, sees, shows, database } = await open('table/state', { schema });
  await page.getByLabel('Select the row').nth(2).check();
  await press('Trash');
  await sees('cosmicql trash enable state');
  await press('Close');
  await press('Delete forever…');
  expect(await database.rows('select id from state')).toHaveLength(3);
  await press('Delete forever');
  await shows(NAMES, ['open', 'closed']);
});
