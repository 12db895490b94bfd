import { knexConfigOf } from './knex-config.cjs';

export default { staging: knexConfigOf(process.env.KNEX_URL) };
