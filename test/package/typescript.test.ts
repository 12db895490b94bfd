import { beforeAll, describe, expect, test } from '@jest/globals';
import { cpSync } from 'node:fs';
import { ENGINES } from '../support/engines.js';
import { testCommands } from './commands.js';
import { useProject, withDatabase } from './project.js';

const project = useProject('test/package/projects/common', 'test/package/projects/typescript');

test.each(ENGINES)('tsx takes the tour on %s', (engine) =>
  withDatabase(engine, async ({ url }) => {
    const { stdout, stderr } = await project.run('tsx', ['main.ts'], { DATABASE_URL: url });
    expect(stdout).toContain('The tour is over.');
    expect(stderr).toBe('');
  }),
);

// The project decides only the language of the files, so one database will do.
testCommands(project, ENGINES[0], { knexfile: 'knexfile.ts', knex: ['tsx', 'node_modules/knex/bin/cli.js'] });

describe('the compiler, with skipLibCheck off', () => {
  beforeAll(async () => {
    await withDatabase('sqlite', async ({ url }) => {
      await project.run('cosmicql', ['types', '--database', url, '--out', 'schema.ts']);
    });
    cpSync(project.path('typed.ts'), project.path('typed.mts'));
  });

  // The other resolutions lead to the same declarations, as exports.test.ts shows.
  test('takes the types under node16, from CommonJS and from an ES module', async () => {
    const flags = ['--noEmit', '--strict', '--module', 'node16', '--target', 'es2022', '--skipDefaultLibCheck'];
    expect((await project.run('tsc', [...flags, 'typed.ts', 'typed.mts'])).stdout).toBe('');
  });
});
