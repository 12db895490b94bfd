import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { post, Workspace } from './command.js';

const space = new Workspace();
let server: Awaited<ReturnType<Workspace['start']>>;
const ask = (document: object) => post(server.url, document);

beforeAll(async () => {
  server = await space.start(['--port', '0', '--cors', 'http://localhost:5173'], { entry: 'start' });
});
afterAll(() => space.dispose());

test('the printed curl line answers', async () => {
  const [, url, body] = /curl (\S+) -H 'Content-Type: application\/json' -d '(.+)'/.exec(server.output.stdout)!;
  const answer = await post(url!, JSON.parse(body!));
  expect(answer.task[0]).toEqual({ id: 1, name: 'Redesign the checkout', state: { name: 'in progress' } });
  expect(answer.taskCount).toEqual({ count: 54 });
  expect(server.output.stdout).toContain(`${server.url}/studio`);
});

test('a page of the origin that --cors names may call it', async () => {
  const { headers } = await fetch(`${server.url}/health`, { headers: { origin: 'http://localhost:5173' } });
  expect(headers.get('access-control-allow-origin')).toBe('http://localhost:5173');
});

test('a task has typed values and every kind of relation', async () => {
  const name = { include: ['name'] };
  const { task } = await ask({
    task: {
      where: { id: 3 },
      limit: 1,
      include: ['is_urgent', 'estimate_hours', 'details', { count: '*', of: 'comment', as: 'comments' }],
      with: {
        project: name,
        assignee: { include: ['handle'] },
        tag: name,
        parent: { include: [{ count: '*', of: 'subtask' }] },
      },
    },
  });
  expect(task).toEqual({
    is_urgent: false,
    estimate_hours: 16,
    details: { flag: 'wallet_payments', rollout: 0.25 },
    comments: 2,
    project: { name: 'Storefront' },
    assignee: { handle: 'backend' },
    tag: [{ name: 'feature' }],
    parent: { count: 3 },
  });
});

test('search follows adds, fixes and removals', async () => {
  const found = async (search: string) => (await ask({ task: { search, include: ['id'] } })).task;
  expect(await found('wallet')).toEqual([{ id: 3 }]);
  const [id] = (await ask({ task: { add: { name: 'Paint the zeppelin' } } })).task;
  expect(await found('zeppelin')).toEqual([{ id }]);
  await ask({ task: { fix: { id, name: 'Paint the submarine' } } });
  expect([await found('zeppelin'), await found('submarine')]).toEqual([[], [{ id }]]);
  await ask({ task: { remove: [id] } });
  expect(await found('submarine')).toEqual([]);
});

test('a task comes out of the bin with its comments', async () => {
  const comments = { comment: { where: { task_id: 13 }, include: ['id'] } };
  expect(await ask(comments)).toEqual({ comment: [] });
  expect(await ask({ task: { restore: [13] }, ...comments })).toEqual({ task: [13], comment: [{ id: 9 }, { id: 10 }] });
  expect(await ask({ task: { trash: [13] }, ...comments })).toEqual({ task: [13], comment: [] });
});

test.each(['knex_migrations', 'task_search_data'])('%s is not served', async (table) => {
  expect((await ask({ [table]: {} })).error.code).toBe('unknown_table');
});
