// Task boards at a real size. More tasks mean more boards and people, and a longer history: an ordinary board, an
// ordinary person and a day stay the same size, while the busy boards, which hold half of all tasks, grow.
import { readFileSync } from 'node:fs';
import type { Config } from '../../src/index.js';
import { range } from '../lists.js';
import type { Engine } from './engines.js';
import { createScratch, type Scratch } from './scratch.js';

export const BUSY_BOARDS = 20;
const TASKS_PER_BOARD = 100;
const BOARDS_PER_PERSON = 3;
const STEPS = 1000;
const ROWS_PER_INSERT = 200_000;

const INDEXES = {
  board: ['name'],
  seat: ['board_id'],
  task: ['board_id, opened_at, id', 'opened_at, id', 'owner_id', 'title'],
  note: ['task_id'],
};

/** On SQLite an index serves a date best if the column's spelling is declared. */
export function boardsConfig(engine: Engine): Config {
  const columns = { opened_at: { stored: 'text' }, deleted_at: { stored: 'text' } } as const;
  return engine === 'sqlite' ? { tables: { task: { columns } } } : {};
}

const FOREIGN_KEYS = {
  seat: { person_id: 'person', board_id: 'board' },
  task: { board_id: 'board', owner_id: 'person' },
  note: { task_id: 'task' },
};

function foreignKeysOf(table: keyof typeof FOREIGN_KEYS): string[] {
  return Object.entries(FOREIGN_KEYS[table]).map(([key, parent]) => `foreign key (${key}) references ${parent} (id)`);
}

/** Rows go in quicker without their keys, but SQLite cannot add a foreign key later. */
function tables(engine: Engine): string {
  const moment = engine === 'postgres' ? 'timestamp' : 'datetime';
  const keys = (table: keyof typeof FOREIGN_KEYS): string =>
    engine === 'sqlite' ? `, ${foreignKeysOf(table).join()}` : '';
  return `
    create table board (id integer primary key, name varchar(40) not null);
    create table person (id integer primary key, name varchar(40) not null);
    create table seat (person_id integer not null, board_id integer not null,
      primary key (person_id, board_id) ${keys('seat')});
    create table task (id integer primary key, board_id integer not null, owner_id integer, title varchar(80) not null,
      opened_at ${moment} not null, deleted_at ${moment} null, details ${engine === 'postgres' ? 'jsonb' : 'json'} ${keys('task')});
    create table note (id integer primary key, task_id integer not null, body varchar(80) not null ${keys('note')})`;
}

/** Taken from the manual, so that the figures are those of its advice. */
function jsonIndexes(engine: Engine): string {
  const page = readFileSync(new URL('../../docs/performance.md', import.meta.url), 'utf8');
  return page.split(`\`\`\`sql ${engine}\n`)[1]?.split('```')[0] ?? '';
}

async function addKeys(scratch: Scratch): Promise<void> {
  const { engine } = scratch;
  for (const [table, lists] of Object.entries(INDEXES))
    for (const [place, columns] of lists.entries())
      await scratch.run(`create index ${table}_${place} on ${table} (${columns})`);
  const onlyBinned = engine === 'mysql' ? '' : 'where deleted_at is not null';
  await scratch.run(`create index task_bin on task (deleted_at, id) ${onlyBinned}`);
  if (engine !== 'mysql') await scratch.run(jsonIndexes(engine));
  if (engine === 'sqlite') return;
  // With the checks on, MariaDB would copy each table.
  if (engine === 'mysql') await scratch.run('set foreign_key_checks = 0');
  for (const table of ['seat', 'task', 'note'] as const)
    await scratch.run(`alter table ${table} add ${foreignKeysOf(table).join(', add ')}`);
}

/** A minute passes from one task to the next. */
function openingTime(engine: Engine): string {
  return {
    postgres: "timestamp '2022-01-01' + i * interval '1 minute'",
    mysql: "timestamp '2022-01-01 00:00:00' + interval i minute",
    sqlite: "datetime('2022-01-01', i || ' minutes')",
  }[engine];
}

/** Inserts a row for each `i` from 1 to `count`. */
async function fill(scratch: Scratch, table: string, count: number, values: readonly string[]): Promise<void> {
  for (let done = 0; done < count; done += ROWS_PER_INSERT) {
    const numbers = `select ${done} + high.n * ${STEPS} + low.n + 1 as i from step high, step low
      where high.n < ${Math.min(ROWS_PER_INSERT, count - done) / STEPS}`;
    await scratch.run(`insert into ${table} select ${values.join()} from (${numbers}) numbers order by i`);
  }
}

/** `tasks` is a multiple of 100,000. There are as many notes, and one task in fifty is in the bin. */
export async function createBoards(engine: Engine, tasks: number): Promise<Scratch> {
  const scratch = await createScratch(engine);
  const boards = tasks / TASKS_PER_BOARD;
  const ordinaryBoard = (number: string): string => `${BUSY_BOARDS + 1} + (${number}) % ${boards - BUSY_BOARDS}`;
  const opened = openingTime(engine);

  await scratch.run(tables(engine));
  await scratch.run(`create table step (n bigint); insert into step values ${range(STEPS, (n) => `(${n})`).join()}`);
  await fill(scratch, 'board', boards, ['i', "concat('Board ', i)"]);
  await fill(scratch, 'person', boards, ['i', "concat('Person ', i)"]);
  for (let seat = 0; seat < BOARDS_PER_PERSON; seat++)
    await fill(scratch, 'seat', boards, ['i', ordinaryBoard(`i + ${seat * 101}`)]);
  await fill(scratch, 'task', tasks, [
    'i',
    `case when i % 41 < 20 then 1 + i % ${BUSY_BOARDS} else ${ordinaryBoard('i')} end`,
    `case when i % 9 > 0 then 1 + i * 7 % ${boards} end`,
    "concat('Task ', 10000000 + i, ' of the plan')",
    opened,
    `case when i % 50 = 13 then ${opened} end`,
    `concat('{"ticket": "T-', i, '", "points": ', i * 7919 % ${tasks}, '}')${engine === 'postgres' ? '::jsonb' : ''}`,
  ]);
  await fill(scratch, 'note', tasks, ['i', 'i - (i - 1) % 3', "concat('Note ', i)"]);
  await addKeys(scratch);
  await scratch.run('drop table step');
  await scratch.analyze(['person', ...Object.keys(INDEXES)]);
  return scratch;
}
