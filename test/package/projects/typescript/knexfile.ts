import type { Knex } from 'knex';
import { knexConfigOf } from './knex-config.cjs';

const environments: Record<string, Knex.Config> = { staging: knexConfigOf(process.env.KNEX_URL) };

export default environments;
