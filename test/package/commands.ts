import { expect, test } from '@jest/globals';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { readdirSync, rmSync } from 'node:fs';
import type { Engine } from '../support/databases.js';
import { type Project, withDatabase } from './project.js';

/** How a project runs knex's own command, and the name of its knexfile, which reads KNEX_URL. */
interface Setup {
  knexfile: string;
  knex: string[];
}

/** Tests the commands as a project has them installed. */
export function testCommands(project: Project, engine: Engine, { knexfile, knex: [runner, ...knex] }: Setup) {
  const flags = ['--knexfile', knexfile, '--env', 'staging'];

  test('knex runs and undoes the migrations that the commands write', () =>
    withDatabase(engine, async ({ url, rows }) => {
      const env = { KNEX_URL: url };
      rmSync(project.path('migrations'), { recursive: true, force: true });
      await project.run('cosmicql', ['trash', 'enable', 'task', '--migration', ...flags], env);
      await project.run('cosmicql', ['idempotency', 'enable', '--migration', ...flags], env);
      expect(readdirSync(project.path('migrations'))).toHaveLength(2);
      const added = () => rows('select deleted_at from task left join cosmicql_idempotency on 1 = 0');

      await project.run(runner, [...knex, 'migrate:latest', ...flags], env);
      expect(await added()).toEqual([{ deleted_at: null }, { deleted_at: null }]);

      await project.run(runner, [...knex, 'migrate:rollback', ...flags], env);
      expect(Object.keys((await rows('select * from task'))[0])).toEqual(['id', 'name', 'token']);
      await expect(rows('select * from cosmicql_idempotency')).rejects.toHaveProperty(
        'message',
        expect.stringContaining('idempotency'),
      );
    }));

  test('an assistant reads through mcp, with a knexfile and a TypeScript configuration', () =>
    withDatabase(engine, async ({ url }) => {
      const assistant = new Client({ name: 'test', version: '1' });
      const call = async (name: string, given = {}) => {
        const { content, isError = false } = await assistant.callTool({ name, arguments: given });
        return { isError, text: (content[0] as { text: string }).text };
      };
      await assistant.connect(
        new StdioClientTransport({
          command: project.path('node_modules/.bin/cosmicql'),
          args: ['mcp', '--config', 'cosmicql.config.ts', '--role', 'assistant', ...flags],
          cwd: project.folder,
          env: project.environment({ KNEX_URL: url }),
          stderr: 'ignore',
        }),
      );
      const read = (document: object) => call('read', { document });
      try {
        expect((await call('describe')).text).toContain('task');
        expect(await read({ task: { where: { name: 'first' } } })).toEqual({
          isError: false,
          text: '{"task":[{"name":"first"}]}',
        });
        expect(await read({ task: { add: { name: 'third' } } })).toMatchObject({ isError: true });
        // The command would hide the message of an error from another copy of the package.
        expect(await read({ '@closed': {} })).toEqual({
          isError: true,
          text: expect.stringContaining('Closed today.'),
        });
      } finally {
        await assistant.close();
      }
    }));
}
