// What an application shows of the task boards: as a document, as hand-written SQL, and in the peers' GraphQL.
import { BUSY_BOARDS } from './data/boards.js';
import type { Engine } from './data/engines.js';
import { range } from './lists.js';

export interface Screen {
  readonly title: string;
  readonly document: object;
  /** Undefined on a database that has no index for it. */
  sql(engine: Engine): string | undefined;
  /** Missing where the peer cannot say it without a plug-in. */
  readonly platformatic?: string;
  readonly postgraphile?: string;
}

const BOARD_IDS = range(BUSY_BOARDS, (index) => index + 1);
const LIVE = 'deleted_at is null';
const NEWEST = { opened_at: 'desc', id: 'desc' };
const BY_NEWEST = 'order by opened_at desc, id desc';

const tasks = (read: object): object => ({ task: { include: ['id', 'title'], ...read } });
const newest = (read?: object): object => tasks({ order: NEWEST, limit: 20, ...read });
const selectTasks = (where: string, rest: string): string => `select id, title from task where ${where} ${rest}`;

const PLATFORMATIC_NEWEST = 'orderBy: [{ field: openedAt, direction: DESC }, { field: id, direction: DESC }]';
const POSTGRAPHILE_NEWEST = 'orderBy: [OPENED_AT_DESC, ID_DESC]';
const platformatic = (where: string, rest: string, more = ''): string =>
  `{ task(where: { deletedAt: { eq: null } ${where} }, ${rest}) { id title ${more} } }`;
const postgraphile = (condition: string, rest: string, more = ''): string =>
  `{ allTasksList(condition: { deletedAt: null ${condition} }, ${rest}) { id title ${more} } }`;

function latestOfEachBoard(engine: Engine): string {
  const latest = (columns: string, board: string | number, hint = ''): string =>
    `select ${columns} from task ${hint} where board_id = ${board} and ${LIVE} ${BY_NEWEST} limit 5`;
  const order = 'order by t.board_id, t.opened_at desc, t.id desc';
  const ofBoards = (join: string): string =>
    `select t.id, t.title from board b ${join} where b.id <= ${BUSY_BOARDS} ${order}`;
  const union = BOARD_IDS.map((id) => `(${latest('*', id, 'force index (task_0)')})`).join(' union all ');
  return {
    postgres: ofBoards(`cross join lateral (${latest('*', 'b.id')}) t`),
    mysql: `select t.id, t.title from (${union}) t ${order}`,
    sqlite: ofBoards(`cross join task t on t.id in (${latest('id', 'b.id')})`),
  }[engine];
}

const TICKET = { postgres: "details ->> 'ticket'", sqlite: "json_extract(details, '$.ticket')", mysql: undefined };
const POINTS = { postgres: "details -> 'points'", sqlite: "json_extract(details, '$.points')", mysql: undefined };

export const SCREENS: readonly Screen[] = [
  {
    title: 'a task by its key',
    document: tasks({ where: { id: 123_456 } }),
    sql: () => selectTasks(`id = 123456 and ${LIVE}`, ''),
    platformatic: platformatic('id: { eq: 123456 }', 'limit: 1'),
    postgraphile: postgraphile('id: 123456', 'first: 1'),
  },
  {
    title: 'the newest page of a busy board',
    document: tasks({ where: { board_id: 1 }, order: NEWEST, page: { size: 20 } }),
    sql: () => selectTasks(`board_id = 1 and ${LIVE}`, `${BY_NEWEST} limit 20`),
    platformatic: platformatic('boardId: { eq: 1 }', `${PLATFORMATIC_NEWEST}, limit: 20`),
    postgraphile: postgraphile('boardId: 1', `${POSTGRAPHILE_NEWEST}, first: 20`),
  },
  {
    title: 'the newest 20, with board, owner and notes',
    document: newest({
      with: { board: { include: ['name'] } },
      maybeWith: { owner: { include: ['name'] }, note: { include: ['body'] } },
    }),
    sql: () => `
      select t.id, t.title, b.name as board, p.name as owner, n.body
      from (select * from task where ${LIVE} ${BY_NEWEST} limit 20) t
      left join board b on b.id = t.board_id left join person p on p.id = t.owner_id left join note n on n.task_id = t.id
      order by t.opened_at desc, t.id desc, n.id`,
    platformatic: platformatic('', `${PLATFORMATIC_NEWEST}, limit: 20`, 'board { name } owner { name } note { body }'),
    postgraphile: postgraphile(
      '',
      `${POSTGRAPHILE_NEWEST}, first: 20`,
      'boardByBoardId { name } personByOwnerId { name } notesByTaskIdList { body }',
    ),
  },
  {
    title: 'the latest 5 of each of 20 busy boards',
    document: {
      board: { include: ['id'], where: { id: ['in', BOARD_IDS] }, maybeWith: newest({ limit: 5 }) },
    },
    sql: latestOfEachBoard,
    postgraphile: `{ allBoardsList(orderBy: ID_ASC, first: ${BUSY_BOARDS}) {
      id tasksByBoardIdList(condition: { deletedAt: null }, ${POSTGRAPHILE_NEWEST}, first: 5) { id title }
    } }`,
  },
  {
    title: "the newest 20 on one person's boards",
    document: newest({ where: { $some: { board: { $some: { seat: { person_id: 77 } } } } } }),
    sql: () =>
      selectTasks(`board_id in (select board_id from seat where person_id = 77) and ${LIVE}`, `${BY_NEWEST} limit 20`),
  },
  {
    title: 'titles that start with a text',
    document: tasks({ where: { title: ['startsWith', 'Task 101234'] }, order: { title: 'asc' }, limit: 10 }),
    sql: () => selectTasks(`title >= 'Task 101234' and title < 'Task 101235' and ${LIVE}`, 'order by title limit 10'),
    platformatic: platformatic(
      'title: { like: "Task 101234%" }',
      'orderBy: [{ field: title, direction: ASC }], limit: 10',
    ),
  },
  {
    title: 'the newest 20 of one day',
    document: newest({ where: { opened_at: '2022-03-01' } }),
    sql: () =>
      selectTasks(`opened_at >= '2022-03-01' and opened_at < '2022-03-02' and ${LIVE}`, `${BY_NEWEST} limit 20`),
    platformatic: platformatic(
      'openedAt: { gte: "2022-03-01T00:00:00Z", lt: "2022-03-02T00:00:00Z" }',
      `${PLATFORMATIC_NEWEST}, limit: 20`,
    ),
  },
  {
    title: 'the newest 20 in the bin',
    document: tasks({ trashed: 'only', order: { deleted_at: 'desc', id: 'desc' }, limit: 20 }),
    sql: () => selectTasks('deleted_at is not null', 'order by deleted_at desc, id desc limit 20'),
    platformatic: `{ task(where: { deletedAt: { neq: null } }, limit: 20,
      orderBy: [{ field: deletedAt, direction: DESC }, { field: id, direction: DESC }]) { id title } }`,
  },
  {
    title: "the newest 20, by a filter on their board's name",
    document: newest({ where: { 'board.name': 'Board 777' } }),
    sql: () =>
      selectTasks(`board_id in (select id from board where name = 'Board 777') and ${LIVE}`, `${BY_NEWEST} limit 20`),
  },
  {
    title: "20 in the order of their board's name",
    document: tasks({ order: { 'board.name': 'desc nulls last' }, limit: 20 }),
    // The last board has more than 20 tasks. The sum keeps the planner from walking all tasks by their key.
    sql: () =>
      selectTasks(
        `board_id = (select id from board order by name desc limit 1) and ${LIVE}`,
        'order by id + 0 limit 20',
      ),
  },
  {
    title: 'a task by a text inside JSON',
    document: tasks({ where: { 'details.ticket': 'T-123456' } }),
    sql: (engine) => TICKET[engine] && selectTasks(`${TICKET[engine]} = 'T-123456' and ${LIVE}`, ''),
  },
  {
    title: 'a range of numbers inside JSON',
    document: tasks({ where: { 'details.points': ['between', 5000, 5020] } }),
    sql(engine) {
      const bounds = engine === 'postgres' ? "'5000' and '5020'" : '5000 and 5020';
      return POINTS[engine] && selectTasks(`${POINTS[engine]} between ${bounds} and ${LIVE}`, 'order by id');
    },
  },
  {
    title: 'the 20 with the greatest number inside JSON',
    document: tasks({ order: { 'details.points': 'desc', id: 'desc' }, limit: 20 }),
    sql: (engine) => POINTS[engine] && selectTasks(LIVE, `order by ${POINTS[engine]} desc, id desc limit 20`),
  },
];
