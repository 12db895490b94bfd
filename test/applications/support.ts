import { afterEach } from '@jest/globals';
import type { Config } from '../../src/settings.js';
import type { Engine } from '../support/databases.js';
import { type Fixture, openFixture } from '../support/gateway.js';

export const NOW = { $now: true };
export const OLD = "'2024-01-01 00:00:00'";
export const ID = { include: ['id'] };
export const SEVEN = { claims: { sub: '7' } };

export const ids = (...list: unknown[]) => list.map((id) => ({ id }));
export const isRecent = (text: string) => Math.abs(Date.parse(text) - Date.now()) < 60_000;
export const asUser = (tables: object): Config => ({ roles: { user: { tables } } }) as Config;

/** Answers a function that opens a gateway for one test. */
export function useOpener(engine: Engine) {
  const opened: Fixture[] = [];
  afterEach(() => Promise.all(opened.splice(0).map((fixture) => fixture.close())));
  return async (schema: string, config: object = {}) => {
    const fixture = await openFixture(engine, schema, config);
    opened.push(fixture);
    /** The first column of a query, behind the gateway's back, with numbers and bytes as text. */
    const stored = async (sql: string) =>
      (await fixture.db.rows(sql))
        .map((row) => Object.values(row)[0])
        .map((value) => (value === null ? null : String(value)));
    return { ...fixture, stored };
  };
}
