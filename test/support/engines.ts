// Only a test that imports this file can reach a server, which is how `npm run test:servers` chooses its tests.
import { describe, test } from '@jest/globals';
import { type Engine, SERVERS } from './databases.js';

/** The databases of this run: each server whose URL is set, and SQLite unless TEST_SERVERS_ONLY is. */
export const ENGINES = (['sqlite', 'postgres', 'mysql'] as Engine[]).filter((engine) =>
  engine === 'sqlite' ? !process.env.TEST_SERVERS_ONLY : SERVERS[engine],
);

/**
 * A suite for some databases only. It shows as skipped for those that this run lacks, where `describe.each([])` would
 * fail.
 */
export function describeOn<E extends Engine>(engines: E[], title: string, suite: (engine: E) => void) {
  for (const engine of engines)
    (ENGINES.includes(engine) ? describe : describe.skip)(title.replace('%s', engine), () => suite(engine));
}

/** For what is the same on any database, beside tests that are not. A run on the servers alone leaves it out. */
export const [describeOnce, testOnce] = ENGINES.includes('sqlite') ? [describe, test] : [describe.skip, test.skip];
