import { afterEach } from '@jest/globals';
import { parse } from 'yaml';
import { checkConfig } from '../../src/config/check-config.js';
import { proposeConfig } from '../../src/init/index.js';
import { createScratch, type Engine } from '../support/databases.js';
import { type Fixture, serveScratch } from '../support/gateway.js';

/** Answers a function that serves a schema, for one test, with only what `init` proposes. */
export function useProposed(engine: Engine) {
  const opened: Fixture[] = [];
  afterEach(() => Promise.all(opened.splice(0).map((fixture) => fixture.close())));
  return async (schema: string) => {
    const db = await createScratch(engine, schema);
    const text = await proposeConfig(db.url).catch((error) => db.drop().then(() => Promise.reject(error)));
    const config: any = checkConfig(parse(text));
    const fixture = await serveScratch(db, config);
    opened.push(fixture);
    /** One row behind the gateway's back, with each value as the database prints it. */
    const stored = async (table: string, columns: string[], where: string) => {
      const texts = columns.map((name) => `cast("${name}" as ${engine === 'mysql' ? 'char' : 'text'}) as "${name}"`);
      return (await db.rows(`select ${texts} from "${table}" where ${where}`))[0];
    };
    const count = async (table: string, where = '1 = 1') =>
      Number((await db.rows(`select count(*) as n from "${table}" where ${where}`))[0].n);
    return { ...fixture, text, config, stored, count };
  };
}
