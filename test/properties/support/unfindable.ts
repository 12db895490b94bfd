// Stored values that the gateway does not find by what a read shows of them. Each is a limit of the product, and goes
// from this list when that is lifted. Writing one back must still change nothing.
import type { CosmicError } from '../../../src/errors.js';
import { readJson } from '../../../src/language/json/read-json.js';
import type { Engine } from '../../support/databases.js';

function repeatsKey(sql: string) {
  try {
    readJson(sql.slice(1, -1).replaceAll("''", "'"));
    return false;
  } catch (error) {
    return (error as CosmicError).code === 'duplicate_key';
  }
}

/** `isListed` is for a value in an `in` list, and for an id. */
type Limit = (type: string, sql: string, isListed: boolean) => boolean;

const LIMITS: Record<Engine, Record<string, Limit>> = {
  sqlite: {
    'bytes in a column of text, by `=`': (type, sql, isListed) =>
      !isListed && /^(text|char)/.test(type) && sql.startsWith(`x'`),
  },
  postgres: {
    'an array whose lower bound is not 1': (type, sql) => type.endsWith('[]') && sql.startsWith(`'[`),
  },
  mysql: {
    'JSON with a repeated key': (type, sql) => type === 'json' && repeatsKey(sql),
  },
};

export const isUnfindable = (engine: Engine, ...value: Parameters<Limit>) =>
  Object.values(LIMITS[engine]).some((applies) => applies(...value));
