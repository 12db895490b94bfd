import { expect, test } from '@jest/globals';
import { ENGINES } from '../support/engines.js';
import { ALL_PASSED, useProject, withDatabase } from './project.js';

const project = useProject('examples/knex-app');

test.each(ENGINES)('examples/knex-app passes its own tests on %s', (engine) =>
  withDatabase(engine, async ({ url, rows }) => {
    const { stderr } = await project.run('npm', ['test'], engine === 'sqlite' ? {} : { DATABASE_URL: url });
    expect(stderr).toMatch(ALL_PASSED);
    expect(stderr).not.toContain('did not exit');
    // On SQLite the app makes a file of its own.
    if (engine !== 'sqlite') expect(await rows('select id from product union select id from purchase')).toEqual([]);
  }),
);
