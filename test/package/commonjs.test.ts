import { expect, test } from '@jest/globals';
import { ENGINES } from '../support/engines.js';
import { testCommands } from './commands.js';
import { ALL_PASSED, useProject, withDatabase } from './project.js';

const project = useProject('test/package/projects/common', 'test/package/projects/commonjs');

test.each(ENGINES)('plain jest takes the tour on %s', (engine) =>
  withDatabase(engine, async ({ url }) => {
    const { stderr } = await project.run('jest', ['tour'], { DATABASE_URL: url });
    expect(stderr).toMatch(ALL_PASSED);
    expect(stderr).not.toContain('did not exit');
  }),
);

// The project decides only the language of the files, so one database will do.
testCommands(project, ENGINES.at(-1)!, { knexfile: 'knexfile.js', knex: ['knex'] });

test('plain jest can require all that is loaded on first use', async () => {
  expect((await project.run('jest', ['modules'])).stderr).toMatch(ALL_PASSED);
});
